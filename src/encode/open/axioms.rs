//! What is true of every trace. One false axiom would prove anything, so a test holds each against random traces.

use super::{Meaning, OpenWorld};
use crate::base::{DeclaredSort, ValueSort};
use crate::encode::vocabulary::Partial;
use crate::mtgl::TypeInfo;
use crate::smt::{Quantifier, Sort, Term};

/// How much to tell the solver. More axioms prove more, and slow down the proofs that do not need them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Axioms {
    /// Lifetimes, types, and the signs of totals.
    Basic,
    /// Also that a trace is finite, that an `int` is whole, and how totals compare.
    All,
}

impl OpenWorld<'_> {
    /// The axioms for the formulas so far, in groups that each have a description. Call it once, after them.
    pub fn axioms(&mut self, which: Axioms) -> Vec<(&'static str, Vec<Term>)> {
        let has_edges = self.functions.keys().any(|(_, sort)| *sort == self.edges);
        let sorts = Vec::from_iter([self.nodes].into_iter().chain(has_edges.then_some(self.edges)));
        let mut each = |axioms: fn(&mut Self, Sort) -> Vec<Term>| -> Vec<Term> {
            sorts.iter().rev().flat_map(|sort| axioms(self, *sort)).collect()
        };
        let mut groups = Vec::new();
        if which == Axioms::All {
            groups.extend([
                ("of each type, some element comes first and some last", each(Self::first_and_last)),
                ("at some time the changes end", each(Self::last_graph)),
                ("outside its life, an element keeps its values", each(Self::values_outside_lives)),
                ("an int is whole", each(Self::whole_values)),
            ]);
        }
        groups.extend([
            ("the type graph", each(Self::declared_types)),
            ("an element has one type", each(Self::one_type)),
            (
                "a life starts before it ends, and that of an edge lies within those of its ends",
                each(Self::lives),
            ),
        ]);
        groups.push(("a total has the sign of some of its amounts", self.signs_of_totals()));
        groups.push(("a path has a first and a last edge, and paths join", self.laws_of_paths()));
        if which == Axioms::All {
            groups.push((
                "a total is greater than another only if some match adds more",
                self.order_of_totals(),
            ));
        }
        groups.push(("strings differ, and parameters have their sorts", self.vocabulary.take_axioms()));
        groups
    }

    /// That a fact about `variables` is true for all their values. The solver uses it where it meets `trigger`.
    fn for_all(&mut self, variables: &[Term], trigger: Term, premise: Term, facts: Vec<Term>) -> Term {
        let terms = self.terms();
        let facts = terms.and(facts);
        let (variables, body) = (variables.to_vec(), terms.implies(premise, facts));
        terms.quantify(Quantifier { universal: true, variables, trigger: vec![trigger], body })
    }

    /// A new variable, and that it is real.
    fn any_element(&mut self, sort: Sort) -> (Term, Term) {
        let element = self.terms().variable("x", sort);
        (element, self.call(Meaning::IsReal, &[element]))
    }

    fn meanings(&self, sort: Sort) -> impl Iterator<Item = &Meaning> {
        self.functions.keys().filter(move |(_, own)| *own == sort).map(|(meaning, _)| meaning)
    }

    pub(super) fn types_in_use(&self, sort: Sort) -> Vec<String> {
        let name =
            |meaning: &Meaning| if let Meaning::HasType(name) = meaning { Some(name.clone()) } else { None };
        self.meanings(sort).filter_map(name).collect()
    }

    fn keys_in_use(&self, sort: Sort) -> Vec<(String, ValueSort)> {
        let key = |meaning: &Meaning| match meaning {
            Meaning::Value(key, sort) => Some((key.clone(), *sort)),
            _ => None,
        };
        self.meanings(sort).filter_map(key).collect()
    }

    fn lives(&mut self, sort: Sort) -> Vec<Term> {
        let (element, is_real) = self.any_element(sort);
        let (start, created, deleted) = (self.start, self.created(element), self.deleted(element));
        let mut facts = vec![self.terms().at_most(start, created), self.terms().less(created, deleted.value)];
        for side in if sort == self.edges { 0..2 } else { 0..0 } {
            let end = self.call(Meaning::End(side), &[element]);
            facts.push(self.call(Meaning::IsReal, &[end]));
            let (end_created, end_deleted, terms) = (self.created(end), self.deleted(end), self.terms());
            let goes_first = terms.at_most(deleted.value, end_deleted.value);
            let goes_first = terms.and([deleted.present, goes_first]);
            facts.extend([
                terms.at_most(end_created, created),
                terms.implies(end_deleted.present, goes_first),
            ]);
        }
        let mut axioms = vec![self.for_all(&[element], is_real, is_real, facts)];
        if self.functions.contains_key(&(Meaning::Alive, sort)) {
            let (element, time) = (self.terms().variable("x", sort), self.terms().variable("t", Sort::Real));
            let (alive, lives) =
                (self.call(Meaning::Alive, &[element, time]), self.lives_at(element, time, false));
            let definition = self.terms().equal(alive, lives);
            axioms.push(self.for_all(&[element, time], alive, Term::TRUE, vec![definition]));
        }
        axioms
    }

    fn one_type(&mut self, sort: Sort) -> Vec<Term> {
        let mut axioms = Vec::new();
        for (position, name) in (0..).zip(self.types_in_use(sort)) {
            let (element, is_real) = self.any_element(sort);
            let (has_type, number) =
                (self.has_type(element, &[name]), self.call(Meaning::TypeNumber, &[element]));
            let position = self.terms().real(position);
            let is_numbered = self.terms().equal(number, position);
            axioms.push(self.for_all(&[element], has_type, has_type, vec![is_real, is_numbered]));
        }
        axioms
    }

    fn declared_types(&mut self, sort: Sort) -> Vec<Term> {
        let Some(graph) = self.type_graph else { return Vec::new() };
        let declared = graph.types(sort == self.edges);
        let (element, is_real) = self.any_element(sort);
        let is_declared =
            self.has_type(element, &Vec::from_iter(declared.iter().map(|one| one.name.clone())));
        let mut axioms = vec![self.for_all(&[element], is_real, is_real, vec![is_declared])];
        for TypeInfo { name, sources, targets, .. } in declared.iter().filter(|one| !one.sources.is_empty()) {
            let edge = self.terms().variable("x", sort);
            let ends = [(0, sources), (1, targets)].map(|(side, allowed)| {
                let end = self.call(Meaning::End(side), &[edge]);
                self.has_type(end, allowed)
            });
            let has_type = self.has_type(edge, std::slice::from_ref(name));
            axioms.push(self.for_all(&[edge], has_type, has_type, ends.into()));
        }
        axioms
    }

    fn first_and_last(&mut self, sort: Sort) -> Vec<Term> {
        let classes = self.types_in_use(sort).into_iter().map(Meaning::HasType).chain([Meaning::IsReal]);
        let mut axioms = Vec::new();
        for class in classes {
            let elements = ["first", "x", "last"].map(|name| self.terms().variable(name, sort));
            let [is_first, is_member, is_last] = elements.map(|element| self.call(class.clone(), &[element]));
            let [first, created, last] = elements.map(|element| self.created(element));
            let is_between = [self.terms().at_most(first, created), self.terms().at_most(created, last)];
            let facts = [[is_first, is_last], is_between].concat();
            let bounded = self.for_all(&[elements[1]], is_member, is_member, facts);
            axioms.push(self.terms().exists(&[elements[0], elements[2]], bounded));
        }
        axioms
    }

    fn last_graph(&mut self, sort: Sort) -> Vec<Term> {
        let (end, (element, is_real)) = (self.terms().variable("end", Sort::Real), self.any_element(sort));
        let (created, deleted, terms) = (self.created(element), self.deleted(element), self.terms());
        let is_gone = terms.at_most(deleted.value, end);
        let is_over = vec![terms.at_most(created, end), terms.implies(deleted.present, is_gone)];
        let mut facts = vec![self.for_all(&[element], is_real, is_real, is_over)];
        facts.extend(self.values_as_at(sort, |world, _, time| (world.terms().at_most(end, time), end)));
        let facts = self.terms().and(facts);
        vec![self.terms().exists(&[end], facts)]
    }

    fn values_outside_lives(&mut self, sort: Sort) -> Vec<Term> {
        let before = self.values_as_at(sort, |world, element, time| {
            let created = world.created(element);
            (world.terms().at_most(time, created), created)
        });
        let after = self.values_as_at(sort, |world, element, time| {
            let (deleted, terms) = (world.deleted(element), world.terms());
            let is_after = terms.at_most(deleted.value, time);
            (terms.and([deleted.present, is_after]), deleted.value)
        });
        [before, after].concat()
    }

    /// For each key: where `when` gives a true condition for an element and a time, the value is that at the
    /// other time which it gives.
    fn values_as_at(
        &mut self,
        sort: Sort,
        when: impl Fn(&mut Self, Term, Term) -> (Term, Term),
    ) -> Vec<Term> {
        let mut axioms = Vec::new();
        for (key, value_sort) in self.keys_in_use(sort) {
            let ((element, is_real), time) = (self.any_element(sort), self.terms().variable("t", Sort::Real));
            let (applies, other_time) = when(self, element, time);
            let [now, then] = [time, other_time].map(|time| self.attribute(element, &key, value_sort, time));
            let terms = self.terms();
            let is_same = vec![terms.equal(now.present, then.present), terms.equal(now.value, then.value)];
            let applies = terms.and([is_real, applies]);
            axioms.push(self.for_all(&[element, time], now.present, applies, is_same));
        }
        axioms
    }

    /// A trace may give a key any value on a type that does not declare it.
    fn whole_values(&mut self, sort: Sort) -> Vec<Term> {
        let declared = self.type_graph.map_or(&[][..], |graph| graph.types(sort == self.edges));
        let mut axioms = Vec::new();
        for (key, _) in self.keys_in_use(sort).into_iter().filter(|(_, sort)| *sort == ValueSort::Number) {
            let owners = declared.iter().filter(|one| one.keys.contains(&(key.clone(), DeclaredSort::Int)));
            let [element, time, whole] = [("x", sort), ("t", Sort::Real), ("n", Sort::Int)]
                .map(|(name, sort)| self.terms().variable(name, sort));
            let is_owner = self.has_type(element, &Vec::from_iter(owners.map(|one| one.name.clone())));
            let (Partial { present, value }, terms) =
                (self.attribute(element, &key, ValueSort::Number, time), self.terms());
            let as_real = terms.int_to_real(whole);
            let is_whole = terms.equal(value, as_real);
            let (applies, is_whole) = (terms.and([is_owner, present]), terms.exists(&[whole], is_whole));
            axioms.push(self.for_all(&[element, time], value, applies, vec![is_whole]));
        }
        axioms.retain(|axiom| *axiom != Term::TRUE);
        axioms
    }
}
