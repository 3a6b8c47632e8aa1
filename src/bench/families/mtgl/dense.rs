//! A long path in a dense graph.
//!
//! Links join only hosts on different sides, so five links always change sides. A probe within one side
//! therefore has no way back, though a matcher can tell that only by trying. A faulty probe crosses over,
//! and its way back is planted.

use std::collections::BTreeSet;

use super::draft::{Draft, Violations, plant};
use crate::bench::families::{Benchmark, Request};

const PROPERTIES: &str = "# No probe closes a cycle with five links.
property NoCycle:
  forall new (a:Host)-[:probe]->(b:Host) {
    not exists (b)-[:link]->(:Host)-[:link]->(:Host)-[:link]->(:Host)-[:link]->(:Host)-[:link]->(a)
  }
";

/// Makes an instance.
pub fn generate(request: &Request) -> Result<Benchmark, String> {
    if !(3..=1000).contains(&request.size) {
        return Err("the size must be from 3 to 1000".to_owned());
    }
    let (mut random, faults) = plant(request, request.size, &[()])?;
    let (mut trace, mut violations, mut links) = (Draft::new(), Violations::default(), BTreeSet::new());
    let size = request.size as u64;
    let (left, right) = (|index| format!("L{}", index % size), |index| format!("R{}", index % size));
    for index in 0..size {
        trace.node(0, &left(index), "Host", "");
        trace.node(0, &right(index), "Host", "");
        for other in 0..size {
            let both_ways = [(left(index), right(other)), (right(other), left(index))];
            links.extend(both_ways.into_iter().filter(|_| random.bool()));
        }
    }
    for (index, fault) in faults {
        let (time, other) = (10 * index + 10, index + random.u64(1..size));
        let (from, to) = (left(index), if fault.is_some() { right(other) } else { left(other) });
        trace.named_edge(time, "probe", &from, "probe", &to);
        trace.delete(time + 5, "probe");
        if fault.is_some() {
            let way = [
                to.clone(),
                left(index + 1),
                right(other + 1),
                left(index + 2),
                right(other + 2),
                from.clone(),
            ];
            links.extend(way.windows(2).map(|pair| (pair[0].clone(), pair[1].clone())));
            violations.add(time, &[("a", &from), ("b", &to)]);
        }
    }
    links.iter().for_each(|(from, to)| trace.edge(0, from, "link", to));
    Ok(trace.finish(PROPERTIES, vec![violations.result("NoCycle")]))
}
