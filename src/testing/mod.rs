//! What unit tests share: seeded generators of traces and properties, and the shared cases.

mod cases;

use std::time::Duration;

pub use cases::{Case, shared_cases};

use crate::base::{Budget, Literal, Source};
use crate::graph::History;
use crate::mtgl::Specification;
use crate::{eval, mtgl, trace};

/// Reads a trace and resolves properties against it. Panics, showing both, if either is refused.
pub fn load(properties: &str, trace: &str) -> (Specification, History) {
    let history = trace::read_text("t.trace", trace).unwrap_or_else(|error| panic!("{error}\n{trace}"));
    let resolved =
        mtgl::parse(Source::new("p.mtgl", properties)).and_then(|file| file.resolve(&[], Some(&history)));
    (resolved.unwrap_or_else(|error| panic!("{error}\n{properties}\n{trace}")), history)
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
    }
    choices
        .into_iter()
        .filter_map(|values| eval::instantiate(history, &values).map(|found| (values, found)))
        .collect()
}
