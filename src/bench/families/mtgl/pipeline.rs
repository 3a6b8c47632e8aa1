//! Jobs that pass through stages, with one `until` for each stage, nested.

use super::draft::{Draft, Violations, plant};
use crate::bench::families::{Benchmark, Request};

/// Each level costs the parser several of its own.
const DEEPEST: usize = 40;

#[derive(Clone, Copy, PartialEq)]
enum Fault {
    Overstays,
    /// For a second it is at no stage.
    Gap,
}

/// The size counts jobs.
pub fn with_many_jobs(request: &Request) -> Result<Benchmark, String> {
    generate(request, request.size, 4)
}

/// The size counts stages.
pub fn with_many_stages(request: &Request) -> Result<Benchmark, String> {
    if !(1..=DEEPEST).contains(&request.size) {
        return Err(format!("the size must be from 1 to {DEEPEST}"));
    }
    generate(request, 3, request.size as u64)
}

fn generate(request: &Request, jobs: usize, depth: u64) -> Result<Benchmark, String> {
    let (mut random, faults) = plant(request, jobs, &[Fault::Overstays, Fault::Gap])?;
    let (mut trace, mut violations) = (Draft::new(), Violations::default());
    for stage in 0..=depth {
        trace.node(0, &format!("S{stage}"), "Stage", &format!(r#""number":{stage}"#));
    }
    for (index, fault) in faults {
        let (job, start, faulty_stage) = (format!("J{index}"), 4 * index + 1, random.u64(..depth));
        let mut now = start;
        trace.node(now, &job, "Job", "");
        for stage in 0..depth {
            let fault = fault.filter(|_| stage == faulty_stage);
            trace.edge(now, &job, "at", &format!("S{stage}"));
            now += if fault == Some(Fault::Overstays) { random.u64(11..=15) } else { random.u64(1..=10) };
            trace.delete(now, &format!("{job}-S{stage}"));
            now += u64::from(fault == Some(Fault::Gap));
        }
        trace.edge(now, &job, "at", &format!("S{depth}"));
        trace.delete(now + 2, &job);
        if fault.is_some() {
            violations.add(start, &[("j", &job)]);
        }
    }
    Ok(trace.finish(&properties(depth), vec![violations.result("Flows")]))
}

/// Since no window holds 0, each level can be met only at the instant when the job enters its stage.
fn properties(depth: u64) -> String {
    let at = |stage| format!("    exists (j)-[:at]->(:Stage {{number: {stage}}})");
    let levels: String = (0..depth).map(|stage| format!("{} until[1, 10] (\n", at(stage))).collect();
    format!(
        "# Each job goes straight from stage to stage, and stays 1 to 10 s at each.\n\
         property Flows:\n  forall new (j:Job) {{\n{levels}{}{}\n  }}\n",
        at(depth),
        ")".repeat(depth as usize)
    )
}
