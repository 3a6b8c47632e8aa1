//! Signed formulas over inequalities: the one form that all methods solve.
//!
//! Formulas are shared and negation is a sign, so a disjunction is a negated conjunction, and every
//! formula can be read with its negations pushed down at no cost.

use std::ops::Not;

use rustc_hash::FxHashMap;

use super::linear::{Difference, Linear, whole};
use super::schedule::Schedule;
use crate::base::Number;

/// A formula of one [`Formulas`], with a sign.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Signed(u32);

/// What a signed formula says.
#[derive(Clone, Debug)]
pub enum Shape<'a> {
    All(Parts<'a>),
    Any(Parts<'a>),
    /// A Boolean has this value.
    Bool(usize, bool),
    Difference(Difference),
    /// A term that is no difference is at least 0.
    Sum(&'a Linear),
}

/// The operands of a conjunction or a disjunction.
#[derive(Clone, Debug)]
pub struct Parts<'a> {
    stored: std::slice::Iter<'a, Signed>,
    sign: u32,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Node {
    And(Box<[Signed]>),
    Bool(usize),
    Difference(Difference),
    /// The term that is at least 0 if it is true, and the one that is if it is false.
    Sum(Box<[Linear; 2]>),
}

/// The arena of signed formulas.
#[derive(Debug)]
pub struct Formulas {
    nodes: Vec<Node>,
    known: FxHashMap<Node, Signed>,
}

/// An inequality with a larger constant counts as a sum, so that no path of differences overflows.
const MAX_BOUND: u128 = 1 << 96;

impl Signed {
    /// The empty conjunction.
    pub const TRUE: Signed = Signed(0);
    /// The empty disjunction.
    pub const FALSE: Signed = Signed(1);

    /// A number below [`Formulas::count`], for tables.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl Not for Signed {
    type Output = Signed;

    fn not(self) -> Signed {
        Signed(self.0 ^ 1)
    }
}

impl Iterator for Parts<'_> {
    type Item = Signed;

    fn next(&mut self) -> Option<Signed> {
        self.stored.next().map(|part| Signed(part.0 ^ self.sign))
    }
}

impl Default for Formulas {
    fn default() -> Formulas {
        let mut formulas = Formulas { nodes: Vec::new(), known: FxHashMap::default() };
        formulas.intern(Node::And(Box::default()));
        formulas
    }
}

impl Formulas {
    /// How many signed formulas there are.
    pub fn count(&self) -> usize {
        2 * self.nodes.len()
    }

    /// What a formula says.
    #[inline]
    pub fn shape(&self, formula: Signed) -> Shape<'_> {
        let sign = formula.0 & 1;
        match &self.nodes[formula.index() / 2] {
            Node::And(parts) if sign == 0 => Shape::All(Parts { stored: parts.iter(), sign }),
            Node::And(parts) => Shape::Any(Parts { stored: parts.iter(), sign }),
            Node::Bool(index) => Shape::Bool(*index, sign == 0),
            Node::Difference(difference) if sign == 0 => Shape::Difference(*difference),
            Node::Difference(difference) => Shape::Difference(difference.negated()),
            Node::Sum(terms) => Shape::Sum(&terms[sign as usize]),
        }
    }

    /// The operands of a conjunction, none of which is one itself; or else the formula alone.
    pub fn conjuncts(&self, formula: Signed) -> Vec<Signed> {
        if let Shape::All(parts) = self.shape(formula) { parts.collect() } else { vec![formula] }
    }

    /// That a Boolean is true.
    pub fn boolean(&mut self, index: usize) -> Signed {
        self.intern(Node::Bool(index))
    }

    /// A difference.
    pub fn difference(&mut self, difference: Difference) -> Signed {
        match difference.plus.cmp(&difference.minus) {
            std::cmp::Ordering::Greater => self.intern(Node::Difference(difference)),
            std::cmp::Ordering::Less => !self.intern(Node::Difference(difference.negated())),
            std::cmp::Ordering::Equal => Signed((difference.bound > 0).into()),
        }
    }

    /// `term >= 0`.
    pub fn not_negative(&mut self, term: Linear) -> Signed {
        let term = term.tightened();
        let Some((_, first_factor)) = term.parts().first() else {
            return Signed(term.constant().is_negative().into());
        };
        let constant = term.constant().to_i128().filter(|constant| constant.unsigned_abs() < MAX_BOUND);
        if let Some(((plus, minus), constant)) = term.ends().zip(constant) {
            return self.difference(Difference { plus, minus, bound: -constant });
        }
        let opposite = term.negated().shifted(&whole(-1));
        if *first_factor > 0 {
            self.intern(Node::Sum(Box::new([term, opposite])))
        } else {
            !self.intern(Node::Sum(Box::new([opposite, term])))
        }
    }

    /// `term < bound`.
    pub fn below(&mut self, term: &Linear, bound: &Number) -> Signed {
        !self.not_negative(term.clone().shifted(&-bound))
    }

    /// Conjunction.
    pub fn all(&mut self, parts: impl IntoIterator<Item = Signed>) -> Signed {
        let mut operands = Vec::new();
        for part in parts {
            match self.shape(part) {
                Shape::All(nested) => operands.extend(nested),
                _ => operands.push(part),
            }
        }
        operands.sort_unstable();
        operands.dedup();
        if operands.first() == Some(&Signed::FALSE) || operands.windows(2).any(|pair| pair[0] == !pair[1]) {
            return Signed::FALSE;
        }
        if let [only] = operands[..] { only } else { self.intern(Node::And(operands.into())) }
    }

    /// Disjunction.
    pub fn any(&mut self, parts: impl IntoIterator<Item = Signed>) -> Signed {
        !self.all(parts.into_iter().map(Not::not))
    }

    /// Every formula that `roots` are made of, each once and after its operands.
    pub fn closure(&self, roots: &[Signed], known: impl Fn(Signed) -> bool) -> Vec<Signed> {
        let (mut seen, mut waiting) = (rustc_hash::FxHashSet::default(), roots.to_vec());
        while let Some(formula) = waiting.pop() {
            if !known(formula)
                && seen.insert(formula)
                && let Shape::All(parts) | Shape::Any(parts) = self.shape(formula)
            {
                waiting.extend(parts);
            }
        }
        let mut found: Vec<Signed> = seen.into_iter().collect();
        found.sort_unstable();
        found
    }

    /// Whether every inequality in `roots` is a difference.
    pub fn are_differences(&self, roots: &[Signed]) -> bool {
        let is_sum = |formula| matches!(self.shape(formula), Shape::Sum(_));
        !self.nodes.iter().any(|node| matches!(node, Node::Sum(_)))
            || !self.closure(roots, |_| false).into_iter().any(is_sum)
    }

    fn intern(&mut self, node: Node) -> Signed {
        *self.known.entry(node).or_insert_with_key(|node| {
            self.nodes.push(node.clone());
            Signed(2 * (self.nodes.len() as u32 - 1))
        })
    }
}

