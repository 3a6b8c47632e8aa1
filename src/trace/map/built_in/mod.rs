//! The maps that come with the program, and how their records are recognised.

use crate::base::{Diagnostic, Source};
use crate::trace::Format;
use crate::trace::json::Scanner;

/// Each format that is read by a map, with its name and its program.
pub const BUILT_IN: [(Format, &str, &str); 5] = [
    (Format::Kubernetes, "kubernetes", include_str!("kubernetes.jq")),
    (Format::Otlp, "otlp", include_str!("otlp.jq")),
    (Format::Jaeger, "jaeger", include_str!("jaeger.jq")),
    (Format::Cloudtrail, "cloudtrail", include_str!("cloudtrail.jq")),
    (Format::Debezium, "debezium", include_str!("debezium.jq")),
];

/// For each format, sets of keys that give it away. A dot leads into an object, or into an array of them.
const MARKS: [(Format, &[&[&str]]); 5] = [
    (
        Format::Kubernetes,
        &[
            &["object.apiVersion"],
            &["object.kind", "object.metadata"],
            &["auditID"],
            &["apiVersion", "items"],
            &["apiVersion", "kind", "metadata"],
        ],
    ),
    (
        Format::Otlp,
        &[
            &["resourceSpans"],
            &["result.resourceSpans"],
            &["batches.resource"],
            &["resourceLogs"],
            &["resourceMetrics"],
        ],
    ),
    (
        Format::Jaeger,
        &[
            &["data.traceID"],
            &["data.spans"],
            &["data.processes"],
            &["traceID", "spans"],
            &["processes", "spans"],
        ],
    ),
    (
        Format::Cloudtrail,
        &[
            &["eventSource", "eventTime"],
            &["Records.eventSource", "Records.eventID"],
            &["detail.eventSource"],
            &["Events.CloudTrailEvent"],
        ],
    ),
    (
        Format::Debezium,
        &[&["op", "source.ts_ms"], &["payload.source"], &["schema.fields"], &["before", "after", "source"]],
    ),
];

/// The map of a format that has one.
pub fn built_in(format: Format) -> Option<Source> {
    let (_, name, program) = BUILT_IN.iter().find(|(own, ..)| *own == format)?;
    Some(Source::new(&format!("<maps {name}>"), program))
}

/// The format of the record that comes next, if it has a map. The text may end within the record.
pub fn recognise(mut record: Scanner) -> Option<Format> {
    let mut keys = Vec::new();
    let _ = list_keys(&mut record, None, &mut keys);
    let has_all = |marks: &&[&str]| marks.iter().all(|mark| keys.iter().any(|key| key == mark));
    MARKS.iter().find(|(_, marks)| marks.iter().any(has_all)).map(|(format, _)| *format)
}

/// Lists the keys of the first two levels.
fn list_keys(value: &mut Scanner, outer: Option<&str>, keys: &mut Vec<String>) -> Result<(), Diagnostic> {
    match (value.peek(), outer) {
        (Some(b'['), Some(_)) => value.array(|item| list_keys(item, outer, keys)),
        (Some(b'{'), _) => value.object(|inner, key| {
            keys.push(outer.map_or_else(|| key.to_owned(), |outer| format!("{outer}.{key}")));
            if outer.is_none() { list_keys(inner, Some(key), keys) } else { inner.skip() }
        }),
        _ => value.skip(),
    }
}
