//! `tempograph sat`.

use super::Outcome;
use super::model_search::{SearchOptions, Sought};
use crate::base::Verdict;

/// The command's arguments.
#[derive(clap::Args, Debug)]
pub struct Arguments {
    #[command(flatten)]
    search: SearchOptions,
}

/// Runs the command.
pub fn run(arguments: Arguments) -> Outcome {
    let sought =
        Sought { name: "sat".to_owned(), what: "meets all properties".to_owned(), if_found: Verdict::Holds };
    arguments.search.run(sought, |search, properties| search.sat(properties))
}
