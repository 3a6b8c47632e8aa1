//! A trace, a proof, or what was ruled out, as text and as JSON.

use serde_json::{Map, Value, json};

use crate::ask::model_search::{Example, Finding, Proof, Unsettled};
use crate::base::Verdict;

/// What `sat` or `entails` seeks.
pub enum Sought {
    /// A trace that meets all properties.
    Model,
    /// A trace that meets the others and violates the property with this name.
    Counterexample(String),
}

impl Sought {
    /// The result's name.
    pub fn name(&self) -> &str {
        if let Sought::Counterexample(claim) = self { claim } else { "sat" }
    }

    /// The verdict that a finding amounts to.
    pub fn verdict(&self, finding: &Finding) -> Verdict {
        match finding {
            Finding::Unsettled(_) => Verdict::Unknown,
            _ => Verdict::of(matches!(finding, Finding::Trace(_)) == matches!(self, Sought::Model)),
        }
    }

    /// What the trace does.
    fn purpose(&self) -> String {
        match self {
            Sought::Model => "meets all properties".to_owned(),
            Sought::Counterexample(claim) => format!("meets the other properties and violates {claim}"),
        }
    }

    /// One entry of `results`. All traces were to be tried up to `size`.
    pub fn as_json(&self, finding: &Finding, size: usize) -> Value {
        let mut result = json!({"name": self.name(), "verdict": self.verdict(finding), "max_elements": size});
        let details = match (finding, self) {
            (Finding::Trace(example), _) => merged(
                json!({"note": caveat(example).unwrap_or_default(), "status": "found"}),
                example_json(example),
            ),
            (Finding::Proof(proof), Sought::Model) => {
                merged(json!({"note": "", "status": "refuted"}), conflict_json(proof))
            }
            (Finding::Proof(proof), _) => merged(json!({"note": "", "status": "proved"}), uses_json(proof)),
            (Finding::Unsettled(unsettled), _) => json!({
                "note": changes_tried(unsettled).unwrap_or_default(),
                "status": if unsettled.is_exhausted { "none" } else { "unknown" },
                "reason": self.ruled_out(unsettled),
            }),
        };
        result = merged(result, details);
        match finding {
            Finding::Unsettled(Unsettled { too_large, is_minimal, .. }) if !too_large.is_empty() => {
                merged(result, json!({"conflict": too_large, "conflict_is_minimal": is_minimal}))
            }
            _ => result,
        }
    }

    /// A trace comes with comments only, so that the output can go straight to `check`.
    pub fn as_text(&self, finding: &Finding) -> String {
        match (finding, self) {
            (Finding::Trace(example), _) => example_text(example, &self.purpose()),
            (Finding::Proof(proof), Sought::Model) => {
                let mut text = "violated: no trace of any size meets all properties\n".to_owned();
                text += &format!("  conflict: {}\n", listed(proof));
                let triggered = proof.demands.iter().filter(|demand| demand.has_trigger());
                let triggered: Vec<&str> = triggered.map(|demand| &*demand.property.name).collect();
                if !triggered.is_empty() {
                    text += &format!("  given a match for the outer `forall` of {}\n", triggered.join(", "));
                }
                text
            }
            (Finding::Proof(proof), Sought::Counterexample(claim)) => {
                format!("{claim}: holds for all traces that meet the other properties\n  {}\n", uses(proof))
            }
            (Finding::Unsettled(unsettled), _) => {
                let Unsettled { too_large, is_minimal, .. } = unsettled;
                let hint = is_minimal
                    .then(|| format!("No trace of that size has room even for: {}", too_large.join(", ")));
                let lines =
                    [Some(format!("unknown: {}", self.ruled_out(unsettled))), changes_tried(unsettled), hint];
                lines.into_iter().flatten().map(|line| line + "\n").collect()
            }
        }
    }

    fn ruled_out(&self, Unsettled { reason, ruled_out, is_exhausted, .. }: &Unsettled) -> String {
        let Some(size) = ruled_out else { return reason.to_string() };
        let none = format!("no trace of up to {} {}", elements(*size), self.purpose());
        match is_exhausted {
            true if !reason.is_limit() => format!("{none}; that is no proof, since a larger one may"),
            _ => format!("{reason}; {none}, but a larger one may"),
        }
    }
}

/// A trace with a comment that says what it does.
pub fn example_text(example: &Example, purpose: &str) -> String {
    let article = if example.is_smallest { "A smallest" } else { "A" };
    let mut comments = vec![format!("{article} trace that {purpose}: {}.", elements(example.elements))];
    comments.extend(caveat(example));
    comments.extend(example.parameters.iter().map(|(name, value)| format!("With --param {name}={value}")));
    let comment = |line: &String| format!("# {}\n", line.replace(char::is_control, "\u{fffd}"));
    comments.iter().map(comment).collect::<String>() + &example.text
}

/// The fields of a trace.
pub fn example_json(Example { text, elements, parameters, is_smallest, .. }: &Example) -> Value {
    let parameters: Map<_, _> = parameters.iter().map(|(name, value)| (name.clone(), json!(value))).collect();
    json!({"elements": elements, "trace": text, "parameters": parameters, "is_smallest": is_smallest})
}

/// The fields of a proof that properties conflict.
pub fn conflict_json(proof: &Proof) -> Value {
    json!({"conflict": proof.premises(), "conflict_is_minimal": proof.is_minimal})
}

/// The fields of a proof that a claim follows.
pub fn uses_json(proof: &Proof) -> Value {
    json!({"uses": proof.premises(), "uses_are_minimal": proof.is_minimal, "vacuous": proof.is_vacuous()})
}

/// What the proof of a claim rests on.
fn uses(proof: &Proof) -> String {
    match proof.premises().len() {
        0 => "uses: none of them".to_owned(),
        _ if proof.is_vacuous() => {
            format!("uses: {}\n  no trace meets these, so anything follows from them", listed(proof))
        }
        _ => format!("uses: {}", listed(proof)),
    }
}

/// The premises of a proof.
pub fn listed(proof: &Proof) -> String {
    let is_sure = proof.is_minimal || proof.premises().len() < 2;
    proof.premises().join(", ") + if is_sure { "" } else { " (fewer may do)" }
}

/// The fields of two objects.
pub fn merged(mut object: Value, mut more: Value) -> Value {
    if let (Some(object), Some(more)) = (object.as_object_mut(), more.as_object_mut()) {
        object.append(more);
    }
    object
}

fn caveat(example: &Example) -> Option<String> {
    let may_be_smaller = example.is_smallest && example.reads_keys && example.elements > 1;
    may_be_smaller
        .then(|| "Of the smaller ones, only those whose attributes never change were tried.".to_owned())
}

fn changes_tried(unsettled: &Unsettled) -> Option<String> {
    let ((changes, size), _) = unsettled.ruled_out_changing.zip(unsettled.ruled_out)?;
    Some(match size.filter(|size| *size > 0) {
        None => "That covers only traces whose attributes never change.".to_owned(),
        size if size == unsettled.ruled_out => {
            format!("That covers up to {changes} changes of each attribute.")
        }
        Some(size) => format!(
            "That covers up to {changes} changes of each attribute in traces of up to {}, and none in larger ones.",
            elements(size)
        ),
    })
}

/// A number of elements, in words.
pub fn elements(count: usize) -> String {
    format!("{count} element{}", if count == 1 { "" } else { "s" })
}
