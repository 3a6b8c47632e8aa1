//! All that constrains a history's unknowns, in groups that share no unknown.

use crate::graph::{Assumption, History, Moment, Quantity, Time, UnknownId};

/// The trace's assumptions and the order of its lines. A query needs only the groups that it touches.
#[derive(Debug)]
pub struct Assumptions {
    /// By unknown, and then for the skewed times: the index of its group.
    group_of: Vec<usize>,
    /// The last group has the assumptions without any unknown.
    groups: Vec<Vec<Constraint>>,
}

/// Something that the unknowns must meet.
#[derive(Clone, Debug)]
pub enum Constraint {
    Stated(Assumption),
    /// This moment is no later than the next.
    Order(Moment),
}

impl Assumptions {
    /// Groups the assumptions of a history. If its times are `skewed`, they all hang together by their
    /// order, and so do the unknown times between them.
    pub fn new(history: &History, skewed: bool) -> Assumptions {
        let (skewed_times, count) = (history.unknowns.len(), history.unknowns.len() + 1);
        let member = |time: &Time| match time {
            Time::Unknown(unknown) => Some(unknown.0 as usize),
            Time::Known(_) => skewed.then_some(skewed_times),
        };
        let stated =
            history.assumptions.iter().map(|one| (unknowns_in(one), Constraint::Stated(one.clone())));
        let pairs = history.times.windows(2).zip((0..).map(Moment)).take_while(|_| !history.is_concrete());
        let order = pairs
            .filter(|(pair, _)| pair.iter().any(|time| time.known().is_none()))
            .map(|(pair, first)| (pair.iter().filter_map(member).collect(), Constraint::Order(first)));
        let all: Vec<(Vec<usize>, Constraint)> = stated.chain(order).collect();

        let mut leader: Vec<usize> = (0..count).collect();
        for pair in all.iter().flat_map(|(members, _)| members.windows(2)) {
            let (first, second) = (find(&mut leader, pair[0]), find(&mut leader, pair[1]));
            leader[second] = first;
        }
        let group_of: Vec<usize> = (0..count).map(|member| find(&mut leader, member)).collect();
        let mut groups = vec![Vec::new(); count + 1];
        for (members, constraint) in all {
            groups[members.first().map_or(count, |member| group_of[*member])].push(constraint);
        }
        Assumptions { group_of, groups }
    }

    /// The number of an unknown's group.
    pub fn group_of(&self, unknown: UnknownId) -> usize {
        self.group_of[unknown.0 as usize]
    }

    /// The number of the group that constrains skewed times.
    pub fn group_of_skew(&self) -> usize {
        self.group_of[self.group_of.len() - 1]
    }

    /// The groups, by number.
    pub fn groups(&self) -> &[Vec<Constraint>] {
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
