//! Requests to one server, under a limit on their number and one on their volume.
//!
//! A request comes every 10 s, lasts less than 40 and has at most 100 bytes, so at most 4 are open and a
//! closed minute sees at most 700 bytes.

use super::draft::{Draft, Violations, plant};
use crate::bench::families::{Benchmark, Request};

const PROPERTIES: &str = "# At most 4 requests are open.
property Connections:
  forall new (r:Request)-[:to]->(s:Server) { count((:Request)-[:to]->(s)) <= 4 }

# The requests of the last minute have at most 700 bytes.
property Volume:
  forall new (r:Request)-[:to]->(s:Server) { sum(x.bytes for past[0, 60] (x:Request)-[:to]->(s)) <= 700 }
";

#[derive(Clone, Copy, PartialEq)]
enum Fault {
    /// Four more requests at the same instant, empty and brief. All five find too many open.
    Burst,
    /// A request that is too large on its own. Every request of the next minute is over the limit too.
    Huge,
}

/// Makes an instance.
pub fn generate(request: &Request) -> Result<Benchmark, String> {
    let (mut random, faults) = plant(request, request.size, &[Fault::Burst, Fault::Huge])?;
    let (mut trace, mut crowded, mut excessive) =
        (Draft::new(), Violations::default(), Violations::default());
    let mut excessive_until = 0;
    trace.node(0, "S", "Server", "");
    for (index, fault) in faults {
        let (start, is_burst) = (10 * index + 10, fault == Some(Fault::Burst));
        let mut bytes = random.u64(1..=100);
        if fault == Some(Fault::Huge) {
            (bytes, excessive_until) = (bytes + 700, start + 60);
        }
        let extras = (1..=4).filter(|_| is_burst).map(|extra| (format!("R{index}.{extra}"), 0, 1));
        for (id, bytes, duration) in
            [(format!("R{index}"), bytes, random.u64(1..40))].into_iter().chain(extras)
        {
            trace.node(start, &id, "Request", &format!(r#""bytes":{bytes}"#));
            trace.edge(start, &id, "to", "S");
            trace.delete(start + duration, &id);
            for (is_over, violations) in
                [(is_burst, &mut crowded), (start <= excessive_until, &mut excessive)]
            {
                if is_over {
                    violations.add(start, &[("r", &id), ("s", "S")]);
                }
            }
        }
    }
    Ok(trace.finish(PROPERTIES, vec![crowded.result("Connections"), excessive.result("Volume")]))
}
