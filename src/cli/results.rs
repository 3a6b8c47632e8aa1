//! The results of a command so far, kept where the watchdog can print them if it has to end the process.

use std::sync::{Arc, Mutex};

use serde::Serialize;
use serde_json::{Value, json};

use super::watchdog::Watchdog;
use super::{Exit, output};
use crate::base::sync::lock;
use crate::base::{Diagnostic, Reason, Verdict};
use crate::trace::spell_name;

/// What standard output is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// Each result, as soon as it is known.
    Text,
    /// One document at the end.
    Json,
    /// Something that needs all results.
    Other,
}

/// One result for each property, in their order.
pub struct Results<'w, T> {
    watchdog: &'w Watchdog,
    format: Format,
    count: usize,
    known: Arc<Mutex<Vec<(Verdict, T)>>>,
    /// The first failure to print.
    printed: Result<(), Diagnostic>,
}

#[derive(Serialize)]
#[serde(untagged)]
enum Entry<'a, T> {
    Known(&'a T),
    Missing(Value),
}

#[derive(Serialize)]
struct Document<'a, T> {
    results: Vec<Entry<'a, T>>,
}

impl<'w, T: Serialize + Send + 'static> Results<'w, T> {
    /// Awaits a result for each of `names`. `blank` has the further JSON fields of one that is missing.
    pub fn new(watchdog: &'w Watchdog, format: Format, names: Vec<String>, blank: Value) -> Results<'w, T> {
        let known = Arc::new(Mutex::new(Vec::new()));
        let (shared, count) = (known.clone(), names.len());
        watchdog.set_last_words(Some(Box::new(move |limit, hint| {
            let known = lock(&shared);
            let missing = names.get(known.len()..).unwrap_or_default();
            // The process is about to end with its status, whether or not this can be printed.
            let _ = print_rest(format, &known, missing, &blank, limit.into(), hint);
            let exit = Exit::of(known.iter().map(|(verdict, _)| *verdict).chain([Verdict::Unknown]));
            // No further result may be printed from here on.
            std::mem::forget(known);
            exit
        })));
        Results { watchdog, format, count, known, printed: Ok(()) }
    }

    /// Takes the next result, and prints its `text` if that is the format.
    pub fn push(&mut self, verdict: Verdict, result: T, text: impl FnOnce(&T) -> String) {
        self.watchdog.await_answers(0);
        let text = (self.format == Format::Text && self.printed.is_ok()).then(|| text(&result));
        let mut known = lock(&self.known);
        if let Some(text) = text {
            self.printed = output::print(text);
        }
        known.push((verdict, result));
        let missing = self.count.saturating_sub(known.len());
        // The watchdog takes its own lock first, and this one second.
        drop(known);
        self.watchdog.await_answers(missing);
    }

    /// All results, and whether their texts could be printed. The rest of the output is up to the caller.
    pub fn finish(self) -> (Vec<T>, Result<(), Diagnostic>) {
        self.watchdog.set_last_words(None);
        (lock(&self.known).drain(..).map(|(_, result)| result).collect(), self.printed)
    }
}

/// Completes the output, with each of `missing` unknown for this reason.
fn print_rest<T: Serialize>(
    format: Format,
    known: &[(Verdict, T)],
    missing: &[String],
    blank: &Value,
    reason: Reason,
    hint: &str,
) -> Result<(), Diagnostic> {
    let entry = |name: &String| {
        let mut entry = json!({"name": name, "verdict": Verdict::Unknown, "reason": reason, "hint": hint});
        for (key, value) in blank.as_object().into_iter().flatten() {
            entry[key] = value.clone();
        }
        Entry::Missing(entry)
    };
    match format {
        Format::Text => missing.iter().try_for_each(|name| {
            output::print(format_args!("{}: unknown\n  reason: {reason}\n", spell_name(name)))
        }),
        Format::Json => {
            let known = known.iter().map(|(_, result)| Entry::Known(result));
            output::print_json(&Document { results: known.chain(missing.iter().map(entry)).collect() })
        }
        Format::Other => Ok(()),
    }
}

#[cfg(test)]
mod tests {
    use std::process::Command;
    use std::time::Duration;

    use super::*;
    use crate::base::budget::resident_bytes;

    /// Answers one of two questions, then takes `bytes` of memory and polls nothing.
    fn run_away(bytes: usize) {
        let watchdog =
            Watchdog::start(Duration::from_secs(if bytes == 0 { 1 } else { 600 }), resident_bytes());
        let names = vec!["first".to_owned(), "second".to_owned()];
        let mut results = Results::new(&watchdog, Format::Json, names, json!({"encoding": "uf"}));
        results.push(Verdict::Violated, json!({"name": "first"}), |_| String::new());
        let _hoard = std::hint::black_box(vec![1u8; bytes]);
        std::thread::sleep(Duration::from_secs(60));
    }

    /// The watchdog ends its process, so the test runs itself as a child.
    #[test]
    fn the_watchdog_ends_runaway_work_and_prints_what_is_known() {
        const BYTES: &str = "TEMPOGRAPH_TEST_RUNAWAY_BYTES";
        if let Ok(bytes) = std::env::var(BYTES) {
            return run_away(bytes.parse().unwrap());
        }
        for (bytes, reason) in [(0, "timeout"), (200 << 20, "memory limit")] {
            let mut child = Command::new(std::env::current_exe().unwrap());
            let output =
                child.arg("the_watchdog_ends_runaway_work").env(BYTES, bytes.to_string()).output().unwrap();
            assert_eq!(output.status.code(), Some(Exit::Violated as i32));
            assert!(String::from_utf8_lossy(&output.stderr).contains(reason));
            let start = output.stdout.iter().position(|byte| *byte == b'{').unwrap();
            let results = &serde_json::from_slice::<Value>(&output.stdout[start..]).unwrap()["results"];
            assert_eq!(results[0], json!({"name": "first"}));
            let fields = ["name", "verdict", "reason", "encoding"].map(|field| &results[1][field]);
            assert_eq!(fields, ["second", "unknown", reason, "uf"]);
        }
    }
}
