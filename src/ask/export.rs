//! `export`: properties and a history as one SMT-LIB script, from the terms that `check` solves.

use rustc_hash::FxHashSet;

use super::Problem;
use super::citations::{self, Line};
use crate::base::{Diagnostic, Verdict};
use crate::encode::{Cited, Claim, Encoder, Encoding, Vocabulary, World};
use crate::engine::{Failure, Part, Worker};
use crate::mtgl::Property;
use crate::plan::Plan;
use crate::reduce;
use crate::residual::Folding;
use crate::smt::{Script, Status, Term};

/// Which script to write.
#[derive(Clone, Debug)]
pub struct Export {
    pub encoding: &'static Encoding,
    /// Whether `unsat` is to mean that a property is violated, and not that all hold.
    pub refute: bool,
    /// Whether assertions are named by the lines of the trace, and the script asks for a core.
    pub named: bool,
    /// The verdict, if it is established.
    pub verdict: Option<Verdict>,
    pub license: Option<String>,
}

/// The script, or why a limit or the encoding prevents it.
pub fn export(problem: &Problem, properties: &[&Property], request: &Export) -> Result<String, Diagnostic> {
    let (worker, budget) = (Worker::new(problem.engine, request.encoding), problem.budget());
    // Assumptions that nothing meets would make every script `unsat`.
    let _ = problem.admissible()?;
    if request.named && !request.encoding.takes_residuals() {
        let mut vocabulary = Vocabulary::default();
        let world = Cited::new(&mut vocabulary, &problem.indexed);
        let mut encoder = Encoder::new(vocabulary, world, request.encoding, problem.engine.settings.rules);
        let claim = claim(problem, properties, request, &mut encoder, |encoder, part| {
            worker.encode(encoder, Claim::new(part.plan(), &part.slice(), part.wanted), &budget)
        })?;
        let lines = citations::lines(problem.history, &encoder.world.citations);
        return Ok(script(problem, properties, request, encoder, &lines, claim));
    }
    let mut encoder = worker.encoder(&problem.indexed);
    encoder.world.assume_everything(&mut encoder.vocabulary);
    // One candidate that decides the whole is not to take the others out of the script.
    encoder.terms().keeps_operands = request.encoding.takes_residuals();
    let claim = claim(problem, properties, request, &mut encoder, |encoder, part| {
        worker.formula_with(Folding::Matching, encoder, part, &budget)
    })?;
    let mut lines = Vec::new();
    if request.named {
        let Encoder { world, vocabulary, .. } = &mut encoder;
        lines = citations::time_stamps(problem.history, |time| world.time_definition(vocabulary, time));
        lines.extend(citations::lines(problem.history, &world.value_definitions(vocabulary)));
    }
    Ok(script(problem, properties, request, encoder, &lines, claim))
}

/// The formula that some property is false or, to refute them, that all are true. Each comes with its text.
fn claim<W: World>(
    problem: &Problem,
    properties: &[&Property],
    request: &Export,
    encoder: &mut Encoder<W>,
    encode: impl Fn(&mut Encoder<W>, &Part) -> Result<Term, Failure>,
) -> Result<Term, Diagnostic> {
    let (readings, source) = (problem.readings(), &problem.specification.source);
    let reading = readings[if request.refute { readings.len() - 1 } else { 0 }];
    encoder.vocabulary.quoted = Some(source.clone());
    let mut claims = Vec::new();
    for property in properties {
        let reduction = reduce::reduce(problem.specification, property, reading)?;
        let plan = Plan::new(&problem.indexed, &reduction);
        let formula = encode(encoder, &Part::whole(&plan, &reduction.condition, request.refute)).map_err(
            |failure| source.error(property.span, format!("cannot export this property: {}", failure.reason)),
        )?;
        let lines = citations::numbered_lines(problem.specification, property).into_iter();
        let remarks: Vec<Term> =
            lines.map(|(number, line)| encoder.terms().remark(format!("{number:>3} | {line}"))).collect();
        claims.push(encoder.terms().and(remarks.into_iter().chain([formula])));
    }
    Ok(if request.refute { encoder.terms().and(claims) } else { encoder.terms().or(claims) })
}

/// The text that asserts an encoder's axioms, the definitions that some lines of the trace give, and a claim.
fn script<W: World>(
    problem: &Problem,
    properties: &[&Property],
    request: &Export,
    mut encoder: Encoder<W>,
    lines: &[Line],
    claim: Term,
) -> String {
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
        encoder.form().name,
        names.join(", "),
    );
    let unsat_if = if request.refute { Verdict::Violated } else { Verdict::Holds };
    let status = request
        .verdict
        .map_or(Status::Unknown, |verdict| if verdict == unsat_if { Status::Unsat } else { Status::Sat });
    let cited: FxHashSet<Term> = lines.iter().flat_map(|line| &line.definitions).copied().collect();
    let definitions = std::mem::take(&mut encoder.definitions);
    let mut axioms = encoder.axioms();
    axioms.retain(|axiom| !cited.contains(axiom));
    let mut sections = vec![("the graph with history", axioms)];
    sections.extend(lines.iter().map(|line| (&*line.text, line.definitions.clone())));
    sections.push(("how a call goes through a list, or waits for an argument", definitions.routine));
    sections.push(("what the parts of the property mean", definitions.telling));
    sections.push((subject, vec![claim]));
    let (terms, license) = (&encoder.vocabulary.terms, request.license.clone());
    let script = Script { terms, sections, description, license, status };
    if request.named { script.with_names() } else { script.to_string() }
}
