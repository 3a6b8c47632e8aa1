//! The result of `bound --prove`, as text and as JSON.

use serde_json::{Value, json};

use super::findings::{example_json, merged};
use crate::ask::bound::ClaimBounds;

/// One entry of `results`.
pub fn as_json(claim: &str, bounds: &ClaimBounds) -> Value {
    let beyond =
        bounds.beyond.iter().map(|(value, example)| merged(json!({"value": value}), example_json(example)));
    let known = json!({
        "name": claim,
        "holds_for": bounds.reason.is_none().then(|| bounds.proved.to_string()),
        "proved_for": bounds.proved.to_string(),
        "refuted_for": bounds.refuted.to_string(),
        "uses": bounds.uses,
        "counterexamples": beyond.collect::<Vec<_>>(),
    });
    merged(known, bounds.reason.as_ref().map_or(json!({}), |reason| json!({"reason": reason})))
}

/// The set, and what its ends rest on; or what is known of it.
pub fn as_text(claim: &str, parameter: &str, bounds: &ClaimBounds) -> String {
    let ClaimBounds { proved, refuted, undecided, uses, beyond, reason } = bounds;
    let mut text = match reason {
        None if proved.0.is_empty() => format!("{claim}: follows for no {parameter}\n"),
        None => format!("{claim}: follows for {parameter} in {proved}\n"),
        Some(reason) => format!("{claim}: unknown ({reason})\n"),
    };
    for (word, values) in [("proved", proved), ("refuted", refuted), ("undecided", undecided)] {
        if reason.is_some() && !values.0.is_empty() {
            text += &format!("  {word} for {parameter} in {values}\n");
        }
    }
    if !proved.0.is_empty() {
        text += &format!(
            "  uses: {}\n",
            if uses.is_empty() { "no other property".to_owned() } else { uses.join(", ") }
        );
    }
    for (value, example) in beyond {
        let others = example.parameters.iter().filter(|(name, _)| name != parameter);
        let others: String = others.map(|(name, value)| format!(", {name} = {value}")).collect();
        text += &format!("  counterexample for {parameter} = {value}{others}:\n");
        text.extend(example.text.lines().map(|line| format!("    {line}\n")));
    }
    text
}
