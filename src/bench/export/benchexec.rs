//! The files that BenchExec needs: tasks, a benchmark definition for each solver, and tool descriptions.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::path::Path;

use quick_xml::escape::escape;

use super::{Exported, Set};
use crate::base::{Diagnostic, files};
use crate::bench::suite::Suite;
use crate::bench::{file_stem, unused_name};

/// BenchExec describes Z3, but not cvc5, Yices or any other program that takes an SMT-LIB file.
const TOOL: &str = r#""""Describes an SMT solver to BenchExec. Written by tempograph."""

from benchexec.tools.smtlib2 import Smtlib2Tool
from benchexec.util import find_executable

PROGRAM = "{program}"


class Tool(Smtlib2Tool):
    def name(self) -> str:
        return PROGRAM

    def executable(self) -> str:
        return find_executable(PROGRAM)

    def version(self, executable: str) -> str:
        return self._version_from_tool(executable).partition("\n")[0]
"#;

/// Writes the task of the script `stem`. BenchExec's SMT tools report `sat` as true, and `unsat` as false.
pub fn write_task(folder: &Path, stem: &str, script: &str) -> Result<(), Diagnostic> {
    let status = script.lines().find_map(|line| line.strip_prefix("(set-info :status "));
    let verdict = match status {
        Some("sat)") => "    expected_verdict: true\n",
        Some("unsat)") => "    expected_verdict: false\n",
        _ => "",
    };
    let name = stem.rsplit('/').next().unwrap_or(stem);
    let task = format!(
        "format_version: '2.0'\ninput_files: '{name}.smt2'\nproperties:\n  - property_file: ../satisfiable.prp\n{verdict}"
    );
    files::write_text(&folder.join(format!("{stem}.yml")), &task)
}

/// Writes `SOLVER.xml` for each solver, with a run definition for each of its sets.
pub fn write_definitions(
    suite: &Suite,
    sets: &[Set],
    folder: &Path,
    exported: &mut Exported,
) -> Result<(), Diagnostic> {
    files::write_text(&folder.join("satisfiable.prp"), "The script is satisfiable.\n")?;
    let mut by_command: BTreeMap<Vec<String>, Vec<&Set>> = BTreeMap::new();
    for set in sets {
        let tasks: String = set.scripts.iter().map(|stem| format!("{stem}.yml\n")).collect();
        files::write_text(&folder.join(format!("{}.set", set.name)), &tasks)?;
        for solver in &set.solvers {
            let command = match *solver {
                "z3-cli" => "z3",
                "yices" => "yices-smt2",
                other => other,
            };
            let users = by_command.entry(shlex::split(command).unwrap_or_default()).or_default();
            if users.last().is_none_or(|last| last.name != set.name) {
                users.push(set);
            }
        }
    }
    for (command, sets) in by_command {
        let Some((program, options)) = command.split_first() else { continue };
        let stem = file_stem(program.rsplit('/').next().unwrap_or(program));
        let name = unused_name(&stem, |stem| exported.definitions.contains(&format!("{stem}.xml")));
        let mut tool = "z3".to_owned();
        if program != "z3" {
            let module = format!("solver_{}", name.replace(['-', '.'], "_"));
            // A JSON string is a Python string.
            let text = TOOL.replace("\"{program}\"", &serde_json::Value::from(program.as_str()).to_string());
            files::create_folder(&folder.join("toolinfo"))?;
            files::write_text(&folder.join(format!("toolinfo/{module}.py")), &text)?;
            tool = format!("toolinfo.{module}");
        }
        files::write_text(
            &folder.join(format!("{name}.xml")),
            &definition(suite, &tool, program, options, &sets),
        )?;
        exported.definitions.push(format!("{name}.xml"));
    }
    Ok(())
}

fn definition(suite: &Suite, tool: &str, program: &str, options: &[String], sets: &[&Set]) -> String {
    let mut xml = format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n\
         <benchmark tool=\"{tool}\" timelimit=\"{} s\" memlimit=\"{} B\" cpuCores=\"1\">\n  \
         <propertyfile>satisfiable.prp</propertyfile>\n",
        suite.timeout.as_secs_f64().ceil(),
        suite.memory_bytes
    );
    xml.extend(options.iter().map(|option| format!("  <option name=\"{}\"/>\n", escape(option))));
    for set in sets {
        let _ = writeln!(xml, "  <rundefinition name=\"{}\">", set.name);
        match (program, set.configuration.encoding.as_deref()) {
            ("cvc5", Some("finite")) => xml.push_str("    <option name=\"--finite-model-find\"/>\n"),
            ("cvc5", Some("uf-plain" | "datatype")) => {
                xml.push_str("    <option name=\"--full-saturate-quant\"/>\n")
            }
            ("z3", Some("uf")) => xml.extend(
                ["smt.mbqi=false", "smt.relevancy=0", "smt.qi.eager_threshold=1000000"]
                    .map(|option| format!("    <option name=\"{option}\"/>\n")),
            ),
            _ => {}
        }
        let _ = writeln!(
            xml,
            "    <tasks><includesfile>{}.set</includesfile></tasks>\n  </rundefinition>",
            set.name
        );
    }
    xml + "</benchmark>\n"
}
