//! Copies terms out of their arena, so that a thread which may outlive the arena can read them.

use rustc_hash::FxHashSet;

use crate::smt::{Function, Node, Signature, Sort, SortId, Term, Terms};

/// Definitions from one arena. Each comes after all that it mentions.
pub type Excerpt = Vec<Definition>;

/// What one id of an arena stands for.
pub enum Definition {
    /// A declared sort with its name, and with its members if it is an enumeration.
    Sort(SortId, String, Vec<(Function, String)>),
    Function(Function, Signature),
    Term(Term, Node),
}

/// Remembers what earlier excerpts of one arena have defined.
#[derive(Default)]
pub struct Copier {
    sorts: FxHashSet<SortId>,
    functions: FxHashSet<Function>,
    terms: FxHashSet<Term>,
}

impl Copier {
    /// The definitions that `roots` need and that no earlier excerpt has.
    pub fn excerpt(&mut self, terms: &Terms, roots: &[Term]) -> Excerpt {
        let mut excerpt = Excerpt::new();
        for term in terms.subterms(roots, |term| self.terms.contains(&term)) {
            if let Node::Variable(function) | Node::Apply(function, _) = terms.node(term) {
                self.copy_function(terms, *function, &mut excerpt);
            }
            self.terms.insert(term);
            excerpt.push(Definition::Term(term, terms.node(term).clone()));
        }
        excerpt
    }

    fn copy_function(&mut self, terms: &Terms, function: Function, excerpt: &mut Excerpt) {
        if !self.functions.insert(function) {
            return;
        }
        let signature = terms.signature(function);
        for sort in [&signature.result].into_iter().chain(&signature.arguments) {
            if let Sort::Declared(id) = *sort
                && self.sorts.insert(id)
            {
                let declaration = terms.declaration(id);
                let named = |member: &Function| (*member, terms.signature(*member).name.clone());
                let members = declaration.constructors.iter().map(named).collect();
                excerpt.push(Definition::Sort(id, declaration.name.clone(), members));
            }
        }
        // A constructor is defined with its sort.
        if !signature.is_constructor {
            excerpt.push(Definition::Function(function, signature.clone()));
        }
    }
}
