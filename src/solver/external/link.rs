//! The rsmt2 connection to a solver, through `tempograph supervise`.
//!
//! rsmt2 cannot stop a solver that it waits for, never reads its standard error, and takes any word that
//! starts with `sat` for `sat`. The supervisor sees to all three.

use std::io::{self, Read, Write};

use rsmt2::errors::{Error, ErrorKind};
use rsmt2::parse::{ExprParser, ValueParser};
use rsmt2::{SmtConf, SmtRes};

use super::canceller::Canceller;
use crate::base::Budget;
use crate::process::supervisor::{self, Failure};
use crate::process::tempograph_executable;

/// So few that their answers fit into a pipe, which nobody reads while they are written.
const COMMANDS_AT_ONCE: usize = 500;

/// A running solver.
pub struct Link {
    solver: rsmt2::Solver<AsText>,
    canceller: Option<Canceller>,
}

/// Takes values as they are printed, since rsmt2 reads `1.05` as 1.
#[derive(Clone, Copy)]
pub struct AsText;

impl Link {
    /// Starts `command` under `budget`, and has it confirm each command.
    pub fn open(command: &[String], budget: &Budget) -> Result<Link, Failure> {
        let executable = tempograph_executable();
        // This style adds no arguments of its own, and has `check-sat-assuming`.
        let mut configuration = SmtConf::yices_2(executable.to_string_lossy());
        for word in ["supervise", "--"].into_iter().chain(command.iter().map(String::as_str)) {
            configuration.option(word);
        }
        let solver = configuration.spawn(AsText).map_err(|_| {
            Failure::Broken(format!(
                "needs the program `{}`, which cannot be run; set TEMPOGRAPH to its path",
                executable.display()
            ))
        })?;
        let mut link = Link { solver, canceller: None };
        let first_line = link.read_line();
        let supervisor =
            first_line.parse().ok().filter(|id| *id > 1).ok_or_else(|| Failure::of_last_line(&first_line))?;
        let canceller = Canceller::start(supervisor, budget);
        link.canceller = Some(canceller.map_err(|cause| Failure::CannotStart(cause.to_string()))?);
        link.limit(budget)?;
        // Otherwise a refused assertion goes unnoticed, and the answers run one behind.
        link.call(rsmt2::Solver::print_success)?;
        Ok(link)
    }

    /// Puts the commands from now on under `budget`.
    pub fn limit(&mut self, budget: &Budget) -> Result<(), Failure> {
        self.canceller.iter().for_each(|canceller| canceller.watch(budget));
        self.call(|solver| Ok(solver.write_all(supervisor::limits_line(budget).as_bytes())?))
    }

    /// Calls rsmt2.
    pub fn call<T>(
        &mut self,
        call: impl FnOnce(&mut rsmt2::Solver<AsText>) -> SmtRes<T>,
    ) -> Result<T, Failure> {
        call(&mut self.solver).map_err(|error| self.failure(error))
    }

    /// Calls rsmt2 for something that a solver need not support, and tells whether it does.
    pub fn offer(
        &mut self,
        call: impl FnOnce(&mut rsmt2::Solver<AsText>) -> SmtRes<()>,
    ) -> Result<bool, Failure> {
        self.call(|solver| match call(solver) {
            Err(Error(ErrorKind::Unsupported, _)) => Ok(false),
            outcome => outcome.map(|()| true),
        })
    }

    /// Sends commands that are answered with `success`, without waiting for each.
    pub fn send_all(&mut self, commands: &[String]) -> Result<(), Failure> {
        self.call(|solver| {
            commands.chunks(COMMANDS_AT_ONCE).try_for_each(|chunk| {
                chunk.iter().try_for_each(|command| writeln!(solver, "{command}"))?;
                solver.flush()?;
                chunk.iter().try_for_each(|_| solver.check_success())
            })
        })
    }

    /// What is inside the list that answers a command which rsmt2 lacks, unless the solver lacks it too.
    pub fn ask(&mut self, command: &str) -> Result<Option<String>, Failure> {
        self.call(|solver| {
            writeln!(solver, "{command}")?;
            Ok(solver.flush()?)
        })?;
        let line = self.read_line();
        if line == "unsupported" {
            return Ok(None);
        }
        let inside = line.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
        let inside = inside.filter(|inside| !inside.starts_with("error "));
        inside.map(|inside| Some(inside.trim().to_owned())).ok_or_else(|| Failure::of_last_line(&line))
    }

    /// The value of `(get-info KEY)`.
    pub fn info(&mut self, key: &str) -> Result<Option<String>, Failure> {
        let answer = self.ask(&format!("(get-info {key})"))?;
        Ok(answer
            .and_then(|text| Some(text.strip_prefix(key)?.trim_matches([' ', '"', '(', ')']).to_owned())))
    }

    /// The next line, which is empty if the supervisor is gone.
    fn read_line(&mut self) -> String {
        let (mut line, mut byte) = (String::new(), [0]);
        while self.solver.read_exact(&mut byte).is_ok() && byte != *b"\n" {
            line.push(byte[0].into());
        }
        line
    }

    fn failure(&mut self, error: Error) -> Failure {
        // rsmt2 wraps the errors of some commands in advice of its own.
        let causes: Vec<String> = error.iter().map(ToString::to_string).collect();
        let reported = causes.iter().find_map(|cause| cause.strip_prefix("solver error: "));
        match (reported, error.kind()) {
            (Some(reason), _) => Failure::decode(reason.trim_matches('"')),
            // The supervisor has stopped listening, and has said why.
            (_, ErrorKind::Io(_)) => {
                let last = std::iter::repeat_with(|| self.read_line()).find(|line| line != "success");
                Failure::of_last_line(&last.unwrap_or_default())
            }
            (_, ErrorKind::ParseError(_, found)) if found == "eoi" => Failure::of_last_line(""),
            (_, ErrorKind::Unsupported) => {
                Failure::Broken("does not support a command that is needed".to_owned())
            }
            _ => Failure::Broken(format!("cannot be understood: {}", causes.join(": "))),
        }
    }
}

impl Drop for Link {
    /// rsmt2 would kill the supervisor at once. Left to end, it waits for the solver, whose CPU time then
    /// counts as ours.
    fn drop(&mut self) {
        self.canceller = None;
        if writeln!(self.solver, "(exit)").and_then(|()| self.solver.flush()).is_ok() {
            let _ = io::copy(&mut self.solver, &mut io::sink());
        }
    }
}

impl ExprParser<(), (), &str> for AsText {
    fn parse_expr(self, _: &str, (): ()) -> SmtRes<()> {
        Ok(())
    }
}

impl ValueParser<String, &str> for AsText {
    fn parse_value(self, text: &str) -> SmtRes<String> {
        Ok(text.to_owned())
    }
}
