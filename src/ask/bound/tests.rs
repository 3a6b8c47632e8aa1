use std::time::Duration;

use super::bound;
use crate::ask::check::{self, Detail};
use crate::ask::{Problem, View};
use crate::base::{Limits, Number, Source, Verdict};
use crate::engine::{Engine, Settings, Stats};
use crate::mtgl::{self, ParameterSetting};
use crate::testing::{self, load, rounds};

/// Asks a question about the first property, with a value for `d` or with it open.
fn ask<T>(properties: &str, trace: &str, value: Option<&Number>, question: impl FnOnce(&Problem) -> T) -> T {
    let history = load("property p: true", trace).1;
    let setting = ParameterSetting { name: "d".to_owned(), value: value.map(Number::to_string) };
    let specification =
        mtgl::parse(Source::new("p", properties)).unwrap().resolve(&[setting], Some(&history)).unwrap();
    let settings = Settings { encoding: Some(&crate::encode::ground::ENCODING), ..Settings::default() };
    let engine = Engine { settings: &settings, stats: &Stats::default(), progress: None };
    question(
        &Problem::new(
            &specification,
            &history,
            &View::default(),
            engine,
            Limits::new(Duration::from_secs(5)),
        )
        .unwrap(),
    )
}

fn holds_for(properties: &str, trace: &str) -> Option<String> {
    ask(properties, trace, None, |problem| {
        bound(problem, &problem.specification.properties[0], "d").unwrap().holds_for
    })
}

#[test]
fn ends_are_open_or_closed_as_the_property_says() {
    let trace = "@0 + (a:A {x: 3})\n@2.5 + (b:B)\n@4 - b\n@7 + (c:B)\n";
    for (sort, formula, expected) in [
        ("real", "eventually[0, d] exists (:B)", "[2.5, inf)"),
        ("real", "eventually[0, d) exists (:B)", "(2.5, inf)"),
        ("real", "eventually[d, d] exists (:B)", "[2.5, 4) or [7, inf)"),
        ("int", "eventually[d, d] exists (:B)", "[3, 3] or [7, inf)"),
        ("real", "always[0, d] not exists (:B)", "(-inf, 2.5)"),
        ("int", "always[0, d] not exists (:B)", "(-inf, 2]"),
        ("real", "exists (a:A) where 9 * d = a.x", "[1/3, 1/3]"),
        ("real", "eventually[0, d] exists (:C)", "none"),
        ("real", "true", "(-inf, inf)"),
    ] {
        assert_eq!(
            holds_for(&format!("param d: {sort}\nproperty p: {formula}"), trace).as_deref(),
            Some(expected),
            "{formula}"
        );
    }
    assert_eq!(holds_for("param d: real\nproperty p: d * d = 2", trace), None);
}

#[test]
fn a_bound_holds_for_all_values_of_the_unknowns() {
    let trace = "unknown reply: real\nassume 3 <= reply and reply < 8\n@0\n@reply + (b:B)\n";
    assert_eq!(
        holds_for("param d: real\nproperty p: eventually[0, d) exists (:B)", trace).unwrap(),
        "[8, inf)"
    );
}

#[test]
fn check_agrees_at_each_end_and_on_both_sides_of_it() {
    let (mut random, mut ends, mut agreed) = (fastrand::Rng::with_seed(70), 0, 0);
    for round in 0..rounds(100) {
        let properties = testing::random_parametric_property(&mut random, 1 + round % 2);
        let trace = testing::random_trace(&mut random, 10);
        let Some(set) = holds_for(&properties, &trace) else { continue };
        let intervals: Vec<_> = set.split(" or ").filter_map(|text| text.split_once(", ")).collect();
        let number = |text: &str| text.trim_matches(['[', '(', ')', ']']).parse::<Number>().ok();
        let finite: Vec<Number> =
            intervals.iter().flat_map(|(low, high)| [number(low), number(high)]).flatten().collect();
        let nudge = Number::ratio(1, 1000);
        let near = finite.iter().flat_map(|end| [end - &nudge, end.clone(), end + &nudge]);
        for value in near.chain([Number::ratio(random.i128(-4..40), 2)]) {
            let is_inside = intervals.iter().any(|(low, high)| {
                number(low).is_none_or(|end| end < value || end == value && low.starts_with('['))
                    && number(high).is_none_or(|end| value < end || end == value && high.ends_with(']'))
            });
            ask(&properties, &trace, Some(&value), |problem| {
                let same = |outcome: check::Outcome| {
                    assert_ne!(
                        outcome.verdict,
                        Verdict::of(!is_inside),
                        "d = {value}, {set}\n{properties}\n{trace}"
                    );
                    agreed += usize::from(outcome.verdict == Verdict::of(is_inside));
                };
                check::check(problem, &[&problem.specification.properties[0]], Detail::default(), same)
                    .unwrap();
            });
        }
        ends += finite.len();
    }
    assert!(ends * 10 > rounds(100) && agreed > 3 * ends, "{ends} ends, {agreed} checks");
}
