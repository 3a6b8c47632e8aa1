//! Random, valid property text with every construct, over the types and keys of the random traces.

use fastrand::Rng;

use super::{STRINGS, options, pick};
use crate::base::Source;
use crate::eval::Evaluator;
use crate::graph::History;
use crate::mtgl;

/// Which parts of the language a random property uses. Each has those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Forms {
    /// Patterns, windows, comparisons, counts and sums.
    Core,
    /// Paths, `becomes`, the other totals, division, and tests for lists and missing values.
    Arithmetic,
    /// Functions of strings and of the calendar, which need known arguments.
    All,
}

/// A file with one property `P`, whose operators nest up to `depth` deep below the outer one.
pub fn random_property(random: &mut Rng, depth: usize) -> String {
    random_wide_property(random, depth, Forms::Core)
}

/// As [`random_property`], with more forms.
pub fn random_wide_property(random: &mut Rng, depth: usize, forms: Forms) -> String {
    let text = Author { random, forms, names: 0, parameter_uses: None }.property(depth);
    if text.contains("shift") { format!("{}{text}", super::wide::CALENDAR) } else { text }
}

/// As [`random_property`], with an open `param d: real` that is the bound of at least one window.
pub fn random_parametric_property(random: &mut Rng, depth: usize) -> String {
    loop {
        let mut author = Author { random, forms: Forms::Core, names: 0, parameter_uses: Some(0) };
        let property = author.property(depth.max(1));
        if author.parameter_uses > Some(0) {
            return format!("param d: real\n{property}");
        }
    }
}

/// As [`random_property`], but the first of up to 30 whose verdict is not the same on all these concrete
/// histories, such as the instantiations of a symbolic trace. Few random properties are that sensitive.
pub fn telling_property(random: &mut Rng, depth: usize, histories: &[&History]) -> String {
    telling_property_among(random, depth, Forms::Core, histories)
}

/// The same with more forms.
pub fn telling_property_among(
    random: &mut Rng,
    depth: usize,
    forms: Forms,
    histories: &[&History],
) -> String {
    let is_telling = |text: &String| {
        let specification = mtgl::parse(Source::new("p.mtgl", text)).unwrap().resolve(&[], None).unwrap();
        let mut verdicts = histories.iter().map(|history| {
            let evaluator = Evaluator::new(history, &specification.properties[0], options(false));
            evaluator.verdict(evaluator.timeline().start())
        });
        verdicts.next().is_some_and(|first| verdicts.any(|other| other != first))
    };
    let found = (0..30).map(|_| random_wide_property(random, depth, forms)).find(is_telling);
    found.unwrap_or_else(|| random_wide_property(random, depth, forms))
}

pub(super) struct Author<'r> {
    pub random: &'r mut Rng,
    pub forms: Forms,
    names: usize,
    /// How often `d` was used, if it may be.
    parameter_uses: Option<usize>,
}

/// The names in scope.
#[derive(Clone, Default)]
pub(super) struct Scope {
    pub nodes: Vec<String>,
    pub edges: Vec<String>,
    numbers: Vec<String>,
    strings: Vec<String>,
    /// The elements that are certainly not held.
    loose: Vec<String>,
}

impl Scope {
    pub fn elements(&self) -> Vec<String> {
        [&self.nodes[..], &self.nodes, &self.edges].concat()
    }
}

