//! The three methods against one another and against brute force, on seeded random files.
//!
//! Set `TEMPOGRAPH_SEEDS` to a range such as `100..900` for a longer run.

use std::collections::BTreeSet;
use std::ops::Range;

use serde_json::{Value, json};

use crate::random::{ALLEN, Generator, Piece, Times, World, relates};
use crate::support::Scratch;
use crate::{METHODS, essence, results, results_of, run};

/// The latest time and the greatest parameter that brute force tries.
const HORIZON: (i64, i64) = (5, 1);

enum Asks {
    Possible(Piece<bool>),
    Check(Piece<bool>),
    Minimize(Piece<i64>),
    Maximize(Piece<i64>),
    Relations(Piece<Times>, Piece<Times>),
    Query(Piece<bool>, Piece<i64>),
}

struct File {
    text: String,
    intervals: usize,
    constraints: Vec<Piece<bool>>,
    /// With their `given`. The first stands for `consistency`.
    questions: Vec<(Asks, Piece<bool>)>,
}

/// A file with every kind of question. If `is_boxed`, each constraint keeps all times within the horizon.
fn file(seed: u64, intervals: usize, is_boxed: bool) -> File {
    let mut generator =
        Generator { random: fastrand::Rng::with_seed(seed), intervals, has_sums: seed % 3 == 2 };
    let names: Vec<String> = (0..intervals).map(|index| format!("X{index}")).collect();
    let truth = Piece::new("true", |_, _| true);
    let limits = format!("end({{{}}}) <= {} and a <= {}", names.join(", "), HORIZON.0, HORIZON.1);
    let limits =
        Piece::new(limits, |w, _| w.intervals.iter().all(|x| x.1 <= HORIZON.0) && w.parameter <= HORIZON.1);
    let limits = if is_boxed { limits } else { truth.clone() };
    let constraints: Vec<_> = (0..intervals + 1).map(|_| limits.clone().and(generator.formula(2))).collect();
    let mut text = format!("interval {} bool p, q param a\n", names.join(", "));
    for (index, constraint) in constraints.iter().enumerate() {
        text += &format!("constraint c{index}: {}\n", constraint.text);
    }
    let mut questions = vec![(Asks::Possible(truth.clone()), truth.clone())];
    for index in 1..=6 {
        let (formula, term) = (generator.formula(2), generator.term(false));
        let (x, y) = (generator.span(), generator.span());
        let (question, asks) = match index {
            1 => (format!("possible q1: {}", formula.text), Asks::Possible(formula)),
            2 => (format!("check q2: {}", formula.text), Asks::Check(formula)),
            3 => (format!("minimize q3: {}", term.text), Asks::Minimize(term)),
            4 => (format!("maximize q4: {}", term.text), Asks::Maximize(term)),
            5 => (format!("relations q5: {}, {}", x.text, y.text), Asks::Relations(x, y)),
            _ => {
                let rest = if generator.random.bool() { formula } else { truth.clone() };
                (format!("query q6: {} and ?x <= {} <= ?y", rest.text, term.text), Asks::Query(rest, term))
            }
        };
        let given =
            limits.clone().and(if generator.random.bool() { generator.formula(1) } else { truth.clone() });
        text += &format!("{question} given {}\n", given.text);
        questions.push((asks, given));
    }
    File { text, intervals, constraints, questions }
}

fn all_worlds() -> Vec<World> {
    let times: Vec<Times> = (1..=HORIZON.0).flat_map(|end| (0..end).map(move |start| (start, end))).collect();
    let count = times.len();
    let world = |number: usize, parameter| World {
        intervals: [1, count, count * count].map(|unit| times[number / 4 / unit % count]).to_vec(),
        booleans: [number & 1 > 0, number & 2 > 0],
        parameter,
    };
    (0..4 * count.pow(3)).flat_map(|number| (0..=HORIZON.1).map(move |a| world(number, a))).collect()
}

impl File {
    fn is_narrowed_to(&self, question: usize, world: &World) -> bool {
        let (asks, given) = &self.questions[question];
        given.at(world) && !matches!(asks, Asks::Possible(formula) if !formula.at(world))
    }

