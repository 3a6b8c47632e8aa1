//! Gives parts of a formula a function of their own, so that no quantifier is nested.
//!
//! A part is built with the variables of all that encloses it. To define it is to make those its parameters,
//! and to put a call in its place.

use rustc_hash::{FxHashMap, FxHashSet};

use super::symbols::declare;
use super::tables::Row;
use super::time::{Cut, Point, Range};
use super::{Rows, Translated};
use crate::base::{Reason, Span};
use crate::smt::{Function, Node, Quantifier, Sort, Term};

/// A property that needs more axioms than this is beyond any solver.
const MOST_AXIOMS: usize = 20_000;

/// What a function is, for all arguments of one form.
pub struct Axiom {
    pub function: Function,
    pub first: First,
    /// The other arguments. Each becomes one variable, even if it is a compound term here.
    pub parameters: Vec<Term>,
    pub body: Term,
    /// The part of the property that it stems from, and what it says of that. Routine axioms have none.
    pub about: Option<(Span, String)>,
}

/// The form of a function's first argument.
pub enum First {
    /// It is a parameter like the others.
    Free,
    /// A symbol that is applied to variables.
    Built(Term),
    /// A row of a table, whose columns are known only when all axioms are.
    Row(Row),
}

/// A term with a hole for a cut.
#[derive(Clone, Copy)]
pub struct AtCut {
    pub cut: Cut,
    pub body: Term,
}

/// A defined function, with the arguments that every call passes.
pub struct Defined {
    function: Function,
    captured: Vec<Term>,
}

