//! Writes a suite as a set of SMT-LIB benchmarks, with definitions for BenchExec.

mod benchexec;

use std::fs;
use std::path::Path;

use rustc_hash::FxHashSet;

use super::suite::{Configuration, Suite};
use super::workspace::{self, Workspace, complaint};
use super::{file_stem, unused_name};
use crate::base::{Diagnostic, files};
use crate::process::Ending;

/// What an export has written.
#[derive(Debug, Default)]
pub struct Exported {
    pub scripts: usize,
    /// The names of the BenchExec definitions.
    pub definitions: Vec<String>,
    /// What is left out, and why.
    pub notes: Vec<String>,
}

/// The scripts of the configurations that differ only in their solver.
struct Set<'a> {
    /// The name of its folder.
    name: String,
    configuration: &'a Configuration,
    solvers: Vec<&'a str>,
    /// The paths of its scripts, without the extension.
    scripts: Vec<String>,
}

/// The scripts of one instance under one configuration, each with a name; or why there are none.
type Scripts = Result<Vec<(String, String)>, String>;

/// Writes `folder/SET/INSTANCE-RESULT.smt2` for each encoding, instance and result.
pub fn export(suite: &Suite, folder: &Path, license: Option<&str>) -> Result<Exported, Diagnostic> {
    files::create_folder(folder)?;
    let (mut sets, mut exported, mut taken) = (sets(suite), Exported::default(), FxHashSet::default());
    for case in &suite.cases {
        let workspace = Workspace::prepare(suite, case, folder)?;
        for set in &mut sets {
            let scripts = match workspace.is_check() {
                true => properties(suite, &workspace, set.configuration, license)?,
                false => queries(suite, &workspace, set.configuration)?,
            };
            let scripts = scripts.unwrap_or_else(|why| {
                exported.notes.push(format!("left out {} under {}: {why}", case.label, set.name));
                Vec::new()
            });
            for (name, script) in scripts {
                let stem = format!("{}/{}", set.name, file_stem(&format!("{} {name}", case.label)));
                let stem = unused_name(&stem, |stem| taken.contains(stem));
                files::create_folder(&folder.join(&set.name))?;
                files::write_text(&folder.join(format!("{stem}.smt2")), &script)?;
                benchexec::write_task(folder, &stem, &script)?;
                taken.insert(stem.clone());
                set.scripts.push(stem);
            }
        }
    }
    sets.retain(|set| !set.scripts.is_empty());
    exported.scripts = taken.len();
    benchexec::write_definitions(suite, &sets, folder, &mut exported)?;
    Ok(exported)
}

fn sets(suite: &Suite) -> Vec<Set<'_>> {
    let mut sets: Vec<Set> = Vec::new();
    for configuration in suite.configurations.iter().filter(|configuration| configuration.baseline.is_none())
    {
        let (arguments, solver) =
            (configuration.encoding_arguments(), configuration.solver().unwrap_or_default());
        if let Some(set) = sets.iter_mut().find(|set| set.configuration.encoding_arguments() == arguments) {
            set.solvers.push(solver);
            continue;
        }
        let choice =
            configuration.encoding.as_deref().or(configuration.method.as_deref()).unwrap_or("default");
        let stem = file_stem(&format!("{choice} {}", configuration.flags.join(" ")));
        let name = unused_name(&stem, |stem| stem.is_empty() || sets.iter().any(|set| set.name == stem));
        sets.push(Set { name, configuration, solvers: vec![solver], scripts: Vec::new() });
    }
    sets
}

/// One script for each property of a `check`, with the status that is known by construction.
fn properties(
    suite: &Suite,
    workspace: &Workspace,
    configuration: &Configuration,
    license: Option<&str>,
) -> Result<Scripts, Diagnostic> {
    let known = workspace.expected.iter().map(|result| (result["name"].as_str(), result["verdict"].as_str()));
    let mut scripts = Vec::new();
    for (name, verdict) in known.chain(workspace.expected.is_empty().then_some((None, None))) {
        let verdict = verdict.filter(|verdict| ["holds", "violated"].contains(verdict));
        let mut command = workspace.tempograph();
        command
            .arg("export")
            .args(&workspace.command[1..])
            .args(without_run_flags(configuration.encoding_arguments()));
        for (flag, value) in [("property", name), ("verdict", verdict), ("license", license)] {
            command.args(value.map(|value| format!("--{flag}={value}")));
        }
        let finished = workspace::run(command, &suite.budget())?;
        if finished.ending != Ending::Exited(0) {
            return Ok(Err(complaint(&finished)));
        } else if finished.truncated {
            return Ok(Err("the script is too large".to_owned()));
        }
        scripts.push((name.unwrap_or_default().to_owned(), finished.stdout));
    }
    Ok(Ok(scripts))
}

/// Drops the flags of `check` that do not change the formula, and that `export` therefore lacks.
fn without_run_flags(arguments: Vec<String>) -> Vec<String> {
    let mut is_value = false;
    let keep = |argument: &String| {
        let is_dropped = is_value || argument == "--no-cache" || argument.starts_with("--threads");
        is_value = argument == "--threads";
        !is_dropped
    };
    arguments.into_iter().filter(keep).collect()
}

/// The other commands ask several queries, each depending on the last, so they are run and recorded.
fn queries(
    suite: &Suite,
    workspace: &Workspace,
    configuration: &Configuration,
) -> Result<Scripts, Diagnostic> {
    let scratch =
        tempfile::tempdir().map_err(|cause| files::cannot("write", &std::env::temp_dir(), &cause))?;
    let mut command = workspace.tempograph();
    command.args(&workspace.command).args(configuration.encoding_arguments()).args(suite.limit_arguments());
    command.arg("--export").arg(scratch.path());
    let finished = workspace::run(command, &suite.budget())?;
    if !matches!(finished.ending, Ending::Exited(0 | 1 | 3)) {
        return Ok(Err(complaint(&finished)));
    }
    let mut scripts = Vec::new();
    for path in fs::read_dir(scratch.path()).into_iter().flatten().flatten().map(|entry| entry.path()) {
        if let Some(name) = path.file_name().and_then(|name| name.to_str()?.strip_suffix(".smt2")) {
            scripts.push((
                name.to_owned(),
                fs::read_to_string(&path).map_err(|cause| files::cannot("read", &path, &cause))?,
            ));
        }
    }
    scripts.sort_unstable();
    Ok(if scripts.is_empty() { Err("it asks no SMT solver".to_owned()) } else { Ok(scripts) })
}
