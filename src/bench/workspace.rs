//! Puts the files of one instance on disk for as long as it is run.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use serde_json::Value;

use super::manifest::Manifest;
use super::suite::{Case, Suite};
use crate::base::{Budget, Diagnostic, files};
use crate::process::{self, Ending, Finished};

const TIME_TO_GENERATE: Duration = Duration::from_secs(600);

/// An instance that is ready to run.
pub struct Workspace {
    pub folder: PathBuf,
    pub command: Vec<String>,
    pub expected: Vec<Value>,
    is_generated: bool,
}

impl Workspace {
    /// Generates the instance, if it is not stored, into a folder under `parent`.
    ///
    /// A child does that, since whatever this process holds would count towards the next run's memory.
    pub fn prepare(suite: &Suite, case: &Case, parent: &Path) -> Result<Workspace, Diagnostic> {
        let mut workspace = Workspace {
            folder: suite.folder.clone(),
            command: case.command.clone().unwrap_or_default(),
            expected: case.expected.clone().unwrap_or_default(),
            is_generated: false,
        };
        let Some(recipe) = &case.recipe else { return Ok(workspace) };
        // A fixed name, so that the next run tidies up after an interrupted one.
        (workspace.folder, workspace.is_generated) = (parent.join(".tempograph-instance"), true);
        let _ = std::fs::remove_dir_all(&workspace.folder);
        files::create_folder(&workspace.folder)?;
        let mut command = workspace.tempograph();
        command.args(["generate", recipe.family, "--output=."]).args([
            format!("--size={}", recipe.request.size),
            format!("--seed={}", recipe.request.seed),
            format!("--violations={}", recipe.request.violations),
        ]);
        let finished = run(command, &Budget::new(TIME_TO_GENERATE))?;
        if finished.ending != Ending::Exited(0) {
            return Err(Diagnostic::error(format!("`{}`: {}", case.label, complaint(&finished))));
        }
        if case.command.is_none() {
            let manifest = Manifest::read(&workspace.folder)?;
            workspace.command = manifest.command;
            workspace.expected = case.expected.clone().unwrap_or(manifest.results);
        }
        Ok(workspace)
    }

    /// Our own program, to be run in the folder.
    pub fn tempograph(&self) -> Command {
        let mut command = Command::new(process::tempograph_executable());
        command.current_dir(&self.folder);
        command
    }

    /// Whether the command is `check`, and so has properties and a trace as its first arguments.
    pub fn is_check(&self) -> bool {
        self.command.len() >= 3 && self.command[0] == "check"
    }
}

impl Drop for Workspace {
    fn drop(&mut self) {
        if self.is_generated {
            let _ = std::fs::remove_dir_all(&self.folder);
        }
    }
}

/// Runs a command under a budget.
pub fn run(command: Command, budget: &Budget) -> Result<Finished, Diagnostic> {
    let program = PathBuf::from(command.get_program());
    process::run(command, budget).map_err(|cause| files::cannot("run", &program, &cause))
}

/// Why a command failed, in one line: its first error, or else how it ended and its first words.
pub fn complaint(finished: &Finished) -> String {
    let mut lines = finished.stderr.lines().map(str::trim).filter(|line| !line.is_empty());
    let text = match (lines.clone().find_map(|line| line.strip_prefix("error: ")), lines.next()) {
        (Some(error), _) => error.to_owned(),
        (None, Some(first)) => format!("{}: {first}", finished.ending),
        (None, None) => finished.ending.to_string(),
    };
    text.chars().take(300).collect()
}
