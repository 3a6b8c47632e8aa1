//! Types, ends, lifetimes and attributes as functions of an element.

use std::collections::BTreeSet;

use super::{Builder, Domain};
use crate::condition::{Key, Kind};
use crate::encode::Rule;
use crate::encode::vocabulary::{Partial, smt_sort};
use crate::encode::world::{Landmark, Timeline};
use crate::graph::ElementId;
use crate::smt::{Sort, Term};

/// The values that a function can have on one element, each with the condition under which it has it.
type Cases = Vec<(Term, Term)>;

impl Builder<'_> {
    /// `cts`.
    pub fn created(&mut self, element: Term, domain: Domain) -> Term {
        self.table("cts", element, domain, Sort::Real, |this, id| {
            surely(this.world.created(this.vocabulary, id))
        })
    }

    /// `dts`, and whether the element is deleted at all.
    pub fn deleted(&mut self, element: Term, domain: Domain) -> Partial {
        self.partial(["deleted", "dts"], element, domain, Sort::Real, |this, id| {
            this.world.deleted(this.vocabulary, id)
        })
    }

    /// `src` (side 0) or `tgt` (side 1).
    pub fn end(&mut self, edge: Term, domain: Domain, side: usize) -> Term {
        let sort = self.sort(Kind::Node);
        self.table(["src", "tgt"][side], edge, domain, sort, |this, id| {
            let ends = std::mem::take(&mut this.world.ends(id)[side]);
            ends.into_iter().map(|(condition, node)| (condition, this.constant(Kind::Node, node))).collect()
        })
    }

    /// Whether `type` is one of some.
    pub fn has_type(&mut self, element: Term, kind: Kind, types: &[String]) -> Term {
        let Some(domain) = self.whole(kind) else { return Term::FALSE };
        let (sort, constants) = self.sorts.types.take().unwrap_or_else(|| self.declare_types());
        let own = self.table("type", element, domain, sort, |this, id| {
            this.world.types(id).into_iter().map(|(condition, name)| (condition, constants[name])).collect()
        });
        let options: Vec<Term> = types.iter().filter_map(|name| constants.get(name).copied()).collect();
        self.sorts.types = Some((sort, constants));
        self.one_of(own, &options)
    }

    fn declare_types(&mut self) -> (Sort, std::collections::BTreeMap<String, Term>) {
        let elements = [Kind::Node, Kind::Edge].into_iter().flat_map(|kind| self.world.members(kind));
        let names: BTreeSet<&str> =
            elements.flat_map(|id| self.world.types(id)).map(|(_, name)| name).collect();
        let labels: Vec<String> = names.iter().map(|name| format!("type_{name}")).collect();
        let terms = &mut self.vocabulary.terms;
        let (sort, constants) = if self.sorts.enumerated {
            terms.declare_enumeration("Type", &labels)
        } else {
            let sort = terms.declare_sort("Type");
            let constants: Vec<Term> = labels.iter().map(|label| terms.constant(label, sort)).collect();
            self.sorts.state(terms.distinct(&constants));
            (sort, constants)
        };
        (sort, names.into_iter().map(str::to_owned).zip(constants).collect())
    }

    /// A key's first value, and the time and value of its first change, its second, and so on.
    /// An element with fewer changes repeats its last value.
    pub fn timeline(&mut self, element: Term, domain: Domain, key: &Key) -> Timeline {
        let of = |this: &mut Builder, id| this.world.timeline(this.vocabulary, id, key);
        let identity = format!("{:?}:{}", key.name, key.sort);
        let longest =
            self.sorts.longest_timelines.get(&(identity.clone(), domain)).copied().unwrap_or_else(|| {
                self.sorts.members(domain).iter().map(|id| of(self, *id).changes.len()).max().unwrap_or(0)
            });
        self.sorts.longest_timelines.insert((identity.clone(), domain), longest);
        let meaning = |word: &str, version: usize| {
            let suffix = if version == 0 { String::new() } else { format!("_{version}") };
            format!("{word}_{}{suffix}\n{identity}{version}", key.name.replace('\n', " "))
        };
        let value = |this: &mut Builder, version: usize| {
            let names = [meaning("has", version), meaning("value", version)];
            this.partial([&names[0], &names[1]], element, domain, smt_sort(key.sort), |this, id| {
                let timeline = of(this, id);
                timeline.changes[..version.min(timeline.changes.len())]
                    .last()
                    .map_or(timeline.first, |last| last.1)
            })
        };
        let mut timeline = Timeline { first: value(self, 0), changes: Vec::new() };
        for version in 1..=longest {
            let from = self.table(&meaning("since", version), element, domain, Sort::Real, |this, id| {
                let changes = of(this, id).changes;
                let last = changes[..version.min(changes.len())].last().map(|(from, _)| *from);
                surely(last.unwrap_or_else(|| this.world.landmark(this.vocabulary, Landmark::Start)))
            });
            timeline.changes.push((from, value(self, version)));
        }
        timeline
    }

    fn partial(
        &mut self,
        [flag, name]: [&str; 2],
        element: Term,
        domain: Domain,
        sort: Sort,
        of: impl Fn(&mut Builder, ElementId) -> Partial,
    ) -> Partial {
        let present = self.table(flag, element, domain, Sort::Bool, |this, id| surely(of(this, id).present));
        if present == Term::FALSE {
            return Partial {
                present,
                value: if sort == Sort::Bool { Term::FALSE } else { self.vocabulary.terms.real(0) },
            };
        }
        Partial {
            present,
            value: self.table(name, element, domain, sort, |this, id| surely(of(this, id).value)),
        }
    }

    /// A function of an element. Its values on the element's domain are stated as facts.
    pub(super) fn table(
        &mut self,
        meaning: &str,
        element: Term,
        domain: Domain,
        result: Sort,
        of: impl Fn(&mut Builder, ElementId) -> Cases,
    ) -> Term {
        let key = (meaning.to_owned(), domain);
        if !self.sorts.tables.contains_key(&key) {
            let (members, kind) = (self.sorts.members(domain), self.sorts.kind(domain));
            let rows: Vec<Cases> =
                members.iter().map_while(|id| (!self.sorts.must_stop()).then(|| of(self, *id))).collect();
            let is_constant = |truth: &Term| {
                self.sorts.rules.has(Rule::Lean) && rows.iter().all(|row| *row == surely(*truth))
            };
            let constant = [Term::TRUE, Term::FALSE].into_iter().find(is_constant);
            for (id, row) in members.iter().zip(rows).filter(|_| constant.is_none()) {
                if self.sorts.must_stop() {
                    break;
                }
                let member = self.constant(kind, *id);
                let applied = self.call(meaning, &[member], result);
                for (condition, value) in row {
                    let fact = self.vocabulary.terms.equal(applied, value);
                    self.sorts.state(self.vocabulary.terms.implies(condition, fact));
                }
            }
            self.sorts.tables.insert(key.clone(), constant);
        }
        self.sorts.tables[&key].unwrap_or_else(|| self.call(meaning, &[element], result))
    }
}

/// A value without a condition.
pub fn surely(value: Term) -> Cases {
    vec![(Term::TRUE, value)]
}
