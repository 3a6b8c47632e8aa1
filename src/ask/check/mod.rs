//! `check`: does the trace satisfy a property, and if not, where and why?

mod breaches;
mod explanations;
mod json;
mod judge;
mod margins;
mod outcome;
mod outer;
mod population;
mod rehearsal;
mod replay;
mod skew;
#[cfg(test)]
mod tests;
mod witnesses;

use std::sync::Arc;
use std::time::{Duration, Instant};

pub use breaches::Measured;
pub use explanations::Explainer;
pub use json::Unabridged;
use outcome::add_warnings;
pub use outcome::{Clock, Explained, Instance, Outcome, ParameterValue, When, Witness, as_object, foremost};
pub use outer::Outer;

pub use crate::reduce::Form;

use super::Problem;
use crate::base::{Budget, Diagnostic, Exhausted, Reason, Verdict};
use crate::condition::Reduction;
use crate::encode::Encoding;
use crate::engine::{Failure, Stage, Valuation};
use crate::graph::MatchList;
use crate::mtgl::Property;
use crate::plan::{Cause, Cost, Plan, Slices};
use crate::{lint, reduce};

/// Replaying and explaining may go on for this long after the time limit, so that what is known gets told.
const GRACE: Duration = Duration::from_millis(750);

/// How much to say.
#[derive(Clone, Copy, Debug, Default)]
pub struct Detail {
    /// Whether to list the instances that hold too.
    pub all_instances: bool,
    /// Whether to explain what holds too.
    pub explain_all: bool,
    /// Whether to replay every instance, however large the trace is.
    pub audit: bool,
    /// How many of the [`foremost`] instances to explain; `None` for all.
    pub explained: Option<usize>,
    /// Whether the others will be explained as they are written. Then they are all replayed now.
    pub explains_later: bool,
    pub measured: Measured,
    /// Whether to keep the elements of the instances that are not listed.
    pub keeps_unlisted: bool,
}

/// One property being checked.
struct Check<'a> {
    problem: &'a Problem<'a>,
    property: &'a Property,
    outer: Option<Outer<'a>>,
    /// The condition for "holds" first, and that for "is not violated" last. On a finished trace they are one.
    readings: Vec<Plan<'a>>,
    /// That its outer `forall` has a match.
    trigger: Option<Plan<'a>>,
    detail: Detail,
    /// Values for the unknowns that no query speaks of.
    admissible: &'a Result<Valuation, Reason>,
}

/// What the solver says of a property.
struct Judgement<'a> {
    verdict: Verdict,
    instances: Vec<Instance>,
    witnesses: Vec<Witness>,
    /// Why the verdict is unknown, or the list of instances is not whole.
    failure: Option<Failure>,
    /// A sample of the matches that hold, if slices have shown that.
    holding: Option<MatchList>,
    /// All that the search has found for the outer pattern, if it has been made.
    candidates: Option<Arc<Slices<'a>>>,
    /// How many instances the direct evaluator has confirmed.
    replayed: usize,
}

/// Checks properties one after the other, and hands each outcome to `heard` as soon as it is known.
/// All bad input is found before the first.
pub fn check(
    problem: &Problem,
    properties: &[&Property],
    detail: Detail,
    mut heard: impl FnMut(Outcome),
) -> Result<(), Diagnostic> {
    let reduce = |property: &&Property| -> Result<(Vec<Reduction>, Option<Reduction>), Diagnostic> {
        let readings = problem
            .readings()
            .iter()
            .map(|reading| reduce::reduce(problem.specification, property, *reading));
        Ok((readings.collect::<Result<_, _>>()?, reduce::reduce_trigger(problem.specification, property)?))
    };
    let reduced: Vec<_> = problem
        .engine
        .stats
        .time(Stage::Reduce, || properties.iter().map(reduce).collect::<Result<_, _>>())?;
    let admissible = problem.admissible()?;
    for (property, (readings, trigger)) in properties.iter().zip(&reduced) {
        let started = Instant::now();
        let plan =
            |reduction| problem.engine.stats.time(Stage::Match, || Plan::new(&problem.indexed, reduction));
        let check = Check {
            problem,
            property,
            outer: Outer::of(property),
            readings: readings.iter().map(plan).collect(),
            trigger: trigger.as_ref().map(plan),
            detail,
            admissible: &admissible,
        };
        let outcome = check.run(&problem.budget());
        heard(Outcome { elapsed: started.elapsed(), ..outcome });
    }
    Ok(())
}

