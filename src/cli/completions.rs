//! `tempograph completions`.

use clap::CommandFactory;

use super::{Cli, Exit, Outcome, output};

/// The command's arguments.
#[derive(clap::Args, Debug)]
pub struct Arguments {
    /// The shell that will read the script
    shell: clap_complete::Shell,
}

/// Runs the command.
pub fn run(arguments: Arguments) -> Outcome {
    let mut script = Vec::new();
    clap_complete::generate(arguments.shell, &mut Cli::command(), "tempograph", &mut script);
    output::print_with(|out| out.write_all(&script))?;
    Ok(Exit::Success)
}
