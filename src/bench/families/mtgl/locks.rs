//! Clients that lease a few locks, under two invariants.

use super::draft::{Draft, plant, verdict};
use crate::bench::families::{Benchmark, Request};

const PROPERTIES: &str = "# A lock never has two holders.
property Exclusive:
  always forall (c:Client)-[:holds]->(l:Lock) { not exists (:Client)-[:holds]->(l) }

# Whoever holds a lock is done within 30 s.
property Progress:
  always forall (c:Client)-[:holds]->(l:Lock) { eventually[0, 30] c.done = true }
";

/// A lease starts every 5 s and lasts less than 50, so a lock is free when its turn comes again.
const LOCKS: u64 = 10;

#[derive(Clone, Copy, PartialEq)]
enum Fault {
    Intruder,
    Slow,
}

/// Makes an instance.
pub fn generate(request: &Request) -> Result<Benchmark, String> {
    let (mut random, faults) = plant(request, request.size, &[Fault::Intruder, Fault::Slow])?;
    let is_free_of = |kind| faults.iter().all(|(_, fault)| *fault != Some(kind));
    let expected =
        vec![verdict("Exclusive", is_free_of(Fault::Intruder)), verdict("Progress", is_free_of(Fault::Slow))];
    let mut trace = Draft::new();
    for (index, fault) in faults {
        let (client, lock, start) = (format!("C{index}"), format!("L{}", index % LOCKS), 5 * index + 5);
        let done = start + if fault == Some(Fault::Slow) { random.u64(31..=40) } else { random.u64(1..=30) };
        if index < LOCKS {
            trace.node(0, &lock, "Lock", "");
        }
        trace.node(start, &client, "Client", r#""done":false"#);
        trace.edge(start, &client, "holds", &lock);
        trace.set(done, &client, r#""done":true"#);
        trace.delete(done + random.u64(1..=5), &client);
        if fault == Some(Fault::Intruder) {
            let (intruder, time) = (format!("X{index}"), random.u64(start..=done));
            trace.node(time, &intruder, "Client", r#""done":true"#);
            trace.edge(time, &intruder, "holds", &lock);
            trace.delete(time + 1, &intruder);
        }
    }
    Ok(trace.finish(PROPERTIES, expected))
}
