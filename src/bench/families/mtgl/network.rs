//! Up to 1,000 hosts on a mesh of switches, whose links go down and up all the time.
//!
//! The switches form a ring, of which at most one link is down, and have chords that flap freely. Each host has two
//! uplinks, of which only the first flaps.

use super::draft::{Draft, plant, verdict};
use crate::bench::families::{Benchmark, Request};

const PROPERTIES: &str = "# No host is cut off from the gateway for more than 5 s.
property Connected:
  always forall (h:Host) {
    eventually[0, 5s] exists (h)-[l:link* where l.up = true via (:Switch)]-(:Gateway)
  }
";

const MOST_HOSTS: u64 = 1_000;

/// A round lasts 10 s, and has a change in each.
const ROUND: u64 = 10;

/// Makes an instance.
pub fn generate(request: &Request) -> Result<Benchmark, String> {
    let (mut random, faults) = plant(request, request.size, &[()])?;
    let (mut trace, hosts) = (Draft::new(), MOST_HOSTS.min(request.size as u64).max(1));
    let switches = 3 + hosts / 10;
    let link = |trace: &mut Draft, id: &str, from: &str, switch: u64| {
        trace.named_edge(0, id, from, "link", &format!("S{}", switch % switches));
        trace.set(0, id, r#""up":true"#);
    };
    (0..switches).for_each(|switch| trace.node(0, &format!("S{switch}"), "Switch", ""));
    trace.node(0, "G", "Gateway", "");
    link(&mut trace, "core", "G", 0);
    for switch in 0..switches {
        link(&mut trace, &format!("ring{switch}"), &format!("S{switch}"), switch + 1);
        link(&mut trace, &format!("chord{switch}"), &format!("S{switch}"), switch + random.u64(1..switches));
    }
    for host in (0..hosts).map(|host| format!("H{host}")) {
        trace.node(0, &host, "Host", "");
        ["first", "second"]
            .iter()
            .for_each(|uplink| link(&mut trace, &format!("{host}{uplink}"), &host, random.u64(..switches)));
    }
    // Whether each chord is up, and then each first uplink.
    let mut is_up = vec![true; (switches + hosts) as usize];
    let mut set = |time, id: &str, is_up: bool| trace.set(time, id, &format!(r#""up":{is_up}"#));
    for &(round, fault) in &faults {
        let (start, ring, victim) =
            (ROUND * round + 1, format!("ring{}", random.u64(..switches)), random.u64(..hosts));
        set(start, &ring, false);
        set(start + ROUND - 1, &ring, true);
        for time in start + 1..start + ROUND - 1 {
            let (id, place) = match (random.bool(), random.u64(..switches), random.u64(..hosts)) {
                (true, _, host) if host != victim => (format!("H{host}first"), switches + host),
                (_, switch, _) => (format!("chord{switch}"), switch),
            };
            is_up[place as usize] ^= true;
            set(time, &id, is_up[place as usize]);
        }
        if fault.is_some() {
            is_up[(switches + victim) as usize] = false;
            ["first", "second"].iter().for_each(|uplink| set(start, &format!("H{victim}{uplink}"), false));
            set(start + ROUND - 1, &format!("H{victim}second"), true);
        }
    }
    Ok(trace.finish(PROPERTIES, vec![verdict("Connected", request.violations == 0)]))
}
