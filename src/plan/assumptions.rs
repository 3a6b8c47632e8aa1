//! All that constrains a history's unknowns, in groups that share no unknown.

use crate::base::{Comparison, Literal};
use crate::graph::{Assumption, History, Quantity, Time, UnknownId};

/// The trace's assumptions and the order of its lines. A query needs only the groups that it touches.
#[derive(Debug)]
pub struct Assumptions {
    /// By unknown: the index of its group.
    group_of: Vec<usize>,
    /// The last group has the assumptions without any unknown.
    groups: Vec<Vec<Assumption>>,
}

impl Assumptions {
    /// Groups the assumptions of a history.
    pub fn new(history: &History) -> Assumptions {
        let quantity = |time: &Time| match time {
            Time::Known(number) => Quantity::Literal(Literal::Number(number.clone())),
            Time::Unknown(unknown) => Quantity::Unknown(*unknown),
        };
        let open_pairs =
            history.times.windows(2).filter(|pair| pair.iter().any(|time| time.known().is_none()));
        let order = open_pairs
            .map(|pair| Assumption::Compare(quantity(&pair[0]), Comparison::AtMost, quantity(&pair[1])));
        let all: Vec<(Vec<usize>, Assumption)> =
            history.assumptions.iter().cloned().chain(order).map(|one| (unknowns_in(&one), one)).collect();

        let count = history.unknowns.len();
        let mut leader: Vec<usize> = (0..count).collect();
        for pair in all.iter().flat_map(|(unknowns, _)| unknowns.windows(2)) {
            let (first, second) = (find(&mut leader, pair[0]), find(&mut leader, pair[1]));
            leader[second] = first;
        }
        let group_of: Vec<usize> = (0..count).map(|unknown| find(&mut leader, unknown)).collect();
        let mut groups = vec![Vec::new(); count + 1];
        for (unknowns, assumption) in all {
            groups[unknowns.first().map_or(count, |unknown| group_of[*unknown])].push(assumption);
        }
        Assumptions { group_of, groups }
    }

    /// The number of an unknown's group.
    pub fn group_of(&self, unknown: UnknownId) -> usize {
        self.group_of[unknown.0 as usize]
    }

    /// The groups, by number.
    pub fn groups(&self) -> &[Vec<Assumption>] {
        &self.groups
    }
}

fn find(leader: &mut [usize], mut member: usize) -> usize {
    while leader[member] != member {
        leader[member] = leader[leader[member]];
        member = leader[member];
    }
    member
}

fn unknowns_in(assumption: &Assumption) -> Vec<usize> {
    fn in_quantity(quantity: &Quantity) -> Vec<usize> {
        match quantity {
            Quantity::Literal(_) => Vec::new(),
            Quantity::Unknown(unknown) => vec![unknown.0 as usize],
            Quantity::Add(a, b) | Quantity::Subtract(a, b) | Quantity::Multiply(a, b) => {
                [in_quantity(a), in_quantity(b)].concat()
            }
        }
    }
    match assumption {
        Assumption::Compare(left, _, right) => [in_quantity(left), in_quantity(right)].concat(),
        Assumption::Not(inner) => unknowns_in(inner),
        Assumption::All(parts) | Assumption::Any(parts) => parts.iter().flat_map(unknowns_in).collect(),
    }
}
