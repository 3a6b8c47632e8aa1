//! `tempograph entails`.

use super::Outcome;
use super::evidence::ProofOption;
use super::model_search::SearchOptions;
use crate::report::findings::Sought;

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
        let (premises, claim) = search.premises_and_claim(properties, &prove)?;
        search.entails(&premises, claim)
    })
}
