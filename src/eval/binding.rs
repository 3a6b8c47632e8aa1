//! What the variables in scope stand for, and which of them are held.

use smallvec::SmallVec;

use crate::base::Literal;
use crate::graph::ElementId;
use crate::mtgl::Variable;

/// Elements and frozen values for the variables in scope.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Binding {
    /// Each with whether it is held.
    elements: SmallVec<[(Variable, ElementId, bool); 8]>,
    /// `None` is a missing value.
    values: Vec<(Variable, Option<Literal>)>,
}

impl Binding {
    /// The element of a variable, if it is bound to one.
    pub fn get(&self, variable: Variable) -> Option<ElementId> {
        self.elements.iter().find(|entry| entry.0 == variable).map(|entry| entry.1)
    }

    /// The element of a variable that is in scope.
    pub fn element(&self, variable: Variable) -> ElementId {
        self.get(variable).expect("a checked formula uses only variables in scope")
    }

    /// The value that a `let` froze, unless it was missing.
    pub fn value(&self, variable: Variable) -> Option<&Literal> {
        self.values.iter().find(|entry| entry.0 == variable)?.1.as_ref()
    }

    /// All bound elements, outermost first.
    pub fn elements(&self) -> impl Iterator<Item = (Variable, ElementId)> {
        self.elements.iter().map(|entry| (entry.0, entry.1))
    }

    /// All variables in scope.
    pub(super) fn variables(&self) -> impl Iterator<Item = Variable> {
        self.elements.iter().map(|entry| entry.0).chain(self.values.iter().map(|entry| entry.0))
    }

    /// The held elements, outermost first.
    pub fn held(&self) -> impl Iterator<Item = (Variable, ElementId)> {
        self.elements.iter().filter(|entry| entry.2).map(|entry| (entry.0, entry.1))
    }

    /// This binding with one more element, which is not held yet.
    pub fn with_element(&self, variable: Variable, element: ElementId) -> Binding {
        let mut extended = self.clone();
        extended.push(variable, element);
        extended
    }

    /// Binds one more element, which is not held yet.
    pub(super) fn push(&mut self, variable: Variable, element: ElementId) {
        self.elements.push((variable, element, false));
    }

    /// This binding with one more frozen value.
    pub fn with_value(&self, variable: Variable, value: Option<Literal>) -> Binding {
        let mut extended = self.clone();
        extended.values.push((variable, value));
        extended
    }

    /// This binding with some variables no longer held.
    pub fn releasing(&self, released: &[Variable]) -> Binding {
        self.clone().holding(|variable, held| held && !released.contains(&variable))
    }

    /// Decides anew which variables are held, from whether each was.
    pub(super) fn holding(mut self, is_held: impl Fn(Variable, bool) -> bool) -> Binding {
        self.elements.iter_mut().for_each(|entry| entry.2 = is_held(entry.0, entry.2));
        self
    }
}
