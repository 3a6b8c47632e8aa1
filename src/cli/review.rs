//! `tempograph review`.

use serde_json::{Value, json};

use super::model_search::SearchOptions;
use super::{Exit, Outcome, output};
use crate::ask::model_search::{Finding, Proof};
use crate::ask::review::{self, Review, Reviewed};
use crate::report::findings::{self, conflict_json, example_json, merged, uses_json};

/// The command's arguments.
#[derive(clap::Args, Debug)]
pub struct Arguments {
    #[command(flatten)]
    search: SearchOptions,
}

/// Runs the command.
pub fn run(Arguments { search }: Arguments) -> Outcome {
    let review = search.with_search(review::review)?;
    if search.json { output::print_json(&as_json(&review)) } else { output::print(as_text(&review)) }?;
    Ok(Exit::of([review.verdict()]))
}

/// The answer to a question to which a trace says `by_trace`, and a proof the opposite.
fn answer(finding: &Finding, by_trace: bool) -> &'static str {
    match finding {
        Finding::Unsettled(_) => "unknown",
        _ if matches!(finding, Finding::Trace(_)) == by_trace => "yes",
        _ => "no",
    }
}

fn as_json(review: &Review) -> Value {
    let entry = |finding: &Finding, by_trace: bool, grounds: fn(&Proof) -> Value| {
        let details = match finding {
            Finding::Trace(example) => example_json(example),
            Finding::Proof(proof) => grounds(proof),
            Finding::Unsettled(unsettled) => json!({"reason": unsettled.reason}),
        };
        merged(json!({"answer": answer(finding, by_trace)}), details)
    };
    let result = |one: &Reviewed| {
        json!({
            "name": one.name,
            "can_be_triggered": one.triggered.as_ref().map(|finding| entry(finding, true, conflict_json)),
            "can_be_violated": entry(&one.violated, true, |_| json!({})),
            "follows": entry(&one.violated_alone, false, uses_json),
        })
    };
    json!({
        "verdict": review.verdict(),
        "can_all_be_met": entry(&review.together, true, conflict_json),
        "results": review.properties.iter().map(result).collect::<Vec<_>>(),
    })
}

fn as_text(review: &Review) -> String {
    let together = match &review.together {
        Finding::Trace(example) => format!("yes, by a trace of {}", findings::elements(example.elements)),
        Finding::Proof(proof) => format!("no, these conflict: {}", findings::listed(proof)),
        Finding::Unsettled(unsettled) => format!("unknown ({})", unsettled.reason),
    };
    let mut text = format!("Can all properties be met and triggered together? {together}\n\n");
    let mut rows = vec![["property", "can be triggered", "can be violated", "follows from the others"]];
    rows.extend(review.properties.iter().map(|one| {
        let triggered = one.triggered.as_ref().map_or("-", |finding| answer(finding, true));
        [&*one.name, triggered, answer(&one.violated, true), answer(&one.violated_alone, false)]
    }));
    let width = rows.iter().map(|row| row[0].chars().count()).max().unwrap_or(0);
    for [name, triggered, violated, follows] in rows {
        text += &format!("{name:width$}  {triggered:16}  {violated:15}  {follows}\n");
    }
    let mut remarks: Vec<String> = review.properties.iter().flat_map(remarks).collect();
    let findings = review
        .properties
        .iter()
        .flat_map(|one| one.triggered.iter().chain([&one.violated, &one.violated_alone]));
    for finding in findings {
        if let Finding::Unsettled(unsettled) = finding {
            let remark = format!("unknown: neither a trace nor a proof was found ({})", unsettled.reason);
            remarks.extend((!remarks.contains(&remark)).then_some(remark));
        }
    }
    if remarks.is_empty() { text } else { format!("{text}\n{}\n", remarks.join("\n")) }
}

/// What the proofs about one property mean.
fn remarks(Reviewed { name, triggered, violated, violated_alone }: &Reviewed) -> Vec<String> {
    let mut remarks = Vec::new();
    if let Some(Finding::Proof(proof)) = triggered {
        remarks.push(format!("{name} is never triggered in a trace that meets: {}", findings::listed(proof)));
    }
    match (violated, violated_alone) {
        (Finding::Proof(_), _) => remarks.push(format!("{name} holds on every trace, so it asks nothing")),
        (_, Finding::Proof(proof)) => {
            let vacuity = if proof.is_vacuous() { ", which no trace meets" } else { "" };
            remarks.push(format!("{name} follows from: {}{vacuity}", findings::listed(proof)));
        }
        _ => {}
    }
    remarks
}
