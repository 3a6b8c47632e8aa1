//! The truth of formulas.

use super::{Binding, Evaluated, Evaluator, Truth};
use crate::base::Number;
use crate::mtgl::{Direction, Formula, FormulaKind, Mode, Pattern, Window};

/// Past this many, remembered truths are dropped, which bounds memory.
const MOST_REMEMBERED: usize = 1 << 18;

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
}

impl<'a> Evaluator<'a> {
    /// The truth of a part of the property, at a time not before the start at which the held elements are alive.
    pub fn truth(&self, formula: &'a Formula, binding: &Binding, at: &Number) -> Evaluated<Truth> {
        self.step()?;
        let truth = |part| self.truth(part, binding, at);
        Ok(match &formula.kind {
            FormulaKind::Constant(holds) => Truth::from(*holds),
            FormulaKind::Not(inner) => !truth(inner)?,
            FormulaKind::And(parts) => !greatest(parts.iter().map(|part| Ok(!truth(part)?)))?,
            FormulaKind::Or(parts) => greatest(parts.iter().map(truth))?,
            FormulaKind::Implies(left, right) => match truth(left)? {
                Truth::Violated => Truth::Holds,
                left => truth(right)?.max(!left),
            },
            FormulaKind::Iff(left, right) => {
                let (left, right) = (truth(left)?, truth(right)?);
                left.min(right).max((!left).min(!right))
            }
            _ if self.is_unknown(at) => Truth::Pending,
            FormulaKind::Compare { left, comparison, right } => {
                let sides = self.value(left, binding, at)?.zip(self.value(right, binding, at)?);
                sides.is_some_and(|(left, right)| comparison.accepts(left.cmp(&right))).into()
            }
            FormulaKind::Same { left, right, equal } => {
                ((binding.element(*left) == binding.element(*right)) == *equal).into()
            }
            FormulaKind::Alive(variable) => self.timeline.is_alive(binding.element(*variable), at).into(),
            FormulaKind::Forget { released, body } => self.truth(body, &binding.releasing(released), at)?,
            FormulaKind::Let { variable, value, body } => {
                self.truth(body, &binding.with_value(*variable, self.value(value, binding, at)?), at)?
            }
            FormulaKind::Quantified { universal, mode, pattern, body } => {
                self.exists(mode, pattern, body, *universal, binding, at)?.negated_if(*universal)
            }
            FormulaKind::Until { .. } | FormulaKind::Eventually { .. } | FormulaKind::Always { .. } => {
                self.temporal(formula, binding, at)?
            }
        })
    }

    /// `exists`, with the body negated if `dual`.
    fn exists(
        &self,
        mode: &'a Mode,
        pattern: &'a Pattern,
        body: &'a Formula,
        dual: bool,
        binding: &Binding,
        at: &Number,
    ) -> Evaluated<Truth> {
        let seen = greatest(self.occurrences(mode, pattern, binding, at)?.iter().map(|found| {
            Ok(match self.truth(&pattern.filter, &found.binding, &found.time)? {
                Truth::Violated => Truth::Violated,
                passes => passes.min(self.truth(body, &found.binding, &found.time)?.negated_if(dual)),
            })
        }))?;
        Ok(if self.may_match_later(mode, binding, at)? { seen.max(Truth::Pending) } else { seen })
    }

    /// Whether a quantifier's window reaches into the unknown future, while the held elements may be alive.
    pub fn may_match_later(&self, mode: &'a Mode, binding: &Binding, at: &Number) -> Evaluated<bool> {
        Ok(self.options.open
            && matches!(mode, Mode::New(_) | Mode::Ended(_))
            && binding.held().all(|(_, element)| self.timeline.deleted(element).is_none())
            && self.reach(mode, binding, at)?.is_some_and(|window| window.reaches_past(self.timeline.end())))
    }

    /// Whether every held element is alive at a time.
    pub fn held_are_alive(&self, binding: &Binding, at: &Number) -> Truth {
        let alive = Truth::from(binding.held().all(|(_, element)| self.timeline.is_alive(element, at)));
        let could_die = self.is_unknown(at) && binding.held().next().is_some();
        if could_die { alive.min(Truth::Pending) } else { alive }
    }

    fn temporal(&self, formula: &'a Formula, binding: &Binding, at: &Number) -> Evaluated<Truth> {
        let key = (std::ptr::from_ref(formula), binding.clone(), at.clone());
        if let Some(truth) = self.known.borrow().get(&key) {
            return Ok(*truth);
        }
        let until = Until::of(formula).expect("the formula is temporal");
        let truth = self.until(until, binding, at)?.negated_if(until.dual);
        let mut known = self.known.borrow_mut();
        if known.len() >= MOST_REMEMBERED {
            known.clear();
        }
        known.insert(key, truth);
        Ok(truth)
    }

    /// The best, over the window, of: the held are alive, `right` holds, and `left` held all the way there.
    fn until(&self, until: Until<'a>, binding: &Binding, at: &Number) -> Evaluated<Truth> {
        let Some(window) = self.window(until.window, until.direction, binding, at)? else {
            return Ok(Truth::Violated);
        };
        let (mut best, mut on_the_way) = (Truth::Violated, Truth::Holds);
        for region in self.regions(until, &window, binding, at)? {
            let time = region.sample();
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
        }
        Ok(best)
    }
}

/// "There is": the greatest truth, without looking past the first that holds.
fn greatest(truths: impl Iterator<Item = Evaluated<Truth>>) -> Evaluated<Truth> {
    let mut best = Truth::Violated;
    for truth in truths {
        best = best.max(truth?);
        if best == Truth::Holds {
            break;
        }
    }
    Ok(best)
}
