//! Random rules whose patterns are tied to their instance, as real ones are.
//!
//! Most properties of the general generator are settled at once. These wait for particular changes, and look back at
//! what is gone, so they depend on each kind of watch and on the reach.

use fastrand::Rng;

const OUTER: [&str; 7] = [
    "forall new (a)",
    "forall new (a)-[:p]->()",
    "forall new (b)-[:q]->(a)",
    "forall becomes (a) where a.x >= 1",
    "always forall (a)",
    "always forall (a:A|B)",
    "always forall (a) where a.x <= 1",
];

/// `#` is a number that makes names new, and `W` a window.
const ABOUT_A: [&str; 20] = [
    "a.x >= 2",
    "a.x = 1",
    "exists (a)-[:q]->()",
    "exists (a)<-[:p]-(n#) where n#.x >= 1",
    "exists (a)-[]-({x: 1})",
    "exists (a)-[e#]-() where e#.x >= 1",
    "exists (n# {x: a.x})",
    "exists (n# {x: a.x + 1}) { exists (n#)-[]->() }",
    "count(()-[]-(a)) >= 3",
    "count((n#) where n#.x >= 2) >= 2",
    "count(()-[:p]->()) >= 5",
    "count(past W (a)-[]-()) >= 2",
    "exists new W (a)-[]->()",
    "exists new W (n# {x: a.x})",
    "exists past W (a)-[]-(n#) where n#.x >= 1",
    "exists ended W (a)-[]-()",
    "exists becomes W (a)-[]->(n#) where n#.x >= 1",
    "exists (a)-[:p*]->(n#) where n#.x = 2",
    "exists (a)-[]-(n#) { forget n# { eventually W not alive(n#) } }",
    "let v# = a.x { eventually W a.x != v# }",
];

/// A file with one property, whose temporal operators nest `depth` deep.
pub fn tied_property(random: &mut Rng, depth: usize) -> String {
    format!("property P: {} {{ {} }}\n", OUTER[random.usize(..OUTER.len())], formula(random, depth))
}

fn formula(random: &mut Rng, depth: usize) -> String {
    let (sign, lower) = (if random.bool() { "not " } else { "" }, [0, 0, 0, 2][random.usize(..4)]);
    let window = format!("[{lower}, {}{}", lower + random.u8(1..10), if random.bool() { "]" } else { ")" });
    let Some(below) = depth.checked_sub(1) else {
        let atom = ABOUT_A[random.usize(..ABOUT_A.len())].replace('#', &random.u32(..).to_string());
        return format!("{sign}{}", atom.replace(" W", &window));
    };
    let (first, second) = (formula(random, below), formula(random, 0));
    match random.u8(..10) {
        0..=2 => format!("eventually{window} ({first})"),
        3 | 4 => format!("always{window} ({first})"),
        5 => format!("({second}) until{window} ({first})"),
        6 => format!("({second}) since{window} ({first})"),
        7 => format!("{sign}once{window} ({first})"),
        8 => format!("({first}) and ({second})"),
        _ => format!("({first}) or ({second})"),
    }
}
