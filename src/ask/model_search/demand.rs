//! What a sought trace must do about one property.

use crate::base::Diagnostic;
use crate::condition::Reduction;
use crate::mtgl::{Property, Specification};
use crate::reduce::{self, Reading};

/// What is asked of a property.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Met,
    /// It is met, and not just for want of a match for its outer `forall`.
    Exercised,
    Violated,
}

/// A property in a role.
#[derive(Debug)]
pub struct Demand {
    pub property: Property,
    pub role: Role,
    /// The property's own goal, and perhaps that of its trigger.
    pub goals: Vec<Goal>,
}

/// A formula that must have a truth value, for the direct evaluator and as a condition.
#[derive(Debug)]
pub struct Goal {
    pub property: Property,
    pub reduction: Reduction,
    pub truth: bool,
}

impl Demand {
    /// Fails if the property is too large to reduce.
    pub fn new(specification: &Specification, property: &Property, role: Role) -> Result<Demand, Diagnostic> {
        let trigger = reduce::trigger(&property.formula).filter(|_| role == Role::Exercised);
        let goal = |formula| {
            let property = Property { formula, ..property.clone() };
            let reduction = reduce::reduce(specification, &property, Reading::Finished)?;
            Ok(Goal { property, reduction, truth: role != Role::Violated })
        };
        let goals = [property.formula.clone()].into_iter().chain(trigger).map(goal);
        Ok(Demand { property: property.clone(), role, goals: goals.collect::<Result<_, Diagnostic>>()? })
    }

    /// Whether it asks for a match of an outer `forall`.
    pub fn has_trigger(&self) -> bool {
        self.goals.len() > 1
    }

    /// What it asks, in a few words.
    pub fn describe(&self) -> String {
        let asked = match self.role {
            Role::Violated => "is violated",
            _ if self.has_trigger() => "holds, and its outer `forall` has a match",
            _ => "holds",
        };
        format!("{} {asked}", self.property.name)
    }
}
