//! The sorts `Node` and `Edge`, the functions over them, and the facts that fix those functions.

mod cases;
mod functions;
mod guards;
mod points;

use std::collections::BTreeMap;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

pub use guards::Guarded;

use super::regions::Numbers;
use super::{Rule, Rules, Vocabulary, World};
use crate::base::budget::Meter;
use crate::base::{Budget, Exhausted};
use crate::condition::Kind;
use crate::graph::ElementId;
use crate::plan::Class;
use crate::smt::{Function, Sort, Term};

/// A non-empty set of elements of one sort.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Domain(usize);

/// A sort and its constants.
#[derive(Debug)]
struct Universe {
    sort: Sort,
    constants: BTreeMap<ElementId, Term>,
}

/// What has been declared and stated so far. A fact is stated when a formula first needs it.
#[derive(Debug)]
pub struct Sorts {
    enumerated: bool,
    rules: Rules,
    axioms: Vec<Term>,
    universes: FxHashMap<Kind, Universe>,
    domains: Vec<(Kind, Rc<[ElementId]>)>,
    /// The domain of each class, and under `None` of each whole sort.
    classes: FxHashMap<(Kind, Option<Class>), Option<Domain>>,
    disjoint: FxHashMap<(Domain, Domain), bool>,
    /// By what they mean and the sorts of their arguments.
    functions: FxHashMap<(String, Vec<Sort>), Function>,
    /// For the functions whose facts over a domain are stated: their value, if it is one truth value.
    tables: FxHashMap<(String, Domain), Option<Term>>,
    stated: FxHashSet<Term>,
    types: Option<(Sort, BTreeMap<String, Term>)>,
    longest_timelines: FxHashMap<(String, Domain), usize>,
    look_ups: FxHashMap<(String, Domain), Option<cases::LookUp>>,
    point_sorts: FxHashMap<Numbers, points::PointSort>,
    meter: Option<Meter>,
    /// Once a limit has cut a list of facts short, no further formula can be trusted.
    cut_short: Option<Exhausted>,
}

/// [`Sorts`] with all that it needs to declare symbols and state facts.
pub struct Builder<'b> {
    pub sorts: &'b mut Sorts,
    pub vocabulary: &'b mut Vocabulary,
    pub world: &'b mut dyn World,
}

impl Sorts {
    /// Nothing is declared yet. The sorts will be enumerations if `enumerated`.
    pub fn new(enumerated: bool, rules: Rules) -> Sorts {
        Sorts {
            enumerated,
            rules,
            axioms: Vec::new(),
            universes: FxHashMap::default(),
            domains: Vec::new(),
            classes: FxHashMap::default(),
            disjoint: FxHashMap::default(),
            functions: FxHashMap::default(),
            tables: FxHashMap::default(),
            stated: FxHashSet::default(),
            types: None,
            longest_timelines: FxHashMap::default(),
            look_ups: FxHashMap::default(),
            point_sorts: FxHashMap::default(),
            meter: None,
            cut_short: None,
        }
    }

    /// Sets the budget for the facts that follow.
    pub fn work_within(&mut self, budget: &Budget) {
        self.meter = Some(budget.meter());
    }

    /// Fails if a limit has kept some facts from being stated.
    pub fn is_complete(&self) -> Result<(), Exhausted> {
        self.cut_short.map_or(Ok(()), Err)
    }

    /// Counts the facts of one element, and tells whether a limit is hit.
    fn must_stop(&mut self) -> bool {
        self.cut_short = self.cut_short.or_else(|| self.meter.as_mut()?.step().err());
        self.cut_short.is_some()
    }

    /// The axioms that were added since the last call.
    pub fn take_axioms(&mut self) -> Vec<Term> {
        std::mem::take(&mut self.axioms)
    }

    /// Whether some quantifier ranges over points in time.
    pub fn has_points(&self) -> bool {
        !self.point_sorts.is_empty()
    }

