//! Runs each instance under each configuration, one process at a time.

use std::path::{Path, PathBuf};

use indicatif::{ProgressBar, ProgressStyle};
use rustc_hash::{FxHashMap, FxHashSet};
use serde_json::Value;

use super::judge::{Judgement, Status, judge};
use super::machine;
use super::records::{FORMAT, Record, Records, checksum};
use super::suite::{Case, Configuration, Suite};
use super::workspace::{self, Workspace, complaint};
use crate::base::{Diagnostic, Exhausted, files};
use crate::process::{self, Ending, Finished};

/// The repetitions of each instance under each configuration, in the suite's order. There are none where a
/// baseline does not apply.
pub type Runs = Vec<Vec<Vec<Record>>>;

/// An experiment and the folder of its results.
pub struct Runner<'a> {
    suite: &'a Suite,
    folder: PathBuf,
    machine: String,
    records: Records,
    /// The checksum of each instance under each configuration.
    jobs: Vec<Vec<String>>,
}

impl<'a> Runner<'a> {
    /// Takes up what an earlier run of the same jobs by the same program has left in `folder`.
    pub fn open(suite: &'a Suite, folder: &Path) -> Result<Runner<'a>, Diagnostic> {
        files::create_folder(folder)?;
        let machine = machine::describe();
        let setting =
            format!("{} {machine} {:?}", stamp(&process::tempograph_executable()), suite.limit_arguments());
        let jobs_of = |case: &Case| {
            let arguments = case.command.iter().flatten().filter(|_| case.recipe.is_none());
            let inputs: Vec<String> = arguments.map(|argument| stamp(&suite.folder.join(argument))).collect();
            let job = |configuration| checksum(&format!("{setting} {case:?} {inputs:?} {configuration:?}"));
            suite.configurations.iter().map(job).collect()
        };
        let jobs: Vec<Vec<String>> = suite.cases.iter().map(jobs_of).collect();
        let wanted: FxHashSet<&String> = jobs.iter().flatten().collect();
        let records = Records::open(folder, |row| {
            let is_current = wanted.contains(&row.job) && row.repetition <= suite.repetitions;
            is_current && (suite.ladder || row.status != Status::Skipped)
        })?;
        Ok(Runner { suite, folder: folder.to_owned(), machine, records, jobs })
    }

    /// What the user should know of the earlier run.
    pub fn notes(&self) -> Vec<String> {
        let (count, old) = (self.records.resumed.len(), self.records.set_aside.as_ref());
        let old =
            old.map(|old| format!("some earlier runs no longer apply; they are kept in {}", old.display()));
        old.into_iter().chain((count > 0).then(|| format!("resuming after {count} runs"))).collect()
    }

    /// Does the runs that are missing, with a progress bar on a terminal.
    pub fn run(mut self) -> Result<Runs, Diagnostic> {
        let suite = self.suite;
        let key = |row: Record| ((row.job.clone(), row.repetition), row);
        let mut resumed: FxHashMap<_, _> =
            std::mem::take(&mut self.records.resumed).into_iter().map(key).collect();
        let progress =
            ProgressBar::new((suite.cases.len() * suite.configurations.len() * suite.repetitions) as u64);
        let style = ProgressStyle::with_template("{bar:30} {pos}/{len} {elapsed} {wide_msg}");
        progress.set_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
        // For each series, seed and configuration, the smallest size that hit a limit.
        let mut limits = FxHashMap::default();
        let mut runs = Runs::new();
        for (case, jobs) in suite.cases.iter().zip(std::mem::take(&mut self.jobs)) {
            let (mut workspace, mut cells) = (None, vec![Vec::<Record>::new(); jobs.len()]);
            // Configurations take turns, so that a slow spell of the machine hits them alike.
            let turns =
                (1..=suite.repetitions).flat_map(|round| (0..jobs.len()).map(move |index| (round, index)));
            for (repetition, index) in turns {
                let configuration = &suite.configurations[index];
                progress.set_message(format!("{}: {}", case.label, configuration.label));
                progress.inc(1);
                if cells[index].first().is_some_and(|first| first.status.is_at_limit()) {
                    continue;
                }
                let seed = case.recipe.as_ref().map(|recipe| recipe.request.seed);
                let rung = case.rung.as_ref().filter(|_| suite.ladder);
                let rung = rung.map(|rung| ((&rung.series, seed, index), rung.size));
                let row = match resumed.remove(&(jobs[index].clone(), repetition)) {
                    Some(row) => row,
                    None => {
                        let mut row = Record {
                            job: jobs[index].clone(),
                            repetition,
                            ..self.blank(case, configuration)
                        };
                        let hopeless = rung
                            .and_then(|(ladder, size)| limits.get(&ladder).filter(|limit| **limit < size));
                        if let Some(size) = hopeless {
                            row.detail = format!("size {size} hit a limit");
                        } else {
                            let workspace = match &workspace {
                                Some(workspace) => workspace,
                                None => workspace.insert(Workspace::prepare(suite, case, &self.folder)?),
                            };
                            if !self.measure(workspace, configuration, &mut row)? {
                                continue;
                            }
                        }
                        self.records.add(&row)?;
                        row
                    }
                };
                if let Some((ladder, size)) = rung.filter(|_| repetition == 1 && row.status.is_at_limit()) {
                    limits.entry(ladder).or_insert(size);
                }
                cells[index].push(row);
            }
            runs.push(cells);
        }
        progress.finish_and_clear();
        Ok(runs)
    }

    /// The row of a run that is skipped.
    fn blank(&self, case: &Case, configuration: &Configuration) -> Record {
        let request = case.recipe.as_ref().map(|recipe| recipe.request);
        let stored_family = case.rung.as_ref().map_or("", |rung| &rung.series);
        Record {
            format: FORMAT,
            instance: case.label.clone(),
            family: case.recipe.as_ref().map_or(stored_family, |recipe| recipe.family).to_owned(),
            size: case.rung.as_ref().map(|rung| rung.size),
            seed: request.map(|request| request.seed),
            violations: request.map(|request| request.violations),
            configuration: configuration.label.clone(),
            encoding: configuration.encoding.clone().or(configuration.method.clone()).unwrap_or_default(),
            solver: configuration.solver().unwrap_or_default().to_owned(),
            timeout_seconds: self.suite.timeout.as_secs_f64(),
            memory_limit_bytes: self.suite.memory_bytes,
            tempograph_version: env!("CARGO_PKG_VERSION").to_owned(),
            solver_version: configuration.version.clone(),
            machine: self.machine.clone(),
            ..Record::default()
        }
    }

    /// Does one run and fills in its row, unless the configuration does not apply to the instance.
    fn measure(
        &self,
        workspace: &Workspace,
        configuration: &Configuration,
        row: &mut Record,
    ) -> Result<bool, Diagnostic> {
        let command = configuration.baseline.map_or_else(
            || {
                let mut command = workspace.tempograph();
                command
                    .args(&workspace.command)
                    .args(configuration.arguments())
                    .args(self.suite.limit_arguments());
                command.arg("--json").args(workspace.is_check().then_some("--stats"));
                Some(command)
            },
            |baseline| baseline.command(workspace),
        );
        let Some(command) = command else { return Ok(false) };
        let finished = workspace::run(command, &self.suite.budget())?;
        let mut judgement = match (finished.ending, configuration.baseline) {
            (Ending::Stopped(limit), _) => Judgement::of(limit.into(), ""),
            (_, Some(baseline)) => baseline.judge(workspace, &finished)?,
            (_, None) => read_output(workspace, &finished, row),
        };
        // The limits are polled, so a run can end just beyond one.
        if judgement.status.is_solved() && finished.wall_time > self.suite.timeout {
            judgement.status = Exhausted::Time.into();
        } else if judgement.status.is_solved() && finished.peak_memory_bytes > self.suite.memory_bytes {
            judgement.status = Exhausted::Memory.into();
        }
        (row.status, row.detail) = (judgement.status, judgement.detail);
        row.answers = serde_json::to_string(&judgement.answers).unwrap_or_default();
        row.wall_seconds = Some(finished.wall_time.as_micros() as f64 / 1e6);
        row.cpu_seconds = Some(finished.cpu_time.as_micros() as f64 / 1e6);
        row.peak_memory_bytes = Some(finished.peak_memory_bytes);
        Ok(true)
    }
}

/// Judges the JSON that a command printed, and copies its statistics into the row.
fn read_output(workspace: &Workspace, finished: &Finished, row: &mut Record) -> Judgement {
    let output: Value = serde_json::from_str(&finished.stdout).unwrap_or_default();
    let (Some(results), Ending::Exited(0 | 1 | 3)) = (output["results"].as_array(), finished.ending) else {
        return Judgement::of(Status::Crash, complaint(finished));
    };
    let stats = &output["stats"];
    [row.read_seconds, row.encode_seconds, row.solve_seconds] =
        ["read_seconds", "encode_seconds", "solve_seconds"].map(|key| stats[key].as_f64());
    [row.formula_size, row.slices, row.solver_calls] =
        ["formula_size", "slices", "solver_calls"].map(|key| stats[key].as_u64());
    if let Some(chosen) = results.first().and_then(|first| first["encoding"].as_str()) {
        row.encoding = chosen.to_owned();
    }
    judge(results, &workspace.expected)
}

/// What tells one version of a file from the next.
fn stamp(path: &Path) -> String {
    let file = std::fs::metadata(path).ok().filter(|file| file.is_file());
    file.map_or(String::new(), |file| format!("{} {:?}", file.len(), file.modified().ok()))
}
