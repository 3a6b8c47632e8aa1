//! Finds the matches of an outer pattern that a round's changes have brought.

use rustc_hash::FxHashSet;

use super::reach::admits;
use crate::base::{Budget, Exhausted};
use crate::condition::{Anchor, Path, Pattern, Piece, Term, Variable};
use crate::graph::{ElementId, History, Touch, TouchKind};
use crate::plan::search::{self, Query};
use crate::plan::{Bindings, Plan, Stop, Stretch, Work};

/// Which touches can bring a match of a pattern. It spares a rule the rounds that have none of them.
#[derive(Default)]
pub struct Sources {
    /// Whether it is the deletion of an element of these types that can, rather than its creation. `None` is for any.
    is_by_deletion: bool,
    types: Vec<Option<Vec<String>>>,
    /// The keys whose change can.
    keys: Vec<String>,
}

impl Sources {
    /// Those of an outer pattern.
    pub fn of(pattern: &Pattern) -> Sources {
        let own = pattern.decisive().into_iter().map(|variable| pattern.types_of(variable));
        let types = own.chain(pattern.paths().iter().map(|path| path.edge.types.clone())).collect();
        let mut keys = Vec::new();
        Piece::Condition(&pattern.filter).walk(&mut |piece| {
            if let (Piece::Term(Term::Attribute { key, .. }), Anchor::At) = (piece, &pattern.anchor) {
                keys.push(key.name.clone());
            }
        });
        Sources { is_by_deletion: matches!(pattern.anchor, Anchor::End(_)), types, keys }
    }

    /// Whether a touch is among them.
    pub fn may_bring_match(&self, history: &History, touch: &Touch) -> bool {
        match touch.kind {
            TouchKind::Set(key) => self.keys.iter().any(|own| own == history.symbols.text(key)),
            kind => {
                (kind == TouchKind::Deleted) == self.is_by_deletion
                    && self.types.iter().any(|types| admits(types, history.type_of(touch.element)))
            }
        }
    }
}

/// The candidates that are born, end or are alive within a stretch, as the pattern's anchor has it.
pub fn all(
    plan: &Plan,
    pattern: &Pattern,
    stretch: &Stretch,
    budget: &Budget,
) -> Result<Vec<Vec<ElementId>>, Exhausted> {
    let (query, mut found) = (Query { stretch, limit: usize::MAX }, Vec::new());
    search::find(&mut Bindings::new(plan), &mut Work::new(budget), pattern, query, &mut found)
        .map_err(Stop::limit)?;
    Ok(found.chunks(pattern.fresh.len().max(1)).map(<[_]>::to_vec).collect())
}

/// The candidates within a stretch that these touches may have made fit. The pattern has no anchor.
pub fn touched<'a>(
    plan: &'a Plan<'a>,
    pattern: &'a Pattern,
    touches: &[Touch],
    stretch: &Stretch,
    budget: &Budget,
) -> Result<Vec<Vec<ElementId>>, Exhausted> {
    let mut tested: Vec<(Variable, _)> = Vec::new();
    Piece::Condition(&pattern.filter).walk(&mut |piece| {
        if let Piece::Term(Term::Attribute { element, key, .. }) = piece {
            tested.extend(plan.history().symbols.find(&key.name).map(|key| (*element, key)));
        }
    });
    // An edge far from both ends of a path can join them.
    let joins = |path: &&Path| {
        let edges = &plan.walks(path).edges;
        path.from != path.to
            && touches.iter().any(|Touch { element, kind, .. }| match kind {
                TouchKind::Created => edges.contains(plan.history(), plan.history().element(*element)),
                TouchKind::Set(key) => path.legs().iter().any(|leg| tested.contains(&(leg.variable, *key))),
                TouchKind::Deleted => false,
            })
    };
    if pattern.paths().iter().any(joins) {
        return all(plan, pattern, stretch, budget);
    }
    let (mut bindings, mut work, mut found) = (Bindings::new(plan), Work::new(budget), Vec::new());
    let (decisive, mut tried) = (pattern.decisive(), FxHashSet::default());
    for Touch { element, kind, .. } in touches {
        let is_concerned = |variable: &&Variable| match kind {
            TouchKind::Created => decisive.contains(variable),
            TouchKind::Set(key) => tested.contains(&(**variable, *key)),
            TouchKind::Deleted => false,
        };
        for seed in pattern.fresh.iter().filter(is_concerned).map(|variable| (*variable, *element)) {
            if *kind == TouchKind::Created || tried.insert(seed) {
                let query = Query { stretch, limit: usize::MAX };
                search::find_with(&mut bindings, &mut work, pattern, seed, query, &mut found)
                    .map_err(Stop::limit)?;
            }
        }
    }
    let mut found: Vec<&[ElementId]> = found.chunks(pattern.fresh.len().max(1)).collect();
    found.sort_unstable();
    found.dedup();
    found.retain(|elements| may_fit(&mut bindings, pattern, elements, stretch));
    Ok(found.into_iter().map(<[_]>::to_vec).collect())
}

/// Whether a candidate may be alive and pass the filter within a stretch. If not, only a touch can change that.
pub fn may_fit<'a>(
    bindings: &mut Bindings<'a>,
    pattern: &'a Pattern,
    elements: &[ElementId],
    stretch: &Stretch,
) -> bool {
    let mut life = stretch.clone();
    bindings.bind(&pattern.fresh, elements);
    elements
        .iter()
        .all(|element| bindings.clock.narrow_to_life(&mut life, bindings.history.element(*element), false))
        && bindings.truth(&pattern.filter, &life) != Some(false)
}
