//! One celebrity, whom every new user follows for ever.

use super::draft::{Draft, Violations, plant, verdict};
use crate::bench::families::{Benchmark, Request};

const PROPERTIES: &str = "# Whoever is followed follows back within a minute.
property FollowsBack:
  forall new (a:User)-[:follows]->(b:User) { eventually[0, 1min] exists (b)-[:follows]->(a) }

# The number of followers that a user shows is right.
property Counted:
  always forall (u:User) { count((:User)-[:follows]->(u)) = u.followers }
";

#[derive(Clone, Copy, PartialEq)]
enum Fault {
    /// The celebrity follows back too late.
    Late,
    /// The celebrity's number is updated a second late.
    Stale,
}

/// Makes an instance.
pub fn generate(request: &Request) -> Result<Benchmark, String> {
    let (mut random, faults) = plant(request, request.size, &[Fault::Late, Fault::Stale])?;
    let (mut trace, mut late) = (Draft::new(), Violations::default());
    trace.node(0, "C", "User", r#""followers":0"#);
    for &(index, fault) in &faults {
        let (user, time) = (format!("U{index}"), 5 * index + 1);
        let back = time + if fault == Some(Fault::Late) { 61 } else { random.u64(..=60) };
        trace.node(time, &user, "User", r#""followers":0"#);
        trace.edge(time, &user, "follows", "C");
        trace.set(
            time + u64::from(fault == Some(Fault::Stale)),
            "C",
            &format!(r#""followers":{}"#, index + 1),
        );
        trace.edge(back, "C", "follows", &user);
        trace.set(back, &user, r#""followers":1"#);
        if fault == Some(Fault::Late) {
            late.add(time, &[("a", &user), ("b", "C")]);
        }
    }
    let is_counted = faults.iter().all(|(_, fault)| *fault != Some(Fault::Stale));
    Ok(trace.finish(PROPERTIES, vec![late.result("FollowsBack"), verdict("Counted", is_counted)]))
}