impl Author<'_> {
    fn property(&mut self, depth: usize) -> String {
        let scope = Scope::default();
        let formula = match self.random.u8(..10) {
            _ if self.widens(4) => self.quantified("forall", "becomes", depth, &scope),
            0..=3 => self.quantified("forall", "new", depth, &scope),
            4 => self.quantified("forall", "ended", depth, &scope),
            5 | 6 => format!(
                "always{} ({})",
                self.rare_window(&scope),
                self.quantified("forall", "", depth, &scope)
            ),
            7 => format!("always{} ({})", self.window(&scope), self.formula(depth, &scope)),
            8 => format!("eventually{} ({})", self.window(&scope), self.formula(depth, &scope)),
            _ => self.formula(depth + 1, &scope),
        };
        format!("property P: {formula}\n")
    }

    pub fn one_in(&mut self, cases: u8) -> bool {
        self.random.u8(..cases) == 0
    }

    pub fn any(&mut self, names: &[String]) -> Option<String> {
        self.random.choice(names).cloned()
    }

    pub fn fresh_name(&mut self) -> String {
        self.names += 1;
        format!("v{}", self.names)
    }

    fn formula(&mut self, depth: usize, scope: &Scope) -> String {
        let Some(below) = depth.checked_sub(1) else { return self.leaf(scope) };
        match self.random.u8(..20) {
            0 => format!("not ({})", self.formula(depth, scope)),
            1..=3 => {
                let word = pick(self.random, &["and", "or", "implies", "iff"]);
                format!("({}) {word} ({})", self.formula(below, scope), self.formula(below, scope))
            }
            4..=6 => {
                let (word, window) = (pick(self.random, &["until", "until", "since"]), self.window(scope));
                format!("({}) {word}{window} ({})", self.formula(below, scope), self.formula(below, scope))
            }
            7..=10 => self.prefixed(below, scope),
            11..=15 => {
                let mode = self.mode(&["", "", "", "new", "new", "past", "ended"]);
                let word = pick(self.random, &["exists", "forall"]);
                self.quantified(word, mode, below, scope)
            }
            16..=18 if !scope.nodes.is_empty() => self.forget(below, scope),
            _ => {
                let (name, mut inner) = (self.fresh_name(), scope.clone());
                let (value, names) = match self.any(&scope.nodes).filter(|_| self.one_in(5)) {
                    Some(node) => (format!("{node}.s"), &mut inner.strings),
                    None => (self.number(scope, 1), &mut inner.numbers),
                };
                names.push(name.clone());
                let body =
                    if self.one_in(3) { self.formula(below, &inner) } else { self.prefixed(below, &inner) };
                format!("let {name} = {value} {{ {body} }}")
            }
        }
    }

    fn prefixed(&mut self, depth: usize, scope: &Scope) -> String {
        let word =
            pick(self.random, &["eventually", "eventually", "always", "always", "once", "historically"]);
        format!("{word}{} ({})", self.window(scope), self.formula(depth, scope))
    }

    fn forget(&mut self, depth: usize, scope: &Scope) -> String {
        let mut inner = scope.clone();
        let names: Vec<_> = (0..self.random.u8(..3)).filter_map(|_| self.any(&scope.elements())).collect();
        inner.loose.extend(if names.is_empty() { scope.elements() } else { names.clone() });
        let body = if self.one_in(3) { self.formula(depth, &inner) } else { self.prefixed(depth, &inner) };
        format!("forget {} {{ {body} }}", names.join(", "))
    }

    fn quantified(&mut self, word: &str, mode: &str, depth: usize, scope: &Scope) -> String {
        let window = match mode {
            "" => String::new(),
            _ if scope.nodes.is_empty() => self.rare_window(scope),
            _ => self.window(scope),
        };
        let (found, inner) = self.found(mode, scope, 1);
        format!("{word} {mode}{window} {found} {{ {} }}", self.formula(depth, &inner))
    }

    fn leaf(&mut self, scope: &Scope) -> String {
        if !scope.nodes.is_empty() && self.one_in(2) || self.one_in(8) {
            return self.atom(scope, 2);
        }
        let mode = self.mode(&["", "", "", "", "", "new", "past", "ended"]);
        let window = if mode.is_empty() { String::new() } else { self.window(scope) };
        format!(
            "{}exists {mode}{window} {}",
            pick(self.random, &["", "", "not "]),
            self.found(mode, scope, 1).0
        )
    }

    /// A pattern, perhaps with a `where`, and the scope inside it. Totals may nest `totals` deep in it.
    pub fn found(&mut self, mode: &str, scope: &Scope, totals: usize) -> (String, Scope) {
        let (mut inner, mut used) = (scope.clone(), Vec::new());
        let mut near = self.node(&mut inner, &mut used);
        let mut text = near.clone();
        let has_paths = ["", "becomes"].contains(&mode) && self.widens(2);
        // An outer pattern without a match would make the rest idle, so those are simpler.
        let lengths: &[u8] = if has_paths {
            &[1, 1, 1, 2]
        } else if scope.nodes.is_empty() {
            &[0, 0, 1]
        } else {
            &[0, 0, 0, 0, 1, 1, 1, 1, 1, 2]
        };
        for _ in 0..pick(self.random, lengths) {
            let (before, after) =
                pick(self.random, &[("-", "->"), ("-", "->"), ("<-", "-"), ("<-", "-"), ("-", "-")]);
            if has_paths && self.one_in(2) {
                // The rest of the pattern may hold any name again.
                let path = self.path(&Scope { loose: Vec::new(), ..scope.clone() }, totals);
                // Two names may be one, and then the path needs a direction.
                let far = self.node(&mut inner, &mut used);
                let is_cycle = name_in(&near[1..]) == name_in(&far[1..]);
                text +=
                    &format!("{before}{path}{}{far}", if is_cycle && before == "-" { "->" } else { after });
                near = far;
                continue;
            }
            let edge = if self.one_in(8) {
                ", ".to_owned()
            } else {
                format!("{before}{}{after}", self.edge(&mut inner, &mut used))
            };
            near = self.node(&mut inner, &mut used);
            text += &(edge + &near);
        }
        let fresh: Vec<_> =
            inner.elements().into_iter().filter(|name| !scope.elements().contains(name)).collect();
        if fresh.is_empty()
            && !text.contains("[:")
            && !has_paths
            && mode != "becomes"
            && !(mode.is_empty() && self.one_in(3))
        {
            return self.found(mode, scope, totals);
        }
        match mode {
            "ended" => inner.loose.extend(fresh),
            "past" => inner.loose = scope.elements(),
            _ => {}
        }
        inner.loose.retain(|name| mode == "ended" || !used.contains(name));
        if self.one_in(if mode == "becomes" {
            1 + u8::from(has_paths)
        } else if scope.nodes.is_empty() {
            6
        } else {
            3
        }) {
            text += &format!(" where {}", self.filter(&inner, totals));
        }
        if mode == "becomes" && text.contains("past") {
            return self.found(mode, scope, totals);
        }
        (text, inner)
    }

    fn node(&mut self, scope: &mut Scope, used: &mut Vec<String>) -> String {
        let known =
            self.any(&scope.nodes).filter(|name| self.one_in(if used.contains(name) { 8 } else { 2 }));
        if let Some(name) = known {
            used.push(name.clone());
            return format!("({name}{})", if self.one_in(10) { ":A" } else { "" });
        }
        let types = pick(self.random, &[":A", ":A", ":B", ":B", ":A|B", ":B|C", "", ""]);
        let test = if self.one_in(10) { format!(" {{x: {}}}", self.number(scope, 0)) } else { String::new() };
        if self.one_in(6) {
            return format!("({types}{test})");
        }
        let name = self.fresh_name();
        scope.nodes.push(name.clone());
        used.push(name.clone());
        format!("({name}{types}{test})")
    }

    fn edge(&mut self, scope: &mut Scope, used: &mut Vec<String>) -> String {
        if let Some(name) = self.any(&scope.edges).filter(|_| self.one_in(4)) {
            used.push(name.clone());
            return format!("[{name}]");
        }
        let types = pick(self.random, &[":p", ":p", ":q", ":p|q", ""]);
        if !self.one_in(4) {
            return format!("[{types}]");
        }
        let name = self.fresh_name();
        scope.edges.push(name.clone());
        format!("[{name}{types}]")
    }

    pub fn filter(&mut self, scope: &Scope, totals: usize) -> String {
        let atom = self.atom(scope, totals);
        match self.random.u8(..8) {
            0 => format!("not {atom}"),
            1 => format!("({atom} or {})", self.atom(scope, totals)),
            2 => format!("{atom} and {}", self.atom(scope, totals)),
            _ => atom,
        }
    }

    fn atom(&mut self, scope: &Scope, totals: usize) -> String {
        if let Some(name) = self.any(&scope.loose).filter(|_| self.one_in(2)) {
            return format!("alive({name})");
        }
        if self.widens(4) {
            return self.test(scope, totals);
        }
        let equality = pick(self.random, &["=", "!="]);
        let (elements, nodes) = (scope.elements(), &scope.nodes);
        match (self.random.u8(..16), self.any(nodes), self.any(&elements)) {
            (0, _, _) => self.random.bool().to_string(),
            (1, Some(one), Some(other)) => format!("{one} {equality} {other}"),
            (2, Some(node), _) => format!("{node}.b {equality} {}", self.random.bool()),
            (3, Some(one), Some(other)) => format!("{one}.s {equality} {other}.s"),
            (4 | 5, Some(node), _) => {
                let constant = pick(self.random, &STRINGS).to_owned();
                format!("{node}.s {equality} {}", self.any(&scope.strings).unwrap_or(constant))
            }
            (choice, node, _) => {
                let comparison = pick(self.random, &["=", "!=", "<", "<=", ">", ">="]);
                let left = match node.filter(|_| choice < 12) {
                    Some(node) => format!("{node}.x"),
                    None if totals > 0 && choice % 2 == 0 => self.total(scope, totals - 1),
                    None => self.number(scope, totals),
                };
                format!("{left} {comparison} {}", self.number(scope, 0))
            }
        }
    }

    pub fn number(&mut self, scope: &Scope, totals: usize) -> String {
        if let Some(name) = self.any(&scope.numbers).filter(|_| self.one_in(2)) {
            return name;
        }
        if self.widens(8) {
            return self.call(scope, totals);
        }
        let constant = pick(self.random, &["0", "1", "1", "2", "2", "3", "1.5"]);
        match (self.random.u8(..16), self.any(&scope.elements())) {
            (0..=3, Some(element)) => format!("{element}.x"),
            (4, Some(element)) => format!("{element}.x {} {constant}", pick(self.random, &["+", "-", "*"])),
            (5, Some(element)) => format!("(-{element}.x + {})", self.number(scope, 0)),
            (6, Some(element)) => format!("created({element})"),
            (7, Some(element)) => format!("(created({element}) - created({}))", scope.elements()[0]),
            (8 | 9, _) if totals > 0 => self.total(scope, totals - 1),
            _ => constant.to_owned(),
        }
    }

    fn total(&mut self, scope: &Scope, totals: usize) -> String {
        let (mode, window) = if self.one_in(3) { ("past", self.window(scope)) } else { ("", String::new()) };
        let (found, inner) = self.found(mode, scope, totals);
        if let Some(node) = inner.nodes.last().filter(|_| self.forms > Forms::Core && !self.one_in(4)) {
            return format!("{} for {mode}{window} {found})", self.aggregate(node));
        }
        match inner.nodes.last().filter(|_| self.one_in(3)) {
            Some(node) => format!("sum({node}.x for {mode}{window} {found})"),
            None => format!("count({mode}{window} {found})"),
        }
    }

    fn rare_window(&mut self, scope: &Scope) -> String {
        if self.one_in(4) { self.window(scope) } else { String::new() }
    }

    pub fn window(&mut self, scope: &Scope) -> String {
        if self.one_in(5) {
            return String::new();
        }
        let lower = pick(self.random, &[0, 0, 0, 1, 2]);
        let upper = format!("{}{}", lower + self.random.u8(..6), if self.one_in(8) { ".5" } else { "" });
        let upper = if self.one_in(6) { "inf".to_owned() } else { self.bound(upper, scope, 3) };
        let lower = self.bound(lower.to_string(), scope, 10);
        let (opener, closer) = (pick(self.random, &["[", "[", "("]), pick(self.random, &["]", "]", ")"]));
        format!("{opener}{lower}, {upper}{closer}")
    }

    /// `constant`, or once in about `rarity` times a term, which may be missing or negative.
    fn bound(&mut self, constant: String, scope: &Scope, rarity: u8) -> String {
        if self.parameter_uses.is_some() && self.one_in(rarity) {
            self.parameter_uses = self.parameter_uses.map(|uses| uses + 1);
            return pick(self.random, &["d", "d", "d", "d + 1", "2 * d"]).to_owned();
        }
        if !self.one_in(rarity) {
            return constant;
        }
        let totals = usize::from(self.one_in(2));
        self.number(scope, totals)
    }
}

/// The name that the text of a node starts with, after its parenthesis.
fn name_in(node: &str) -> &str {
    node.split(|letter: char| !letter.is_alphanumeric()).next().unwrap()
}
