//! `tempograph maps`.

use clap::ValueEnum;
use clap::builder::PossibleValuesParser;

use super::{Exit, Outcome, output};
use crate::trace::BUILT_IN_MAPS;

/// The command's arguments.
#[derive(clap::Args, Debug)]
pub struct Arguments {
    /// The map to print, for use with `--map` once it is changed [default: list them all]
    #[arg(value_parser = PossibleValuesParser::new(BUILT_IN_MAPS.map(|(_, name, _)| name)))]
    name: Option<String>,
}

/// Runs the command.
pub fn run(arguments: Arguments) -> Outcome {
    output::print_with(|out| {
        for (format, name, program) in BUILT_IN_MAPS {
            let about = format.to_possible_value().and_then(|value| value.get_help().cloned());
            match &arguments.name {
                None => writeln!(out, "{name:12}{}", about.unwrap_or_default())?,
                Some(wanted) if wanted == name => out.write_all(program.as_bytes())?,
                Some(_) => {}
            }
        }
        Ok(())
    })?;
    Ok(Exit::Success)
}
