//! From a file's formulas to signed formulas over inequalities.

use rustc_hash::FxHashMap;

use super::linear::{Difference, Linear, ORIGIN, Unknown};
use super::problem::{Declared, Formula, Hull, Problem};
use super::relation::{Convex, Interval, Relation};
use super::signed::{Formulas, Shape, Signed};
use crate::base::Comparison;

/// The built-in facts and the ontology of a file, reduced.
#[derive(Debug)]
pub struct Reduction {
    pub formulas: Formulas,
    /// How many unknowns there are: the file's, and then those of the lemmas.
    pub unknowns: usize,
    pub booleans: usize,
    /// The built-in facts.
    pub facts: Signed,
    /// The same in parts: that times are not negative and lengths positive, and each hull's definition.
    pub basic_facts: Signed,
    pub hulls: Vec<(Hull, Signed)>,
    /// The named constraints, in file order.
    pub constraints: Vec<Signed>,
    pub lemmas: Vec<Lemma>,
    /// The lists that the ontology makes disjoint outright, with the least length of each member.
    pub machines: Vec<Vec<(Interval, i128)>>,
    pub names: Names,
}

/// What exported scripts call the parts of a reduction.
#[derive(Debug)]
pub struct Names {
    pub unknowns: Vec<String>,
    pub booleans: Vec<String>,
    pub constraints: Vec<String>,
}

/// A consequence of some constraints that a search would be slow to find.
///
/// It applies only where all its premises do, so it can change no answer and no conflict.
#[derive(Clone, Debug)]
pub struct Lemma {
    pub premises: Vec<usize>,
    pub formula: Signed,
}

impl Names {
    fn of(problem: &Problem) -> Names {
        let booleans = problem.declared.iter().filter(|(_, declared)| matches!(declared, Declared::Bool(_)));
        Names {
            unknowns: problem.unknowns.iter().map(|name| name.trim_end_matches(')').to_owned()).collect(),
            booleans: booleans.map(|(name, _)| name.clone()).collect(),
            constraints: problem.constraints.iter().map(|constraint| constraint.name.clone()).collect(),
        }
    }
}

impl Reduction {
    /// Reduces everything but the questions.
    pub fn of(problem: &Problem) -> Reduction {
        let mut reduction = Reduction {
            formulas: Formulas::default(),
            unknowns: problem.unknowns.len(),
            booleans: problem.booleans,
            facts: Signed::TRUE,
            basic_facts: Signed::TRUE,
            hulls: Vec::new(),
            constraints: Vec::new(),
            lemmas: Vec::new(),
            machines: Vec::new(),
            names: Names::of(problem),
        };
        reduction.constraints =
            problem.constraints.iter().map(|named| reduction.reduce(&named.formula)).collect();
        reduction.add_workloads(problem);
        let mut facts: Vec<Signed> = (1..reduction.unknowns).map(|x| reduction.apart(x, ORIGIN, 0)).collect();
        facts.extend(problem.intervals().map(|interval| reduction.apart(interval.end, interval.start, 1)));
        reduction.basic_facts = reduction.formulas.all(facts);
        reduction.hulls = problem
            .hulls
            .iter()
            .map(|hull| (hull.clone(), reduction.hull(hull.whole, &hull.members)))
            .collect();
        let definitions = reduction.hulls.iter().map(|(_, definition)| *definition);
        reduction.facts = reduction.formulas.all(definitions.chain([reduction.basic_facts]));
        reduction
    }

    /// One formula.
    pub fn reduce(&mut self, formula: &Formula) -> Signed {
        match formula {
            Formula::Bool(index) => self.formulas.boolean(*index),
            Formula::Compare(term, comparison) => self.compare(term, *comparison),
            Formula::Related(x, alternatives, y) => self.related(*x, alternatives, *y),
            Formula::Disjoint(members) => {
                let mut pairs = Vec::new();
                for (position, x) in members.iter().enumerate() {
                    for y in &members[position + 1..] {
                        let orders = [self.apart(y.start, x.end, 0), self.apart(x.start, y.end, 0)];
                        pairs.push(self.formulas.any(orders));
                    }
                }
                self.formulas.all(pairs)
            }
            Formula::Not(inner) => !self.reduce(inner),
            Formula::And(parts) | Formula::Or(parts) => {
                let parts: Vec<Signed> = parts.iter().map(|part| self.reduce(part)).collect();
                if matches!(formula, Formula::And(_)) {
                    self.formulas.all(parts)
                } else {
                    self.formulas.any(parts)
                }
            }
            Formula::Iff(left, right) => {
                let (left, right) = (self.reduce(left), self.reduce(right));
                let cases = [self.formulas.all([left, right]), self.formulas.all([!left, !right])];
                self.formulas.any(cases)
            }
        }
    }

