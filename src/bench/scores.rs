//! From runs to medians, scores, growth and disagreements.

use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;

use super::judge::Status;
use super::records::Record;
use super::runner::Runs;
use super::suite::{Case, Suite};

/// All that the tables and plots show.
#[derive(Debug, Serialize)]
pub struct Summary {
    pub machine: String,
    /// Of the solvers and peers.
    pub versions: Vec<String>,
    pub timeout_seconds: f64,
    pub memory_limit_bytes: u64,
    pub repetitions: usize,
    /// In the suite's order.
    pub configurations: Vec<Score>,
    pub instances: Vec<InstanceRow>,
    /// The series that have more than one size.
    pub series: Vec<Series>,
    pub wrong: Vec<String>,
    pub disagreements: Vec<String>,
    pub crashes: Vec<String>,
}

/// How one configuration did.
#[derive(Debug, Serialize)]
pub struct Score {
    pub name: String,
    /// How many instances have each status.
    pub counts: BTreeMap<Status, usize>,
    /// The mean wall time, where an instance that is not solved costs twice the limit.
    pub par2_seconds: Option<f64>,
}

/// One instance under each configuration that applies to it.
#[derive(Debug, Serialize)]
pub struct InstanceRow {
    pub name: String,
    pub cells: Vec<Option<Cell>>,
}

/// Several runs as one.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Cell {
    pub status: Status,
    /// The medians, if it is solved.
    pub cost: Option<Cost>,
}

/// What a run took; or by which factors one took more than another.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Cost {
    pub wall_seconds: f64,
    pub cpu_seconds: f64,
    pub peak_memory_bytes: f64,
}

/// Instances that differ only in size and seed.
#[derive(Debug, Serialize)]
pub struct Series {
    pub name: String,
    pub sizes: Vec<usize>,
    /// For each configuration, a cell for each size. It is solved if it is for most seeds.
    pub cells: Vec<Vec<Option<Cell>>>,
    /// For each configuration.
    pub largest_solved: Vec<Option<usize>>,
}

impl Summary {
    /// Sums up the runs of a suite.
    pub fn of(suite: &Suite, runs: &Runs) -> Summary {
        let row = |(case, cells): (&Case, &Vec<Vec<Record>>)| InstanceRow {
            name: case.label.clone(),
            cells: cells.iter().map(|repetitions| Cell::median(repetitions.iter().map(Cell::of))).collect(),
        };
        let instances: Vec<InstanceRow> = suite.cases.iter().zip(runs).map(row).collect();
        let timeout_seconds = suite.timeout.as_secs_f64();
        let scores = suite.configurations.iter().enumerate().map(|(index, configuration)| {
            let cells: Vec<Cell> = instances.iter().filter_map(|instance| instance.cells[index]).collect();
            let count = |status| (status, cells.iter().filter(|cell| cell.status == status).count());
            let charge = |cell: &Cell| cell.cost.map_or(2.0 * timeout_seconds, |cost| cost.wall_seconds);
            Score {
                name: configuration.label.clone(),
                counts: Status::ALL.map(count).into(),
                par2_seconds: (!cells.is_empty())
                    .then(|| cells.iter().map(charge).sum::<f64>() / cells.len() as f64),
            }
        });
        let versioned = suite.configurations.iter().filter(|configuration| !configuration.version.is_empty());
        let versions =
            versioned.map(|one| format!("{}: {}", one.solver().unwrap_or(&one.label), one.version));
        Summary {
            machine: super::machine::describe(),
            versions: versions.collect::<BTreeSet<_>>().into_iter().collect(),
            timeout_seconds,
            memory_limit_bytes: suite.memory_bytes,
            repetitions: suite.repetitions,
            configurations: scores.collect(),
            series: series(suite, &instances),
            instances,
            wrong: having(Status::Wrong, suite, runs),
            disagreements: disagreements(suite, runs),
            crashes: having(Status::Crash, suite, runs),
        }
    }
}

impl Cell {
    fn of(run: &Record) -> Cell {
        let cost = || {
            let peak_memory_bytes = run.peak_memory_bytes? as f64;
            Some(Cost { wall_seconds: run.wall_seconds?, cpu_seconds: run.cpu_seconds?, peak_memory_bytes })
        };
        Cell { status: run.status, cost: cost().filter(|_| run.status.is_solved()) }
    }

    /// An unsolved run counts as endless, and a single wrong one spoils all.
    fn median(cells: impl Iterator<Item = Cell>) -> Option<Cell> {
        let mut cells: Vec<Cell> = cells.collect();
        cells.sort_by_key(|cell| cell.status);
        let wrong = cells.iter().find(|cell| cell.status == Status::Wrong);
        let status = wrong.or(cells.get(cells.len() / 2))?.status;
        let median = |figure: fn(Cost) -> f64| {
            let mut figures: Vec<f64> =
                cells.iter().map(|cell| cell.cost.map_or(f64::INFINITY, figure)).collect();
            figures.sort_by(f64::total_cmp);
            figures[(figures.len() - 1) / 2].midpoint(figures[figures.len() / 2])
        };
        let cost = status.is_solved().then(|| Cost {
            wall_seconds: median(|cost| cost.wall_seconds),
            cpu_seconds: median(|cost| cost.cpu_seconds),
            peak_memory_bytes: median(|cost| cost.peak_memory_bytes),
        });
        Some(Cell { status, cost })
    }
}