    /// What a question's result must be if `solutions` are all there are.
    fn expected(&self, question: usize, solutions: &[&World]) -> Value {
        let members: Vec<&World> =
            solutions.iter().copied().filter(|w| self.is_narrowed_to(question, w)).collect();
        let range = |term: &Piece<i64>| {
            (members.iter().map(|w| term.at(w)).min(), members.iter().map(|w| term.at(w)).max())
        };
        let mut result = match &self.questions[question].0 {
            _ if members.is_empty() => json!({"status": "inconsistent"}),
            Asks::Possible(_) => json!({"status": "consistent"}),
            Asks::Check(formula) | Asks::Query(formula, _) if !members.iter().all(|w| formula.at(w)) => {
                json!({"status": "violated"})
            }
            Asks::Check(_) => json!({"status": "holds"}),
            Asks::Minimize(term) => json!({"status": "optimal", "value": range(term).0}),
            Asks::Maximize(term) => json!({"status": "optimal", "value": range(term).1}),
            Asks::Query(_, term) => {
                json!({"status": "answered", "values": {"x": range(term).0, "y": range(term).1}})
            }
            Asks::Relations(x, y) => {
                let pairs: BTreeSet<_> = members.iter().map(|w| (x.at(w), y.at(w))).collect();
                let occurs = |relation: &&str| pairs.iter().any(|(x, y)| relates(*x, relation, *y));
                json!({"status": "answered", "relations": ALLEN.into_iter().filter(occurs).collect::<Vec<_>>()})
            }
        };
        result["name"] = json!(if question == 0 { "consistency".to_owned() } else { format!("q{question}") });
        result
    }

    /// That each schedule is there when it should be, and shows what its result says.
    fn check_schedules(&self, results: &[Value]) {
        for (question, result) in results.iter().enumerate() {
            let has_one = ["consistent", "violated", "optimal"].contains(&result["status"].as_str().unwrap());
            assert_eq!(result.get("schedule").is_some(), has_one, "{result} for\n{}", self.text);
            let Some(schedule) = result.get("schedule") else { continue };
            let times = |index| serde_json::from_value(schedule[format!("X{index}")].clone()).unwrap();
            let world = World {
                intervals: (0..self.intervals).map(times).collect(),
                booleans: ["p", "q"].map(|name| schedule[name].as_bool().unwrap()),
                parameter: schedule["a"].as_i64().unwrap(),
            };
            let shows_it = match &self.questions[question].0 {
                Asks::Check(formula) | Asks::Query(formula, _) => !formula.at(&world),
                Asks::Minimize(term) | Asks::Maximize(term) => result["value"] == term.at(&world),
                _ => true,
            };
            let is_solution = world.parameter >= 0
                && world.intervals.iter().all(|(start, end)| 0 <= *start && start < end)
                && self.constraints.iter().all(|constraint| constraint.at(&world));
            assert!(
                shows_it && is_solution && self.is_narrowed_to(question, &world),
                "{result} for\n{}",
                self.text
            );
        }
    }
}

fn seeds(usual: Range<u64>) -> Range<u64> {
    let Ok(range) = std::env::var("TEMPOGRAPH_SEEDS") else { return usual };
    let (first, end) = range.split_once("..").unwrap();
    first.parse().unwrap()..end.parse().unwrap()
}

fn statuses(results: &[Value]) -> impl Iterator<Item = String> {
    results.iter().map(|result| result["status"].as_str().unwrap().to_owned())
}

#[test]
fn every_method_agrees_with_brute_force() {
    let (worlds, mut seen) = (all_worlds(), BTreeSet::new());
    for seed in seeds(0..30) {
        let file = file(seed, 3, true);
        // For each world, the constraints that it fails, as bits.
        let fails =
            |w: &World| file.constraints.iter().rev().fold(0, |bits, c| bits << 1 | u32::from(!c.at(w)));
        let failures: Vec<(&World, u32)> = worlds.iter().map(|world| (world, fails(world))).collect();
        let solutions: Vec<&World> =
            failures.iter().filter(|(_, bits)| *bits == 0).map(|(w, _)| *w).collect();
        let questions = if solutions.is_empty() { 1 } else { file.questions.len() };
        let expected: Vec<Value> =
            (0..questions).map(|question| file.expected(question, &solutions)).collect();
        let mut conflicts = BTreeSet::new();
        for method in METHODS {
            let results = results(&file.text, method);
            assert_eq!(essence(&results), expected, "{method}, seed {seed}:\n{}", file.text);
            file.check_schedules(&results);
            for (question, result) in
                results.iter().enumerate().filter(|(_, r)| r["status"] == "inconsistent")
            {
                let bit = |name: &Value| 1 << name.as_str().unwrap()[1..].parse::<u32>().unwrap();
                conflicts
                    .insert((question, result["conflict"].as_array().unwrap().iter().map(bit).sum::<u32>()));
            }
        }
        for (question, conflict) in conflicts {
            let allows = |set: u32| {
                failures.iter().any(|(w, bits)| bits & set == 0 && file.is_narrowed_to(question, w))
            };
            let mut members = (0..32).map(|index| 1 << index).filter(|member| conflict & member > 0);
            let is_minimal = !allows(conflict) && members.all(|member| allows(conflict - member));
            assert!(is_minimal, "conflict {conflict:b} of question {question}, seed {seed}:\n{}", file.text);
        }
        seen.extend(statuses(&expected));
    }
    assert_eq!(seen.len(), 6, "only {seen:?}");
}

