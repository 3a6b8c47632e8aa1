//! The running example of Giese et al., *Metric Temporal Graph Logic over Typed Attributed Graphs*.
//!
//! A task comes every 3 s and takes 60 s on average, so about 20 are open at once. The same events are
//! also written for MonPoly.

use std::fmt::Write;

use super::draft::{Draft, Timeline, Violations, plant};
use crate::bench::families::{Benchmark, Request};

const PROPERTIES: &str = r#"node System
node Task {id: int}
node Handler {t_id: int}
node Result {value: string}
edge on: Task | Handler -> System
edge by: Result -> Handler
edge for: Result -> Task

# Each task has a handler, which stays the only one until it succeeds, in time.
property P:
  forall new (t:Task)-[:on]->(s:System) {
    exists (h:Handler)-[:on]->(s) where h.t_id = t.id {
      not exists (h2:Handler)-[:on]->(s) where h2.t_id = t.id
      until[0, 120]
      exists (h)<-[:by]-(r:Result {value: "success"})-[:for]->(t)
    }
  }
"#;

const SIGNATURE: &str = "task(t:int,s:int,id:int)
join(h:int,s:int,id:int)
leave(h:int,s:int,id:int)
result(h:int,t:int,value:string)
";

/// It matches the violations. Asking for a rival only when one arrives, or when the task does, is much
/// quicker than comparing all living handlers at each step.
const FORMULA: &str = r#"LET serves(h,s,id) = (NOT leave(h,s,id)) SINCE join(h,s,id) IN
LET gets_rival(h,s,id) = EXISTS other. join(other,s,id) AND serves(h,s,id) AND NOT other = h IN
LET offered(t,h,s,id) = task(t,s,id) AND serves(h,s,id) IN
LET has_rival(t,h,s,id) = EXISTS other. offered(t,h,s,id) AND offered(t,other,s,id) AND NOT other = h IN
task(t,s,id) AND NOT (EXISTS h.
  (offered(t,h,s,id) AND NOT has_rival(t,h,s,id))
  AND ((NOT gets_rival(h,s,id)) UNTIL[0,120] (result(h,t,"success") AND serves(h,s,id))))
"#;

#[derive(Clone, Copy, PartialEq)]
enum Fault {
    Late,
    NoResult,
    SecondHandler,
    Failure,
}

/// Handlers are deleted with their tasks.
pub fn with_passing_handlers(request: &Request) -> Result<Benchmark, String> {
    generate(request, false)
}

/// Handlers pile up on the hub.
pub fn with_kept_handlers(request: &Request) -> Result<Benchmark, String> {
    generate(request, true)
}

fn generate(request: &Request, keeps_handlers: bool) -> Result<Benchmark, String> {
    use Fault::*;
    let (mut random, faults) = plant(request, request.size, &[Late, NoResult, SecondHandler, Failure])?;
    let (mut trace, mut violations) = (Draft::new(), Violations::default());
    let (mut log, mut reports) = (Timeline::default(), String::new());
    trace.node(0, "S", "System", "");
    for (index, fault) in faults {
        let (id, start) = (index + 1, 3 * (index + 1));
        // Two seconds short of the deadline, so that P also holds under a skew of up to one.
        let delay = if fault == Some(Late) { random.u64(121..=140) } else { random.u64(1..=118) };
        let (answered, end) = (start + delay, start + delay + 1);
        let (task, handler, result) = (format!("T{id}"), format!("H{id}"), format!("R{id}"));

        trace.node(start, &task, "Task", &format!(r#""id":{id}"#));
        trace.edge(start, &task, "on", "S");
        log.add(start, format_args!("task({id},0,{id})"));
        let rival =
            (fault == Some(SecondHandler)).then(|| (request.size as u64 + id, random.u64(start..answered)));
        for (number, arrival) in [(id, start)].into_iter().chain(rival) {
            let name = format!("H{number}");
            trace.node(arrival, &name, "Handler", &format!(r#""t_id":{id}"#));
            trace.edge(arrival, &name, "on", "S");
            log.add(arrival, format_args!("join({number},0,{id})"));
            if !keeps_handlers {
                trace.delete(end, &name);
                log.add(end, format_args!("leave({number},0,{id})"));
            }
        }
        if fault != Some(NoResult) {
            let value = if fault == Some(Failure) { "failure" } else { "success" };
            trace.node(answered, &result, "Result", &format!(r#""value":"{value}""#));
            trace.edge(answered, &result, "by", &handler);
            trace.edge(answered, &result, "for", &task);
            trace.delete(end, &result);
            log.add(answered, format_args!(r#"result({id},{id},"{value}")"#));
        }
        trace.delete(end, &task);
        if fault.is_some() {
            violations.add(start, &[("t", &task), ("s", "S")]);
            let _ = writeln!(reports, "@{start} ({id},0,{id})");
        }
    }
    let mut instance = trace.finish(PROPERTIES, vec![violations.result("P")]);
    let with_parameter = format!("param deadline: real\n\n{}", PROPERTIES.replace("120", "deadline"));
    instance.files.extend([
        ("deadline.mtgl".into(), with_parameter),
        ("monpoly.sig".into(), SIGNATURE.into()),
        ("monpoly.mfotl".into(), FORMULA.into()),
        ("monpoly.log".into(), time_points(log)),
        ("monpoly.expected".into(), reports),
    ]);
    Ok(instance)
}

/// A line for each time, since events are simultaneous for MonPoly only within one time point.
fn time_points(mut log: Timeline) -> String {
    let (mut text, mut now) = ("@0".to_owned(), 0);
    for (time, event) in log.sorted() {
        if std::mem::replace(&mut now, time) != time {
            let _ = write!(text, "\n@{time}");
        }
        text.extend([" ", event]);
    }
    text + "\n"
}
