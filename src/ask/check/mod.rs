//! `check`: does the trace satisfy a property, and if not, where and why?

mod concrete;
mod evidence;
mod outcome;
mod outer;
mod symbolic;
#[cfg(test)]
mod tests;
mod witnesses;

use std::time::Instant;

pub use outcome::{Account, Instance, Outcome, When, Witness};
pub use outer::{Form, Outer};

use super::Problem;
use crate::base::{Budget, Diagnostic, Exhausted, Number, Reason, Verdict};
use crate::condition::Reduction;
use crate::encode::{Elements, Encoding};
use crate::engine::{Failure, Stage, Valuation};
use crate::graph::History;
use crate::mtgl::Property;
use crate::plan::{Prepared, Slices};
use crate::{lint, reduce};

/// How much to say.
#[derive(Clone, Copy, Debug, Default)]
pub struct Detail {
    /// Whether to list the instances that hold too.
    pub all_instances: bool,
    /// Whether to explain what holds too.
    pub explain_all: bool,
}

/// One property being checked.
struct Check<'a> {
    problem: &'a Problem<'a>,
    property: &'a Property,
    outer: Option<Outer<'a>>,
    /// The condition for "holds" first, and that for "is not violated" last. On a finished trace they are one.
    readings: Vec<Prepared<'a>>,
    /// That its outer `forall` has a match.
    trigger: Option<Prepared<'a>>,
    detail: Detail,
    /// Values for the unknowns that no query speaks of.
    admissible: &'a Result<Valuation, Reason>,
}

/// What the solver says of a property.
struct Judgement {
    verdict: Verdict,
    instances: Vec<Instance>,
    witnesses: Vec<Witness>,
    failure: Option<Failure>,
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
        let prepare =
            |reduction| problem.engine.stats.time(Stage::Match, || Prepared::new(&problem.scene, reduction));
        let check = Check {
            problem,
            property,
            outer: Outer::of(property),
            readings: readings.iter().map(prepare).collect(),
            trigger: trigger.as_ref().map(prepare),
            detail,
            admissible: &admissible,
        };
        let outcome = check.run(&problem.budget());
        heard(Outcome { elapsed: started.elapsed(), ..outcome });
    }
    Ok(())
}

impl Check<'_> {
    fn run(&self, budget: &Budget) -> Outcome {
        let is_concrete = self.readings[0].is_concrete();
        let attempt = |encoding: &'static Encoding, budget: &Budget| match encoding.refusal(&self.readings[0])
        {
            Some(reason) => Judgement::unknown(Failure { reason, costly: None }),
            None if is_concrete => self.concrete(encoding, budget),
            None => self.symbolic(encoding, budget).unwrap_or_else(Judgement::unknown),
        };
        let (encoding, mut judgement) =
            self.problem
                .engine
                .with_encoding(&self.readings[0], budget, attempt, |judgement| judgement.failure.as_ref());
        self.outer.inspect(|outer| outer.merge(self.problem.history, &mut judgement.instances));
        if self.lists_only_violations() {
            judgement.instances.retain(|instance| instance.verdict == Verdict::Violated);
        }
        let mut account = Account::default();
        // Under skew alone, the recorded times are among those for which a verdict holds.
        if self.problem.history.is_concrete()
            && (is_concrete || self.problem.specification.open_parameters.is_empty())
        {
            account = self.problem.engine.stats.time(Stage::Explain, || self.explain(&mut judgement, budget));
        }
        let mut warnings = self.warnings(budget);
        let accounts = judgement.instances.iter().map(|instance| &instance.account).chain([&account]);
        for warning in
            accounts.flat_map(|account| &account.explanation).flat_map(|explanation| &explanation.warnings)
        {
            if warnings.iter().all(|known| known.message() != warning.message()) {
                warnings.push(warning.clone());
            }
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
            instances,
            matches,
            witnesses: judgement.witnesses,
            account,
            warnings,
            elapsed: std::time::Duration::ZERO,
        }
    }

    /// On an unfinished trace, an `always forall` is pending as a whole and not match by match.
    fn lists_only_violations(&self) -> bool {
        self.problem.open && self.outer.is_some_and(|outer| outer.form == Form::Always)
    }

    /// The time of evaluation in a concrete history.
    fn origin(&self, history: &History) -> Number {
        self.problem
            .scene
            .at
            .as_ref()
            .or(history.time(History::START).known())
            .cloned()
            .unwrap_or(Number::ZERO)
    }

    fn warnings(&self, budget: &Budget) -> Vec<Diagnostic> {
        let Problem { specification, history, .. } = *self.problem;
        let mut warnings = lint::warnings(specification, self.property, history, &self.origin(history));
        if let Some(trigger) = &self.trigger
            && let Some((root, _)) = Slices::outer_quantifier(&trigger.reduction.condition)
            && let Some(pattern) =
                Slices::outer_pattern(root).filter(|_| Slices::are_none(trigger, root, budget))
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
        match failure.costly {
            _ if failure.reason == Exhausted::Interrupt.into() => None,
            Some(span) => Some(format!(
                "the most costly part is `{}` at line {}: tie it more closely to a bound element, narrow its window, \
                 or raise `{}`",
                source.excerpt(span, 70),
                source.line_of(span),
                if failure.reason == Exhausted::Memory.into() { "--memory" } else { "--timeout" }
            )),
            None if failure.is_limit() && encoding.elements != Elements::Expanded => {
                Some("`--encoding ground` solves one match at a time, and goes much further".to_owned())
            }
            None => None,
        }
    }
}

impl Judgement {
    fn unknown(failure: Failure) -> Judgement {
        Judgement {
            verdict: Verdict::Unknown,
            instances: Vec::new(),
            witnesses: Vec::new(),
            failure: Some(failure),
        }
    }
}
