//! Conditions as formulas of the open world. Each is true in a trace exactly if its condition is.

use super::{Meaning, OpenWorld};
use crate::base::budget::Meter;
use crate::base::{Budget, Exhausted, Function, Literal, Number, ValueSort};
use crate::condition::{
    self, Anchor, Condition, Direction, Kind, Pattern, Reduction, Until, Variable, Window,
};
use crate::encode::bounds::{self, Bounds};
use crate::encode::vocabulary::Partial;
use crate::smt::{Sort, Term, Terms};

/// Whether a formula stands under an even number of negations. Inside a total it counts both ways: `None`.
pub(super) type Polarity = Option<bool>;

pub(super) type Translated<T = Term> = Result<T, Exhausted>;

pub(super) struct Translator<'t, 'a> {
    pub world: &'t mut OpenWorld<'a>,
    pub reduction: &'t Reduction,
    /// What each variable stands for. Only a value can be missing.
    pub bound: Vec<Partial>,
    meter: Meter,
}

/// That some values of the variables make all the facts true. Directly nested quantifiers share one block,
/// so that the solver chooses a time together with the elements that are alive at it.
#[derive(Default)]
pub(super) struct Block {
    pub variables: Vec<Term>,
    pub facts: Vec<Term>,
}

impl OpenWorld<'_> {
    /// The formula that a condition has a truth value at the start of the trace.
    pub fn formula(&mut self, reduction: &Reduction, truth: bool, budget: &Budget) -> Translated {
        let bound = vec![Partial::of(self.start); reduction.variables.len()];
        let mut translator = Translator { world: self, reduction, bound, meter: budget.meter() };
        let formula = translator.condition(&reduction.condition, Some(truth))?;
        Ok(self.terms().signed(truth, formula))
    }
}

impl Block {
    pub fn close(self, terms: &mut Terms) -> Term {
        let body = terms.and(self.facts);
        terms.exists(&self.variables, body)
    }
}

impl Translator<'_, '_> {
    pub fn terms(&mut self) -> &mut Terms {
        self.world.terms()
    }

    pub fn get(&self, variable: Variable) -> Term {
        self.bound[variable.index()].value
    }

    pub fn set(&mut self, variable: Variable, term: Term) {
        self.bound[variable.index()] = Partial::of(term);
    }

    fn kind(&self, variable: Variable) -> Kind {
        self.reduction.variable(variable).kind
    }

    /// Binds a variable to a new one of a block.
    fn quantify(&mut self, block: &mut Block, variable: Variable) -> Term {
        let info = self.reduction.variable(variable);
        let sort = self.world.sort(info.kind);
        let term = self.terms().variable(&info.name, sort);
        block.variables.push(term);
        self.set(variable, term);
        term
    }

    pub fn condition(&mut self, condition: &Condition, polarity: Polarity) -> Translated {
        let mut block = Block::default();
        self.extend(&mut block, condition, polarity)?;
        Ok(block.close(self.terms()))
    }

    /// Adds a condition to a block.
    fn extend(&mut self, block: &mut Block, condition: &Condition, polarity: Polarity) -> Translated<()> {
        self.meter.step()?;
        let fact = match condition {
            Condition::Match(found) => {
                self.matched(block, &found.pattern, polarity)?;
                return self.extend(block, &found.body, polarity);
            }
            Condition::Until(until) => return self.until(block, until, polarity),
            Condition::Let { variable, value, body } => {
                self.bound[variable.index()] = self.term(value)?;
                return self.extend(block, body, polarity);
            }
            Condition::Constant(truth) => Term::truth(*truth),
            // These traces are finished, so all their times count as observed.
            Condition::Observed(_) => Term::TRUE,
            Condition::Not(inner) => {
                let inner = self.condition(inner, polarity.map(|positive| !positive))?;
                self.terms().not(inner)
            }
            Condition::All(parts) => {
                let parts = self.conditions(parts, polarity)?;
                self.terms().and(parts)
            }
            Condition::Any(parts) => {
                let parts = self.conditions(parts, polarity)?;
                self.terms().or(parts)
            }
            Condition::Compare { left, comparison, right } => {
                match self.count_against_constant(left, *comparison, right, polarity)? {
                    Some(formula) => formula,
                    None => self.comparison(left, *comparison, right)?,
                }
            }
            Condition::Path(path) => self.path(condition, path)?,
            Condition::Same(left, right) => self.same(*left, *right),
            Condition::Alive { element, at } => self.alive(&[*element], *at),
        };
        block.facts.push(fact);
        Ok(())
    }