    /// Whether two domains share no element.
    pub fn are_disjoint(&mut self, first: Domain, second: Domain) -> bool {
        let (left, right) = (&self.domains[first.0].1, &self.domains[second.0].1);
        *self
            .disjoint
            .entry((first, second))
            .or_insert_with(|| left.iter().all(|one| right.binary_search(one).is_err()))
    }

    fn members(&self, domain: Domain) -> Rc<[ElementId]> {
        Rc::clone(&self.domains[domain.0].1)
    }

    fn kind(&self, domain: Domain) -> Kind {
        self.domains[domain.0].0
    }

    fn domain(
        &mut self,
        kind: Kind,
        class: Option<&Class>,
        members: impl FnOnce() -> Vec<ElementId>,
    ) -> Option<Domain> {
        *self.classes.entry((kind, class.cloned())).or_insert_with(|| {
            self.domains.push((kind, members().into()));
            Some(Domain(self.domains.len() - 1)).filter(|domain| !self.domains[domain.0].1.is_empty())
        })
    }

    fn state(&mut self, fact: Term) {
        if fact != Term::TRUE && self.stated.insert(fact) {
            self.axioms.push(fact);
        }
    }
}

impl Builder<'_> {
    /// All nodes or all edges. An SMT sort is never empty, so without any there is no domain and no sort.
    pub fn whole(&mut self, kind: Kind) -> Option<Domain> {
        self.sorts.domain(kind, None, || self.world.members(kind))
    }

    /// The sort of nodes or of edges.
    pub fn sort(&mut self, kind: Kind) -> Sort {
        self.universe(kind).sort
    }

    /// The constant of an element.
    pub fn constant(&mut self, kind: Kind, element: ElementId) -> Term {
        self.universe(kind).constants[&element]
    }

    fn universe(&mut self, kind: Kind) -> &Universe {
        if !self.sorts.universes.contains_key(&kind) {
            let name = if kind == Kind::Edge { "Edge" } else { "Node" };
            let members = self.world.members(kind);
            let label = |member: &ElementId| format!("{}_{}", name.to_lowercase(), self.world.label(*member));
            let labels: Vec<String> = members.iter().map(label).collect();
            let (sort, constants) = self.finite_sort(name, &labels, self.sorts.enumerated);
            if !self.sorts.enumerated {
                let differ = self.vocabulary.terms.distinct(&constants);
                self.sorts.state(differ);
            }
            self.sorts
                .universes
                .insert(kind, Universe { sort, constants: members.into_iter().zip(constants).collect() });
        }
        &self.sorts.universes[&kind]
    }

    /// A sort with these constants and, unless guards make that needless, no other member.
    fn finite_sort(&mut self, name: &str, labels: &[String], enumerated: bool) -> (Sort, Vec<Term>) {
        let terms = &mut self.vocabulary.terms;
        if enumerated {
            return terms.declare_enumeration(name, labels);
        }
        let sort = terms.declare_sort(name);
        let constants: Vec<Term> = labels.iter().map(|label| terms.constant(label, sort)).collect();
        if !self.sorts.rules.has(Rule::Guards) {
            let any = terms.variable("x", sort);
            let is_listed = self.one_of(any, &constants);
            self.sorts.state(self.vocabulary.terms.forall(&[any], is_listed));
        }
        (sort, constants)
    }

    fn one_of(&mut self, term: Term, options: &[Term]) -> Term {
        let terms = &mut self.vocabulary.terms;
        let cases: Vec<Term> = options.iter().map(|option| terms.equal(term, *option)).collect();
        terms.or(cases)
    }

    /// The function that means `meaning`, applied. It is named by the first line of that.
    fn call(&mut self, meaning: &str, arguments: &[Term], result: Sort) -> Term {
        let terms = &mut self.vocabulary.terms;
        let sorts: Vec<Sort> = arguments.iter().map(|argument| terms.sort(*argument)).collect();
        let function =
            *self.sorts.functions.entry((meaning.to_owned(), sorts)).or_insert_with_key(|(_, sorts)| {
                terms.declare_function(meaning.lines().next().unwrap_or_default(), sorts, result)
            });
        terms.apply(function, arguments)
    }
}
