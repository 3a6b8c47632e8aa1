//! The shared cases, under both encodings.

use crate::oracle::Graph;
use crate::result;
use crate::support::{run_in, shared};

#[test]
fn shared_cases_pass_under_both_encodings() {
    let Some(folder) = shared("cases/uncal") else { return };
    let expected = std::fs::read_to_string(folder.join("expected.json")).unwrap();
    let expected: serde_json::Value = serde_json::from_str(&expected).unwrap();
    for case in expected["cases"].as_array().unwrap() {
        let arguments: Vec<&str> =
            case["args"].as_array().unwrap().iter().map(|a| a.as_str().unwrap()).collect();
        let variants: &[&[&str]] = match arguments[1] {
            "validate" => &[&["--encoding", "smt", "--json"], &["--encoding", "mso", "--json"]],
            _ => &[&["--json"]],
        };
        for options in variants {
            let run = run_in(&folder, &[&arguments, *options].concat());
            assert_eq!(case["exit"], run.code, "{case} {run:#?}");
            if run.code == 2 {
                continue;
            }
            let found = result(&run);
            assert_eq!((&found["name"], &found["verdict"]), (&case["args"][1], &case["verdict"]));
            assert_eq!(found["counterexample"].is_string(), case["one_counterexample"].is_string());
            if let Some(graph) = case["graph_up_to_bisimilarity"].as_str() {
                assert!(
                    Graph::parse(found["graph"].as_str().unwrap()).is_bisimilar(&Graph::parse(graph)),
                    "{found}"
                );
            }
        }
    }
}
