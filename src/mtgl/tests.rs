//! How text is grouped and resolved, and every error with its hint.

use super::*;
use crate::base::{Diagnostic, Literal, Source, ValueSort};
use crate::trace;

const TRACE: &str = r#"@0 + (a:A {x: 1, k: 1, s: "ok"})-[:p]->(b:B {k: "one", on: true})
@1 set a {x: 1.5}
"#;

const TYPES: &str = "node A {x: real}\nnode B\nedge p: A -> B\n";

fn resolve(text: &str, settings: &[&str], trace: Option<&str>) -> Result<Specification, Diagnostic> {
    let setting = |text: &&str| match text.split_once('=') {
        Some((name, value)) => ParameterSetting { name: name.into(), value: Some(value.into()) },
        None => ParameterSetting { name: text.to_string(), value: None },
    };
    let history = trace.map(|text| trace::read_text("t.trace", text).unwrap());
    parse(Source::new("p.mtgl", text))?
        .resolve(&settings.iter().map(setting).collect::<Vec<_>>(), history.as_ref())
}

/// The checked formula, without its places in the text.
fn tree(formula: &str) -> String {
    let resolved =
        resolve(&format!("property P: {formula}"), &[], None).unwrap_or_else(|error| panic!("{error}"));
    let mut printed = format!("{:?}", resolved.properties[0].formula);
    while let Some(start) = printed.find("Span {") {
        let end = start + printed[start..].find('}').unwrap();
        printed.replace_range(start..=end, "");
    }
    printed
}

fn errors(texts: impl IntoIterator<Item = String>, settings: &[&str]) -> String {
    let error = |text: String| {
        let error = resolve(&text, settings, Some(TRACE)).map(|_| ()).expect_err(&text);
        assert!(error.help().is_some(), "{error}");
        format!("{error}\n\n")
    };
    texts.into_iter().map(error).collect()
}

fn formula_errors(formulas: &[&str]) -> String {
    errors(formulas.iter().map(|formula| format!("property P: {formula}")), &[])
}