impl Rows<'_> {
    /// A new variable, which axioms will call `name`.
    pub(super) fn variable(&mut self, name: &str, sort: Sort) -> Term {
        let variable = self.terms().variable("unnamed", sort);
        self.names.insert(variable, name.to_owned());
        variable
    }

    /// Variables for a point.
    pub(super) fn any_point(&mut self) -> Point {
        Point { time: self.variable("now", Sort::Real), side: self.variable("side", Sort::Real) }
    }

    /// What `body` builds for any cut.
    pub(super) fn at_any_cut(&mut self, body: impl FnOnce(&mut Self, Cut) -> Term) -> AtCut {
        let cut = Cut { time: self.variable("turn", Sort::Real), after: self.variable("after", Sort::Bool) };
        AtCut { cut, body: body(self, cut) }
    }

    /// Fills the hole.
    pub(super) fn at_cut(&mut self, open: AtCut, cut: Cut) -> Term {
        self.terms().substitute(open.body, [(open.cut.time, cut.time), (open.cut.after, cut.after)])
    }

    /// Suggests names for the parameters that the ends of a range may become.
    pub(super) fn name_ends(&mut self, Range { from, bounded, to }: Range) {
        let ends = [from.time, from.side, bounded, to.time, to.side];
        for (term, name) in ends.into_iter().zip(["from", "from_side", "bounded", "to", "to_side"]) {
            self.names.entry(term).or_insert_with(|| name.to_owned());
        }
    }

    /// The largest parts of some terms that a caller can work out: those with variables, but with none of
    /// the `own` ones and no call.
    pub(super) fn captured(&self, roots: &[Term], own: &[Term]) -> Vec<Term> {
        let terms = &self.vocabulary.terms;
        let (mut inner, mut outer, mut captured) = (FxHashSet::default(), FxHashSet::default(), Vec::new());
        for term in terms.subterms(roots, |_| false) {
            let children = terms.children(term);
            let is_call = matches!(terms.node(term), Node::Apply(..)) && !children.is_empty();
            if is_call || own.contains(&term) || children.iter().any(|child| inner.contains(child)) {
                inner.insert(term);
                captured.extend(children.iter().filter(|child| outer.contains(*child)));
            } else if matches!(terms.node(term), Node::Variable(_))
                || children.iter().any(|child| outer.contains(child))
            {
                outer.insert(term);
            }
        }
        captured.extend(roots.iter().filter(|root| outer.contains(*root)));
        captured.sort_unstable();
        captured.dedup();
        captured
    }

    /// A function of the variables `own` that equals `body`.
    pub(super) fn define(
        &mut self,
        name: &str,
        own: &[Term],
        body: Term,
        about: Option<(Span, &str)>,
    ) -> Result<Defined, Reason> {
        let captured = self.captured(&[body], own);
        let (parameters, result) = ([own, &captured].concat(), self.terms().sort(body));
        let function = declare(self.terms(), name, &parameters, result);
        let about = about.map(|(span, words)| (span, words.to_owned()));
        self.add(Axiom { function, first: First::Free, parameters, body, about })?;
        Ok(Defined { function, captured })
    }

    /// A call of a defined function.
    pub(super) fn call(&mut self, defined: &Defined, own: &[Term]) -> Term {
        self.terms().apply(defined.function, &[own, &defined.captured].concat())
    }

    /// `body`, which the solver unfolds only once it has found `argument` to have the form `form`. The
    /// variables of that form then stand for its parts.
    pub(super) fn once_known(&mut self, name: &str, argument: Term, form: Term, body: Term) -> Translated {
        let own = self.terms().children(form).to_vec();
        let (parameters, result) = (self.captured(&[body], &own), self.terms().sort(body));
        let arguments = [&[argument][..], &parameters].concat();
        let function = declare(self.terms(), name, &arguments, result);
        let first = First::Built(form);
        self.add(Axiom { function, first, parameters, body, about: None })?;
        Ok(self.terms().apply(function, &arguments))
    }

    /// Defines a function that any property may use: `call` is `body`, for all values of the variables.
    pub(super) fn shared_axiom(&mut self, variables: Vec<Term>, call: Term, body: Term) {
        let terms = self.terms();
        let body = terms.equal(call, body);
        let axiom = terms.quantify(Quantifier { universal: true, variables, trigger: vec![call], body });
        self.definitions.routine.push(axiom);
    }

    /// A form as the result of a call, which other calls may be waiting for. `name` is that of an identity.
    ///
    /// Without relevancy, Z3 wakes no trigger for a term that it equates in the step in which it first sees it.
    /// The identity puts the equation off by a step.
    pub(super) fn as_result(&mut self, name: &'static str, form: Term) -> Term {
        let sort = self.terms().sort(form);
        if !self.symbols.has(name) {
            let result = self.symbols.variable(&mut self.vocabulary.terms, "result", sort, &[]);
            let call = self.symbols.call(&mut self.vocabulary.terms, name, &[result], sort);
            self.shared_axiom(vec![result], call, result);
        }
        self.symbols.call(&mut self.vocabulary.terms, name, &[form], sort)
    }

    pub(super) fn add(&mut self, axiom: Axiom) -> Result<(), Reason> {
        self.meter.step()?;
        if self.axioms.len() == MOST_AXIOMS {
            return Err(Reason::TooLarge("the property needs too many axioms: use `ground`".to_owned()));
        }
        self.axioms.push(axiom);
        Ok(())
    }

    /// An axiom as a formula, given its first argument. The call on its left is its trigger.
    pub(super) fn quantified(&mut self, axiom: &Axiom, first: Option<Term>) -> Term {
        let terms = &mut self.vocabulary.terms;
        let inside = first.map(|first| terms.children(first).to_vec()).unwrap_or_default();
        let (mut variables, mut renaming) = (Vec::new(), FxHashMap::default());
        for term in inside.iter().chain(&axiom.parameters) {
            let sort = terms.sort(*term);
            let name =
                self.names.get(term).map_or(if sort == Sort::Bool { "flag" } else { "value" }, |it| it);
            let variable = self.symbols.variable(terms, name, sort, &variables);
            variables.push(variable);
            renaming.insert(*term, variable);
        }
        let arguments: Vec<Term> = first.into_iter().chain(axiom.parameters.iter().copied()).collect();
        let call = terms.apply(axiom.function, &arguments);
        let [call, body] = [call, axiom.body].map(|term| terms.substitute(term, renaming.clone()));
        let body = terms.equal(call, body);
        terms.quantify(Quantifier { universal: true, variables, trigger: vec![call], body })
    }
}