    fn related(
        &mut self,
        x: Interval,
        alternatives: &[(Relation, Vec<(Linear, Comparison)>)],
        y: Interval,
    ) -> Signed {
        let (mut cases, mut plain) = (Vec::new(), Vec::new());
        for (relation, conditions) in alternatives {
            if conditions.is_empty() && alternatives.len() > 1 {
                plain.push(*relation);
                continue;
            }
            let mut parts = vec![self.order(relation.definition(x, y))];
            parts.extend(conditions.iter().map(|(term, comparison)| self.compare(term, *comparison)));
            cases.push(self.formulas.all(parts));
        }
        if !plain.is_empty() {
            // What all alternatives share holds without a split.
            let cover = Convex::cover(&plain);
            let pieces: Vec<Signed> =
                cover.iter().map(|convex| self.order(convex.definition(x, y))).collect();
            let both = [self.order(Convex::around(&cover).definition(x, y)), self.formulas.any(pieces)];
            cases.push(self.formulas.all(both));
        }
        self.formulas.any(cases)
    }

    /// The conjunction of comparisons between endpoints.
    fn order(&mut self, comparisons: Vec<(Unknown, Comparison, Unknown)>) -> Signed {
        let reduce = |(left, comparison, right)| {
            self.by_cases(comparison, |this, mirrored| {
                if mirrored { this.apart(right, left, 0) } else { this.apart(left, right, 0) }
            })
        };
        let parts: Vec<Signed> = comparisons.into_iter().map(reduce).collect();
        self.formulas.all(parts)
    }

    fn compare(&mut self, term: &Linear, comparison: Comparison) -> Signed {
        self.by_cases(comparison, |this, mirrored| {
            this.formulas.not_negative(if mirrored { term.negated() } else { term.clone() })
        })
    }

    /// Any comparison, from a way to say `>=` or, mirrored, `<=`.
    fn by_cases(&mut self, comparison: Comparison, at_least: impl Fn(&mut Self, bool) -> Signed) -> Signed {
        match comparison {
            Comparison::AtLeast => at_least(self, false),
            Comparison::AtMost => at_least(self, true),
            Comparison::Less => !at_least(self, false),
            Comparison::Greater => !at_least(self, true),
            Comparison::Equal | Comparison::NotEqual => {
                let both = [at_least(self, false), at_least(self, true)];
                let equal = self.formulas.all(both);
                if comparison == Comparison::Equal { equal } else { !equal }
            }
        }
    }

    fn apart(&mut self, plus: Unknown, minus: Unknown, bound: i128) -> Signed {
        self.formulas.difference(Difference { plus, minus, bound })
    }

    /// Every member lies within `whole`, one starts it, and one ends it.
    fn hull(&mut self, whole: Interval, members: &[Interval]) -> Signed {
        let (mut parts, mut first, mut last) = (Vec::new(), Vec::new(), Vec::new());
        for member in members {
            parts.extend([self.apart(member.start, whole.start, 0), self.apart(whole.end, member.end, 0)]);
            first.push(self.apart(whole.start, member.start, 0));
            last.push(self.apart(member.end, whole.end, 0));
        }
        parts.extend([self.formulas.any(first), self.formulas.any(last)]);
        self.formulas.all(parts)
    }

    /// For each unconditional `disjoint`: the hull of its members is as long as they are together.
    fn add_workloads(&mut self, problem: &Problem) {
        let mut machines = Vec::new();
        for (index, constraint) in problem.constraints.iter().enumerate() {
            let mut conjuncts = vec![&constraint.formula];
            while let Some(conjunct) = conjuncts.pop() {
                match conjunct {
                    Formula::And(parts) => conjuncts.extend(parts),
                    Formula::Disjoint(members) if members.len() > 2 => machines.push((index, members)),
                    _ => {}
                }
            }
        }
        let least_lengths = if machines.is_empty() { FxHashMap::default() } else { self.least_lengths() };
        for (index, members) in machines {
            let lengths = || members.iter().map(|member| least_lengths.get(member));
            let least = lengths().map(|known| known.map_or(1, |(length, _)| *length));
            self.machines.push(members.iter().copied().zip(least.clone()).collect());
            let load = least.sum();
            let premises = lengths().flatten().map(|(_, constraint)| *constraint).chain([index]).collect();
            let whole = Interval { start: self.unknowns, end: self.unknowns + 1 };
            self.unknowns += 2;
            let name = &problem.constraints[index].name;
            self.names.unknowns.extend([format!("start_{name}"), format!("end_{name}")]);
            let parts = [self.hull(whole, members), self.apart(whole.end, whole.start, load)];
            self.lemmas.push(Lemma { premises, formula: self.formulas.all(parts) });
        }
    }

    /// The greatest length that a constraint demands outright of each interval, and that constraint.
    fn least_lengths(&self) -> FxHashMap<Interval, (i128, usize)> {
        let mut lengths = FxHashMap::default();
        for (index, constraint) in self.constraints.iter().enumerate() {
            for conjunct in self.formulas.conjuncts(*constraint) {
                if let Shape::Difference(Difference { plus, minus, bound }) = self.formulas.shape(conjunct)
                    && (2..=i64::MAX.into()).contains(&bound)
                {
                    let known = lengths.entry(Interval { start: minus, end: plus }).or_insert((bound, index));
                    *known = (*known).max((bound, index));
                }
            }
        }
        lengths
    }
}
