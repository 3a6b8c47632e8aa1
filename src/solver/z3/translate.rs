//! Our terms as Z3's. It runs inside `errors::guarded`, which turns a panic on ill-sorted terms into an error.

use std::sync::atomic::{AtomicU64, Ordering};

use rustc_hash::FxHashMap;
use z3::ast::{self, Ast, Bool, Dynamic, Int, Real};
use z3::{FuncDecl, Pattern};

use crate::smt::{Function, Node, Operator, Quantifier, Sort, SortId, Term, Terms};

/// What has been translated of one arena.
#[derive(Default)]
pub struct Translation {
    sorts: FxHashMap<SortId, z3::Sort>,
    functions: FxHashMap<Function, FuncDecl>,
    terms: FxHashMap<Term, Dynamic>,
}

impl Translation {
    /// A Boolean term.
    pub fn formula(&mut self, terms: &Terms, formula: Term) -> Bool {
        boolean(&self.term(terms, formula))
    }

    /// A term of any sort.
    pub fn term(&mut self, terms: &Terms, root: Term) -> Dynamic {
        for term in terms.subterms(&[root], |term| self.terms.contains_key(&term)) {
            let translated = self.node(terms, term);
            self.terms.insert(term, translated);
        }
        self.terms[&root].clone()
    }

    fn node(&mut self, terms: &Terms, term: Term) -> Dynamic {
        match terms.node(term) {
            Node::Bool(value) => Bool::from_bool(*value).into(),
            Node::Int(value) => Int::from_big_int(value.to_big().numer()).into(),
            Node::Real(value) => Real::from_big_rational(&value.to_big()).into(),
            Node::Variable(function) => self.apply(terms, *function, &[]),
            Node::Apply(function, arguments) => self.apply(terms, *function, arguments),
            Node::Operation(operator, operands) => {
                let translated: Vec<&Dynamic> = operands.iter().map(|operand| &self.terms[operand]).collect();
                operation(*operator, &translated, terms.sort(operands[0]))
            }
            Node::Quantified(quantifier) => self.quantifier(quantifier).into(),
        }
    }

    fn apply(&mut self, terms: &Terms, function: Function, arguments: &[Term]) -> Dynamic {
        let signature = terms.signature(function);
        if !self.functions.contains_key(&function) {
            // Translating an enumeration declares its constructors.
            let result = self.sort(terms, signature.result);
            let domain: Vec<z3::Sort> =
                signature.arguments.iter().map(|sort| self.sort(terms, *sort)).collect();
            let declare =
                || FuncDecl::new(signature.name.as_str(), &domain.iter().collect::<Vec<_>>(), &result);
            self.functions.entry(function).or_insert_with(declare);
        }
        self.functions[&function].apply(&self.all(arguments))
    }

    fn sort(&mut self, terms: &Terms, sort: Sort) -> z3::Sort {
        /// A context keeps its enumerations for good, so each needs a name of its own.
        static ENUMERATIONS: AtomicU64 = AtomicU64::new(0);
        let id = match sort {
            Sort::Bool => return z3::Sort::bool(),
            Sort::Int => return z3::Sort::int(),
            Sort::Real => return z3::Sort::real(),
            Sort::Declared(id) => id,
        };
        let declaration = terms.declaration(id);
        let declare = || {
            if declaration.constructors.is_empty() {
                return z3::Sort::uninterpreted(declaration.name.as_str().into());
            }
            let name = format!("{}#{}", declaration.name, ENUMERATIONS.fetch_add(1, Ordering::Relaxed));
            let members: Vec<z3::Symbol> =
                declaration.constructors.iter().map(|c| terms.signature(*c).name.as_str().into()).collect();
            let (sort, constructors, _) = z3::Sort::enumeration(name.into(), &members);
            self.functions.extend(declaration.constructors.iter().copied().zip(constructors));
            sort
        };
        self.sorts.entry(id).or_insert_with(declare).clone()
    }

    fn quantifier(&self, quantifier: &Quantifier) -> Bool {
        let trigger = (!quantifier.trigger.is_empty()).then(|| Pattern::new(&self.all(&quantifier.trigger)));
        let build = if quantifier.universal { ast::forall_const } else { ast::exists_const };
        let body = boolean(&self.terms[&quantifier.body]);
        build(&self.all(&quantifier.variables), &trigger.iter().collect::<Vec<_>>(), &body)
    }

    fn all(&self, translated: &[Term]) -> Vec<&dyn Ast> {
        translated.iter().map(|term| &self.terms[term] as &dyn Ast).collect()
    }
}

fn boolean(term: &Dynamic) -> Bool {
    term.as_bool().expect("the builders check sorts")
}

fn operation(operator: Operator, operands: &[&Dynamic], operand_sort: Sort) -> Dynamic {
    macro_rules! arithmetic {
        ($numeric:ident, $cast:ident) => {{
            let cast = |operand: &&Dynamic| operand.$cast().expect("the builders check sorts");
            let numbers: Vec<$numeric> = operands.iter().map(cast).collect();
            match operator {
                Operator::Less => numbers[0].lt(&numbers[1]).into(),
                Operator::AtMost => numbers[0].le(&numbers[1]).into(),
                Operator::Add => $numeric::add(&numbers).into(),
                Operator::Subtract => $numeric::sub(&numbers).into(),
                _ => $numeric::mul(&numbers).into(),
            }
        }};
    }
    let booleans = || operands.iter().map(|operand| boolean(operand)).collect::<Vec<_>>();
    match operator {
        Operator::Not => boolean(operands[0]).not().into(),
        Operator::And => Bool::and(&booleans()).into(),
        Operator::Or => Bool::or(&booleans()).into(),
        Operator::Ite => boolean(operands[0]).ite(operands[1], operands[2]),
        Operator::Equal => Dynamic::eq(operands[0], operands[1]).into(),
        Operator::Distinct => Dynamic::distinct(operands).into(),
        Operator::ToReal => operands[0].as_int().expect("the builders check sorts").to_real().into(),
        _ if operand_sort == Sort::Int => arithmetic!(Int, as_int),
        _ => arithmetic!(Real, as_real),
    }
}
