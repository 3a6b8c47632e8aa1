//! `tempograph entails`.

use super::Outcome;
use super::evidence::ProofOption;
use super::findings::Sought;
use super::model_search::{SearchOptions, premises_and_claim};

/// The command's arguments.
#[derive(clap::Args, Debug)]
pub struct Arguments {
    /// The property that should follow from the others
    #[arg(long, value_name = "NAME")]
    prove: String,
    #[command(flatten)]
    proof: ProofOption,
    #[command(flatten)]
    search: SearchOptions,
}

/// Runs the command.
pub fn run(Arguments { prove, proof, search }: Arguments) -> Outcome {
    search.run(Sought::Counterexample(prove.clone()), &proof, |search, properties| {
        let (premises, claim) = premises_and_claim(search, properties, &prove)?;
        search.entails(&premises, claim)
    })
}
