//! `tempograph entails`.

use super::Outcome;
use super::model_search::{SearchOptions, Sought};
use crate::base::Verdict;

/// The command's arguments.
#[derive(clap::Args, Debug)]
pub struct Arguments {
    /// The property that should follow from the others
    #[arg(long, value_name = "NAME")]
    prove: String,
    #[command(flatten)]
    search: SearchOptions,
}

/// Runs the command.
pub fn run(Arguments { prove, search }: Arguments) -> Outcome {
    let what = format!("meets the other properties and violates {prove}");
    search.run(Sought { name: prove.clone(), what, if_found: Verdict::Violated }, |search, properties| {
        let premises: Vec<_> = properties.iter().copied().filter(|property| property.name != prove).collect();
        search.counterexample(&premises, search.specification.select(std::slice::from_ref(&prove))?[0])
    })
}
