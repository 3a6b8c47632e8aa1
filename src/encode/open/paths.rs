//! Paths in the open world. First-order logic cannot say "some walk", so a path is an uninterpreted predicate of its
//! ends and of what its filters read, and axioms say a little of what it is.

use super::translate::{Translated, Translator};
use super::{Meaning, OpenWorld};
use crate::condition::{Condition, Leg, Path, Piece};
use crate::smt::{Function, Quantifier, Sort, Term};

/// `function(from, to, parameters)` says that a walk joins two nodes.
#[derive(Clone, Debug)]
pub(super) struct Walks {
    pub function: Function,
    pub shape: Shape,
}

/// All that tells one path from another.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Shape {
    pub parameters: Vec<Term>,
    pub directed: bool,
    pub most: Option<u32>,
    /// For the edges and for the inner nodes: a variable, and that its element is alive and fits.
    pub legs: [(Term, Term); 2],
}

impl Translator<'_, '_> {
    /// The formula of `whole`, which is this path.
    pub fn path(&mut self, whole: &Condition, path: &Path) -> Translated {
        let (outside, ends) = (self.bound.clone(), [path.from, path.to]);
        let is_read = |end: &_| {
            path.legs().iter().any(|leg| Piece::Condition(&leg.filter).free_variables().contains(end))
        };
        let (parameters, arguments) = self.parameters(
            Piece::Condition(whole),
            &Vec::from_iter(ends.into_iter().filter(|end| !is_read(end))),
        );
        let legs =
            [self.leg(&path.edge, self.world.edges, path)?, self.leg(&path.via, self.world.nodes, path)?];
        self.bound = outside;

        let (shape, ends) = (
            Shape { parameters, directed: path.directed, most: path.most, legs },
            ends.map(|end| self.get(end)),
        );
        let (terms, known) = (&mut self.world.vocabulary.terms, &mut self.world.walks);
        let arguments = [&ends[..], &arguments].concat();
        let function =
            known.iter().find(|walks| walks.shape == shape).map(|walks| walks.function).unwrap_or_else(
                || {
                    let sorts: Vec<Sort> = arguments.iter().map(|one| terms.sort(*one)).collect();
                    let function = terms.declare_function("path", &sorts, Sort::Bool);
                    known.push(Walks { function, shape });
                    function
                },
            );
        Ok(terms.apply(function, &arguments))
    }

    fn leg(&mut self, leg: &Leg, sort: Sort, path: &Path) -> Translated<(Term, Term)> {
        let model = self.terms().variable("leg", sort);
        let element = self.world.shared_like(model, "leg", 0);
        self.set(leg.variable, element);
        let is_typed = match &leg.types {
            Some(types) => self.world.has_type(element, types),
            None => self.world.call(Meaning::IsReal, &[element]),
        };
        let facts = [is_typed, self.alive(&[leg.variable], path.time), self.condition(&leg.filter, None)?];
        Ok((element, self.terms().and(facts)))
    }
}

impl OpenWorld<'_> {
    pub(super) fn laws_of_paths(&mut self) -> Vec<Term> {
        self.walks.clone().iter().flat_map(|walks| self.laws_of(walks)).collect()
    }

    fn laws_of(&mut self, Walks { function, shape }: &Walks) -> Vec<Term> {
        let Shape { parameters, directed, most, legs: [(edge, is_open), (inner, is_passable)] } = shape;
        let [source, target] = [0, 1].map(|side| self.call(Meaning::End(side), &[*edge]));
        let terms = &mut self.vocabulary.terms;
        let [from, to] = ["from", "to"].map(|name| terms.variable(name, self.nodes));
        let [whole, back, first_part, last_part, single] =
            [[from, to], [to, from], [from, *inner], [*inner, to], [source, target]]
                .map(|ends| terms.apply(*function, &[&ends[..], parameters].concat()));

        // Each end has an edge that leads to the other end, or to an inner node.
        let mut has_ends = Vec::new();
        for (end, other, sides) in [(from, to, [source, target]), (to, from, [target, source])] {
            let ways = [sides, [sides[1], sides[0]]].map(|[near, far]| {
                let leads_on = if *most == Some(1) {
                    Term::FALSE
                } else {
                    terms.substitute(*is_passable, [(*inner, far)])
                };
                let arrives = terms.equal(far, other);
                let facts = [*is_open, terms.equal(near, end), terms.or([arrives, leads_on])];
                terms.and(facts)
            });
            let some_way = terms.or(ways.into_iter().take(if *directed { 1 } else { 2 }));
            has_ends.push(terms.exists(&[*edge], some_way));
        }
        has_ends.extend((!directed).then_some(back));
        let (has_ends, joins) = (terms.and(has_ends), terms.and([first_part, *is_passable, last_part]));
        let mut law = |variables: &[Term], trigger: Vec<Term>, premise: Term, conclusion: Term| {
            let (variables, body) = ([variables, parameters].concat(), terms.implies(premise, conclusion));
            terms.quantify(Quantifier { universal: true, variables, trigger, body })
        };
        let mut laws =
            vec![law(&[*edge], Vec::new(), *is_open, single), law(&[from, to], vec![whole], whole, has_ends)];
        laws.extend(
            most.is_none().then(|| law(&[from, *inner, to], vec![first_part, last_part], joins, whole)),
        );
        laws
    }
}
