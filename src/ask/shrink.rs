//! `shrink`: the least part of a trace that still shows a violation.

use super::Problem;
use super::check::{self, Detail, Explained, Instance, Outcome, Outer};
use crate::base::{Diagnostic, Verdict};
use crate::eval;
use crate::explain::{self, Question};
use crate::graph::History;
use crate::mtgl::Property;

/// Names of the outer pattern, with the ids that they must have.
pub type Wanted = [(String, String)];

/// A violation that the solver has found.
pub struct Violation<'a> {
    pub property: &'a Property,
    /// The match, unless it is a violation of the property as a whole.
    pub instance: Option<Instance>,
    pub explained: Explained,
}

/// What a search for a violation finds.
pub enum Search<'a> {
    Found(Box<Violation<'a>>),
    /// The outcomes of all properties, of which none has the violation that is sought.
    Nothing(Vec<Outcome>),
}

/// The earliest wanted violation of the first property that has one. Later properties are not checked.
pub fn find<'a>(
    problem: &Problem,
    properties: &[&'a Property],
    wanted: &Wanted,
) -> Result<Search<'a>, Diagnostic> {
    let is_wanted = |instance: &Instance| wanted.iter().all(|pair| instance.ids.contains(pair));
    search(problem, properties, is_wanted, wanted.is_empty())
}

fn search<'a>(
    problem: &Problem,
    properties: &[&'a Property],
    is_wanted: impl Fn(&Instance) -> bool,
    takes_whole: bool,
) -> Result<Search<'a>, Diagnostic> {
    let mut outcomes = Vec::new();
    for &property in properties {
        let detail = Detail { explained: takes_whole.then_some(1), ..Detail::default() };
        check::check(problem, &[property], detail, |outcome| outcomes.push(outcome))?;
        let Some(outcome) = outcomes.last().filter(|outcome| outcome.verdict == Verdict::Violated) else {
            continue;
        };
        let instance = outcome.listed().iter().find(|one| one.verdict == Verdict::Violated && is_wanted(one));
        if instance.is_some() || takes_whole {
            let explained = instance.map_or(&outcome.explained, |instance| &instance.explained).clone();
            return Ok(Search::Found(Box::new(Violation {
                property,
                instance: instance.cloned(),
                explained,
            })));
        }
    }
    Ok(Search::Nothing(outcomes))
}

impl Violation<'_> {
    /// A part of the concrete history that shows this violation for the same reason, and from which no element
    /// can be dropped; or why there is none.
    pub fn shrink(&self, problem: &Problem) -> Result<History, String> {
        let at = problem.origin();
        let outer = Outer::of(self.property).zip(self.instance.as_ref());
        let focus = outer.map(|(outer, instance)| outer.focus(problem.history, instance.id()));
        let options = eval::Options { open: problem.open, parameters: Vec::new(), budget: problem.budget() };
        let question = Question { at, options, focus };
        let shrunk = explain::shrink(problem.specification, self.property, &problem.timeline, &question);
        let (history, _) =
            shrunk.map_err(|failure| failure.to_string())?.ok_or("the evaluator finds no violation")?;
        Ok(history)
    }

    /// The same violation as the solver finds it in another problem, or why it does not.
    pub fn confirm<'b>(&self, other: &Problem<'b>) -> Result<Violation<'b>, String> {
        let is_same = |found: &Instance| {
            self.instance.as_ref().is_none_or(|own| (&own.time, &own.ids) == (&found.time, &found.ids))
        };
        let searched = other
            .specification
            .select(std::slice::from_ref(&self.property.name))
            .and_then(|properties| search(other, &properties, is_same, self.instance.is_none()));
        match searched.map_err(|error| error.message().to_owned())? {
            Search::Found(violation) => Ok(*violation),
            Search::Nothing(outcomes) => Err((outcomes
                .into_iter()
                .find_map(|outcome| Some(outcome.reason?.to_string())))
            .unwrap_or_else(|| "the solver does not confirm the result; please report this".to_owned())),
        }
    }
}
