//! What the integration tests share: running the command, scratch folders and the shared cases.
#![allow(dead_code, clippy::unwrap_used, reason = "each test program uses a part, and may panic")]

use std::io::{Seek, Write};
use std::path::{Path, PathBuf};
use std::process::Command;

/// What a run of the command printed, and how it ended.
#[derive(Debug)]
pub struct Run {
    pub code: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Run {
    /// Its standard output as JSON.
    pub fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|cause| panic!("{cause} in {self:#?}"))
    }
}

/// The project's root.
pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// The command, to be run in `folder`.
pub fn command(folder: &Path) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_tempograph"));
    command.current_dir(folder);
    command
}

/// Runs any command to its end, with `input` on its standard input.
pub fn finish(command: &mut Command, input: &[u8]) -> Run {
    let mut stdin = tempfile::tempfile().unwrap();
    stdin.write_all(input).unwrap();
    stdin.rewind().unwrap();
    let output = command.stdin(stdin).output().unwrap();
    let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
    Run {
        code: output.status.code().unwrap_or(-1),
        stdout: text(&output.stdout),
        stderr: text(&output.stderr),
    }
}

/// Runs the command in `folder`.
pub fn run_in(folder: &Path, arguments: &[&str]) -> Run {
    finish(command(folder).args(arguments), b"")
}

/// A temporary folder in which the command runs, so that messages have short, stable paths.
pub struct Scratch(tempfile::TempDir);

impl Scratch {
    /// A folder with these files.
    pub fn with(files: &[(&str, &str)]) -> Scratch {
        let scratch = Scratch(tempfile::tempdir().unwrap());
        files.iter().for_each(|(name, text)| scratch.write(name, text));
        scratch
    }

    pub fn path(&self) -> &Path {
        self.0.path()
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        std::fs::write(self.path().join(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path().join(name)).unwrap()
    }

    pub fn run(&self, arguments: &[&str]) -> Run {
        run_in(self.path(), arguments)
    }
}

/// A path under `../shared`, or `None`, with a note that the test skips, where that is absent.
pub fn shared(path: &str) -> Option<PathBuf> {
    let full = root().join("../shared").join(path);
    if !full.exists() {
        // Written directly, since the test harness would hide `eprintln!`.
        std::io::stderr().write_all(format!("skipped: ../shared/{path} is absent\n").as_bytes()).unwrap();
    }
    full.exists().then_some(full)
}
