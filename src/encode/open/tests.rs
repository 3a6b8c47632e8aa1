//! Reads the open world's symbols as a concrete history has them. Every axiom must then be true, and every
//! formula must agree with the direct evaluator.

use std::time::Duration;

use rustc_hash::FxHashMap;

use super::paths::Shape;
use super::{Axioms, Meaning, OpenWorld, Total};
use crate::base::{Budget, DeclaredSort, Literal, Number, ValueSort, Verdict};
use crate::condition::Aggregate;
use crate::eval::Evaluator;
use crate::graph::{ElementId, History, Moment};
use crate::mtgl::{TypeGraph, TypeInfo};
use crate::reduce::{self, Reading};
use crate::smt::{Node, Sort, Term};
use crate::solver::{Answer, SolverChoice, Tuning};
use crate::testing::{self, Forms, load, rounds};

/// Turns formulas of the open world into formulas of arithmetic. An element becomes its number, and -1 stands
/// for a member that is not real.
struct Interpreter<'a> {
    world: OpenWorld<'a>,
    history: &'a History,
}

type Binding = FxHashMap<Term, Term>;

impl Interpreter<'_> {
    fn interpret(&mut self, term: Term, binding: &Binding) -> Term {
        match self.world.terms().node(term).clone() {
            _ if term == self.world.start => self.time(History::START),
            Node::Variable(_) => binding.get(&term).copied().unwrap_or(term),
            Node::Quantified(quantifier) => {
                let (elements, numbers): (Vec<Term>, Vec<Term>) = quantifier
                    .variables
                    .iter()
                    .partition(|one| matches!(self.world.terms().sort(**one), Sort::Declared(_)));
                let mut cases = Vec::new();
                for binding in self.extensions(binding, &elements) {
                    let (body, terms) = (self.interpret(quantifier.body, &binding), self.world.terms());
                    cases.push(if quantifier.universal {
                        terms.forall(&numbers, body)
                    } else {
                        terms.exists(&numbers, body)
                    });
                }
                if quantifier.universal {
                    self.world.terms().and(cases)
                } else {
                    self.world.terms().or(cases)
                }
            }
            node => {
                let operands = self.world.terms().children(term).to_vec();
                let operands: Vec<Term> =
                    operands.into_iter().map(|one| self.interpret(one, binding)).collect();
                let function = if let Node::Apply(function, _) = node { Some(function) } else { None };
                let meaning = self.world.functions.iter().find(|(_, own)| Some(**own) == function);
                match (
                    meaning,
                    self.world.totals.iter().find(|total| Some(total.function) == function).cloned(),
                ) {
                    (Some(((meaning, _), _)), _) => self.call(&meaning.clone(), &operands),
                    (_, Some(total)) => self.total(total, operands),
                    _ => match self.world.walks.iter().find(|walks| Some(walks.function) == function) {
                        Some(walks) => self.path(&walks.shape.clone(), &operands),
                        None => self.world.terms().with_operands(term, &operands),
                    },
                }
            }
        }
    }

    fn total(&mut self, total: Total, arguments: Vec<Term>) -> Term {
        let (zero, one) = (self.world.terms().real(0), self.world.terms().real(1));
        let (mut value, mut earlier) = (zero, Vec::<[Term; 2]>::new());
        for binding in
            self.extensions(&total.parameters.into_iter().zip(arguments).collect(), &total.variables)
        {
            let [guard, amount] = [total.guard, total.amount].map(|one| self.interpret(one, &binding));
            let terms = self.world.terms();
            let mut counts = guard;
            for [other_guard, other] in earlier.iter().filter(|_| total.aggregate != Aggregate::Sum) {
                let hides = match total.aggregate {
                    Aggregate::Min => terms.at_most(*other, amount),
                    Aggregate::Max => terms.at_most(amount, *other),
                    _ => terms.equal(amount, *other),
                };
                let is_hidden = terms.and([*other_guard, hides]);
                let is_seen = terms.not(is_hidden);
                counts = terms.and([counts, is_seen]);
            }
            let added = terms.ite(counts, if total.aggregate == Aggregate::Sum { amount } else { one }, zero);
            value = match total.aggregate {
                Aggregate::Min | Aggregate::Max => terms.ite(counts, amount, value),
                _ => terms.sum(Sort::Real, [value, added]),
            };
            earlier.extend((guard != Term::FALSE).then_some([guard, amount]));
        }
        value
    }

    fn path(&mut self, shape: &Shape, arguments: &[Term]) -> Term {
        let binding: Binding = shape.parameters.iter().copied().zip(arguments[2..].iter().copied()).collect();
        let fits = |this: &mut Self, leg: usize, element: ElementId| {
            let (variable, formula) = shape.legs[leg];
            let mut binding = binding.clone();
            binding.insert(variable, this.world.terms().real(i64::from(element.0)));
            this.interpret(formula, &binding)
        };
        let (history, mut reached) = (self.history, vec![Term::FALSE; self.history.elements.len()]);
        let is_at = |this: &mut Self, end: usize, node: ElementId| {
            Term::truth(this.world.terms().real(i64::from(node.0)) == arguments[end])
        };
        let edges: Vec<_> = history
            .element_ids()
            .filter(|id| Some(history.element(*id).created) != history.element(*id).deleted)
            .filter_map(|id| Some((id, history.element(id).ends?)))
            .collect();
        for _ in 0..shape.most.map_or(edges.len() + 1, |most| most as usize) {
            let before = reached.clone();
            for &(edge, (source, target)) in &edges {
                for (tail, head) in
                    [(source, target), (target, source)].into_iter().take(2 - usize::from(shape.directed))
                {
                    let [is_open, is_passable, is_first] =
                        [fits(self, 0, edge), fits(self, 1, tail), is_at(self, 0, tail)];
                    let terms = self.world.terms();
                    let is_passed = terms.and([before[tail.0 as usize], is_passable]);
                    let is_left = terms.or([is_first, is_passed]);
                    let arrives = terms.and([is_left, is_open]);
                    reached[head.0 as usize] = terms.or([reached[head.0 as usize], arrives]);
                }
            }
        }
        history
            .element_ids()
            .find(|node| is_at(self, 1, *node) == Term::TRUE)
            .map_or(Term::FALSE, |node| reached[node.0 as usize])
    }

    /// Roughly how many steps it takes to interpret a term.
    fn cost(&self, term: Term) -> usize {
        let terms = &self.world.vocabulary.terms;
        let choices = |variables: &[Term]| {
            let elements = variables.iter().filter(|one| matches!(terms.sort(**one), Sort::Declared(_)));
            (self.history.elements.len() / 2 + 2).pow(elements.count() as u32)
        };
        let inside: usize = terms.children(term).iter().map(|child| self.cost(*child)).sum();
        let is_applied = |total: &&Total| matches!(terms.node(term), Node::Apply(function, _) if *function == total.function);
        match (terms.node(term), self.world.totals.iter().find(is_applied)) {
            (Node::Quantified(quantifier), _) => choices(&quantifier.variables) * inside,
            (_, Some(total)) => choices(&total.variables) * self.cost(total.guard),
            (Node::Apply(function, _), _)
                if self.world.walks.iter().any(|walks| walks.function == *function) =>
            {
                15
            }
            _ => 1 + inside,
        }
    }

    fn extensions(&mut self, binding: &Binding, variables: &[Term]) -> Vec<Binding> {
        let mut all = vec![binding.clone()];
        for variable in variables {
            let is_edge = self.world.terms().sort(*variable) == self.world.edges;
            let lives = self.history.elements.iter().zip(0..);
            let real = lives
                .filter(|(life, _)| life.ends.is_some() == is_edge && life.deleted != Some(life.created));
            let members: Vec<Term> =
                real.map(|(_, id)| id).chain([-1]).map(|id: i64| self.world.terms().real(id)).collect();
            let with = |binding: &Binding, member: Term| {
                binding.clone().into_iter().chain([(*variable, member)]).collect()
            };
            all =
                all.iter().flat_map(|binding| members.iter().map(|member| with(binding, *member))).collect();
        }
        all
    }

    fn time(&mut self, moment: Moment) -> Term {
        self.world.terms().real(self.history.time(moment).known().unwrap().clone())
    }

    fn call(&mut self, meaning: &Meaning, arguments: &[Term]) -> Term {
        let (history, number) =
            (self.history, self.world.terms().as_number(arguments[0]).unwrap().to_i128().unwrap());
        let id = u32::try_from(number).ok().map(ElementId);
        let life = id.map(|id| history.element(id));
        match meaning {
            Meaning::IsReal => Term::truth(life.is_some()),
            Meaning::HasType(name) => Term::truth(id.is_some_and(|id| history.type_of(id) == name)),
            Meaning::TypeNumber => {
                let sort = if life.is_some_and(|life| life.ends.is_some()) {
                    self.world.edges
                } else {
                    self.world.nodes
                };
                let position = self
                    .world
                    .types_in_use(sort)
                    .iter()
                    .position(|name| id.is_some_and(|id| history.type_of(id) == name));
                self.world.terms().real(position.map_or(-1, |position| position as i64))
            }
            Meaning::Created => self.time(life.map_or(History::START, |life| life.created)),
            Meaning::IsDeleted => Term::truth(life.is_some_and(|life| life.deleted.is_some())),
            Meaning::Deleted => match life.and_then(|life| life.deleted) {
                Some(moment) => self.time(moment),
                None => self.world.terms().real(1_000),
            },
            Meaning::Alive => {
                let (created, deleted) =
                    (self.call(&Meaning::Created, arguments), life.and_then(|life| life.deleted));
                let mut facts = vec![self.world.terms().at_most(created, arguments[1])];
                facts.extend(
                    deleted
                        .map(|moment| self.time(moment))
                        .map(|end| self.world.terms().less(arguments[1], end)),
                );
                self.world.terms().and(facts)
            }
            Meaning::End(side) => {
                let end = life.and_then(|life| life.ends).map(|(from, to)| i64::from([from, to][*side].0));
                self.world.terms().real(end.unwrap_or(-1))
            }
            Meaning::Identity => arguments[0],
            Meaning::HasResult(..) | Meaning::Result(..) => {
                unreachable!("no property here has such a function")
            }
            Meaning::HasValue(key, sort) => self.attribute(id, key, *sort, arguments[1])[0],
            Meaning::Value(key, sort) => self.attribute(id, key, *sort, arguments[1])[1],
        }
    }

    /// Whether there is a value at a time, and the value.
    fn attribute(&mut self, id: Option<ElementId>, key: &str, sort: ValueSort, time: Term) -> [Term; 2] {
        let (history, missing) = (self.history, [Term::FALSE, self.world.terms().real(0)]);
        let (Some(id), mut so_far) = (id, missing) else { return missing };
        let life = history.element(id);
        for assignment in history.assignments_of(id) {
            if history.symbols.text(assignment.key) != key || Some(assignment.moment) == life.deleted {
                continue;
            }
            let literal = history.value_of(assignment).and_then(|value| history.literal(&value));
            let new = match literal.filter(|literal| literal.sort() == sort) {
                Some(Literal::Bool(truth)) => [Term::TRUE, self.world.terms().real(i64::from(truth))],
                Some(literal) => [Term::TRUE, self.world.vocabulary.literal(&literal)],
                None => missing,
            };
            let (from, terms) = (self.time(assignment.moment), self.world.terms());
            let has_come =
                if assignment.moment == life.created { Term::TRUE } else { terms.at_most(from, time) };
            so_far = [0, 1].map(|part| terms.ite(has_come, new[part], so_far[part]));
        }
        so_far
    }
}

