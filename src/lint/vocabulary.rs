//! Warns of types, keys and edges that the trace never has.

use super::Linter;
use crate::base::Span;
use crate::base::diagnostic::nearest;
use crate::mtgl::{Link, Path, TypeSet, Variable};

/// The most names that a hint lists.
const MOST_LISTED: usize = 8;

impl Linter<'_> {
    pub(super) fn absent_types(&mut self, variable: Variable, types: &[String], span: Span) {
        let is_edge = self.is_edge(variable);
        let known = self.schema.types(is_edge).clone();
        let mut absent: Vec<_> = types.iter().filter(|name| !known.contains(name.as_str())).collect();
        // With a type graph no name is misspelt, and a supertype needs no elements of its own.
        if self.specification.type_graph.is_some() {
            absent.truncate(usize::from(absent.len() == types.len()));
        }
        let (kind, other_kind) = if is_edge { ("edge", "a node") } else { ("node", "an edge") };
        for name in absent {
            let help = if self.schema.types(!is_edge).contains(name.as_str()) {
                format!("`{name}` is {other_kind} type there")
            } else {
                remedy(name, &known, &format!("{kind} types"))
            };
            self.warn(span, format!("the trace has no {kind} of type `{name}`"), help);
        }
    }

    pub(super) fn absent_key(&mut self, element: Variable, key: &str, span: Span) {
        let owners = self.seen_types(element);
        let known: TypeSet = owners.flat_map(|owner| &owner.keys).map(|key| key.name.as_str()).collect();
        if self.possible(element).is_empty() || known.contains(key) {
            return;
        }
        let owners = match self.written_types[element.0 as usize] {
            Some(_) => format!("`{}`", self.type_names(element)),
            None => format!("anything that `{}` can match", self.name(element)),
        };
        let help = format!("every comparison with it is false; {}", remedy(key, &known, "keys"));
        self.warn(span, format!("the trace never has the key `{key}` on {owners}"), help);
    }

    /// `link` matches no edge of the trace. That is worth a word if it would, the other way round.
    pub(super) fn reversed_edge(&mut self, link: Link) {
        let matches = |link| self.schema.narrow(&mut self.possible_types.clone(), &[], &[link]).is_none();
        if matches(link) || !matches(Link { from: link.to, to: link.from, ..link }) {
            return;
        }
        let [edge, from, to] = [link.edge, link.from, link.to].map(|variable| self.type_names(variable));
        let message = format!("the trace has no edge `{edge}` from `{from}` to `{to}`");
        let help = "it has such edges the other way: turn the arrow round".to_owned();
        self.warn(self.property.variable(link.edge).span, message, help);
    }

    pub(super) fn reversed_path(&mut self, path: &Path, span: Span) {
        let joins = |ends: [Variable; 2]| {
            let fits = |(end, is_target)| {
                !self.schema.ends(path.edge.types.as_deref(), Some(is_target)).is_disjoint(self.possible(end))
            };
            ends.into_iter().zip([false, true]).all(fits)
        };
        if path.directed && !joins([path.from, path.to]) && joins([path.to, path.from]) {
            let [from, to] = [path.from, path.to].map(|end| self.type_names(end));
            let help = "its edges lead the other way: turn the arrow round".to_owned();
            self.warn(span, format!("the trace has no such path from `{from}` to `{to}`"), help);
        }
    }

    pub(super) fn type_names(&self, variable: Variable) -> String {
        self.possible(variable).iter().copied().collect::<Vec<_>>().join("|")
    }
}

fn remedy(wrong: &str, known: &TypeSet, what: &str) -> String {
    if let Some(name) = nearest(wrong, known.iter().copied()) {
        return format!("did you mean `{name}`?");
    }
    let listed: Vec<_> = known.iter().take(MOST_LISTED).map(|name| format!("`{name}`")).collect();
    match known.len() {
        0 => format!("it has no {what} at all"),
        1..=MOST_LISTED => format!("its {what} are {}", listed.join(", ")),
        _ => format!("its {what} are {}, and more that `tempograph inspect` lists", listed.join(", ")),
    }
}
