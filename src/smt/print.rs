//! Terms and declarations as standard SMT-LIB text.

use std::fmt::Write;

use num_traits::Signed;
use rustc_hash::{FxHashMap, FxHashSet};

use super::term::{Function, Node, Operator, Quantifier, Sort, SortId, Term, Terms};
use crate::base::Number;

/// Prints the terms of one arena, and remembers what it has declared.
#[derive(Clone, Debug, Default)]
pub struct Printer {
    sorts: FxHashSet<SortId>,
    functions: FxHashSet<Function>,
}

impl Printer {
    /// The commands that declare what `roots` use and earlier calls have not declared, one a string.
    pub fn declarations(&mut self, terms: &Terms, roots: &[Term]) -> Vec<String> {
        let (mut sorts, mut functions) = (Vec::new(), Vec::new());
        for term in terms.subterms(roots, |_| false) {
            if let Sort::Declared(sort) = terms.sort(term) {
                sorts.extend(self.sorts.insert(sort).then_some(sort));
            }
            if let (Node::Apply(function, _), None) = (terms.node(term), terms.as_remark(term)) {
                let is_new = !terms.signature(*function).is_constructor && self.functions.insert(*function);
                functions.extend(is_new.then_some(*function));
            }
        }
        sorts.sort_unstable();
        functions.sort_unstable();
        let sorts = sorts.into_iter().map(|sort| sort_declaration(terms, sort));
        sorts.chain(functions.into_iter().map(|function| function_declaration(terms, function))).collect()
    }

    /// A term on one line, but for its remarks. Large subterms that occur twice are bound by `let`.
    pub fn term(terms: &Terms, term: Term) -> String {
        let mut writer = TermWriter { terms, names: FxHashMap::default(), next_name: 1, text: String::new() };
        writer.scope(term);
        writer.text
    }
}

/// Strict parsers accept only printable ASCII, and a line break would end a comment.
pub(super) fn printable(text: &str) -> String {
    text.replace('\t', " ").chars().map(|c| if c == ' ' || c.is_ascii_graphic() { c } else { '?' }).collect()
}

fn sort_name(terms: &Terms, sort: Sort) -> &str {
    match sort {
        Sort::Bool => "Bool",
        Sort::Int => "Int",
        Sort::Real => "Real",
        Sort::Declared(sort) => &terms.declaration(sort).name,
    }
}

fn sort_declaration(terms: &Terms, sort: SortId) -> String {
    let declaration = terms.declaration(sort);
    if declaration.constructors.is_empty() {
        return format!("(declare-sort {} 0)", declaration.name);
    }
    let members: Vec<_> =
        declaration.constructors.iter().map(|c| format!("({})", terms.signature(*c).name)).collect();
    format!("(declare-datatypes (({} 0)) (({})))", declaration.name, members.join(" "))
}

fn function_declaration(terms: &Terms, function: Function) -> String {
    let signature = terms.signature(function);
    let arguments: Vec<_> = signature.arguments.iter().map(|sort| sort_name(terms, *sort)).collect();
    format!(
        "(declare-fun {} ({}) {})",
        signature.name,
        arguments.join(" "),
        sort_name(terms, signature.result)
    )
}

struct TermWriter<'a> {
    terms: &'a Terms,
    /// The terms that an enclosing `let` has bound.
    names: FxHashMap<Term, u32>,
    next_name: u32,
    text: String,
}