impl<'a> Check<'a> {
    fn run(&'a self, budget: &Budget) -> Outcome {
        let (engine, attempt) =
            (self.problem.engine, |encoding, budget: &Budget| self.judge(encoding, budget));
        let plan = &self.readings[0];
        let decide = || engine.with_encoding(plan, budget, attempt, |judgement| judgement.failure.as_ref());
        let (encoding, mut judgement) = if engine.has_spare_core(plan.history(), budget) {
            engine.beside(|| self.rehearse(budget), decide)
        } else {
            decide()
        };
        let budget = &budget.at_least(GRACE);
        let twins = self.outer.map(|outer| outer.merge(self.problem.history, &mut judgement.instances));
        // What is shown gets replayed, and which instances those are depends on their breaches.
        let breach = engine.stats.time(Stage::Explain, || self.measure(&mut judgement, budget));
        engine.stats.time(Stage::Explain, || self.replay(&mut judgement, &twins.unwrap_or_default(), budget));
        if self.lists_only_violations() {
            judgement.instances.retain(|instance| instance.verdict == Verdict::Violated);
        }
        let explained = engine.stats.time(Stage::Explain, || self.explain(&mut judgement, budget));
        let population = engine.stats.time(Stage::Match, || self.population(&judgement, budget));
        let checked = population.as_ref().map(|population| population.count);
        self.outer.inspect(|outer| outer.label(&self.problem.timeline, &mut judgement.instances));
        let mut warnings = self.warnings(checked, budget);
        for explained in judgement.instances.iter().map(|instance| &instance.explained).chain([&explained]) {
            add_warnings(&mut warnings, explained);
        }
        let (mut instances, mut matches) = (None, None);
        match self.outer.map(|outer| outer.form) {
            Some(Form::Always) => matches = Some(judgement.instances),
            Some(_) => instances = Some(judgement.instances),
            None => {}
        }
        Outcome {
            name: self.property.name.clone(),
            verdict: judgement.verdict,
            encoding: encoding.name,
            hint: judgement.failure.as_ref().and_then(|failure| self.hint(failure, encoding)),
            reason: judgement.failure.map(|failure| failure.reason),
            parameters: ParameterValue::all_of(&self.problem.specification.source, self.property),
            checked,
            unlisted: population.map(|population| population.unlisted).unwrap_or_default(),
            replayed: judgement.replayed,
            instances,
            matches,
            witnesses: judgement.witnesses,
            breach,
            explained,
            warnings,
            elapsed: Duration::ZERO,
        }
    }

    /// On an unfinished trace, an `always forall` is pending as a whole and not match by match.
    fn lists_only_violations(&self) -> bool {
        self.problem.open && self.outer.is_some_and(|outer| outer.form == Form::Always)
    }

    fn warnings(&self, checked: Option<usize>, budget: &Budget) -> Vec<Diagnostic> {
        let Problem { specification, history, .. } = *self.problem;
        let mut warnings = lint::warnings(specification, self.property, history, &self.problem.origin());
        // With unknowns, other values than those that were counted with may give a match.
        let is_vacuous = |trigger, root| match checked.filter(|_| self.problem.indexed.is_concrete()) {
            Some(checked) if specification.open_parameters.is_empty() => checked == 0,
            _ => Slices::are_none(trigger, root, budget),
        };
        if let Some(trigger) = &self.trigger
            && let [root] = trigger.reduction.condition.roots()[..]
            && let Some(pattern) = root.leading_pattern().filter(|_| is_vacuous(trigger, root))
        {
            let message = format!(
                "nothing matches this pattern, so `{}` asks nothing of the trace",
                self.property.name
            );
            let help = "compare its types, keys and values with what `tempograph inspect` shows";
            warnings.push(specification.source.warning(pattern.span, message).with_help(help));
        }
        warnings
    }

    fn hint(&self, failure: &Failure, encoding: &Encoding) -> Option<String> {
        let source = &self.problem.specification.source;
        let flag = if failure.reason == Exhausted::Memory.into() { "--memory" } else { "--timeout" };
        match failure.costly {
            _ if failure.reason == Exhausted::Interrupt.into() => None,
            Some(Cost { span, cause }) => Some(format!(
                "the most costly part is `{}` at line {}: {}, or raise `{flag}`",
                source.excerpt(span, 70),
                source.line_of(span),
                match cause {
                    Cause::Untied => "tie all its elements to a bound one, by an edge or an equality",
                    Cause::Matches => "it has very many matches, so narrow its window or its types",
                    Cause::Walks => "its walks reach far, so bound their length or narrow their types",
                    Cause::Changes => "it reads very many changes, so narrow its window",
                },
            )),
            None if failure.is_limit() && !encoding.takes_residuals() => {
                Some("`--encoding ground` solves one match at a time, and goes much further".to_owned())
            }
            None if failure.is_limit() => {
                Some(format!("no single pattern or window is costly, so raise `{flag}`"))
            }
            None => None,
        }
    }
}

impl Judgement<'_> {
    fn of(verdict: Verdict) -> Self {
        Judgement {
            verdict,
            instances: Vec::new(),
            witnesses: Vec::new(),
            failure: None,
            holding: None,
            candidates: None,
            replayed: 0,
        }
    }

    fn unknown(failure: Failure) -> Self {
        Judgement { failure: Some(failure), ..Judgement::of(Verdict::Unknown) }
    }

    /// Notes why something is missing. The first cause is told, but a disagreement comes before all others.
    fn fail(&mut self, failure: Option<Failure>) {
        match failure {
            Some(failure) if failure.is_disagreement() => self.withdraw(failure),
            failure => self.failure = self.failure.take().or(failure),
        }
    }

    /// Takes the verdict back.
    fn withdraw(&mut self, failure: Failure) {
        let first_disagreement = self.failure.take().filter(Failure::is_disagreement);
        (self.verdict, self.failure) = (Verdict::Unknown, first_disagreement.or(Some(failure)));
        self.witnesses.clear();
    }
}
