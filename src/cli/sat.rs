//! `tempograph sat`.

use super::Outcome;
use super::evidence::ProofOption;
use super::model_search::SearchOptions;
use crate::report::findings::Sought;

/// The command's arguments.
#[derive(clap::Args, Debug)]
pub struct Arguments {
    #[command(flatten)]
    proof: ProofOption,
    #[command(flatten)]
    search: SearchOptions,
}

/// Runs the command.
pub fn run(Arguments { proof, search }: Arguments) -> Outcome {
    search.run(Sought::Model, &proof, |search, properties| search.sat(properties))
}