    fn conditions(&mut self, parts: &[Condition], polarity: Polarity) -> Translated<Vec<Term>> {
        parts.iter().map(|part| self.condition(part, polarity)).collect()
    }

    fn comparison(
        &mut self,
        left: &condition::Term,
        comparison: crate::base::Comparison,
        right: &condition::Term,
    ) -> Translated {
        let sides = [self.term(left)?, self.term(right)?];
        let mut facts = vec![sides[0].present, sides[1].present];
        facts.push(self.terms().compare(sides[0].value, comparison, sides[1].value));
        if [left, right].iter().any(|side| matches!(side, condition::Term::Literal(Literal::Bool(_)))) {
            facts.extend(sides.map(|side| is_boolean(self.terms(), side.value)));
        }
        Ok(self.terms().and(facts))
    }

    fn same(&mut self, left: Variable, right: Variable) -> Term {
        let (is_one_kind, left, right) =
            (self.kind(left) == self.kind(right), self.get(left), self.get(right));
        if is_one_kind { self.terms().equal(left, right) } else { Term::FALSE }
    }

    pub fn alive(&mut self, elements: &[Variable], at: Variable) -> Term {
        let time = self.get(at);
        let alive = |element: &Variable| self.world.call(Meaning::Alive, &[self.get(*element), time]);
        let facts: Vec<Term> = elements.iter().map(alive).collect();
        self.terms().and(facts)
    }

    fn window(&mut self, window: &Window) -> Translated<Bounds> {
        let distances: Vec<Partial> =
            window.distances().map(|one| self.term(one)).collect::<Result<_, _>>()?;
        let origin = self.get(window.origin);
        Ok(Bounds::of_window(self.terms(), window, origin, &distances))
    }

    fn until(&mut self, block: &mut Block, until: &Until, polarity: Polarity) -> Translated<()> {
        let (mut range, direction) = (self.window(&until.window)?, until.window.direction);
        range.lower.extend((direction == Direction::Earlier).then_some((self.world.start, true)));
        let goal = self.quantify(block, until.right.time);
        block.facts.extend([range.contain(self.terms(), goal), self.alive(&until.alive, until.right.time)]);
        if let Some(left) = &until.left {
            let (mut failure, origin) = (Block::default(), self.get(until.window.origin));
            let time = self.quantify(&mut failure, left.time);
            failure.facts.push(Bounds::between(origin, direction, goal).contain(self.terms(), time));
            self.extend(&mut failure, &left.condition.clone().negated(), polarity.map(|positive| !positive))?;
            let fails = failure.close(self.terms());
            block.facts.push(self.terms().not(fails));
        }
        self.extend(block, &until.right.condition, polarity)
    }

    /// Adds a match of a pattern to a block. Each match is one choice of the variables that this adds.
    pub fn matched(&mut self, block: &mut Block, pattern: &Pattern, polarity: Polarity) -> Translated<()> {
        let window = pattern.window().map(|window| self.window(window)).transpose()?;
        self.bind_elements(block, pattern);
        self.structure(block, pattern);
        if let Some(window) = window {
            let decisive: Vec<Term> = pattern.decisive().into_iter().map(|one| self.get(one)).collect();
            let time = if matches!(pattern.anchor, Anchor::End(_)) {
                let deletions: Vec<Partial> = decisive.iter().map(|one| self.world.deleted(*one)).collect();
                bounds::earliest(self.terms(), deletions)
            } else {
                let creations: Vec<Term> = decisive.iter().map(|one| self.world.created(*one)).collect();
                Partial::of(bounds::latest(self.terms(), creations))
            };
            block.facts.extend([time.present, window.contain(self.terms(), time.value)]);
            self.set(pattern.time, time.value);
        }
        block.facts.push(self.alive(&pattern.alive, pattern.time));
        for element in &pattern.alive_before {
            block.facts.push(self.world.lives_at(self.get(*element), self.get(pattern.time), true));
        }
        block.facts.push(self.condition(&pattern.filter, polarity)?);
        Ok(())
    }

