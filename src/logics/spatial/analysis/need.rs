//! Necessary conditions: the edges that must be present, and the equations that must hold.

use crate::logics::spatial::environment::Environment;
use crate::logics::spatial::graph::Value;
use crate::logics::spatial::index::{Index, Part, Pattern, fits};
use crate::logics::spatial::program::{Atom, Variable};

/// A condition that a formula implies. If it is true of a subgraph, it is true of the whole.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Need {
    /// Such an edge is present. `None` stands for any value.
    Edge([Option<Atom>; 3]),
    /// The atoms are equal, or differ.
    Compare(Atom, Atom, bool),
    All(Vec<Need>),
    Any(Vec<Need>),
}

/// Where a [`Need`] is evaluated. An unbound variable stands for any value.
#[derive(Clone, Copy)]
pub struct Situation<'a> {
    pub index: &'a Index,
    pub part: &'a Part,
    pub environment: &'a Environment,
}

/// See [`Need::frontier`].
pub type Frontier = Vec<(Variable, Option<Value>)>;

/// Larger conditions are weakened, since calls could make them grow exponentially.
const MAX_WEIGHT: usize = 256;

/// The condition that always holds.
pub static NOTHING: Need = Need::All(Vec::new());

impl Need {
    /// A consequence of all the conditions together.
    pub fn all(needs: impl IntoIterator<Item = Need>) -> Need {
        let mut weight = 0;
        let light = |need: &Need| {
            weight += need.weight();
            weight <= MAX_WEIGHT
        };
        let mut kept: Vec<Need> = needs.into_iter().filter(|need| *need != NOTHING).filter(light).collect();
        if kept.len() == 1 { kept.remove(0) } else { Need::All(kept) }
    }

    /// A consequence of each of the conditions.
    pub fn any(needs: impl IntoIterator<Item = Need>) -> Need {
        let needs: Vec<Need> = needs.into_iter().collect();
        let is_heavy = needs.iter().map(Need::weight).sum::<usize>() >= MAX_WEIGHT;
        if is_heavy || needs.contains(&NOTHING) { NOTHING.clone() } else { Need::Any(needs) }
    }

    /// What remains if the variables may have any values.
    pub fn hiding(&self, variables: &[Variable]) -> Need {
        self.rename(&|variable| (!variables.contains(&variable)).then_some(Atom::Variable(variable)))
    }

    /// The condition with arguments in place of parameters.
    pub fn called(&self, parameters: &[Variable], arguments: &[Atom]) -> Need {
        self.rename(&|variable| {
            let position = parameters.iter().position(|parameter| *parameter == variable);
            Some(position.map_or(Atom::Variable(variable), |position| arguments[position]))
        })
    }

    /// False only if no values of the unbound variables meet it.
    pub fn is_possible(&self, at: Situation) -> bool {
        match self {
            Need::Edge(slots) => {
                let pattern = at.pattern(slots);
                at.index.near(at.part, pattern).iter().any(|edge| fits(*edge, pattern))
            }
            Need::Compare(left, right, equal) => {
                at.value(*left).zip(at.value(*right)).is_none_or(|(left, right)| (left == right) == *equal)
            }
            Need::All(needs) => needs.iter().all(|need| need.is_possible(at)),
            Need::Any(needs) => needs.iter().any(|need| need.is_possible(at)),
        }
    }

    /// At most how many values it leaves to an unbound variable, or `None` if it leaves infinitely many.
    pub fn estimate(&self, variable: Variable, at: Situation) -> Option<usize> {
        let atom = Atom::Variable(variable);
        match self {
            Need::Edge(slots) => {
                slots.contains(&Some(atom)).then(|| at.index.near(at.part, at.pattern(slots)).len())
            }
            Need::Compare(left, right, true) if *left == atom => at.value(*right).map(|_| 1),
            Need::Compare(left, right, true) if *right == atom => at.value(*left).map(|_| 1),
            Need::Compare(..) => None,
            Need::All(needs) => needs.iter().filter_map(|need| need.estimate(variable, at)).min(),
            Need::Any(needs) => needs.iter().map(|need| need.estimate(variable, at)).sum(),
        }
    }

