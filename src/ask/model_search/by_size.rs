//! The search through all traces in rising order of size. It finds the smallest, and tells what is ruled out.

use super::inquiry::{Method, Progress};
use super::{Draft, Question};
use crate::base::{Budget, Reason};
use crate::encode::{BoundedModel, ground};

/// After all traces with constant attributes, it tries those in which each changes up to this often.
const CHANGES: usize = 3;

/// The shapes that are still to be tried.
pub struct BySize {
    /// The next is last.
    waiting: Vec<Shape>,
    size: usize,
}

struct Shape {
    nodes: usize,
    edges: usize,
    changes: usize,
}

impl BySize {
    /// A search that has tried nothing yet.
    pub fn new(question: &Question) -> BySize {
        let (size, [node_types, edge_types]) =
            (question.search.exhaustive_size(), &question.types.signatures);
        let mut waiting = Vec::new();
        for changes in [0].into_iter().chain(question.reads_keys().then_some(CHANGES)) {
            for elements in 0..=if node_types.is_empty() { 0 } else { size } {
                let most_edges = if edge_types.is_empty() { 0 } else { elements.saturating_sub(1) };
                waiting.extend((0..=most_edges).map(|edges| Shape {
                    nodes: elements - edges,
                    edges,
                    changes,
                }));
            }
        }
        waiting.reverse();
        BySize { waiting, size }
    }

    /// The size up to which there is no trace with constant attributes.
    pub fn ruled_out(&self) -> Option<usize> {
        self.ruled_out_with(0)
    }

    /// A number of changes to each attribute, and the size up to which there is no trace even with those.
    pub fn ruled_out_changing(&self) -> (usize, Option<usize>) {
        (CHANGES, self.ruled_out_with(CHANGES))
    }

    fn ruled_out_with(&self, changes: usize) -> Option<usize> {
        let next = self.waiting.iter().rfind(|shape| shape.changes == changes);
        next.map_or(Some(self.size), |shape| (shape.nodes + shape.edges).checked_sub(1))
    }

    /// Whether it has tried everything.
    pub fn is_done(&self) -> bool {
        self.waiting.is_empty()
    }

    /// A smallest trace with constant attributes, if one has fewer than `size` elements.
    pub fn smaller_than(
        &mut self,
        size: usize,
        question: &Question,
        budget: &Budget,
    ) -> Result<Option<Draft>, Reason> {
        self.search_while(|shape| shape.changes == 0 && shape.nodes + shape.edges < size, question, budget)
    }

    /// The first trace of all that it tries.
    pub fn exhaust(&mut self, question: &Question, budget: &Budget) -> Result<Option<Draft>, Reason> {
        self.search_while(|_| true, question, budget)
    }

    fn search_while(
        &mut self,
        is_wanted: impl Fn(&Shape) -> bool,
        question: &Question,
        budget: &Budget,
    ) -> Result<Option<Draft>, Reason> {
        while self.waiting.last().is_some_and(&is_wanted) {
            if let Progress::Trace(draft) = self.step(question, budget)? {
                return Ok(Some(draft));
            }
        }
        Ok(None)
    }
}

impl Method for BySize {
    fn step(&mut self, question: &Question, turn: &Budget) -> Result<Progress, Reason> {
        let Some(Shape { nodes, edges, changes }) = self.waiting.last() else { return Ok(Progress::Done) };
        // A parameter's region is read off a formula without functions.
        let chosen = question.search.engine.settings.encoding.filter(|_| question.range.is_none());
        let mut attempt =
            question.attempt(chosen.unwrap_or(&ground::ENCODING), turn, |vocabulary, types| {
                BoundedModel::of_size(vocabulary, types, [*nodes, *edges], *changes)
            })?;
        if let Some(draft) = attempt.find(&[], turn)? {
            return Ok(Progress::Trace(draft));
        }
        self.waiting.pop();
        Ok(if self.is_done() { Progress::Done } else { Progress::Further })
    }
}