/// Values for the unknowns and the Booleans.
pub trait Valuation {
    /// The value of a Boolean.
    fn boolean(&self, index: usize) -> bool;
    /// Whether a difference holds.
    fn meets(&self, difference: Difference) -> bool;
    /// The value of a term.
    fn sum(&self, term: &Linear) -> Number;
}

impl Valuation for Schedule {
    fn boolean(&self, index: usize) -> bool {
        self.booleans[index]
    }

    fn meets(&self, difference: Difference) -> bool {
        &self.numbers[difference.plus] - &self.numbers[difference.minus] >= whole(difference.bound)
    }

    fn sum(&self, term: &Linear) -> Number {
        self.value(term)
    }
}

/// Evaluates signed formulas, and remembers the results, since nested `iff` shares its operands.
#[derive(Debug, Default)]
pub struct Evaluator {
    results: Vec<(u64, bool)>,
    round: u64,
}

impl Evaluator {
    /// Forgets all results. Call it before the first use, and whenever the values have changed.
    pub fn restart(&mut self, formulas: &Formulas) {
        self.results.resize(formulas.count(), (0, false));
        self.round += 1;
    }

    /// Whether a formula is true.
    pub fn holds(&mut self, formulas: &Formulas, formula: Signed, values: &impl Valuation) -> bool {
        let result = match formulas.shape(formula) {
            Shape::Bool(index, value) => return values.boolean(index) == value,
            Shape::Difference(difference) => return values.meets(difference),
            Shape::Sum(term) => return !values.sum(term).is_negative(),
            _ if self.results[formula.index()].0 == self.round => return self.results[formula.index()].1,
            Shape::All(mut parts) => parts.all(|part| self.holds(formulas, part, values)),
            Shape::Any(mut parts) => parts.any(|part| self.holds(formulas, part, values)),
        };
        self.results[formula.index()] = (self.round, result);
        result
    }

    /// For a schedule that satisfies `roots`: Booleans and inequalities that hold in it and imply them.
    pub fn implicant(&mut self, formulas: &Formulas, roots: &[Signed], schedule: &Schedule) -> Vec<Signed> {
        self.restart(formulas);
        let (mut seen, mut waiting, mut atoms) = (vec![false; formulas.count()], roots.to_vec(), Vec::new());
        while let Some(formula) = waiting.pop() {
            match formulas.shape(formula) {
                _ if std::mem::replace(&mut seen[formula.index()], true) => {}
                Shape::All(parts) => waiting.extend(parts),
                Shape::Any(mut parts) => {
                    waiting.extend(parts.find(|part| self.holds(formulas, *part, schedule)))
                }
                _ => atoms.push(formula),
            }
        }
        atoms
    }
}