impl TermWriter<'_> {
    /// Writes a whole formula or a quantifier's body, with the `let`s for what repeats directly in it.
    fn scope(&mut self, root: Term) {
        let layers = self.shared_layers(root);
        for layer in &layers {
            self.text.push_str("(let (");
            let first = self.next_name;
            self.next_name += layer.len() as u32;
            for (name, term) in (first..).zip(layer) {
                let _ = write!(self.text, "{}(?{name} ", if name == first { "" } else { " " });
                self.write(*term);
                self.text.push(')');
            }
            // A `let` binds in parallel: its names are usable only after it.
            self.names.extend(layer.iter().copied().zip(first..));
            self.text.push_str(") ");
        }
        self.write(root);
        self.text.extend(layers.iter().map(|_| ')'));
        for term in layers.iter().flatten() {
            self.names.remove(term);
        }
    }

    /// The terms worth naming, grouped so that each group needs only the names of earlier ones.
    fn shared_layers(&self, root: Term) -> Vec<Vec<Term>> {
        const WORTH_A_NAME: usize = 12;
        let operands = |term: Term| match self.terms.node(term) {
            Node::Quantified(_) => &[],
            _ if self.names.contains_key(&term) => &[],
            _ => self.terms.children(term),
        };
        let mut uses: FxHashMap<Term, u32> = FxHashMap::default();
        let mut waiting = vec![root];
        while let Some(term) = waiting.pop() {
            let count = uses.entry(term).or_default();
            *count += 1;
            if *count == 1 {
                waiting.extend(operands(term));
            }
        }
        let mut order: Vec<Term> = uses.keys().copied().collect();
        order.sort_unstable();
        let mut layers: Vec<Vec<Term>> = Vec::new();
        let mut size_and_depth: FxHashMap<Term, (usize, usize)> = FxHashMap::default();
        for term in order {
            let own = if matches!(self.terms.node(term), Node::Quantified(_)) { WORTH_A_NAME } else { 1 };
            let (mut size, mut depth) = (operands(term).iter().map(|operand| size_and_depth[operand]))
                .fold((own, 0), |(size, depth), (more, deeper)| (size + more, depth.max(deeper)));
            if uses[&term] > 1 && size >= WORTH_A_NAME && !self.names.contains_key(&term) {
                layers.resize(layers.len().max(depth + 1), Vec::new());
                layers[depth].push(term);
                (size, depth) = (1, depth + 1);
            }
            size_and_depth.insert(term, (size, depth));
        }
        layers
    }

    fn write(&mut self, term: Term) {
        if let Some(name) = self.names.get(&term) {
            let _ = write!(self.text, "?{name}");
            return;
        }
        let terms = self.terms;
        match terms.node(term) {
            Node::Apply(..) if terms.as_remark(term).is_some() => self.conjunction(&[term]),
            Node::Operation(Operator::Not, operand) if let Some(text) = terms.as_remark(operand[0]) => {
                self.comment(text);
                self.write(Term::FALSE);
            }
            Node::Operation(Operator::And, operands) => self.conjunction(operands),
            Node::Bool(value) => self.text.push_str(if *value { "true" } else { "false" }),
            Node::Int(value) => self.number(value, ""),
            Node::Real(value) => self.number(value, ".0"),
            Node::Variable(function) => self.text.push_str(&terms.signature(*function).name),
            Node::Apply(function, arguments) => self.application(&terms.signature(*function).name, arguments),
            Node::Operation(operator, operands) => self.application(operator_name(*operator), operands),
            Node::Quantified(quantifier) => self.quantifier(quantifier),
        }
    }

    /// The remarks among the operands become comments. Those that come first stand before the whole.
    fn conjunction(&mut self, operands: &[Term]) {
        let terms = self.terms;
        let is_remark = |operand: &&Term| terms.as_remark(**operand).is_some();
        let mut formulas = operands.iter().filter(|operand| !is_remark(operand));
        let (first, second) = (formulas.next(), formulas.next());
        if second.is_none() {
            operands
                .iter()
                .filter_map(|operand| terms.as_remark(*operand))
                .for_each(|text| self.comment(text));
            return self.write(first.copied().unwrap_or(Term::TRUE));
        }
        let leading = operands.iter().take_while(is_remark).count();
        for (index, operand) in operands.iter().enumerate() {
            if index >= leading {
                self.text.push_str(if index == leading { "(and " } else { " " });
            }
            match terms.as_remark(*operand) {
                Some(text) => self.comment(text),
                None => self.write(*operand),
            }
        }
        self.text.push(')');
    }

    fn comment(&mut self, text: &str) {
        let _ = writeln!(self.text, "; {}", printable(text));
    }

    fn application(&mut self, head: &str, operands: &[Term]) {
        if operands.is_empty() {
            return self.text.push_str(head);
        }
        self.text.push('(');
        self.text.push_str(head);
        for operand in operands {
            self.text.push(' ');
            self.write(*operand);
        }
        self.text.push(')');
    }

    fn number(&mut self, value: &Number, point: &str) {
        let value = value.to_big();
        let magnitude = format!("{}{point}", value.numer().abs());
        let top = if value.is_negative() { format!("(- {magnitude})") } else { magnitude };
        let _ = match value.is_integer() {
            true => write!(self.text, "{top}"),
            false => write!(self.text, "(/ {top} {}{point})", value.denom()),
        };
    }

    fn quantifier(&mut self, quantifier: &Quantifier) {
        let terms = self.terms;
        let plain = |term: &Term| Printer::term(terms, *term);
        let declare =
            |variable: &Term| format!("({} {})", plain(variable), sort_name(terms, terms.sort(*variable)));
        let variables: Vec<_> = quantifier.variables.iter().map(declare).collect();
        let word = if quantifier.universal { "forall" } else { "exists" };
        let _ = write!(self.text, "({word} ({}) ", variables.join(" "));
        if quantifier.trigger.is_empty() {
            self.scope(quantifier.body);
        } else {
            self.text.push_str("(! ");
            self.scope(quantifier.body);
            let trigger: Vec<_> = quantifier.trigger.iter().map(plain).collect();
            let _ = write!(self.text, " :pattern ({}))", trigger.join(" "));
        }
        self.text.push(')');
    }
}

fn operator_name(operator: Operator) -> &'static str {
    match operator {
        Operator::Not => "not",
        Operator::And => "and",
        Operator::Or => "or",
        Operator::Ite => "ite",
        Operator::Equal => "=",
        Operator::Distinct => "distinct",
        Operator::Less => "<",
        Operator::AtMost => "<=",
        Operator::Add => "+",
        Operator::Subtract => "-",
        Operator::Multiply => "*",
        Operator::Divide => "/",
        Operator::ToReal => "to_real",
    }
}
