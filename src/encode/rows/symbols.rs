//! The sorts and symbols that all formulas over rows of one problem share.

use rustc_hash::FxHashMap;

use crate::condition::Kind;
use crate::encode::World;
use crate::graph::ElementId;
use crate::smt::{Function, Sort, Term, Terms};

/// What has been declared so far.
#[derive(Debug, Default)]
pub struct Symbols {
    sorts: FxHashMap<&'static str, Sort>,
    functions: FxHashMap<&'static str, Function>,
    elements: FxHashMap<ElementId, Term>,
    /// Axioms share their variables, so that those keep short names.
    variables: FxHashMap<(String, Sort, usize), Term>,
}

impl Symbols {
    /// The sort of nodes or of edges.
    pub fn elements(&mut self, terms: &mut Terms, kind: Kind) -> Sort {
        self.sort(terms, if kind == Kind::Edge { "Edge" } else { "Node" })
    }

    /// The sort of lists of rows.
    pub fn lists(&mut self, terms: &mut Terms) -> Sort {
        self.sort(terms, "Rows")
    }

    /// The sort of the results of totals.
    pub fn amounts(&mut self, terms: &mut Terms) -> Sort {
        self.sort(terms, "Amount")
    }

    /// The sort of sets of numbers.
    pub fn sets(&mut self, terms: &mut Terms) -> Sort {
        self.sort(terms, "Numbers")
    }

    /// Whether a sort is that of sets.
    pub fn are_sets(&self, sort: Sort) -> bool {
        self.sorts.get("Numbers") == Some(&sort)
    }

    fn sort(&mut self, terms: &mut Terms, name: &'static str) -> Sort {
        *self.sorts.entry(name).or_insert_with(|| terms.declare_sort(name))
    }

    /// Whether the function with a name has been used.
    pub fn has(&self, name: &str) -> bool {
        self.functions.contains_key(name)
    }

    /// The function with a name, applied.
    pub fn call(&mut self, terms: &mut Terms, name: &'static str, arguments: &[Term], result: Sort) -> Term {
        let function = *self.functions.entry(name).or_insert_with(|| declare(terms, name, arguments, result));
        terms.apply(function, arguments)
    }

    /// A list that is put together as `name` says.
    pub fn list(&mut self, terms: &mut Terms, name: &'static str, parts: &[Term]) -> Term {
        let lists = self.lists(terms);
        self.call(terms, name, parts, lists)
    }

    /// The constant of an element.
    pub fn element(&mut self, terms: &mut Terms, world: &dyn World, kind: Kind, element: ElementId) -> Term {
        let (sort, word) = (self.elements(terms, kind), if kind == Kind::Edge { "edge" } else { "node" });
        let declare = || terms.constant(&format!("{word}_{}", world.label(element)), sort);
        *self.elements.entry(element).or_insert_with(declare)
    }

    /// A variable with a name, and not one of those that are `taken`.
    pub fn variable(&mut self, terms: &mut Terms, name: &str, sort: Sort, taken: &[Term]) -> Term {
        let mut number = 1;
        loop {
            let declare = || match number {
                1 => terms.variable(name, sort),
                _ => terms.variable(&format!("{name}_{number}"), sort),
            };
            let variable = *self.variables.entry((name.to_owned(), sort, number)).or_insert_with(declare);
            if !taken.contains(&variable) {
                return variable;
            }
            number += 1;
        }
    }
}

/// A new function that can be applied to these arguments.
pub fn declare(terms: &mut Terms, name: &str, arguments: &[Term], result: Sort) -> Function {
    let sorts: Vec<Sort> = arguments.iter().map(|argument| terms.sort(*argument)).collect();
    terms.declare_function(name, &sorts, result)
}
