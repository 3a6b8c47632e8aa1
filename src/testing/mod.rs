//! What unit tests share: seeded generators of traces and properties, and the shared cases.

mod cases;
mod properties;
mod residuals;
mod traces;
mod wide;

use std::time::Duration;

pub use cases::shared_cases;
pub use properties::{
    Forms, random_parametric_property, random_property, random_wide_property, telling_property,
    telling_property_among,
};
pub use residuals::{Truths, random_cut, random_residual};
pub use traces::{
    padded, random_continuation, random_long_lived_trace, random_network_trace, random_symbolic_trace,
    random_trace,
};

use crate::base::{Budget, Literal, Source};
use crate::graph::History;
use crate::mtgl::Specification;
use crate::{eval, mtgl, trace};

/// The strings of random traces and properties, as they are written.
const STRINGS: [&str; 3] = [r#""ok""#, r#""ok""#, r#""no \"go\"""#];

/// The property of Giese, Maximova, Sakizloglou and Schneider: one handler for each task, and a result in time.
pub const TASK_PROPERTY: &str = r#"property P:
  forall new (t:Task)-[:on]->(s:System) {
    exists (h:Handler)-[:on]->(s) where h.t_id = t.id {
      not exists (h2:Handler)-[:on]->(s) where h2.t_id = t.id
      until[0, 120]
      exists (h)<-[:by]-(r:Result {value: "success"})-[:for]->(t)
    }
  }
"#;

/// The first three lines of a trace for [`TASK_PROPERTY`]: a task has just got its handler.
pub const TASK_STARTED: &str = "@0
@5 + (S:System)
@10 + (T:Task {id: 1})-[e1:on]->(S), (H:Handler {t_id: 1})-[e2:on]->(S)
";

/// Reads a trace and resolves properties against it. Panics, showing both, if either is refused.
pub fn load(properties: &str, trace: &str) -> (Specification, History) {
    let history = trace::read_text("t.trace", trace).unwrap_or_else(|error| panic!("{error}\n{trace}"));
    let resolved =
        mtgl::parse(Source::new("p.mtgl", properties)).and_then(|file| file.resolve(&[], Some(&history)));
    (resolved.unwrap_or_else(|error| panic!("{error}\n{properties}\n{trace}")), history)
}

/// A random property and trace. If `is_wide`, the property has all forms, and the trace many edges for its paths.
pub fn random_case(random: &mut fastrand::Rng, is_wide: bool, depth: usize, size: usize) -> (String, String) {
    match is_wide {
        true => {
            (random_wide_property(random, depth, Forms::All), random_network_trace(random, size + size / 2))
        }
        false => (random_property(random, depth), random_trace(random, size)),
    }
}

/// Options for the evaluator, with time to spare on a loaded machine.
pub fn options(open: bool) -> eval::Options {
    eval::Options { open, parameters: Vec::new(), budget: Budget::new(Duration::from_secs(600)) }
}

/// Every concrete history that whole values from -10 to 40 give, each with those values.
pub fn instantiations(history: &History) -> Vec<(Vec<Literal>, History)> {
    let mut choices = vec![Vec::new()];
    for _ in &history.unknowns {
        let extended = |earlier: Vec<Literal>| {
            (-10..=40).map(move |value: i64| [earlier.clone(), vec![Literal::Number(value.into())]].concat())
        };
        choices = choices.into_iter().flat_map(extended).collect();
        choices
            .retain(|values| history.assumptions.iter().all(|one| eval::is_met(one, values) != Some(false)));
    }
    choices
        .into_iter()
        .filter_map(|values| eval::instantiate(history, &values).map(|found| (values, found)))
        .collect()
}

fn pick<T: Copy>(random: &mut fastrand::Rng, choices: &[T]) -> T {
    choices[random.usize(..choices.len())]
}

#[test]
fn generated_text_is_valid_and_gives_both_verdicts() {
    let (mut random, mut holding, mut depending) = (fastrand::Rng::with_seed(1), 0, 0);
    let verdict = |specification: &Specification, history: &History| {
        let evaluator = eval::Evaluator::new(history, &specification.properties[0], options(false));
        evaluator.verdict(evaluator.timeline().start()).unwrap()
    };
    for round in 0..600 {
        let (properties, trace) = (random_property(&mut random, round % 4), random_trace(&mut random, 12));
        let (specification, history) = load(&properties, &trace);
        holding += usize::from(verdict(&specification, &history) == crate::base::Verdict::Holds);
        let longer = trace.clone() + &random_continuation(&mut random, &trace, 4);
        assert_eq!(load(&random_parametric_property(&mut random, 2), &longer).0.open_parameters.len(), 1);
    }
    for _ in 0..40 {
        let trace = random_symbolic_trace(&mut random, 8);
        let concrete = instantiations(&trace::read_text("t.trace", &trace).unwrap());
        let concrete: Vec<_> = concrete.iter().map(|(_, history)| history).collect();
        let specification = load(&telling_property(&mut random, 1, &concrete), &trace).0;
        let first = verdict(&specification, concrete[0]);
        depending += usize::from(concrete.iter().any(|history| verdict(&specification, history) != first));
    }
    assert!((200..420).contains(&holding) && depending >= 10, "{holding} hold, {depending} depend");
}

/// How many rounds a random test runs: `usual`, times the environment variable `TEMPOGRAPH_ROUNDS`.
pub fn rounds(usual: usize) -> usize {
    usual * std::env::var("TEMPOGRAPH_ROUNDS").map_or(1, |factor| factor.parse().unwrap())
}

#[test]
fn every_operator_occurs_under_every_other() {
    /// Operators that look back, and the modes of quantifiers, count as operators of their own.
    fn operator(formula: &mtgl::Formula) -> Option<String> {
        use mtgl::FormulaKind::*;
        let name =
            |debug: String| debug.split(|letter: char| !letter.is_alphabetic()).next().map(str::to_owned);
        match &formula.kind {
            Constant(_) | Compare { .. } | Test { .. } | Path(_) | Same { .. } | Alive(_) => None,
            Quantified { mode, .. } => name(format!("{mode:?}")),
            kind @ (Until { direction, .. } | Eventually { direction, .. } | Always { direction, .. }) => {
                Some(format!("{}{direction:?}", name(format!("{kind:?}"))?))
            }
            kind => name(format!("{kind:?}")),
        }
    }
    let (mut random, mut pairs) = (fastrand::Rng::with_seed(2), std::collections::BTreeSet::new());
    for _ in 0..6000 {
        let specification = load(&random_property(&mut random, 3), "@0").0;
        let mut waiting = vec![&specification.properties[0].formula];
        while let Some(outer) = waiting.pop() {
            pairs.extend(
                outer.children().into_iter().filter_map(|inner| operator(outer).zip(operator(inner))),
            );
            waiting.extend(outer.children());
        }
    }
    let operators: std::collections::BTreeSet<&String> = pairs.iter().map(|(outer, _)| outer).collect();
    assert_eq!((operators.len(), pairs.len()), (17, 17 * 17));
}
