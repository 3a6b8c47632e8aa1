//! `export`: properties and a history as one SMT-LIB script, from the terms that `check` solves.

use super::Problem;
use crate::base::{Diagnostic, Verdict};
use crate::encode::Encoding;
use crate::engine::{Part, Worker};
use crate::mtgl::Property;
use crate::plan::Plan;
use crate::reduce;
use crate::residual::Folding;
use crate::smt::{Script, Status};

/// Which script to write.
#[derive(Clone, Debug)]
pub struct Export {
    pub encoding: &'static Encoding,
    /// Whether `unsat` is to mean that a property is violated, and not that all hold.
    pub refute: bool,
    /// The verdict, if it is established.
    pub verdict: Option<Verdict>,
    pub license: Option<String>,
}

/// The script, or why a limit or the encoding prevents it.
pub fn export(problem: &Problem, properties: &[&Property], request: &Export) -> Result<String, Diagnostic> {
    let readings = problem.readings();
    let reading = readings[if request.refute { readings.len() - 1 } else { 0 }];
    let (worker, budget) = (Worker::new(problem.engine, request.encoding), problem.budget());
    // Assumptions that nothing meets would make every script `unsat`.
    let _ = problem.admissible()?;
    let mut encoder = worker.encoder(&problem.indexed);
    encoder.world.assume_everything(&mut encoder.vocabulary);
    let mut claims = Vec::new();
    for property in properties {
        let reduction = reduce::reduce(problem.specification, property, reading)?;
        let plan = Plan::new(&problem.indexed, &reduction);
        let part = Part::whole(&plan, &reduction.condition, request.refute);
        claims.push(worker.formula_with(Folding::Matching, &mut encoder, &part, &budget).map_err(
            |failure| {
                problem
                    .specification
                    .source
                    .error(property.span, format!("cannot export this property: {}", failure.reason))
            },
        )?);
    }
    let claim = if request.refute { encoder.terms().and(claims) } else { encoder.terms().or(claims) };
    let names: Vec<&str> = properties.iter().map(|property| property.name.as_str()).collect();
    let (subject, meaning) = match (request.refute, names.len() > 1) {
        (false, false) => ("the negated property", "the property holds"),
        (false, true) => ("some property is false", "all properties hold"),
        (true, false) => ("the property", "the property is violated"),
        (true, true) => ("all properties are true", "some property is violated"),
    };
    let is_concrete = problem.indexed.is_concrete() && problem.specification.open_parameters.is_empty();
    let for_all = if is_concrete { "" } else { " for all values of the unknowns" };
    let finally = if problem.open { ", whatever follows the trace's end" } else { "" };
    let description = format!(
        "Application: checking a timed graph trace against Metric Temporal Graph Logic\nEncoding: {}\nProperties: {}\n\
         unsat means that {meaning}{for_all}{finally}; sat means that this is not so.",
        request.encoding.name,
        names.join(", "),
    );
    let unsat_if = if request.refute { Verdict::Violated } else { Verdict::Holds };
    let status = request
        .verdict
        .map_or(Status::Unknown, |verdict| if verdict == unsat_if { Status::Unsat } else { Status::Sat });
    let sections = vec![("the graph with history", encoder.axioms()), (subject, vec![claim])];
    Ok(Script {
        terms: &encoder.vocabulary.terms,
        sections,
        description,
        license: request.license.clone(),
        status,
    }
    .to_string())
}
