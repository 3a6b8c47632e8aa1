//! The bounds of windows, which may change with the origin, be missing, or be unknown.

use smallvec::SmallVec;

use super::terms::TermValue;
use super::{Evaluated, PartialEvaluator};
use crate::condition::{self, Direction, Operator, Window};
use crate::graph::Moment;
use crate::plan::{self, Cut, Known, Side, Stretch};
use crate::residual::{Bound, Node, Operation, Residual, Value};

/// A window, for the origins at which its bounds stay the same.
pub struct SteadyWindow {
    pub origins: Stretch,
    /// That now is one of those origins, and no bound is missing.
    pub applies: Residual,
    pub direction: Direction,
    /// As in [`Until`](crate::residual::Until).
    pub offsets: Stretch,
    pub bounds: Vec<Bound>,
}

impl<'a> PartialEvaluator<'a> {
    /// A window's forms for the origins in `now`. Where a bound is missing it has none.
    pub(super) fn steady_windows(
        &mut self,
        window: &'a Window,
        now: &Stretch,
    ) -> Evaluated<SmallVec<[SteadyWindow; 1]>> {
        let number =
            |bound: &'a condition::Bound| self.bindings.value(&bound.distance, now)?.number().cloned();
        if let (Some(near), far @ (None | Some(Some(_)))) =
            (number(&window.near), window.far.as_ref().map(number))
        {
            let (origins, offsets) =
                (now.clone(), plan::offsets(window, Some(&near), far.flatten().as_ref()));
            let window = SteadyWindow {
                origins,
                applies: Residual::TRUE,
                direction: window.direction,
                offsets,
                bounds: Vec::new(),
            };
            return Ok(if window.offsets.is_empty() {
                SmallVec::new()
            } else {
                SmallVec::from_buf([window])
            });
        }
        let near = self.folded_term(&window.near.distance, now)?;
        let far = window.far.as_ref().map(|far| self.folded_term(&far.distance, now)).transpose()?;
        let ends = near.zip(far.as_ref().unwrap_or(&near), |near, far| [near.clone(), far.clone()]);
        let mut windows = SmallVec::new();
        for (origins, operands) in ends.pieces(now) {
            let (mut applies, mut known, mut bounds) =
                (self.builder.during(&origins, now), [None, None], Vec::new());
            for ((bound, operand), is_far) in
                std::iter::once(&window.near).chain(&window.far).zip(operands).zip([false, true])
            {
                match operand {
                    TermValue::Known(Known::Number(distance)) => known[usize::from(is_far)] = Some(distance),
                    TermValue::Known(_) => applies = Residual::FALSE,
                    TermValue::Open { present, value } => {
                        applies = self.builder.all([applies, present.clone()]);
                        bounds.push(Bound { distance: value.clone(), is_far, closed: bound.closed });
                    }
                }
            }
            let offsets = plan::offsets(window, known[0], known[1]);
            if !applies.is(false) && !offsets.is_empty() {
                windows.push(SteadyWindow { origins, applies, direction: window.direction, offsets, bounds });
            }
        }
        Ok(windows)
    }

    /// That a moment lies in the window around now. That bounds now: it lies in the mirrored window around
    /// the moment.
    pub(super) fn in_window(&mut self, moment: Moment, window: &SteadyWindow, now: &Stretch) -> Residual {
        let (times, mirrored) = (self.bindings.clock.stretch(moment), window.offsets.mirrored());
        let mut parts: SmallVec<[Residual; 4]> = SmallVec::new();
        let folds = self.builder.folds();
        if times.single().is_some() && folds {
            parts.push(self.builder.constraint(&times.reach(&mirrored), now));
        } else {
            let (some, all) = (times.reach(&mirrored), times.common_reach(&mirrored));
            if some.intersection(now).is_empty() {
                return Residual::FALSE;
            }
            let is_open = [!folds || all.from > now.from, !folds || all.to < now.to];
            for ((cut, is_lower), _) in [(&mirrored.from, true), (&mirrored.to, false)]
                .into_iter()
                .zip(is_open)
                .filter(|(_, is_open)| *is_open)
            {
                let Cut::At(offset, side) = cut else { continue };
                let beyond = match offset.is_zero() {
                    true => self.reached(moment, *side, now),
                    false => {
                        self.beyond(moment, Operator::Add, Value::of(offset.clone()), *side == Side::After)
                    }
                };
                parts.push(if is_lower { beyond } else { self.builder.not(beyond) });
            }
        }
        for Bound { distance, is_far, closed } in &window.bounds {
            let is_later = window.direction == Direction::Later;
            let (back, is_lower) =
                (if is_later { Operator::Subtract } else { Operator::Add }, *is_far == is_later);
            let beyond = self.beyond(moment, back, distance.clone(), *closed != is_lower);
            parts.push(if is_lower { beyond } else { self.builder.not(beyond) });
        }
        self.builder.all(parts)
    }

    /// That now is at or `strictly` after a moment's time, moved by a distance.
    fn beyond(&mut self, moment: Moment, operator: Operator, distance: Value, strictly: bool) -> Residual {
        let time = Operation::Arithmetic(self.time_of(moment), operator, distance).into();
        self.builder.node(Node::Reached { time, strictly })
    }
}
