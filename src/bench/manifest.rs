//! Writes a generated instance into a folder, with `expected.json` to say how to run it and what to expect.

use std::path::Path;

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::families::{Family, MAX_SIZE, Request};
use crate::base::{Diagnostic, files};

/// The name of the file.
pub const FILE_NAME: &str = "expected.json";

/// The contents of the file.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Manifest {
    pub family: String,
    pub size: usize,
    pub seed: u64,
    pub violations: usize,
    pub files: Vec<String>,
    /// The arguments of `tempograph`, to be run in the folder.
    pub command: Vec<String>,
    /// What the `results` of its JSON output must contain.
    pub results: Vec<Value>,
}

impl Manifest {
    /// Generates an instance into `folder`. The manifest is written last, so it marks a whole instance.
    pub fn generate(family: &Family, request: &Request, folder: &Path) -> Result<Manifest, Diagnostic> {
        let made = match request.size {
            1..=MAX_SIZE => (family.generate)(request),
            _ => Err(format!("the size must be from 1 to {MAX_SIZE}")),
        };
        let instance =
            made.map_err(|why| Diagnostic::error(format!("cannot generate `{}`: {why}", family.name)))?;
        files::create_folder(folder)?;
        for (name, text) in &instance.files {
            files::write_text(&folder.join(name), text)?;
        }
        let manifest = Manifest {
            family: family.name.to_owned(),
            size: request.size,
            seed: request.seed,
            violations: request.violations,
            files: instance.files.into_iter().map(|(name, _)| name).collect(),
            command: instance.arguments,
            results: instance.expected,
        };
        files::write_whole(&folder.join(FILE_NAME), |file| {
            serde_json::to_writer_pretty(&mut *file, &manifest)?;
            writeln!(file)
        })?;
        Ok(manifest)
    }

    /// Reads the manifest of a folder.
    pub fn read(folder: &Path) -> Result<Manifest, Diagnostic> {
        let source = files::read_source(&folder.join(FILE_NAME))?;
        serde_json::from_str(source.text())
            .map_err(|cause| Diagnostic::error(cause.to_string()).in_file(source.name(), Some(cause.line())))
    }
}
