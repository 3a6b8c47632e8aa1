//! The truth of temporal operators, found by walking through their windows region by region.

use super::{Binding, End, Evaluated, Evaluator, Stretch, Truth};
use crate::base::{Literal, Number};
use crate::mtgl::{Direction, ExpressionKind, Formula, FormulaKind, Window};

/// `left until right`, or `since`. Each of the six temporal operators is one, or the negation of one.
#[derive(Clone, Copy)]
pub struct Until<'a> {
    pub direction: Direction,
    /// `None` is `true`.
    pub left: Option<&'a Formula>,
    pub window: &'a Window,
    pub right: &'a Formula,
    /// Whether `right` and the result are both negated: `always f` is `not (true until not f)`.
    pub dual: bool,
}

impl<'a> Until<'a> {
    /// A formula in this form, if it is temporal.
    pub fn of(formula: &'a Formula) -> Option<Until<'a>> {
        let (direction, left, window, right, dual) = match &formula.kind {
            FormulaKind::Until { direction, left, window, right } => {
                (direction, Some(&**left), window, right, false)
            }
            FormulaKind::Eventually { direction, window, body } => (direction, None, window, body, false),
            FormulaKind::Always { direction, window, body } => (direction, None, window, body, true),
            _ => return None,
        };
        Some(Until { direction: *direction, left, window, right, dual })
    }

    pub(super) fn operands(&self) -> Vec<&'a Formula> {
        self.left.into_iter().chain([self.right]).collect()
    }

    /// Whether its window is `[0, inf)`.
    fn is_unbounded(&self) -> bool {
        let Window { lower, upper } = self.window;
        matches!(&lower.distance.kind, ExpressionKind::Literal(Literal::Number(distance)) if distance.is_zero())
            && lower.closed
            && upper.is_none()
    }
}

impl<'a> Evaluator<'a> {
    /// The regions that a temporal operator at `at` passes, in its direction, up to the far end of `window`.
    /// Each lies wholly inside the window or before it. The left operand is constant on each, and the right one on
    /// those inside.
    pub fn walk(
        &self,
        until: Until<'a>,
        window: &Stretch,
        binding: &Binding,
        at: &Number,
    ) -> impl Iterator<Item = Evaluated<Stretch>> {
        // Without a left operand, nothing before the window matters.
        let approach = until
            .left
            .filter(|_| !window.is_empty())
            .and_then(|left| Some((vec![left], window.approach(until.direction, at)?)));
        let legs = approach.into_iter().chain([(until.operands(), window.clone())]);
        legs.flat_map(move |(operands, leg)| self.regions(operands, binding, leg, until.direction))
    }

    /// Whether every held element is alive at a time.
    pub fn held_are_alive(&self, binding: &Binding, at: &Number) -> Truth {
        let alive = Truth::from(binding.held().all(|(_, element)| self.timeline.is_alive(element, at)));
        let could_die = self.is_unknown(at) && binding.held().next().is_some();
        if could_die { alive.min(Truth::Pending) } else { alive }
    }

    pub(super) fn temporal(&self, formula: &'a Formula, binding: &Binding, at: &Number) -> Evaluated<Truth> {
        let key = (std::ptr::from_ref(formula), binding.clone(), at.clone());
        if let Some(truth) = self.memory.borrow().truths.get(&key) {
            return Ok(*truth);
        }
        let until = Until::of(formula).expect("the formula is temporal");
        let truth = self.until(until, binding, at)?.negated_if(until.dual);
        self.remember(1).truths.insert(key, truth);
        Ok(truth)
    }

    /// The best, over the window, of: the held are alive, `right` holds, and `left` held all the way there.
    ///
    /// While `left` holds and `right` is violated, the operator *waits*. If its window is `[0, inf)`, it has one truth
    /// at all times of a wait. So the last wait is remembered, and a walk that waits until it meets that one ends there.
    fn until(&self, until: Until<'a>, binding: &Binding, at: &Number) -> Evaluated<Truth> {
        let Some(window) = self.window(until.window, until.direction, binding, at)? else {
            return Ok(Truth::Violated);
        };
        let key = (until.is_unbounded() && !self.is_naive())
            .then(|| (std::ptr::from_ref(until.right), binding.clone()));
        let last_wait = key.as_ref().and_then(|key| self.memory.borrow().waits.get(key).cloned());
        let (mut best, mut on_the_way, mut waited) = (Truth::Violated, Truth::Holds, None);
        let is_waiting = |best, on_the_way| (best, on_the_way) == (Truth::Violated, Truth::Holds);
        for region in self.walk(until, &window, binding, at) {
            let region = region?;
            let time = region.sample();
            if let Some((wait, truth)) = &last_wait
                && wait.contains(&time)
                && is_waiting(best, on_the_way)
            {
                (best, waited) = (*truth, Some(wait.clone()));
                break;
            }
            let alive = self.held_are_alive(binding, &time);
            // Lives are intervals, so a held element that is gone stays gone.
            if alive == Truth::Violated {
                break;
            }
            let left = || until.left.map_or(Ok(Truth::Holds), |left| self.truth(left, binding, &time));
            // Part of a gap lies before each time in it, whereas an instant does not lie before itself.
            if !region.is_point() {
                on_the_way = on_the_way.min(left()?);
            }
            if window.contains(&time) {
                let right = self.truth(until.right, binding, &time)?.negated_if(until.dual);
                best = best.max(on_the_way.min(alive).min(right));
            }
            if region.is_point() && best < on_the_way {
                on_the_way = on_the_way.min(left()?);
            }
            if best >= on_the_way {
                break;
            }
            if is_waiting(best, on_the_way) {
                waited = Some(region);
            }
        }
        if let Some((key, last)) = key.zip(waited) {
            let far = last.ends(until.direction).1.cloned();
            let wait = Stretch::towards(until.direction, End::closed(at.clone()), far);
            self.remember(1).waits.insert(key, (wait, best));
        }
        Ok(best)
    }
}
