//! A few hosts that live for the whole trace, and report their load every 10 s.
//!
//! A host is hot for at most two reports in a row, and hosts take turns to be down for one report.

use super::draft::{Draft, plant, verdict};
use crate::bench::families::{Benchmark, Request};

const PROPERTIES: &str = "# A hot host cools down within 30 s, and stays cool for a while.
property CoolsDown:
  always forall (h:Host) where h.load > 90 { eventually[0, 30] always[0, 5] h.load <= 90 }

# All hosts but one are up.
property Quorum:
  always count((:Host {up: false})) <= 1

# The loads of a rack add up to no more than its limit.
property Fits:
  always forall (r:Rack) { sum(h.load for (h:Host)-[:in]->(r)) <= r.limit }
";

const HOSTS: u64 = 4;

/// Each round has this many reports from each host. The last is always cool.
const REPORTS: u64 = 5;

#[derive(Clone, Copy, PartialEq)]
enum Fault {
    /// A host stays hot for four reports.
    Hot,
    /// Two hosts are down together.
    Outage,
    /// One report is above the limit of the whole rack.
    Spike,
}

/// Makes an instance.
pub fn generate(request: &Request) -> Result<Benchmark, String> {
    let (mut random, faults) = plant(request, request.size, &[Fault::Hot, Fault::Outage, Fault::Spike])?;
    let mut trace = Draft::new();
    trace.node(0, "R", "Rack", &format!(r#""limit":{}"#, 100 * HOSTS));
    for host in (0..HOSTS).map(|host| format!("H{host}")) {
        trace.node(0, &host, "Host", r#""load":0,"up":true"#);
        trace.edge(0, &host, "in", "R");
    }
    for &(round, fault) in &faults {
        for (host, report) in (0..HOSTS).flat_map(|host| (0..REPORTS).map(move |report| (host, report))) {
            let load = match fault.filter(|_| host == round % HOSTS) {
                Some(Fault::Hot) if report < 4 => 95,
                Some(Fault::Spike) if report == 0 => 100 * HOSTS + 1,
                _ => random.u64(..=if report < 2 { 100 } else { 90 }),
            };
            let is_down = host == report || fault == Some(Fault::Outage) && (host, report) == (1, 0);
            let time = 10 * (REPORTS * round + report) + 10;
            trace.set(time, &format!("H{host}"), &format!(r#""load":{load},"up":{}"#, !is_down));
        }
    }
    let holds = |name, kind| verdict(name, faults.iter().all(|(_, fault)| *fault != Some(kind)));
    let expected =
        vec![holds("CoolsDown", Fault::Hot), holds("Quorum", Fault::Outage), holds("Fits", Fault::Spike)];
    Ok(trace.finish(PROPERTIES, expected))
}
