//! Which inputs a transducer can have outputs for, and whether it works edge by edge.

use super::{Analysis, NOTHING, Need, Size};
use crate::logics::spatial::program::{Formula, Query, Transducer};

/// What is true of every graph for which a transducer has an output.
#[derive(Clone)]
pub struct Accepted {
    pub size: Size,
    pub need: Need,
}

impl Analysis {
    /// What a transducer asks of its input.
    pub fn accepted(&self, transducer: &Transducer) -> Accepted {
        let each = |operands: &[Transducer]| -> (Vec<Size>, Vec<Need>) {
            operands.iter().map(|operand| self.accepted(operand)).map(|one| (one.size, one.need)).unzip()
        };
        match transducer {
            Transducer::Identity | Transducer::Call(_, true) => {
                Accepted { size: Size::ANY, need: NOTHING.clone() }
            }
            Transducer::Guarded(guard, _) => {
                Accepted { size: self.facts(*guard).size(true), need: self.facts(*guard).need(true).clone() }
            }
            Transducer::Compose(operands) => {
                let (sizes, needs) = each(operands);
                Accepted { size: Size::sum(sizes), need: Need::all(needs) }
            }
            Transducer::Or(cases) => {
                let (sizes, needs) = each(cases);
                Accepted { size: Size::join(sizes), need: Need::any(needs) }
            }
            Transducer::Then(stages) => self.accepted(&stages[0]),
            Transducer::Lambda(_, body) => self.accepted(body),
            Transducer::Exists(_, variables, body) => {
                let Accepted { size, need } = self.accepted(body);
                Accepted { size, need: need.hiding(variables) }
            }
            Transducer::Call(recursion, false) => match self.accepted.get(*recursion) {
                Some(accepted) => accepted.clone(),
                None => self.accepted(&self.program.recursions[*recursion].body),
            },
        }
    }

    /// `T`, if a recursion is `{nil => nil} or T | R` and `T` accepts only single edges.
    pub fn edgewise(&self, recursion: usize) -> Option<&Transducer> {
        let Transducer::Or(cases) = &self.program.recursions[recursion].body else { return None };
        let ([Transducer::Guarded(guard, Query::Compose(output)), Transducer::Compose(step)]
        | [Transducer::Compose(step), Transducer::Guarded(guard, Query::Compose(output))]) = &cases[..]
        else {
            return None;
        };
        let ([each, Transducer::Call(called, true)] | [Transducer::Call(called, true), each]) = &step[..]
        else {
            return None;
        };
        let ends_on_nil = matches!(self.program.formula(*guard), Formula::Nil) && output.is_empty();
        (ends_on_nil && *called == recursion && self.accepted(each).size == Size::exactly(1)).then_some(each)
    }
}