    /// The distinct values that it leaves to a variable that has an estimate.
    pub fn candidates(&self, variable: Variable, at: Situation) -> Vec<Value> {
        let mut values = Vec::new();
        self.collect(variable, at, &mut values);
        values.sort_unstable();
        values.dedup();
        values
    }

    /// The variables, with their values, of the conjuncts that still have an unbound one.
    /// Whether those conjuncts can be met depends on nothing else.
    pub fn frontier(&self, environment: &Environment) -> Frontier {
        if let Need::All(needs) = self {
            return needs.iter().flat_map(|need| need.frontier(environment)).collect();
        }
        let bindings: Frontier = self
            .atoms()
            .into_iter()
            .filter_map(Atom::variable)
            .map(|variable| (variable, environment.get(variable)))
            .collect();
        if bindings.iter().any(|(_, value)| value.is_none()) { bindings } else { Frontier::new() }
    }

    fn atoms(&self) -> Vec<Atom> {
        match self {
            Need::Edge(slots) => slots.iter().flatten().copied().collect(),
            Need::Compare(left, right, _) => vec![*left, *right],
            Need::All(needs) | Need::Any(needs) => needs.iter().flat_map(Need::atoms).collect(),
        }
    }

    fn collect(&self, variable: Variable, at: Situation, values: &mut Vec<Value>) {
        match self {
            Need::Edge(slots) => {
                let pattern = at.pattern(slots);
                for edge in at.index.near(at.part, pattern).iter().filter(|edge| fits(**edge, pattern)) {
                    let mut found =
                        (0..3).filter(|at| slots[*at] == Some(Atom::Variable(variable))).map(|at| edge[at]);
                    values.extend(found.next().filter(|first| found.all(|other| other == *first)));
                }
            }
            Need::Compare(left, right, _) => values.extend(at.value(*left).or(at.value(*right))),
            Need::All(needs) => {
                let estimates = needs.iter().filter_map(|need| Some((need.estimate(variable, at)?, need)));
                if let Some((_, best)) = estimates.min_by_key(|(estimate, _)| *estimate) {
                    best.collect(variable, at, values);
                }
            }
            Need::Any(needs) => needs.iter().for_each(|need| need.collect(variable, at, values)),
        }
    }

    fn rename(&self, rename: &impl Fn(Variable) -> Option<Atom>) -> Need {
        let atom =
            |atom: Atom| if let Atom::Variable(variable) = atom { rename(variable) } else { Some(atom) };
        match self {
            Need::Edge(slots) => Need::Edge(slots.map(|slot| slot.and_then(atom))),
            Need::Compare(left, right, equal) => match (atom(*left), atom(*right)) {
                (Some(left), Some(right)) => Need::Compare(left, right, *equal),
                _ => NOTHING.clone(),
            },
            Need::All(needs) => Need::all(needs.iter().map(|need| need.rename(rename))),
            Need::Any(needs) => Need::any(needs.iter().map(|need| need.rename(rename))),
        }
    }

    fn weight(&self) -> usize {
        match self {
            Need::All(needs) | Need::Any(needs) => 1 + needs.iter().map(Need::weight).sum::<usize>(),
            _ => 1,
        }
    }
}

impl Situation<'_> {
    fn value(&self, atom: Atom) -> Option<Value> {
        match atom {
            Atom::Constant(value) => Some(value),
            Atom::Variable(variable) => self.environment.get(variable),
        }
    }

    fn pattern(&self, slots: &[Option<Atom>; 3]) -> Pattern {
        slots.map(|slot| slot.and_then(|atom| self.value(atom)))
    }
}
