//! The evidence for a verdict of `check`: one formula under `uf-guards`, with only those lines of the trace that it needs.

use std::time::{Duration, Instant};

use super::Evidence;
use crate::ask::Problem;
use crate::ask::citations::{Line, lines, source_lines};
use crate::base::{Budget, Reason, Verdict};
use crate::encode::{Cited, Claim, Encoder, Vocabulary, uf_guards};
use crate::mtgl::Property;
use crate::plan::{Plan, Slice};
use crate::reduce;
use crate::smt::{Script, Sort, Status, Term, Terms};
use crate::solver::{Answer, Solver};

/// The least time for dropping lines from a core.
const TRIMMING: Duration = Duration::from_secs(2);

/// One formula about more elements than this is beyond any solver.
const MOST_ELEMENTS: usize = 20_000;

/// Proves a verdict again, which must be `holds` or `violated`.
pub fn of_verdict(
    problem: &Problem,
    property: &Property,
    verdict: Verdict,
    budget: &Budget,
) -> Result<Evidence, Reason> {
    if problem.history.elements.len() > MOST_ELEMENTS {
        let hint = if verdict == Verdict::Violated { "; `shrink` cuts it down" } else { "" };
        return Err(Reason::TooLarge(format!("the trace has more than {MOST_ELEMENTS} elements{hint}")));
    }
    let (readings, is_violated) = (problem.readings(), verdict == Verdict::Violated);
    let reading = readings[if is_violated { readings.len() - 1 } else { 0 }];
    let reduction = reduce::reduce(problem.specification, property, reading)
        .map_err(|error| Reason::TooLarge(error.message().to_owned()))?;
    let (plan, mut vocabulary) = (Plan::new(&problem.indexed, &reduction), Vocabulary::default());
    let world = Cited::new(&mut vocabulary, &problem.indexed);
    let mut encoder = Encoder::new(vocabulary, world, &uf_guards::ENCODING, problem.engine.settings.rules);
    let opposite =
        encoder.encode(Claim::new(&plan, &Slice::whole(&reduction.condition), is_violated), budget)?;
    let (axioms, lines) = (encoder.axioms(), lines(problem.history, &encoder.world.citations));

    let (mut solver, terms) = (problem.engine.settings.solver.start(encoder.tuning(false))?, encoder.terms());
    axioms.iter().chain([&opposite]).try_for_each(|formula| solver.assert(terms, *formula))?;
    let mut switches = Vec::new();
    for line in &lines {
        let (switch, defined) =
            (terms.constant("line", Sort::Bool), terms.and(line.definitions.iter().copied()));
        let switched = terms.implies(switch, defined);
        solver.assert(terms, switched)?;
        switches.push(switch);
    }
    let Some(core) = core(&mut *solver, terms, &switches, budget)? else {
        return Err(Reason::disagreement(format!(
            "the verdict is {verdict}, but the script for it is satisfiable"
        )));
    };
    let used: Vec<&Line> = lines
        .iter()
        .zip(&switches)
        .filter(|(_, one)| core.binary_search(one).is_ok())
        .map(|(line, _)| line)
        .collect();

    let mut sections = vec![("the elements of the trace, and which of them a pattern can match", axioms)];
    sections.extend(used.iter().map(|line| (&*line.text, line.definitions.clone())));
    sections.push((if is_violated { "the property" } else { "the negated property" }, vec![opposite]));
    let result = format!(
        "{} {} on {}",
        property.name,
        if is_violated { "is violated" } else { "holds" },
        problem.history.source
    );
    let description = format!(
        "Application: checking a timed graph trace against Metric Temporal Graph Logic\nEncoding: uf-guards\nunsat means that {result}."
    );
    let script = Script { terms, sections, description, license: None, status: Status::Unsat }.to_string();
    let mut core = format!("{result}.\n\nThe property:\n{}\n", source_lines(problem.specification, property));
    core += match used.is_empty() {
        true => "Given which elements there are, no time or value of the trace is needed.\n",
        false => "Given which elements there are, the times and values of these lines suffice:\n",
    };
    core.extend(used.iter().map(|line| format!("  {}\n", line.text)));
    Ok(Evidence { script, core })
}

/// Assumptions that suffice for `unsat`, in order, less those that the solver soon does without. `None` for `sat`.
fn core(
    solver: &mut dyn Solver,
    terms: &Terms,
    assumptions: &[Term],
    budget: &Budget,
) -> Result<Option<Vec<Term>>, Reason> {
    let started = Instant::now();
    if solver.check(terms, assumptions, budget)?.satisfiable()? {
        return Ok(None);
    }
    let mut core = if assumptions.is_empty() { Vec::new() } else { solver.core(terms)? };
    let share = budget.at_most(TRIMMING.max(started.elapsed()));
    for spare in core.clone() {
        let others: Vec<Term> = core.iter().copied().filter(|other| *other != spare).collect();
        match solver.check(terms, &others, &share)? {
            Answer::Unsat => core = others,
            Answer::Unknown(Reason::Limit(_)) => break,
            _ => {}
        }
    }
    core.sort_unstable();
    Ok(Some(core))
}
