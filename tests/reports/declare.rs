//! The cookbook's Declare templates mean what their definitions over words say.

use crate::support::{self, Scratch};

/// Whether a word meets a template.
fn meets(template: &str, word: &str) -> bool {
    let (a, b, plain) = (word.contains('a'), word.contains('b'), word.replace('c', ""));
    let both =
        |kind: &str| meets(&format!("{kind}response"), word) && meets(&format!("{kind}precedence"), word);
    match template {
        "existence" => a,
        "absence" => !a,
        "at_most_once" => word.matches('a').count() <= 1,
        "init" => word.starts_with('a'),
        "end" => word.ends_with('a'),
        "choice" => a || b,
        "exclusive_choice" => a != b,
        "responded_existence" => !a || b,
        "coexistence" => a == b,
        "not_coexistence" => !(a && b),
        "response" => !plain.ends_with('a'),
        "alternate_response" => !plain.replace("ab", "").contains('a'),
        "chain_response" => !word.replace("ab", "").contains('a'),
        "precedence" => !plain.starts_with('b'),
        "alternate_precedence" => !plain.replace("ab", "").contains('b'),
        "chain_precedence" => !word.replace("ab", "").contains('b'),
        "not_succession" => !plain.contains("ab"),
        "not_chain_succession" => !word.contains("ab"),
        other => both(other.strip_suffix("succession").unwrap()),
    }
}

#[test]
fn each_template_fails_on_just_the_cases_that_break_it() {
    let page = std::fs::read_to_string(support::root().join("docs/cookbook.md")).unwrap();
    let templates = page.split("file=declare.mtgl\n").nth(1).unwrap().split("```").next().unwrap();
    let spell = |length: u32, number: usize| {
        (0..length).map(move |place| ['a', 'b', 'c'][number / 3usize.pow(place) % 3])
    };
    let words: Vec<String> = (1..=4)
        .flat_map(|length| (0..3usize.pow(length)).map(move |number| spell(length, number).collect()))
        .collect();
    // The cases are interleaved, and some events of a case have the same time.
    let mut log = "case,activity,time\n".to_owned();
    for (number, word) in words.iter().enumerate() {
        log.extend(
            word.char_indices().map(|(place, letter)| format!("{word},{letter},{}\n", (place + number) / 2)),
        );
    }
    let checked = crate::run(
        &Scratch::with(&[("d.mtgl", templates), ("log.csv", &log)]),
        "check d.mtgl log.csv --json",
    );
    assert_eq!(checked.stderr, "");
    let document = checked.json();
    assert_eq!(document["results"].as_array().unwrap().len(), 21);
    for result in document["results"].as_array().unwrap() {
        let listed = result.get("instances").unwrap_or(&result["matches"]).as_array().unwrap();
        let ids = listed.iter().flat_map(|one| one["match"].as_object().unwrap().values());
        let failing: Vec<&str> = ids.map(|id| id.as_str().unwrap().split('#').next().unwrap()).collect();
        let template = result["name"].as_str().unwrap();
        for word in &words {
            assert_eq!(!failing.contains(&word.as_str()), meets(template, word), "{template} on {word}");
        }
    }
}
