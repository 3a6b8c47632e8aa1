//! A trace that the solver has found, in a form that is easy to simplify.

mod edit;
mod read;

use std::cmp::Reverse;

use super::Question;
use super::demand::Goal;
use crate::base::{Budget, Literal, Number, Reason, Verdict};
use crate::eval::{self, Evaluator, Timeline};
use crate::graph::History;
use crate::smt::Interval;
use crate::trace::Folder;

/// A trace, and values for the open parameters.
#[derive(Clone, Debug)]
pub struct Draft {
    start: Number,
    /// Each edge comes after its ends. One that is dropped leaves a gap.
    elements: Vec<Option<Element>>,
    /// Each open parameter with its value, and whether some demand reads it.
    parameters: Vec<(String, Literal, bool)>,
    /// If a parameter has a range: values for which a trace of the same shape exists too.
    pub region: Option<Interval>,
}

#[derive(Clone, Debug)]
struct Element {
    type_name: String,
    ends: Option<[usize; 2]>,
    created: Number,
    deleted: Option<Number>,
    /// From a time on, a key has a value or none.
    values: Vec<(Number, String, Option<Literal>)>,
}

/// A line of the trace. At one time, they come in this order.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Line<'a> {
    /// Edges go before their ends.
    Delete(Reverse<usize>),
    Add(usize),
    Set(usize, &'a str, Option<&'a Literal>),
}

impl Draft {
    /// How many elements it has.
    pub fn size(&self) -> usize {
        self.elements.iter().flatten().count()
    }

    /// The values of the open parameters that some demand reads.
    pub fn settings(&self) -> Vec<(String, Literal)> {
        let used = self.parameters.iter().filter(|(.., is_used)| *is_used);
        used.map(|(name, value, _)| (name.clone(), value.clone())).collect()
    }

    /// Its graph with history.
    pub fn history(&self) -> Result<History, Reason> {
        let (mut lines, mut ids, mut counts) = (Vec::new(), vec![String::new(); self.elements.len()], [0, 0]);
        for (index, element) in self.elements.iter().enumerate() {
            let Some(element) = element else { continue };
            let kind = usize::from(element.ends.is_some());
            counts[kind] += 1;
            ids[index] = format!("{}{}", ["n", "e"][kind], counts[kind]);
            lines.push((&element.created, Line::Add(index), element));
            lines.extend(element.deleted.iter().map(|time| (time, Line::Delete(Reverse(index)), element)));
            lines.extend(
                element
                    .values
                    .iter()
                    .map(|(time, key, value)| (time, Line::Set(index, key, value.as_ref()), element)),
            );
        }
        lines.sort_by(|one, other| (one.0, &one.1).cmp(&(other.0, &other.1)));
        let fold = || {
            let mut folder = Folder::new("the trace found");
            folder.clock(self.start.clone())?;
            for (time, line, element) in lines {
                folder.clock(time.clone())?;
                match (line, element.ends) {
                    (Line::Delete(index), _) => folder.delete(&ids[index.0])?,
                    (Line::Add(index), None) => drop(folder.add_node(&ids[index], &element.type_name)?),
                    (Line::Add(index), Some([from, to])) => {
                        folder.add_edge(&ids[index], &element.type_name, &ids[from], &ids[to])?;
                    }
                    (Line::Set(index, key, value), _) => folder.set(&ids[index], key, value)?,
                }
            }
            folder.finish()
        };
        fold().map_err(|_| no_trace())
    }

    /// The first goal that it does not meet, by the direct evaluator.
    pub fn missed_goal<'q>(
        &self,
        question: &'q Question,
        budget: &Budget,
    ) -> Result<Option<&'q Goal>, Reason> {
        let history = self.history()?;
        let (timeline, parameters) =
            (Timeline::new(&history), self.parameters.iter().map(|one| one.1.clone()));
        let options = eval::Options { open: false, parameters: parameters.collect(), budget: budget.clone() };
        for goal in question.goals() {
            let evaluator = Evaluator::on(&timeline, &goal.property, options.clone());
            if evaluator.verdict(&self.start)? != Verdict::of(goal.truth) {
                return Ok(Some(goal));
            }
        }
        Ok(None)
    }
}

fn no_trace() -> Reason {
    Reason::SolverFailed("the solver's model is no trace; please report this".to_owned())
}
