//! Releases whose phase and error rate change, under windows that are nested three deep.

use super::draft::{Draft, Violations, plant, verdict};
use crate::bench::families::{Benchmark, Request};

const PROPERTIES: &str = r#"# A release is staged for at most 20 s, a canary for 5 to 30 s, and then live for at least 10 s.
property Phases:
  forall new (r:Release) {
    r.phase = "staged" until[0, 20] (r.phase = "canary" until[5, 30] always[0, 10] r.phase = "live")
  }

# Within 10 s of many errors, there are few for 5 s on end.
property Calms:
  always forall (r:Release) { r.errors > 5 implies eventually[0, 10] always[0, 5] r.errors <= 5 }
"#;

#[derive(Clone, Copy, PartialEq)]
enum Fault {
    Rushed,
    RolledBack,
    Flapping,
}

/// Makes an instance.
pub fn generate(request: &Request) -> Result<Benchmark, String> {
    let kinds = [Fault::Rushed, Fault::RolledBack, Fault::Flapping];
    let (mut random, faults) = plant(request, request.size, &kinds)?;
    let calms = verdict("Calms", faults.iter().all(|(_, fault)| *fault != Some(Fault::Flapping)));
    let (mut trace, mut violations) = (Draft::new(), Violations::default());
    for (index, fault) in faults {
        let (release, staged) = (format!("R{index}"), 7 * index + 1);
        let canary = staged + random.u64(1..=20);
        let live = canary + if fault == Some(Fault::Rushed) { random.u64(1..5) } else { random.u64(5..=30) };
        trace.node(staged, &release, "Release", r#""phase":"staged","errors":0"#);
        trace.set(canary, &release, r#""phase":"canary""#);
        trace.set(live, &release, r#""phase":"live""#);
        if fault == Some(Fault::RolledBack) {
            trace.set(live + random.u64(1..=10), &release, r#""phase":"staged""#);
        }
        // Two bursts of errors end within 10 s of the first, and four do not leave 5 s of calm in that time.
        for burst in 0..if fault == Some(Fault::Flapping) { 4 } else { 2 } {
            let start = canary + 5 * burst;
            trace.set(start, &release, &format!(r#""errors":{}"#, random.u64(6..20)));
            trace.set(start + random.u64(1..5), &release, &format!(r#""errors":{}"#, random.u64(..=5)));
        }
        trace.delete(live + 30, &release);
        if matches!(fault, Some(Fault::Rushed | Fault::RolledBack)) {
            violations.add(staged, &[("r", &release)]);
        }
    }
    Ok(trace.finish(PROPERTIES, vec![violations.result("Phases"), calms]))
}