/// The tightest type graph to which a history conforms.
fn type_graph(history: &History) -> TypeGraph {
    let mut graph = TypeGraph::default();
    for name in ["A", "B", "C", "p", "q"] {
        let members = || history.element_ids().filter(|id| history.type_of(*id) == name);
        let ends = |side: usize| -> Vec<String> {
            let ends = members().filter_map(|id| history.element(id).ends);
            ends.map(|(from, to)| history.type_of([from, to][side]).to_owned()).collect()
        };
        let mut values = members()
            .flat_map(|id| history.assignments_of(id))
            .filter_map(|one| history.literal(&history.value_of(one)?));
        let has_fractions = values.any(|value| value == Literal::Number(Number::ratio(3, 2)));
        let keys = vec![("x".to_owned(), if has_fractions { DeclaredSort::Real } else { DeclaredSort::Int })];
        let types = if ["p", "q"].contains(&name) { &mut graph.edges } else { &mut graph.nodes };
        types.push(TypeInfo { name: name.to_owned(), keys, sources: ends(0), targets: ends(1) });
    }
    graph
}

#[test]
fn axioms_and_formulas_are_true_of_random_histories() {
    let (mut random, budget) = (fastrand::Rng::with_seed(15), Budget::new(Duration::from_secs(3_600)));
    let mut solver = SolverChoice::Z3.start(Tuning::Alternating).unwrap();
    let (mut confirmed, mut undecided) = (FxHashMap::<&str, usize>::default(), 0);
    for round in 0..rounds(400) {
        let mut properties = testing::random_property(&mut random, round % 3);
        while round % 5 == 0 && properties.matches("count(").count() + properties.matches("sum(").count() < 2
        {
            properties = testing::random_property(&mut random, 1);
        }
        if round % 5 == 1 {
            let drawn =
                std::iter::repeat_with(|| testing::random_wide_property(&mut random, 0, Forms::Arithmetic));
            properties = drawn.take(100).find(|text| text.contains("*]") || round % 2 == 0).unwrap();
        }
        let trace = testing::random_trace(&mut random, if round % 5 == 0 { 5 } else { 8 });
        let (specification, history) = load(&properties, &trace);
        let (property, graph) = (&specification.properties[0], type_graph(&history));
        let evaluator = Evaluator::new(&history, property, testing::options(false));
        let truth = evaluator.verdict(evaluator.timeline().start()).unwrap() == Verdict::Holds;

        let mut world = OpenWorld::new(Some(&graph).filter(|_| round % 2 == 0));
        let reduction = reduce::reduce(&specification, property, Reading::Finished).unwrap();
        let formula = world.formula(&reduction, truth, &budget).unwrap();
        let mut groups = world.axioms(Axioms::All);
        // The last group only gives each string its number.
        let mut strings = groups.pop().unwrap().1;
        groups.push(("the property", vec![formula]));
        let mut interpreter = Interpreter { world, history: &history };
        for (group, formulas) in groups.into_iter().filter(|(_, formulas)| !formulas.is_empty()) {
            let all = interpreter.world.terms().and(formulas);
            if interpreter.cost(all) > 20_000 {
                continue;
            }
            let fact = interpreter.interpret(all, &Binding::default());
            strings.extend(interpreter.world.vocabulary.take_axioms());
            let terms = interpreter.world.terms();
            let denial = terms.not(fact);
            solver.reset().unwrap();
            strings.iter().chain([&denial]).for_each(|formula| solver.assert(terms, *formula).unwrap());
            let turn = budget.at_most(Duration::from_millis(300));
            match if fact == Term::TRUE { Answer::Unsat } else { solver.check(terms, &[], &turn).unwrap() } {
                Answer::Unsat => *confirmed.entry(group).or_default() += 1,
                Answer::Sat => panic!("false: {group}\n{properties}\n{trace}"),
                Answer::Unknown(_) => undecided += 1,
            }
        }
    }
    assert!(
        confirmed.len() == 11 && confirmed.values().all(|count| count * 40 > rounds(400)),
        "{confirmed:?}"
    );
    assert!(undecided * 10 < rounds(400), "{undecided} undecided, {confirmed:?}");
}