#[test]
fn methods_agree_where_time_has_no_end() {
    let mut seen = BTreeSet::new();
    for seed in seeds(0..30) {
        let file = file(seed, [3, 6, 3, 5][seed as usize % 4], false);
        // good_lp is too slow for the larger files.
        let methods = &METHODS[..if file.intervals == 3 { 3 } else { 2 }];
        let all: Vec<_> = methods.iter().map(|method| results(&file.text, method)).collect();
        for (method, results) in methods.iter().zip(&all) {
            assert_eq!(essence(results), essence(&all[0]), "{method}, seed {seed}:\n{}", file.text);
            file.check_schedules(results);
        }
        seen.extend(statuses(&all[0]));
    }
    assert!(seen.contains("unbounded") && !seen.contains("unknown"), "{seen:?}");
}

#[test]
fn deep_searches_agree_on_generated_families() {
    let mut seen = BTreeSet::new();
    for seed in seeds(0..8) {
        for (family, size) in
            [("allen", "16"), ("allen-planted", "14"), ("job-shop", "5"), ("interval-network", "60")]
        {
            let scratch = Scratch::with(&[]);
            let made =
                scratch.run(&["generate", family, "--size", size, "--seed", &seed.to_string(), "-o", "."]);
            assert_eq!(made.code, 0, "{made:?}");
            let text = scratch.read("problem.il");
            let by_smt = essence(&results(&text, "smt"));
            assert_eq!(essence(&results(&text, "tableau")), by_smt, "{family}, seed {seed}");
            assert!(family == "allen" || by_smt[0]["status"] == "consistent", "{family}, seed {seed}");
            seen.extend(statuses(&by_smt));
        }
    }
    assert_eq!(Vec::from_iter(seen), ["consistent", "inconsistent", "optimal"]);
}

#[test]
fn external_solvers_agree() {
    for solver in ["z3-cli", "cvc5", "yices"] {
        if run("", &["--solver", solver]).code == 2 {
            eprintln!("skipped: {solver} is not installed");
            continue;
        }
        for seed in seeds(0..6) {
            let file = file(seed, 3, false);
            let theirs = results_of(&run(&file.text, &["--json", "--solver", solver]));
            assert_eq!(
                essence(&theirs),
                essence(&results(&file.text, "tableau")),
                "{solver}:\n{}",
                file.text
            );
        }
    }
}

/// Only `smt` and `tableau` are told what follows from a machine's workload.
#[test]
fn workload_bounds_cut_off_no_optimum() {
    for seed in seeds(0..15) {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut text = "interval first: [2, 3] interval last\n".to_owned();
        for task in ["a", "b", "c", "d"] {
            let [length, head, tail] = [1, 0, 0].map(|least| random.u8(least..9));
            text += &format!("interval {task}: lasts {length}..9\n");
            text += &format!("edge to_{task}: first -> {task} as precedes(J >= {head})\n");
            if random.u8(..5) > 0 {
                text += &format!("edge from_{task}: {task} -> last as precedes(J >= {tail})\n");
            }
        }
        text += "constraint machine: disjoint(a, b, c, d)  minimize finish: start(last) given start(a) >= 9
                 maximize lead: 2 * end(first) - 2 * end(last)  minimize extent: len({a, b, last})";
        let all = METHODS.map(|method| essence(&results(&text, method)));
        assert!(all[0][3]["status"] == "optimal" && all[0] == all[2] && all[1] == all[2], "{text}\n{all:?}");
    }
}

/// A tableau is a search of its own, so an open branch or a wrong sum would turn its result into `unknown`.
#[test]
fn whatever_is_ruled_out_has_a_closed_tableau() {
    let (mut proofs, mut splits) = (0, 0);
    for seed in 0..30 {
        let text = file(seed, 3, seed % 2 == 0).text;
        let proved = results_of(&run(&text, &["--json", "--proof"]));
        assert_eq!(essence(&proved), essence(&results(&text, "smt")), "{text}");
        for result in &proved {
            let rules_out =
                ["holds", "inconsistent", "optimal"].iter().any(|status| result["status"] == *status);
            assert_eq!(result["proof"].is_object(), rules_out, "{result}\n{text}");
            proofs += usize::from(rules_out);
            splits += usize::from(result["proof"]["tableau"]["cases"].is_array());
        }
    }
    assert!(proofs >= 30 && splits >= 10, "{proofs} proofs, {splits} with splits");
}
