//! Cuts a history down to the elements that a violation needs, by delta debugging.

use super::build::Builder;
use super::{Claim, Explanation, Failure, Focus, Question, Reason, explain};
use crate::base::{Number, Verdict};
use crate::eval::{Evaluator, Timeline, Truth};
use crate::graph::{ElementId, History};
use crate::mtgl::{Property, Specification, Variable};

/// What must stay of a claim for the reason to be the same. Elements are those of the whole history.
#[derive(PartialEq)]
struct Gist {
    subformula: usize,
    truth: Truth,
    reason: Reason,
    moment: Option<Number>,
    elements: Vec<(Variable, ElementId)>,
}

struct Shrinker<'a> {
    specification: &'a Specification,
    property: &'a Property,
    history: &'a History,
    question: Question,
    gist: Vec<Gist>,
}

/// A part of a concrete history that shows the same violation for the same reason, and no longer does if any
/// one element is dropped (a node with its edges); and its explanation. `None` if there is no violation.
pub fn shrink(
    specification: &Specification,
    property: &Property,
    timeline: &Timeline,
    question: &Question,
) -> Result<Option<(History, Explanation)>, Failure> {
    let evaluator = Evaluator::on(timeline, property, question.options.clone()).recording();
    let (builder, history) = (Builder::new(specification, evaluator, question), timeline.history());
    let explanation = builder.explanation(question)?;
    if explanation.verdict != Verdict::Violated {
        return Ok(None);
    }
    let (root, all) = (&explanation.root, history.element_ids().collect::<Vec<_>>());
    let focus = Focus {
        elements: root.binding.elements().collect(),
        time: Some(root.time.clone()),
        ..Focus::default()
    };
    let question = Question { focus: (root.reason == Reason::Instance).then_some(focus), ..question.clone() };
    let shrinker = Shrinker { specification, property, history, question, gist: gist(root, &all) };
    // What the explanation never met can nearly always go, and on a long trace that is nearly everything.
    let met = builder.evaluator.recorded();
    let kept = if shrinker.attempt(&met)?.is_some() { met } else { all };
    shrinker.attempt(&shrinker.minimal(kept)?)
}

impl Shrinker<'_> {
    fn minimal(&self, mut kept: Vec<ElementId>) -> Result<Vec<ElementId>, Failure> {
        let named = self.gist.iter().flat_map(|gist| &gist.elements).map(|(_, element)| *element);
        let mut needed: Vec<_> = named.collect();
        needed.sort();
        let spare = |kept: &[ElementId]| -> Vec<_> {
            kept.iter().copied().filter(|element| needed.binary_search(element).is_err()).collect()
        };
        let mut size = kept.len().max(1);
        loop {
            let before = kept.len();
            for chunk in spare(&kept).chunks(size) {
                let fewer = self.without(&kept, chunk);
                if fewer.len() < kept.len() && self.attempt(&fewer)?.is_some() {
                    kept = fewer;
                }
            }
            // Dropping one element can make another spare, so single ones are tried until none goes.
            if size == 1 && kept.len() == before {
                return Ok(kept);
            }
            size = size.min(kept.len()).div_ceil(2).max(1);
        }
    }

    /// `kept` less the sorted `dropped` and the edges at them.
    fn without(&self, kept: &[ElementId], dropped: &[ElementId]) -> Vec<ElementId> {
        let stays = |element: &ElementId| dropped.binary_search(element).is_err();
        let has_ends = |element: &ElementId| {
            self.history.element(*element).ends.is_none_or(|(from, to)| stays(&from) && stays(&to))
        };
        kept.iter().copied().filter(stays).filter(has_ends).collect()
    }

    /// The part with these elements, if it shows the same violation for the same reason.
    fn attempt(&self, kept: &[ElementId]) -> Result<Option<(History, Explanation)>, Failure> {
        self.question.options.budget.check()?;
        let mut question = self.question.clone();
        for (_, element) in question.focus.iter_mut().flat_map(|focus| &mut focus.elements) {
            let Ok(index) = kept.binary_search(element) else { return Ok(None) };
            *element = ElementId(index as u32);
        }
        let part = self.history.restricted_to(kept);
        match explain(self.specification, self.property, &Timeline::new(&part), &question) {
            Ok(found) if found.verdict == Verdict::Violated && gist(&found.root, kept) == self.gist => {
                Ok(Some((part, found)))
            }
            Ok(_) | Err(Failure::NoSuchMatch) => Ok(None),
            Err(failure) => Err(failure),
        }
    }
}

/// The claims that the root rests on. `originals` has, for each element of their history, that of the whole.
fn gist(claim: &Claim, originals: &[ElementId]) -> Vec<Gist> {
    let elements = claim.matched.as_ref().unwrap_or(&claim.binding).elements();
    let own = Gist {
        subformula: claim.subformula,
        truth: claim.truth,
        reason: claim.reason,
        moment: claim.event.as_ref().map(|event| event.time.clone()),
        elements: elements.map(|(variable, element)| (variable, originals[element.0 as usize])).collect(),
    };
    let children = claim.children.iter().filter(|child| !child.is_aside);
    std::iter::once(own).chain(children.flat_map(|child| gist(child, originals))).collect()
}
