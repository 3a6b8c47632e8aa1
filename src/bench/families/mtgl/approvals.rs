//! A log of approvals and publications. Nothing is ever deleted, and only an attribute joins the two.

use super::draft::{Draft, Violations, plant};
use crate::bench::families::{Benchmark, Request};

const PROPERTIES: &str = "# Each document was approved in the week before its publication.
property Approved:
  forall new (p:Publish) { exists past[0, 7d] (:Approve {document: p.document}) }
";

const HOUR: u64 = 3600;
const WEEK: u64 = 7 * 24 * HOUR;

#[derive(Clone, Copy)]
enum Fault {
    Never,
    Expired,
    Afterwards,
}

/// Makes an instance.
pub fn generate(request: &Request) -> Result<Benchmark, String> {
    let (mut random, faults) =
        plant(request, request.size, &[Fault::Never, Fault::Expired, Fault::Afterwards])?;
    let (mut trace, mut violations) = (Draft::new(), Violations::default());
    for (index, fault) in faults {
        let (publication, published) = (format!("P{index}"), 2 * WEEK + index * HOUR);
        let document = format!(r#""document":"doc-{index}""#);
        let approved = match fault {
            None => Some(published - random.u64(0..=WEEK)),
            Some(Fault::Never) => None,
            Some(Fault::Expired) => Some(published - WEEK - random.u64(1..=HOUR)),
            Some(Fault::Afterwards) => Some(published + random.u64(1..=HOUR)),
        };
        if let Some(time) = approved {
            trace.node(time, &format!("A{index}"), "Approve", &document);
        }
        trace.node(published, &publication, "Publish", &document);
        if fault.is_some() {
            violations.add(published, &[("p", &publication)]);
        }
    }
    Ok(trace.finish(PROPERTIES, vec![violations.result("Approved")]))
}
