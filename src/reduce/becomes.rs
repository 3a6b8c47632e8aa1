//! `becomes`, in terms of `until` and `since`.
//!
//! `exists becomes I P { f }` says that at some time of `I` a match of `P` fits, did not fit just before, and meets
//! `f`. That something holds now and held just before is `since(0, inf) true`, which is false at the trace's start.

use super::{Context, Reading, Reducer, variable};
use crate::base::{Literal, Number};
use crate::condition::{Bound, Condition, Direction, Match, Operand, Term, Until, Variable, Window};
use crate::mtgl;

impl Reducer {
    /// That a match, which is looked for at a time of its own, starts to fit then and that this lies in the window.
    pub(super) fn at_onset(
        &mut self,
        window: &mtgl::Window,
        written: &mtgl::Pattern,
        found: Match,
        context: Context,
    ) -> Condition {
        let (time, span) = (found.pattern.time, written.span);
        let body = Condition::all([self.fitted_just_before(written, time).negated(), found.body]);
        let condition = Condition::Match(Box::new(Match { body, ..found }));
        Condition::Until(Box::new(Until {
            window: self.window(window, mtgl::Direction::Future, context.time),
            left: None,
            right: Operand { site: self.new_site(), span, time, condition },
            alive: context.held.to_vec(),
            // Nothing starts to fit after the trace's end, so that needs no constraint.
            observed: false,
        }))
    }

    fn fitted_just_before(&mut self, written: &mtgl::Pattern, origin: Variable) -> Condition {
        let (earlier, time, span) = (self.new_time(), self.new_time(), written.span);
        let alive =
            written.variables().map(|element| Condition::Alive { element: variable(element), at: time });
        let context = Context { time, held: &[], reading: Reading::Finished, may_be_future: false };
        let fits = Condition::all(alive.chain([self.formula(&written.filter, context)]));
        let near = Bound { distance: Term::Literal(Literal::Number(Number::ZERO)), closed: false };
        Condition::Until(Box::new(Until {
            window: Window { origin, direction: Direction::Earlier, near, far: None },
            left: Some(Operand { site: self.new_site(), span, time, condition: fits }),
            right: Operand {
                site: self.new_site(),
                span,
                time: earlier,
                condition: Condition::Constant(true),
            },
            alive: Vec::new(),
            observed: false,
        }))
    }
}
