//! Transactions that wait for older ones, in long chains. Now and then a few wait for each other in a ring.

use super::draft::{Draft, Violations, plant};
use crate::bench::families::{Benchmark, Request};

const PROPERTIES: &str = "# A deadlock is broken within 5 s.
property NoLongDeadlock:
  forall becomes (a:Tx)-[:waits*]->(a) { forget a { eventually[0, 5s] not exists (a)-[:waits*]->(a) } }
";

/// A transaction starts each second, and lives this long.
const LIFE: u64 = 40;

/// Makes an instance.
pub fn generate(request: &Request) -> Result<Benchmark, String> {
    let (mut random, faults) = plant(request, request.size, &[()])?;
    let (mut trace, mut violations) = (Draft::new(), Violations::default());
    for (index, fault) in faults {
        let (id, start) = (format!("T{index}"), index + 1);
        trace.node(start, &id, "Tx", "");
        for turn in (0..3).filter(|_| index > 0) {
            let (holder, wait) = (random.u64(index.saturating_sub(8)..index), format!("W{index}_{turn}"));
            let from = start + 10 * turn;
            trace.named_edge(from, &wait, &id, "waits", &format!("T{holder}"));
            trace.delete(from + random.u64(1..10), &wait);
        }
        trace.delete(start + LIFE, &id);
        if fault.is_none() && random.u8(..6) > 0 {
            continue;
        }
        let ring: Vec<String> = (0..random.u8(2..=4)).map(|place| format!("R{index}_{place}")).collect();
        let broken = start + 1 + if fault.is_some() { random.u64(6..=9) } else { random.u64(1..=5) };
        ring.iter().for_each(|member| trace.node(start, member, "Tx", ""));
        trace.edge(start, &ring[0], "waits", &id);
        for (place, member) in ring.iter().enumerate() {
            trace.edge(start + u64::from(place == 0), member, "waits", &ring[(place + 1) % ring.len()]);
            trace.delete(broken + place as u64, member);
            fault.into_iter().for_each(|()| violations.add(start + 1, &[("a", member)]));
        }
    }
    Ok(trace.finish(PROPERTIES, vec![violations.result("NoLongDeadlock")]))
}
