//! `a iff b` is reduced to `a and b or not a and not b`. The two copies of a quantifier are twins, and the
//! second takes the residual of the first.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Evaluated, PartialEvaluator};
use crate::base::Span;
use crate::condition::{Condition, Kind, Piece, Reduction, Site, Variable};
use crate::graph::{ElementId, Moment};
use crate::plan::Stretch;
use crate::residual::Residual;

/// The quantifiers of one reduction that have the same canonical form and read the same variables.
#[derive(Debug)]
pub struct Twins {
    /// By site: the number of its group, if it has a twin.
    group_of: Vec<Option<usize>>,
    groups: Vec<Group>,
}

#[derive(Debug)]
struct Group {
    /// The element variables that are bound outside.
    elements: Vec<Variable>,
    last: Option<(Inputs, Residual)>,
}

/// All that a residual of a group depends on.
type Inputs = (SmallVec<[ElementId; 4]>, Stretch, Option<Moment>);

impl Twins {
    /// Finds the twins among the quantifiers that are written at the same place.
    pub fn new(reduction: &Reduction) -> Twins {
        let mut by_place: FxHashMap<Span, Vec<(Site, &Condition)>> = FxHashMap::default();
        Piece::Condition(&reduction.condition).walk(&mut |piece| {
            let (span, site, condition) = match piece {
                Piece::Condition(it @ Condition::Match(found)) => {
                    (found.pattern.span, found.pattern.site, it)
                }
                Piece::Condition(it @ Condition::Until(until)) => (until.right.span, until.right.site, it),
                _ => return,
            };
            by_place.entry(span).or_default().push((site, condition));
        });
        #[expect(
            clippy::mutable_key_type,
            reason = "a regular expression is hashed by its text, not by its cache"
        )]
        let mut alike: FxHashMap<_, Vec<Site>> = FxHashMap::default();
        for (site, condition) in by_place.into_values().filter(|copies| copies.len() > 1).flatten() {
            let free = Piece::Condition(condition).free_variables();
            alike.entry((condition.canonical(&free), free)).or_default().push(site);
        }
        let (mut twins, kind) =
            (Twins { group_of: vec![None; reduction.sites], groups: Vec::new() }, |it: &Variable| {
                reduction.variable(*it).kind
            });
        for ((_, mut free), sites) in alike {
            // What a `let` has bound is no part of the inputs.
            if sites.len() > 1 && free.iter().all(|variable| kind(variable) != Kind::Value) {
                sites.iter().for_each(|site| twins.group_of[site.0 as usize] = Some(twins.groups.len()));
                free.retain(|variable| kind(variable) != Kind::Time);
                twins.groups.push(Group { elements: free, last: None });
            }
        }
        twins
    }

    /// Drops the residuals of the last slice.
    pub fn forget(&mut self) {
        self.groups.iter_mut().for_each(|group| group.last = None);
    }
}

impl PartialEvaluator<'_> {
    /// What `evaluate` gives for a quantifier within `now`, unless its twin has just given that.
    #[inline]
    pub(super) fn once_for_twins(
        &mut self,
        site: Site,
        now: &Stretch,
        evaluate: impl FnOnce(&mut Self) -> Evaluated,
    ) -> Evaluated {
        // Around the focus, a quantifier stands for one match only.
        let Some(group) = self.twins.group_of[site.0 as usize].filter(|_| self.focus.is_none()) else {
            return evaluate(self);
        };
        let Group { elements, last } = &self.twins.groups[group];
        let elements = elements.iter().map(|variable| self.bindings.elements[variable.index()]).collect();
        let inputs: Inputs = (elements, now.clone(), self.anchor);
        if let Some((_, residual)) = last.as_ref().filter(|(earlier, _)| *earlier == inputs) {
            return Ok(residual.clone());
        }
        let residual = evaluate(self)?;
        self.twins.groups[group].last = Some((inputs, residual.clone()));
        Ok(residual)
    }
}