#[test]
fn groups_as_the_grammar_says() {
    for (written, meant) in [
        ("true or false and true", "true or (false and true)"),
        ("true implies false implies true iff false", "(true implies (false implies true)) iff false"),
        ("not true until not false", "(not true) until[0, inf) (not false)"),
        ("always true until false", "(always true) until false"),
        ("exists (a) where a.x = 1 and exists (b)", "(exists (a) where a.x = 1) and (exists (b))"),
        (
            "exists (a) where a.x = 1 or true and not (true iff true)",
            "(exists (a) where a.x = 1 or true) and not (true iff true)",
        ),
        (
            "exists (a) where true and (true or exists (b))",
            "(exists (a) where true) and (true or exists (b))",
        ),
        ("exists (a {x: 1})", "exists (a) where a.x = 1"),
        ("exists (a) where a.x<-1", "exists (a) where (a.x) < (0 - 1)"),
        ("always (1 + 2) * 3 = 9", "always (9 = 9)"),
        ("always (1, 2] (1 < 2)", "always(1s, 2000ms] 1 < 2"),
        ("always (exists (a), (b))", "always exists (a), (b) { true }"),
        ("once[1/2, 1d - 1h + 2min] true = true", "once[0.5, 82920] (true = true)"),
        ("exists (`and`:for {`a b`: 1})", "exists (node:`for`) where node.`a b` = 1"),
        ("exists (a) { f(a, a.x) }\ndefine f(b, v): always b.x = v", "exists (a) { always a.x = a.x }"),
        ("exists (a) where a.x / 2 / 4 = 1/3h", "exists (a) where ((a.x) / 2) / 4 = 1200"),
        ("2025-06-30 = 2025-06-30T02:00:00+02:00", "1751241600 = 1751241600"),
        ("2025 - 06 - 30 = 1000-10-10ms", "1989 = 989.99"),
        ("exists (s) where s.db.system = 1", "exists (s) where s.`db.system` = 1"),
        ("exists (a)<-[*1..3]-(b)", "exists (a)<-[*..3]-(b)"),
        ("exists (a)-[:p* {x: 1}]->(b)", "exists (a)-[e:p*1.. where e.x = 1]->(b)"),
        (r#"weekday(2025-06-29T23:30Z, "Europe/Berlin") = abs(number(" -1 "))"#, "1 = 1"),
    ] {
        assert_eq!(tree(written), tree(meant), "{written}");
    }
}

#[test]
fn the_words_of_paths_tests_and_functions_are_free_as_names() {
    let with = |word: &str| {
        let formula = "exists (_)-[:_]->(b:_ {_: 1}) where _._ = 1 { _(_) and forget _ { exists (a) { a != _ } } }\ndefine _(_): _._ > 0";
        let as_parameter = "always[0, _] (_ = _)\nparam _: real = 2";
        [formula, as_parameter, "let _ = 1 { _ - 1 < _ }"]
            .map(|text| tree(&text.replace('_', word)).replace(&format!("{word:?}"), "_"))
    };
    let words = "becomes via calendar in is null starts ends with contains matches abs lower time number year month day weekday hour working except Mon";
    for word in words.split(' ') {
        assert_eq!(with(word), with("plain"), "{word}");
    }
}

#[test]
fn errors_in_paths_tests_and_functions() {
    insta::assert_snapshot!(formula_errors(&[
        r#"exists (a:A) where a.s =~ "o.*""#,
        "exists (a)-[:p+]->(b)",
        "exists (a:A) where has(a.x)",
        "exists (a:A) { has(a.x) }",
        "exists (a:A) where exists(a.x)",
        "exists (a:A) where a.x = null",
        "exists (a:A) where a.x not in [1]",
        "exists (a:A) where a.x in (1, 2)",
        "forall new (a)-[:p*]->(b) { true }",
        "count(past (a)-[:p*]->(b)) = 0",
        "exists (a)-[:p*2..]->(b)",
        "exists (a)-[:p*0..3]->(b)",
        "exists (a)-[:p*3]->(b)",
        "exists (a)-[:p*]-(a)",
        "exists (a:A)-[e:p* where e.x = a.x]->(b)",
        "forall becomes (a:A) where count(past[0, 1] (:B)) > 1 { true }",
        r#"exists (a:A) where a.s matches "(""#,
        "exists (a:A) where a.s matches a.s",
        r#"exists (a:A) where a.x starts with "1""#,
        "exists (a:A) where lowre(a.s) = a.s",
        "exists (a:A) where max(a.x, 1) = 1",
        r#"exists (a:A) where hour(a.x, "Europe/Berln") = 1"#,
        "exists (a:A) where created(a) < 2025-02-30",
        "exists (a:A) where created(a) in office",
        "true\ncalendar office: Mo-Fr 09:00-17:00",
        "true\ncalendar office: Mon 9-17",
    ]));
}

#[test]
fn sorts_come_from_the_trace_or_else_from_use() {
    use ValueSort::{Bool, Number, Text};
    for (formula, trace, expected) in [
        ("exists (a:A), (b:A) where a.k = b.k", Some(TRACE), vec![Number, Number]),
        ("exists ()-[:p]->(b) where b.k = b.k", Some(TRACE), vec![Text, Text]),
        ("exists (a:A), (b:B) where a.u = b.v and b.v = \"s\"", None, vec![Text, Text, Text]),
        ("exists (a:A) { let v = a.u { v = true } }", None, vec![Bool]),
        ("exists (a:A), (b:B) where a.u = 1 and b.u = true", Some(TRACE), vec![Number, Bool]),
    ] {
        let (resolved, mut sorts) =
            (resolve(&format!("property P: {formula}"), &[], trace).unwrap(), Vec::new());
        resolved.properties[0].formula.each_expression(&mut |term| {
            if let ExpressionKind::Attribute { sort, .. } = term.kind {
                sorts.push(sort);
            }
        });
        assert_eq!(sorts, expected, "{formula}");
    }
}

#[test]
fn settings_give_parameters_their_values() {
    let value = |sort: &str, setting: &str| {
        let resolved = resolve(&format!("param d: {sort}\nproperty P: d = d"), &[setting], None).unwrap();
        match &resolved.properties[0].formula.expressions()[0].kind {
            ExpressionKind::Literal(literal) => Literal::to_string(literal),
            _ => format!("open {}", resolved.open_parameters[0].name),
        }
    };
    for (sort, setting, expected) in [
        ("real = 8", "d=7.5", "7.5"),
        ("real = 8", "d", "open d"),
        ("int", "d=2min", "120"),
        ("real", "d=-1/3", "-1/3"),
        ("real", "d=1970-01-02", "86400"),
        ("real", "d=1970-01-01T01:00:00.5+01:00", "0.5"),
        ("string", "d=a=b c", r#""a=b c""#),
        ("string", r#"d="a\tb""#, r#""a\tb""#),
        ("string", "d=12", r#""12""#),
        ("bool", "d=true", "true"),
    ] {
        assert_eq!(value(sort, setting), expected, "{setting}");
    }
}

#[test]
fn syntax_errors() {
    insta::assert_snapshot!(formula_errors(&[
        "true and true until false",
        "true since false or true",
        "true until true until false",
        "not always true and false",
        "once[0, 5] true implies false",
        "true iff true iff true",
        "1 < 2 < 3",
        "exists (a) where a.x == 1",
        "true && false",
        "exists (b) where b.on",
        "exists (a) where exists (b)",
        "forall (a) where a.x = 1 and exists (b) { true }",
        "forall (a)",
        "exists a",
        "exists[0, 5] (a)",
        "exists (a)-->(b)",
        "exists (a)<-[:p]->(b)",
        "exists (a:\"Create Fine\")",
        "exists (count)",
        "exsts (a:A)",
        "eventually[5] true",
        "eventually[0, 2 min] true",
        "eventually[0, 2m] true",
        "now > 5",
        "true\npropety Q: true",
    ]));
}

#[test]
fn errors_of_meaning() {
    insta::assert_snapshot!(formula_errors(&[
        "forall new (a:A) { eventually not alive(a) }",
        "exists (a:A) { forget a { exists (a) { alive(a) } } }",
        "eventually[-1, 5] true",
        "exists (a) { exists new (a) }",
        "exists (a) { count(past (a)) > 0 }",
        "exists (a:A) where a.s < \"z\"",
        "true > false",
        "exists (a:A) where a.s = 1",
        "exists (a:A), (b:B {k: a.k})",
        "exists (a) where a.k = 1",
        "exists (a:A) where a.s + 1 = 2",
        "exists (a), (b) where a < b",
        "exists (a) where a = 1",
        "let v = 1 { exists (v) }",
        "exists (a)-[a]->()",
        "exists (task) where tsak.x = 1",
        "exists (a) where a.s = ok",
        "(exists (a)) and a.x = 1",
    ]));
}

#[test]
fn errors_in_items() {
    let files = [
        "",
        "property P: true\nproperty P: false",
        "define late(x): true\nproperty P: lat(1)",
        "define f(x): true\nproperty P: f(1, 2)",
        "define f(): g()\ndefine g(): f()",
        "param d: float",
        "param d: int = 1.5",
        "param d: int = count((a))",
        "node A extends B\nnode B extends A",
        "node A {x: int}\nnode B extends A {x: string}",
        "node Task\nedge on: Task -> Tasks",
        "node A\nedge p: A -> A\nproperty P: true",
        "node A {x: int}\nnode B\nedge p: A -> B\nproperty P: true",
        "node A\nnode B\nedge p: B -> A\nproperty P: true",
    ];
    let typed = ["exists (:Thing)", "exists (b:B) where b.x = 1", "exists (:B)-[:p]->(:A)"];
    let typed = typed.map(|formula| format!("{TYPES}property P: {formula}"));
    let with_parameter = || ["param deadline: int\nproperty P: true".to_owned()];
    insta::assert_snapshot!(
        errors(files.map(str::to_owned).into_iter().chain(typed), &[])
            + &errors(with_parameter(), &["dedline=1"])
            + &errors(with_parameter(), &["deadline=soon"])
    );
}

#[test]
fn input_past_a_limit_is_refused() {
    let steps =
        |step: fn(usize, usize) -> String| (1..60).map(|index| step(index, index - 1)).collect::<String>();
    let doubling = steps(|next, last| format!("define f{next}(): f{last}() and f{last}()\n"));
    let deepening = steps(|next, last| format!("define f{next}(): {} f{last}()\n", "not ".repeat(100)));
    let squaring = steps(|next, last| format!("param p{next}: int = p{last} * p{last}\n"));
    let cases = [
        (format!("property P: {}true", "not ".repeat(5000)), "levels deep"),
        (format!("property P: {}1", "(".repeat(5000)), "levels deep"),
        (format!("property P: {}1 = 1", "1 + ".repeat(5000)), "levels deep"),
        (format!("define f0(): true\n{doubling}property P: f59()"), "formulas and terms"),
        (format!("define f0(): true\n{deepening}property P: f59()"), "levels"),
        (format!("param p0: int = 2\n{squaring}property P: true"), "too large"),
        (format!("param p0: int\n{squaring}property P: true"), "formulas and terms"),
    ];
    let check = move || {
        for (text, cause) in cases {
            let error = resolve(&text, &[], None).map(|_| ()).unwrap_err();
            assert!(error.message().contains(cause), "{}", error.message());
        }
    };
    std::thread::Builder::new()
        .stack_size(crate::base::limits::STACK_BYTES)
        .spawn(check)
        .unwrap()
        .join()
        .unwrap();
}

#[test]
fn damaged_text_never_panics() {
    let mut random = fastrand::Rng::with_seed(4);
    for _ in 0..600 {
        let text = crate::testing::random_property(&mut random, 2);
        let (cut, length) = (random.usize(..text.len()), random.usize(..6));
        let filler = random.choice(["", "(", ")", " and ", "é", "`", "-", " v1 ", "{"]).unwrap();
        let damaged = format!("{}{filler}{}", &text[..cut], &text[text.len().min(cut + length)..]);
        if let Err(error) = resolve(&damaged, &[], Some(TRACE)) {
            assert!(error.to_string().contains("p.mtgl"), "{error}");
        }
    }
}
