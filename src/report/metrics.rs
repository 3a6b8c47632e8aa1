//! A monitor's figures in Prometheus's text format.

use crate::base::Number;
use crate::monitor::Monitor;

/// The figures when the machine's clock shows `now`.
pub fn text(monitor: &Monitor, now: &Number) -> String {
    let (intake, mut text) = (&monitor.intake, String::new());
    let mut family = |name: &str, help: &str, samples: Vec<(String, String)>| {
        let kind = if name.ends_with("_total") { "counter" } else { "gauge" };
        text += &format!("# HELP tempograph_{name} {help}\n# TYPE tempograph_{name} {kind}\n");
        text.extend(
            samples.into_iter().map(|(labels, value)| format!("tempograph_{name}{labels} {value}\n")),
        );
    };
    let count = |count: u64| vec![(String::new(), count.to_string())];
    let seconds = |time: Option<Number>| {
        Vec::from_iter(time.map(|time| (String::new(), time.approximate().to_string())))
    };
    let (counts, judged) = (intake.counts(), monitor.judged());
    family("changes_total", "Changes read.", count(counts.changes));
    family("late_lines_total", "Lines left out because their time was closed.", count(counts.late));
    family("bad_lines_total", "Lines left out because they could not be read or applied.", count(counts.bad));
    family("held_changes", "Changes that wait for their time to close.", count(intake.held() as u64));
    family(
        "judged_time_seconds",
        "The time of the stream up to which all is judged.",
        seconds(judged.cloned()),
    );
    family("lag_seconds", "The machine's clock less that time.", seconds(judged.map(|judged| now - judged)));
    family("elements", "Nodes and edges that are kept.", count(intake.folder.so_far().elements.len() as u64));
    let instances = monitor.tallies().into_iter().flat_map(|(name, tally)| {
        let name = name.replace('\\', "\\\\").replace('"', "\\\"").replace('\n', "\\n");
        tally.by_verdict().map(|(verdict, count)| {
            (format!("{{property=\"{name}\",verdict=\"{verdict}\"}}"), count.to_string())
        })
    });
    family(
        "instances",
        "Instances by property and verdict. Only the pending ones can become fewer.",
        instances.collect(),
    );
    text
}