    /// A node at a known end of an edge needs no variable of its own.
    fn bind_elements(&mut self, block: &mut Block, pattern: &Pattern) {
        let mut fresh = pattern.fresh.clone();
        fresh.sort_by_key(|variable| self.kind(*variable) != Kind::Edge);
        for variable in fresh {
            let mut directed = pattern.links.iter().filter(|link| link.directed);
            let end = directed.find_map(|link| {
                Some((link.edge, [link.from, link.to].iter().position(|end| *end == variable)?))
            });
            match end {
                Some((edge, side)) => {
                    let node = self.world.call(Meaning::End(side), &[self.get(edge)]);
                    self.set(variable, node);
                }
                None => {
                    let element = self.quantify(block, variable);
                    if pattern.types_of(variable).is_none() {
                        block.facts.push(self.world.call(Meaning::IsReal, &[element]));
                    }
                }
            }
        }
    }

    /// That the elements have the pattern's types and links, and are apart.
    fn structure(&mut self, block: &mut Block, pattern: &Pattern) {
        for (variable, types) in &pattern.types {
            block.facts.push(self.world.has_type(self.get(*variable), types));
        }
        for link in &pattern.links {
            let (edge, from, to) = (self.get(link.edge), self.get(link.from), self.get(link.to));
            let [source, target] = [0, 1].map(|side| self.world.call(Meaning::End(side), &[edge]));
            let terms = self.terms();
            let [along, against] = [[from, to], [to, from]].map(|ends| {
                let ends = [terms.equal(source, ends[0]), terms.equal(target, ends[1])];
                terms.and(ends)
            });
            block.facts.push(if link.directed { along } else { terms.or([along, against]) });
        }
        for (index, variable) in pattern.fresh.iter().enumerate() {
            for other in pattern.fresh[..index].iter().chain(&pattern.apart_from) {
                let same = self.same(*variable, *other);
                block.facts.push(self.terms().not(same));
            }
        }
    }

    /// A value as a number.
    pub fn term(&mut self, term: &condition::Term) -> Translated<Partial> {
        let value = match term {
            condition::Term::Literal(literal) => self.world.vocabulary.literal(literal),
            condition::Term::Parameter(index) => {
                self.world.vocabulary.parameter(&self.reduction.parameters, *index)
            }
            condition::Term::Created(element) => self.world.created(self.get(*element)),
            condition::Term::Identity(element) => self.world.call(Meaning::Identity, &[self.get(*element)]),
            condition::Term::Total { aggregate, pattern, summand } => {
                return self.total(term, *aggregate, pattern, summand);
            }
            condition::Term::Apply(function, arguments) => return self.applied(function, arguments),
            condition::Term::Variable(variable) => return Ok(self.bound[variable.index()]),
            condition::Term::Attribute { element, key, at } => {
                let mut own = self.world.attribute(self.get(*element), &key.name, key.sort, self.get(*at));
                // Without a type graph the sort may be a guess, and a trace may have more than two values.
                if key.sort == ValueSort::Bool && self.world.type_graph.is_some() {
                    let is_boolean = is_boolean(self.terms(), own.value);
                    own.present = self.terms().and([own.present, is_boolean]);
                }
                return Ok(own);
            }
            condition::Term::Arithmetic(left, operator, right) => {
                let (left, right) = (self.term(left)?, self.term(right)?);
                let value = self.world.vocabulary.arithmetic(left.value, *operator, right.value);
                return Ok(Partial { present: self.terms().and([left.present, right.present]), value });
            }
        };
        let terms = self.terms();
        let [no, yes] = booleans(terms);
        Ok(Partial::of(if terms.sort(value) == Sort::Bool { terms.ite(value, yes, no) } else { value }))
    }

    /// A function that the solver does not know stands for any function at all, so what is proved holds of the real one.
    fn applied(&mut self, function: &Function, arguments: &[condition::Term]) -> Translated<Partial> {
        let arguments: Vec<Partial> = arguments.iter().map(|it| self.term(it)).collect::<Result<_, _>>()?;
        let (world, values) = (&mut *self.world, Vec::from_iter(arguments.iter().map(|it| it.value)));
        let result = world.vocabulary.function(function, &values).unwrap_or_else(|_| Partial {
            present: world.call(Meaning::HasResult(function.to_string(), values.len()), &values),
            value: world.call(Meaning::Result(function.to_string(), values.len()), &values),
        });
        Ok(result.needing(self.terms(), &arguments))
    }
}

/// The numbers that stand for `false` and `true`.
fn booleans(terms: &mut Terms) -> [Term; 2] {
    [Number::ZERO, Number::ONE].map(|number| terms.real(number))
}

fn is_boolean(terms: &mut Terms, value: Term) -> Term {
    let cases = booleans(terms).map(|number| terms.equal(value, number));
    terms.or(cases)
}