impl Cost {
    /// How many times `other` this is.
    pub fn over(self, other: Cost) -> Cost {
        Cost {
            wall_seconds: self.wall_seconds / other.wall_seconds,
            cpu_seconds: self.cpu_seconds / other.cpu_seconds,
            peak_memory_bytes: self.peak_memory_bytes / other.peak_memory_bytes,
        }
    }
}

fn series(suite: &Suite, instances: &[InstanceRow]) -> Vec<Series> {
    let mut groups: Vec<(&str, BTreeMap<usize, Vec<&InstanceRow>>)> = Vec::new();
    for (rung, instance) in
        suite.cases.iter().zip(instances).filter_map(|(case, row)| Some((case.rung.as_ref()?, row)))
    {
        let index = groups.iter().position(|(name, _)| *name == rung.series).unwrap_or_else(|| {
            groups.push((&rung.series, BTreeMap::new()));
            groups.len() - 1
        });
        groups[index].1.entry(rung.size).or_default().push(instance);
    }
    groups.retain(|(_, by_size)| by_size.len() > 1);
    let summarize = |(name, by_size): (&str, BTreeMap<usize, Vec<&InstanceRow>>)| {
        let column = |index: usize| -> Vec<Option<Cell>> {
            by_size
                .values()
                .map(|seeds| Cell::median(seeds.iter().filter_map(|seed| seed.cells[index])))
                .collect()
        };
        let cells: Vec<_> = (0..suite.configurations.len()).map(column).collect();
        let sizes: Vec<usize> = by_size.keys().copied().collect();
        let largest = |column: &Vec<Option<Cell>>| {
            column
                .iter()
                .rposition(|cell| cell.is_some_and(|cell| cell.status.is_solved()))
                .map(|index| sizes[index])
        };
        Series { name: name.to_owned(), largest_solved: cells.iter().map(largest).collect(), sizes, cells }
    };
    groups.into_iter().map(summarize).collect()
}

/// A line for each instance and configuration with a run of that status.
fn having(status: Status, suite: &Suite, runs: &Runs) -> Vec<String> {
    let mut lines = Vec::new();
    for (case, cells) in suite.cases.iter().zip(runs) {
        for (configuration, repetitions) in suite.configurations.iter().zip(cells) {
            let run = repetitions.iter().find(|run| run.status == status);
            lines.extend(
                run.map(|run| format!("{} under {}: {}", case.label, configuration.label, run.detail)),
            );
        }
    }
    lines
}

/// A line for each result to which two runs give different answers.
fn disagreements(suite: &Suite, runs: &Runs) -> Vec<String> {
    let mut lines = Vec::new();
    for (case, cells) in suite.cases.iter().zip(runs) {
        // For each result and answer, the first configuration that gave it.
        let mut given: BTreeMap<String, BTreeMap<String, &str>> = BTreeMap::new();
        for (configuration, repetitions) in suite.configurations.iter().zip(cells) {
            let answers = repetitions
                .iter()
                .filter_map(|run| serde_json::from_str::<BTreeMap<_, _>>(&run.answers).ok());
            for (name, answer) in answers.flatten() {
                given.entry(name).or_default().entry(answer).or_insert(&configuration.label);
            }
        }
        for (name, answers) in given.into_iter().filter(|(_, answers)| answers.len() > 1) {
            let sides: Vec<String> =
                answers.iter().map(|(answer, who)| format!("{answer} under {who}")).collect();
            lines.push(format!("{}: {name} is {}", case.label, sides.join(", but ")));
        }
    }
    lines
}

#[cfg(test)]
mod tests {
    use super::*;

    fn median(runs: &[(Status, f64)]) -> (Status, Option<f64>) {
        let record = |&(status, seconds): &(Status, f64)| {
            let seconds = Some(seconds);
            Cell::of(&Record {
                status,
                wall_seconds: seconds,
                cpu_seconds: seconds,
                peak_memory_bytes: Some(1),
                ..Record::default()
            })
        };
        let cell = Cell::median(runs.iter().map(record)).unwrap();
        (cell.status, cell.cost.map(|cost| cost.wall_seconds))
    }

    #[test]
    fn medians_count_unsolved_runs_as_endless() {
        use Status::*;
        assert_eq!(median(&[(Right, 9.0), (Right, 1.0), (Right, 2.0)]), (Right, Some(2.0)));
        assert_eq!(median(&[(Right, 1.0), (Right, 2.0)]), (Right, Some(1.5)));
        assert_eq!(median(&[(Unknown, 0.1), (Right, 1.0), (Right, 2.0)]), (Right, Some(2.0)));
        assert_eq!(median(&[(Right, 1.0), (Timeout, 10.0)]), (Timeout, None));
        assert_eq!(median(&[(Right, 1.0), (Right, 1.0), (Wrong, 1.0)]), (Wrong, None));
    }
}
