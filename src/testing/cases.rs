//! Reads the cases in `../shared/cases/mtgl`.

use std::io::Write;
use std::path::Path;

use serde_json::Value;

use crate::base::{Number, Source};
use crate::graph::History;
use crate::mtgl::{ParameterSetting, Specification};
use crate::{mtgl, trace};

/// One case, read and resolved.
pub struct Case {
    /// Its file and line.
    pub place: String,
    pub specification: Specification,
    pub history: History,
    pub open: bool,
    /// The time of evaluation, unless it is the start.
    pub at: Option<Number>,
    /// By property: its `verdict`, and perhaps the `instances` that do not hold.
    pub expected: Value,
}

/// The cases of every file; none, with a note that the test skips, where the folder is absent.
pub fn shared_cases() -> Vec<Case> {
    let Ok(folder) = Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/cases/mtgl").read_dir() else {
        // Written directly, since the test harness would hide `eprintln!`.
        writeln!(std::io::stderr(), "skipped: ../shared/cases/mtgl is absent").unwrap();
        return Vec::new();
    };
    let mut files: Vec<_> = folder.map(|entry| entry.unwrap().path()).collect();
    files.retain(|file| file.extension().is_some_and(|extension| extension == "jsonl"));
    files.sort();
    let mut cases = Vec::new();
    for file in files {
        for (index, line) in std::fs::read_to_string(&file).unwrap().lines().enumerate() {
            let place = format!("{}:{}", file.file_name().unwrap().display(), index + 1);
            cases.push(read(place, serde_json::from_str(line).unwrap()));
        }
    }
    assert!(!cases.is_empty());
    cases
}

fn read(place: String, case: Value) -> Case {
    let history = match &case["trace"] {
        Value::Array(rows) => {
            trace::read_text("t.jsonl", &rows.iter().map(|row| format!("{row}\n")).collect::<String>())
        }
        text => trace::read_text("t.trace", text.as_str().unwrap()),
    };
    let history = history.unwrap_or_else(|error| panic!("{place}: {error}"));
    let flags: Vec<&str> =
        case["flags"].as_array().unwrap().iter().map(|flag| flag.as_str().unwrap()).collect();
    let values_of = |flag| flags.windows(2).filter(move |pair| pair[0] == flag).map(|pair| pair[1]);
    let settings: Vec<_> = values_of("--param")
        .map(|setting| setting.split_once('=').unwrap())
        .map(|(name, value)| ParameterSetting { name: name.into(), value: Some(value.into()) })
        .collect();
    let specification = mtgl::parse(Source::new("p.mtgl", case["properties"].as_str().unwrap()))
        .and_then(|file| file.resolve(&settings, Some(&history)))
        .unwrap_or_else(|error| panic!("{place}: {error}"));
    let at = values_of("--at").next().map(|time| time.parse().unwrap());
    Case {
        place,
        specification,
        history,
        open: flags.contains(&"--open"),
        at,
        expected: case["expected"].clone(),
    }
}
