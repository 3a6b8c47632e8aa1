//! Requests whose spans form trees, which stay for ever. Each asks its database below an `auth` span.

use super::draft::{Draft, Violations, plant};
use crate::bench::families::{Benchmark, Request};

const PROPERTIES: &str = r#"# Every query has an ancestor that checks who is asking.
property Authorised:
  forall new (s:Span {name: "db"}) { exists (s)-[:child_of*]->(:Span {name: "auth"}) }
"#;

/// Makes an instance.
pub fn generate(request: &Request) -> Result<Benchmark, String> {
    let (mut random, faults) = plant(request, request.size, &[()])?;
    let (mut trace, mut violations) = (Draft::new(), Violations::default());
    for (index, fault) in faults {
        let services = random.u64(0..=5);
        let (id, last) = (|number| format!("S{index}_{number}"), services + 2);
        for number in 0..=last {
            let (name, parent) = match number {
                0 => ("gateway", None),
                1 => ("auth", Some(0)),
                _ if number < last => ("service", Some(random.u64(number.saturating_sub(2).max(1)..number))),
                _ => ("db", Some(if fault.is_some() { 0 } else { number - 1 })),
            };
            let time = index + number + 1;
            trace.node(time, &id(number), "Span", &format!(r#""name":"{name}""#));
            parent.into_iter().for_each(|parent| trace.edge(time, &id(number), "child_of", &id(parent)));
        }
        fault.into_iter().for_each(|()| violations.add(index + last + 1, &[("s", &id(last))]));
    }
    Ok(trace.finish(PROPERTIES, vec![violations.result("Authorised")]))
}
