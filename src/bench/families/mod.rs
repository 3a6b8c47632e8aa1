//! Families of instances whose answers are known by construction.

mod intervals;
mod spatial;
mod uncal;

/// A way to make instances of any size.
#[derive(Clone, Copy, Debug)]
pub struct Family {
    pub name: &'static str,
    /// One line on what it stresses and what its size counts.
    pub summary: &'static str,
    /// Fails, saying why, on a request that the family cannot meet.
    pub generate: fn(&Request) -> Result<Instance, String>,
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
pub struct Instance {
    /// File names and contents.
    pub files: Vec<(String, String)>,
    /// The subcommand and its arguments, with the bare file names, and without `--json`.
    pub arguments: Vec<String>,
    /// For each entry of the output's `results` that is known: its `name` and the fields that it must have.
    pub expected: Vec<serde_json::Value>,
}

/// Every family.
pub fn all() -> impl Iterator<Item = &'static Family> {
    [intervals::FAMILIES, spatial::FAMILIES, uncal::FAMILIES].into_iter().flatten()
}
