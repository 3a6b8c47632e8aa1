//! `tempograph encodings`.

use clap::ValueEnum;
use serde_json::json;

use super::{Exit, Outcome, output};
use crate::encode::{ENCODINGS, Encoding, Rule};

/// The command's arguments.
#[derive(clap::Args, Debug)]
pub struct Arguments {
    /// Print the list as JSON
    #[arg(long)]
    json: bool,
}

/// Runs the command.
pub fn run(arguments: Arguments) -> Outcome {
    let describe = |rule: &Rule| {
        let value = rule.to_possible_value()?;
        Some((*rule, value.get_name().to_owned(), value.get_help()?.to_string()))
    };
    let rules: Vec<(Rule, String, String)> = Rule::value_variants().iter().filter_map(describe).collect();
    let rules_of = |encoding: &Encoding| -> Vec<&str> {
        rules
            .iter()
            .filter(|(rule, ..)| encoding.rules.has(*rule))
            .map(|(_, name, _)| name.as_str())
            .collect()
    };
    if arguments.json {
        let encodings = ENCODINGS.map(|one| json!({"name": one.name, "logic": one.logic, "summary": one.summary, "rules": rules_of(one)}));
        let rules: Vec<_> =
            rules.iter().map(|(_, name, summary)| json!({"name": name, "summary": summary})).collect();
        output::print_json(&json!({"encodings": encodings, "rules": rules}))?;
        return Ok(Exit::Success);
    }
    output::print_with(|out| {
        writeln!(out, "encoding  logic    what it is")?;
        ENCODINGS
            .iter()
            .try_for_each(|one| writeln!(out, "{:<10}{:<9}{}", one.name, one.logic, one.summary))?;
        writeln!(out, "\nRules, which --without switches off:")?;
        rules.iter().try_for_each(|(rule, name, summary)| {
            let users: Vec<&str> =
                ENCODINGS.iter().filter(|one| one.rules.has(*rule)).map(|one| one.name).collect();
            writeln!(out, "{name:<10}{summary} ({})", users.join(", "))
        })
    })?;
    Ok(Exit::Success)
}
