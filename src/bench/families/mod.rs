//! Families of instances whose answers are known by construction.

mod intervals;
mod mtgl;
mod spatial;
mod uncal;

use crate::base::Diagnostic;

/// The greatest size of any family.
pub const MAX_SIZE: usize = 1_000_000;

/// A way to make instances of any size.
#[derive(Clone, Copy, Debug)]
pub struct Family {
    pub name: &'static str,
    /// One line on what it stresses and what its size counts.
    pub summary: &'static str,
    /// Fails, saying why, on a request that the family cannot meet.
    pub generate: fn(&Request) -> Result<Benchmark, String>,
}

/// Which member of a family to make. The same request always gives the same bytes.
#[derive(Clone, Copy, Debug)]
pub struct Request {
    pub size: usize,
    pub seed: u64,
    /// How many faults to plant.
    pub violations: usize,
}

/// The files of one problem, the command that solves it, and its answers.
#[derive(Clone, Debug)]
pub struct Benchmark {
    /// File names and contents.
    pub files: Vec<(String, String)>,
    /// The subcommand and its arguments, with the bare file names, and without `--json`.
    pub arguments: Vec<String>,
    /// For each entry of the output's `results` that is known: its `name` and the fields that it must have.
    pub expected: Vec<serde_json::Value>,
}

/// Every family.
pub fn all() -> impl Iterator<Item = &'static Family> {
    [mtgl::FAMILIES, intervals::FAMILIES, spatial::FAMILIES, uncal::FAMILIES].into_iter().flatten()
}

/// The family of that name.
pub fn named(name: &str) -> Result<&'static Family, Diagnostic> {
    all().find(|family| family.name == name).ok_or_else(|| {
        Diagnostic::error(format!("there is no family `{name}`"))
            .with_help("`tempograph generate` lists the families")
            .suggesting(name, all().map(|family| family.name))
    })
}
