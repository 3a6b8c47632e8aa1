//! Our terms as Z3's. It runs inside `errors::guarded`, which turns a panic on ill-sorted terms into an error.

use std::cell::Cell;

use rustc_hash::FxHashMap;
use z3::ast::{self, Ast, Bool, Dynamic, Int, Real};
use z3::{FuncDecl, Pattern};

use super::excerpt::{Definition, Excerpt};
use crate::smt::{Function, Node, Operator, Quantifier, Sort, SortId, Term};

thread_local! {
    /// How many enumerations this thread's context has. It keeps them for good, so each needs a name of its own.
    static ENUMERATIONS: Cell<u64> = const { Cell::new(0) };
}

/// What has been translated of one arena.
#[derive(Default)]
pub struct Translation {
    sorts: FxHashMap<SortId, z3::Sort>,
    functions: FxHashMap<Function, FuncDecl>,
    terms: FxHashMap<Term, Dynamic>,
}

impl Translation {
    /// Translates the next excerpt of the arena.
    pub fn define(&mut self, excerpt: Excerpt) {
        for definition in excerpt {
            match definition {
                Definition::Sort(id, name, members) => {
                    let sort = self.declare_sort(name, members);
                    self.sorts.insert(id, sort);
                }
                Definition::Function(function, signature) => {
                    let domain: Vec<z3::Sort> =
                        signature.arguments.iter().map(|sort| self.sort(*sort)).collect();
                    let domain: Vec<&z3::Sort> = domain.iter().collect();
                    self.functions.insert(
                        function,
                        FuncDecl::new(signature.name, &domain, &self.sort(signature.result)),
                    );
                }
                Definition::Term(term, node) => {
                    self.terms.insert(term, self.node(&node));
                }
            }
        }
    }

    /// A Boolean term that has been defined.
    pub fn formula(&self, formula: Term) -> Bool {
        boolean(self.term(formula))
    }

    /// A term of any sort that has been defined.
    pub fn term(&self, term: Term) -> &Dynamic {
        &self.terms[&term]
    }

    fn node(&self, node: &Node) -> Dynamic {
        match node {
            Node::Bool(value) => Bool::from_bool(*value).into(),
            Node::Int(value) => Int::from_big_int(value.to_big().numer()).into(),
            Node::Real(value) => Real::from_big_rational(&value.to_big()).into(),
            Node::Variable(function) => self.functions[function].apply(&[]),
            Node::Apply(function, arguments) => self.functions[function].apply(&self.all(arguments)),
            Node::Operation(operator, operands) => {
                operation(*operator, &operands.iter().map(|operand| self.term(*operand)).collect::<Vec<_>>())
            }
            Node::Quantified(quantifier) => self.quantifier(quantifier).into(),
        }
    }

    fn sort(&self, sort: Sort) -> z3::Sort {
        match sort {
            Sort::Bool => z3::Sort::bool(),
            Sort::Int => z3::Sort::int(),
            Sort::Real => z3::Sort::real(),
            Sort::Declared(id) => self.sorts[&id].clone(),
        }
    }

    fn declare_sort(&mut self, name: String, members: Vec<(Function, String)>) -> z3::Sort {
        if members.is_empty() {
            return z3::Sort::uninterpreted(name.into());
        }
        ENUMERATIONS.set(ENUMERATIONS.get() + 1);
        let names: Vec<z3::Symbol> = members.iter().map(|(_, name)| name.as_str().into()).collect();
        let (sort, constructors, _) =
            z3::Sort::enumeration(format!("{name}#{}", ENUMERATIONS.get()).into(), &names);
        self.functions.extend(members.iter().map(|(member, _)| *member).zip(constructors));
        sort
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

fn operation(operator: Operator, operands: &[&Dynamic]) -> Dynamic {
    macro_rules! arithmetic {
        ($numeric:ident, $cast:ident) => {{
            let cast = |operand: &&Dynamic| operand.$cast().expect("the builders check sorts");
            let numbers: Vec<$numeric> = operands.iter().map(cast).collect();
            match operator {
                Operator::Less => numbers[0].lt(&numbers[1]).into(),
                Operator::AtMost => numbers[0].le(&numbers[1]).into(),
                Operator::Add => $numeric::add(&numbers).into(),
                Operator::Subtract => $numeric::sub(&numbers).into(),
                Operator::Divide => numbers[0].div(&numbers[1]).into(),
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
        _ if operands[0].sort_kind() == z3::SortKind::Int => arithmetic!(Int, as_int),
        _ => arithmetic!(Real, as_real),
    }
}
