//! Families for `tempograph intervals`.

use std::cmp::Ordering::{Equal, Greater, Less};

use fastrand::Rng;
use serde_json::{Value, json};

use super::{Benchmark, Family, Request};

/// The families of this logic.
pub const FAMILIES: &[Family] = &[
    Family {
        name: "allen",
        summary: "a random Allen network at the hard ratio, which may be inconsistent; size counts intervals",
        generate: |request| allen(request, false),
    },
    Family {
        name: "allen-planted",
        summary: "a random Allen network at the hard ratio, around a hidden schedule; size counts intervals",
        generate: |request| allen(request, true),
    },
    Family {
        name: "job-shop",
        summary: "the least makespan of random jobs on 5 machines; size counts jobs",
        generate: job_shop,
    },
    Family {
        name: "interval-network",
        summary: "durations, relations and gaps without any choice; size counts intervals",
        generate: network,
    },
];

const RELATIONS: [&str; 13] = [
    "before",
    "meets",
    "overlaps",
    "starts",
    "during",
    "finishes",
    "equals",
    "finished_by",
    "contains",
    "started_by",
    "overlapped_by",
    "met_by",
    "after",
];

/// A start and an end.
type Times = (u64, u64);

/// Each interval has 9.5 neighbours on average, and each pair allows each relation with probability 1/2.
/// There, about half of the larger networks are consistent.
fn allen(request: &Request, is_planted: bool) -> Result<Benchmark, String> {
    let (size, mut random) = (request.size, Rng::with_seed(request.seed));
    let hidden: Vec<Times> = (0..size).map(|_| random_times(&mut random, 0, 2 * size as u64)).collect();
    let mut lines: Vec<String> = (0..size).map(|index| format!("interval i{index}")).collect();
    let mut pairs = std::collections::BTreeSet::new();
    while pairs.len() < (size * 19 / 4).min(size * size.saturating_sub(1) / 2) {
        let (x, y) = (random.usize(..size), random.usize(..size));
        if x < y && pairs.insert((x, y)) {
            let certain = if is_planted { relation(hidden[x], hidden[y]) } else { "" };
            let mut allowed = Vec::new();
            while allowed.is_empty() {
                allowed.extend(RELATIONS.into_iter().filter(|name| random.bool() || *name == certain));
            }
            lines.push(format!("constraint c{x}_{y}: i{x} {} i{y}", allowed.join("|")));
        }
    }
    plant_cycles(request, &mut random, &mut lines)?;
    let is_known = is_planted || request.violations > 0;
    Ok(instance(&lines, is_known.then(|| consistency(request)).into_iter().collect()))
}

/// Every job visits every machine once, in a random order, for 5 to 99 units each.
fn job_shop(request: &Request) -> Result<Benchmark, String> {
    const MACHINES: usize = 5;
    if request.size < 2 || request.violations > 0 {
        return Err("a job shop needs at least 2 jobs, and has no violations".to_owned());
    }
    let (mut random, mut lines) = (Rng::with_seed(request.seed), Vec::new());
    let mut last_tasks = Vec::new();
    for job in 0..request.size {
        let mut tasks: Vec<String> = (0..MACHINES).map(|machine| format!("j{job}_m{machine}")).collect();
        random.shuffle(&mut tasks);
        lines.extend(tasks.iter().map(|task| format!("interval {task}: lasts {}", random.u32(5..=99))));
        let order: Vec<String> = tasks.windows(2).map(|pair| pair.join(" precedes ")).collect();
        lines.push(format!("constraint job{job}: {}", order.join(" and ")));
        last_tasks.extend(tasks.pop());
    }
    for machine in 0..MACHINES {
        let tasks: Vec<String> = (0..request.size).map(|job| format!("j{job}_m{machine}")).collect();
        lines.push(format!("constraint machine{machine}: disjoint({})", tasks.join(", ")));
    }
    lines.push(format!("minimize makespan: end({{{}}})", last_tasks.join(", ")));
    Ok(instance(&lines, vec![consistency(request), json!({"name": "makespan", "status": "optimal"})]))
}

/// A long hidden schedule. Each interval has a range for its length, and its true relation to three of
/// the twenty before it, half of the time with a range for a gap. The file lists them in random order.
fn network(request: &Request) -> Result<Benchmark, String> {
    let (size, mut random) = (request.size, Rng::with_seed(request.seed));
    let hidden: Vec<Times> =
        (0..size).map(|index| random_times(&mut random, 10 * index as u64, 60)).collect();
    let around =
        |value: u64, random: &mut Rng| (value.saturating_sub(random.u64(..5)), value + random.u64(..5));
    let (mut lines, mut constraints) = (Vec::new(), Vec::new());
    for (y, times) in hidden.iter().enumerate() {
        let (least, most) = around(times.1 - times.0, &mut random);
        lines.push(format!("interval i{y}: lasts {least}..{most}"));
        for link in 0..y.min(3) {
            let x = random.usize(y.saturating_sub(20)..y);
            let mut points = [hidden[x].0, hidden[x].1, times.0, times.1];
            points.sort_unstable();
            let (least, most) = around(points[2] - points[1], &mut random);
            let gap = if random.bool() { format!("({least} <= J <= {most})") } else { String::new() };
            constraints
                .push(format!("constraint c{y}_{link}: i{x} {}{gap} i{y}", relation(hidden[x], *times)));
        }
    }
    random.shuffle(&mut lines);
    random.shuffle(&mut constraints);
    lines.append(&mut constraints);
    plant_cycles(request, &mut random, &mut lines)?;
    Ok(instance(&lines, vec![consistency(request)]))
}

/// Adds, for each violation, three intervals in a row that must each come before the next, in a ring.
fn plant_cycles(request: &Request, random: &mut Rng, lines: &mut Vec<String>) -> Result<(), String> {
    if request.size < 3 {
        return Err("a network needs at least 3 intervals".to_owned());
    }
    for fault in 0..request.violations {
        let first = random.usize(..request.size - 2);
        for side in 0..3 {
            let (x, y) = (first + side, first + (side + 1) % 3);
            lines.push(format!("constraint fault{fault}_{side}: i{x} before|meets|overlaps i{y}"));
        }
    }
    Ok(())
}

fn random_times(random: &mut Rng, from: u64, spread: u64) -> Times {
    let (one, other) = (from + random.u64(..spread), from + random.u64(..spread));
    (one.min(other), one.max(other) + 1)
}

fn relation(x: Times, y: Times) -> &'static str {
    match (x.0.cmp(&y.0), x.1.cmp(&y.1)) {
        _ if x.1 < y.0 => "before",
        _ if x.1 == y.0 => "meets",
        _ if x.0 > y.1 => "after",
        _ if x.0 == y.1 => "met_by",
        (Less, Less) => "overlaps",
        (Less, Equal) => "finished_by",
        (Less, Greater) => "contains",
        (Equal, Less) => "starts",
        (Equal, Equal) => "equals",
        (Equal, Greater) => "started_by",
        (Greater, Less) => "during",
        (Greater, Equal) => "finishes",
        (Greater, Greater) => "overlapped_by",
    }
}

fn consistency(request: &Request) -> Value {
    json!({"name": "consistency", "status": if request.violations == 0 { "consistent" } else { "inconsistent" }})
}

fn instance(lines: &[String], expected: Vec<Value>) -> Benchmark {
    Benchmark {
        files: vec![("problem.il".to_owned(), lines.join("\n") + "\n")],
        arguments: vec!["intervals".to_owned(), "problem.il".to_owned()],
        expected,
    }
}
