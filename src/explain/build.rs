//! Builds the tree from the top down. This file has the connectives, and what all kinds of claim share.

use std::cell::{Cell, OnceCell, RefCell};

use super::{Claim, Event, Involved, Question, Reason, subformulas};
use crate::base::{Diagnostic, Number, Source};
use crate::eval::{Binding, Evaluated, Evaluator, Stretch, Timeline, Truth};
use crate::graph::{ElementId, History};
use crate::mtgl::{Formula, FormulaKind, Property, Specification, Variable};

/// Where many matches or operands would serve, this many are shown, until the tree has `ROOMY` claims.
const MOST_EXAMPLES: usize = 3;
const ROOMY: usize = 30;

/// The steps that a search for a remark may take at least, which are plenty on a trace that a person can read.
const LEAST_SPARE_STEPS: u64 = 10_000;

pub(super) struct Builder<'a> {
    pub source: &'a Source,
    pub property: &'a Property,
    pub history: &'a History,
    pub evaluator: Evaluator<'a>,
    pub is_open: bool,
    pub warnings: RefCell<Vec<Diagnostic>>,
    subformulas: Vec<&'a Formula>,
    claims: Cell<usize>,
    /// What each search for a remark may take.
    spare_steps: OnceCell<u64>,
}

impl<'a> Builder<'a> {
    pub fn new(
        specification: &'a Specification,
        evaluator: Evaluator<'a>,
        question: &Question,
    ) -> Builder<'a> {
        let property = evaluator.property();
        Builder {
            source: &specification.source,
            property,
            history: evaluator.timeline().history(),
            evaluator,
            is_open: question.options.open,
            warnings: RefCell::default(),
            subformulas: subformulas(&property.formula),
            claims: Cell::new(0),
            spare_steps: OnceCell::new(),
        }
    }

    pub fn timeline(&self) -> &Timeline<'a> {
        self.evaluator.timeline()
    }

    /// The result of a search that a claim can do without, such as that for a match which came too late.
    /// It could go through the whole history, so it is given up when it costs much more than the verdict did.
    pub fn if_cheap<T>(&self, search: impl FnOnce() -> Evaluated<Option<T>>) -> Evaluated<Option<T>> {
        let steps = self.spare_steps.get_or_init(|| LEAST_SPARE_STEPS + self.evaluator.steps());
        Ok(self.evaluator.within_steps(*steps, search)?.flatten())
    }

    /// Why a formula has its truth. Where one part alone decides, the claim is about that part.
    pub fn why(&self, formula: &'a Formula, binding: &Binding, at: &Number) -> Evaluated<Claim> {
        match &formula.kind {
            FormulaKind::Not(inner) => self.why(inner, binding, at),
            FormulaKind::And(_) | FormulaKind::Or(_) | FormulaKind::Implies(..) | FormulaKind::Iff(..) => {
                self.connective(formula, binding, at)
            }
            FormulaKind::Constant(truth) => Ok(self
                .claim(formula, binding, at)?
                .because(Reason::Fact, format!("the formula is `{truth}`"))),
            _ if self.evaluator.is_unknown(at) => {
                let text = format!("{} lies after {}", self.time(at), self.trace_end());
                Ok(self.claim(formula, binding, at)?.because(Reason::Waiting, text))
            }
            FormulaKind::Forget { released, body } => self.why(body, &binding.releasing(released), at),
            FormulaKind::Let { variable, value, body } => {
                self.why(body, &binding.with_value(*variable, self.evaluator.value(value, binding, at)?), at)
            }
            FormulaKind::Compare { .. }
            | FormulaKind::Test { .. }
            | FormulaKind::Path(_)
            | FormulaKind::Same { .. }
            | FormulaKind::Alive(_) => self.fact(formula, binding, at),
            FormulaKind::Quantified { .. } => self.quantifier(formula, binding, at),
            FormulaKind::Until { .. } | FormulaKind::Eventually { .. } | FormulaKind::Always { .. } => {
                self.temporal(formula, binding, at)
            }
        }
    }

    fn connective(&self, formula: &'a Formula, binding: &Binding, at: &Number) -> Evaluated<Claim> {
        let mut claim = self.claim(formula, binding, at)?;
        let (is_iff, is_implies) =
            (matches!(formula.kind, FormulaKind::Iff(..)), matches!(formula.kind, FormulaKind::Implies(..)));
        let decisive =
            if matches!(formula.kind, FormulaKind::And(_)) { Truth::Violated } else { Truth::Holds };
        let mut parts = Vec::new();
        for (index, part) in formula.children().into_iter().enumerate() {
            let truth = self.evaluator.truth(part, binding, at)?.negated_if(is_implies && index == 0);
            if truth == claim.truth || is_iff && claim.truth != Truth::Pending {
                parts.push(part);
            }
        }
        if parts.len() == 1 || !is_iff && claim.truth == decisive {
            return self.why(parts[0], binding, at);
        }
        let text = match (claim.truth, is_iff, is_implies) {
            (Truth::Pending, ..) => "these parts are pending",
            (Truth::Holds, true, _) => "the two sides of `iff` agree",
            (Truth::Violated, true, _) => "the two sides of `iff` differ",
            (Truth::Violated, _, true) => "the premise of `implies` holds, but its conclusion fails",
            (Truth::Violated, ..) => "every alternative of `or` fails",
            (Truth::Holds, ..) => "every part of `and` holds",
        };
        claim.children =
            parts.into_iter().map(|part| self.why(part, binding, at)).collect::<Evaluated<_>>()?;
        Ok(claim.because(Reason::Parts, text.to_owned()))
    }

    /// A claim that has no reason yet.
    pub fn claim(&self, formula: &'a Formula, binding: &Binding, at: &Number) -> Evaluated<Claim> {
        self.claims.set(self.claims.get() + 1);
        Ok(Claim {
            text: String::new(),
            reason: Reason::Fact,
            formula: self.excerpt(formula.span),
            line: self.source.line_of(formula.span),
            time: at.clone(),
            truth: self.evaluator.truth(formula, binding, at)?,
            elements: Vec::new(),
            window: None,
            event: None,
            fails_during: Vec::new(),
            outages: Vec::new(),
            beyond_end: false,
            children: Vec::new(),
            reads: Vec::new(),
            subformula: self.position(formula),
            awaited: None,
            binding: binding.clone(),
            matched: None,
            is_aside: false,
        })
    }

    /// The place of a formula among those of the property.
    pub fn position(&self, formula: &'a Formula) -> usize {
        let position = self.subformulas.iter().position(|known| std::ptr::eq(*known, formula));
        position.expect("claims are about parts of the property")
    }

    /// The formula that a claim is about.
    pub fn subformula(&self, claim: &Claim) -> &'a Formula {
        self.subformulas[claim.subformula]
    }

    /// How many examples to show at most, so that nested quantifiers do not multiply them without end.
    pub fn room(&self) -> usize {
        if self.claims.get() < ROOMY { MOST_EXAMPLES } else { 1 }
    }

    pub fn created(&self, element: ElementId) -> Event {
        Event::new(self.timeline().created(element), self.history.element(element).created_line)
    }

    pub fn deleted(&self, element: ElementId) -> Option<Event> {
        Some(Event::new(self.timeline().deleted(element)?, self.history.element(element).deleted_line))
    }

    pub fn involved(&self, variable: Option<Variable>, element: ElementId, at: &Number) -> Involved {
        let id = |element| self.timeline().id(element, at).to_owned();
        Involved {
            name: variable.and_then(|variable| self.property.variable(variable).name.clone()),
            id: id(element),
            type_name: self.history.type_of(element).to_owned(),
            ends: self.history.element(element).ends.map(|(from, to)| (id(from), id(to))),
            created: self.created(element),
            deleted: self.deleted(element),
            element,
        }
    }

    pub fn involve(&self, variables: &[Variable], binding: &Binding, at: &Number) -> Vec<Involved> {
        variables
            .iter()
            .map(|variable| self.involved(Some(*variable), binding.element(*variable), at))
            .collect()
    }

    /// Says so if a claim takes a window as missed although the trace ends within it.
    pub fn note_early_end(&self, claim: &mut Claim, window: &Stretch) {
        if !self.is_open && window.reaches_past(self.timeline().end()) {
            claim.beyond_end = true;
            let end = self.time(self.timeline().end());
            claim.text += &match window.to {
                Some(_) => format!(
                    "; the trace ends at {end}, before the deadline (if it is unfinished, use --open)"
                ),
                None => format!("; the trace ends at {end} (if it is unfinished, use --open)"),
            };
        }
    }

    /// The claim that a held element, which is not alive at `time`, ended the search for `sought`.
    pub fn gone(
        &self,
        formula: &'a Formula,
        mut claim: Claim,
        time: &Number,
        sought: &str,
    ) -> Evaluated<Claim> {
        let timeline = self.timeline();
        let absent = claim.binding.held().filter(|(_, element)| !timeline.is_alive(*element, time));
        // An edge goes with its node, so the node is the cause.
        let first = absent.min_by_key(|(_, element)| self.history.element(*element).ends.is_some());
        let (variable, element) = first.expect("a held element is not alive");
        let who = self.held_element(variable, element, &claim.time);
        let (event, text) = match self.deleted(element).filter(|_| *time > claim.time) {
            Some(event) => {
                let text = format!("{who} was deleted at {}{sought}", self.event(&event));
                self.warn_of_deletion(formula, &claim, variable)?;
                (event, text)
            }
            None => {
                let event = self.created(element);
                let text = format!("{who} appeared only at {}{sought}", self.event(&event));
                (event, text)
            }
        };
        claim.elements = vec![self.involved(Some(variable), element, &claim.time)];
        claim.event = Some(event);
        Ok(claim.because(Reason::Gone, text))
    }

    /// Warns if a formula fails only because held elements that it never mentions are deleted.
    fn warn_of_deletion(&self, formula: &'a Formula, claim: &Claim, deleted: Variable) -> Evaluated<()> {
        let idle = claim.binding.held().filter(|(variable, element)| {
            self.timeline().deleted(*element).is_some() && !formula.mentions(*variable)
        });
        let idle: Vec<_> = idle.map(|(variable, _)| variable).collect();
        let without_idle =
            || self.evaluator.truth(formula, &claim.binding.releasing(&idle), &claim.time).map(Some);
        if claim.truth != Truth::Violated
            || !idle.contains(&deleted)
            || self.if_cheap(without_idle)? != Some(Truth::Holds)
        {
            return Ok(());
        }
        let info = self.property.variable(deleted);
        let (name, help) = match &info.name {
            Some(name) => (name.clone(), format!("if it may go, put `forget {name} {{ ... }}` around this")),
            None => (
                self.excerpt(info.span),
                "if it may go, name it and put a `forget` of it around this".to_owned(),
            ),
        };
        let message =
            format!("this fails only because the held `{name}`, which it never mentions, is deleted");
        self.warnings.borrow_mut().push(self.source.warning(formula.span, message).with_help(help));
        Ok(())
    }
}
