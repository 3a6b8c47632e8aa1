//! Families for `tempograph uncal`.
//!
//! In each, a program copies its input edge by edge, and both schemas are the same ring of types, so it is
//! valid. A planted fault is a field that only the input's schema has. It always shows, because the ring's
//! `next` fields have no alternatives: a node that they lead to can have only one type.

use fastrand::Rng;

use super::{Benchmark, Family, Request};

/// The families of this logic.
pub const FAMILIES: &[Family] = &[
    Family {
        name: "uncal-copy",
        summary: "a copying program over `size` types with data, labels of their own, unions and some `*`",
        generate: |request| instance(request, records),
    },
    Family {
        name: "uncal-unions",
        summary: "a copying program over `size` types whose labels cannot tell the members of a union apart",
        generate: |request| instance(request, unions),
    },
    Family {
        name: "uncal-ring",
        summary: "a copying program over a ring of `size` types with one field each",
        generate: |request| instance(request, |_, _, _| Vec::new()),
    },
];

const COPY: &str = "rec(\\($l, $g). &1 := {$l: &1})($db)\n";

/// The fields besides `next` of the type with this index, among so many.
type Fields = fn(usize, usize, &mut Rng) -> Vec<String>;

fn records(index: usize, count: usize, rng: &mut Rng) -> Vec<String> {
    let mut fields = vec![
        "id: Data".to_owned(),
        format!("part{index}: T{}", rng.usize(..count)),
        format!("link: Data | {}", union(count, rng)),
    ];
    fields.extend((index % 10 == 9).then(|| "*".to_owned()));
    fields
}

fn unions(_: usize, count: usize, rng: &mut Rng) -> Vec<String> {
    ["left", "right"].map(|label| format!("{label}: {}", union(count, rng))).into()
}

fn union(count: usize, rng: &mut Rng) -> String {
    format!("T{} | T{}", rng.usize(..count), rng.usize(..count))
}

fn instance(request: &Request, fields: Fields) -> Result<Benchmark, String> {
    let (count, rng) = (request.size, &mut Rng::with_seed(request.seed));
    let mut types: Vec<Vec<String>> = (0..count).map(|index| fields(index, count, rng)).collect();
    let mut closed: Vec<usize> =
        (0..count).filter(|index| types[*index].last().is_none_or(|last| last != "*")).collect();
    if closed.len() < request.violations.max(1) {
        return Err(
            "the size is too small: there must be a type, and one without `*` for each fault".to_owned()
        );
    }
    let to = schema(&types);
    rng.shuffle(&mut closed);
    closed[..request.violations].iter().for_each(|index| types[*index].push("stray: Data".to_owned()));
    let files = [("copy.uncal", COPY.to_owned()), ("from.gs", schema(&types)), ("to.gs", to)];
    let verdict = if request.violations == 0 { "holds" } else { "violated" };
    Ok(Benchmark {
        files: files.map(|(name, text)| (name.to_owned(), text)).into(),
        arguments: ["uncal", "validate", "copy.uncal", "--from", "from.gs", "--to", "to.gs"]
            .map(str::to_owned)
            .into(),
        expected: vec![serde_json::json!({ "name": "validate", "verdict": verdict })],
    })
}

fn schema(types: &[Vec<String>]) -> String {
    let declarations = types.iter().enumerate().map(|(index, fields)| {
        let others: String = fields.iter().map(|field| format!(", {field}")).collect();
        format!("  T{index} = {{next: T{}{others}}}\n", (index + 1) % types.len())
    });
    format!("roottype T0 where\n{}", declarations.collect::<String>())
}
