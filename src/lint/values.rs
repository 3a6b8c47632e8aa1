//! Warns of comparisons that the trace's values make come out otherwise than they read.

use super::Linter;
use crate::base::{Comparison, Literal, Number};
use crate::graph::Value;
use crate::mtgl::{Expression, ExpressionKind, Formula, FormulaKind, Test, Variable};

/// Sizes this far apart are taken for different units. Milliseconds are a little under 1,000 times an earlier time.
const OTHER_UNIT: i64 = 900;

/// So many values tell the size of a key's values.
const SAMPLED: usize = 100;

/// That an element's key has a constant value.
pub(super) type Demand<'a> = (Variable, &'a str, &'a Literal);

impl<'a> Linter<'a> {
    pub(super) fn unequal_to_missing(&mut self, formula: &Formula) {
        let FormulaKind::Compare { left, comparison: Comparison::NotEqual, right } = &formula.kind else {
            return;
        };
        for side in [left, right] {
            let ExpressionKind::Attribute { element, key, .. } = &side.kind else { continue };
            let is_known = self.seen_types(*element).any(|owner| owner.key(key).is_some());
            let lacking = self
                .seen_types(*element)
                .find(|owner| !owner.always_has(key))
                .map(|owner| owner.name.clone());
            if let Some(lacking) =
                lacking.filter(|_| is_known && !tests_for_null(&self.property.formula, key))
            {
                let [own, left, right] =
                    [side, left, right].map(|term| self.specification.source.excerpt(term.span, 40));
                self.warn(
                    formula.span,
                    format!("some `{lacking}` has no `{key}`, and then this `!=` is false"),
                    format!("to let those pass, write `not {left} = {right}`; to fail them, add `{own} is not null`"),
                );
            }
        }
    }

    /// Just after the last time at which the right side holds there is no time, so the left must hold before that ends.
    pub(super) fn since_another_value(&mut self, formula: &Formula, left: &Formula, right: &Formula) {
        let (kept, begun) = (demands(left), demands(right));
        let Some((_, key, _)) = kept.iter().find(|one| begun.iter().any(|other| contradict(one, other)))
        else {
            return;
        };
        let [left, right] = [left, right].map(|side| self.specification.source.excerpt(side.span, 40));
        self.warn(
            formula.span,
            format!("a change of `{key}` straight from one of these values to the other never meets this `since`"),
            format!("the left side has to hold while the right still does: write `({left} or {right}) since {right}`"),
        );
    }

    /// For terms that are compared, or one that is a distance. If their times do not cancel, an attribute stands for one.
    pub(super) fn time_in_other_units(&mut self, sides: &[&'a Expression]) {
        let mut summands = Vec::new();
        sides.iter().zip([1, -1]).for_each(|(side, sign)| add_summands(side, sign, &mut summands));
        let times = summands.iter().filter(|(term, _)| matches!(term.kind, ExpressionKind::Created(_)));
        let ends = [self.history.times.first(), self.history.times.last()];
        let time = ends.into_iter().flatten().filter_map(|time| time.known()).map(Number::abs).max();
        let Some(time) = time.filter(|time| !time.is_zero() && times.map(|(_, sign)| sign).sum::<i32>() != 0)
        else {
            return;
        };
        let is_far = |size: &Number| *size.max(&time) >= size.min(&time) * &Number::from(OTHER_UNIT);
        let mut suspect = None;
        for (term, _) in summands {
            match &term.kind {
                ExpressionKind::Created(_) => {}
                ExpressionKind::Literal(Literal::Number(number))
                    if is_far(&number.abs()) || !self.history.has_dates => {}
                ExpressionKind::Attribute { element, key, .. } => {
                    match self.size_of(*element, key).filter(is_far) {
                        Some(size) => suspect = Some((term.span, key, size)),
                        None => return,
                    }
                }
                _ => return,
            }
        }
        let Some((span, key, size)) = suspect else { return };
        let (size, time) = (size.floor(), time.floor());
        self.warn(
            span,
            format!("`{key}` is about {size} but the trace's times are about {time}, so their units seem to differ"),
            format!("times are in seconds: scale it, as in `{} / 1000` for milliseconds", self.specification.source.excerpt(span, 40)),
        );
    }

    pub(super) fn date_without_zeros(&mut self, term: &Expression) {
        let written = self.specification.source.slice(term.span);
        let parts: Vec<&str> = written.split('-').collect();
        if let [year, month, day] = parts[..]
            && parts.iter().all(|part| part.bytes().all(|byte| byte.is_ascii_digit()))
            && matches!((year.len(), month.len(), day.len()), (4, 1, 1 | 2) | (4, 2, 1))
        {
            let help =
                format!("a date has two digits for its month and its day: `{year}-{month:0>2}-{day:0>2}`");
            self.warn(term.span, format!("`{written}` is a subtraction"), help);
        }
    }

    /// The largest among the first values of a key, unless that is 0.
    fn size_of(&self, element: Variable, key: &str) -> Option<Number> {
        let (history, key) = (self.history, self.history.symbols.find(key)?);
        let types =
            Vec::from_iter(self.possible(element).iter().filter_map(|name| history.symbols.find(name)));
        let owners = history.element_ids().filter(|id| types.contains(&history.element(*id).type_name));
        let assignments = owners.flat_map(|id| history.assignments_of(id)).filter(|set| set.key == key);
        let size = |set| {
            if let Value::Number(number) = history.value_of(set)? { Some(number.abs()) } else { None }
        };
        assignments.take(SAMPLED).filter_map(size).max().filter(|size| !size.is_zero())
    }
}

/// The conjuncts of a formula that are tests `x.key = constant`.
pub(super) fn demands(formula: &Formula) -> Vec<Demand<'_>> {
    fn demand(formula: &Formula) -> Option<Demand<'_>> {
        let FormulaKind::Compare { left, comparison: Comparison::Equal, right } = &formula.kind else {
            return None;
        };
        match (&left.kind, &right.kind) {
            (ExpressionKind::Attribute { element, key, .. }, ExpressionKind::Literal(value))
            | (ExpressionKind::Literal(value), ExpressionKind::Attribute { element, key, .. }) => {
                Some((*element, key, value))
            }
            _ => None,
        }
    }
    formula.conjuncts().into_iter().filter_map(demand).collect()
}

/// Whether two demands cannot both be met.
pub(super) fn contradict(one: &Demand, other: &Demand) -> bool {
    (one.0, one.1) == (other.0, other.1) && one.2 != other.2
}

fn tests_for_null(formula: &Formula, wanted: &str) -> bool {
    let is_wanted =
        |term: &Expression| matches!(&term.kind, ExpressionKind::Attribute { key, .. } if key == wanted);
    let mut is_in_total = false;
    for term in formula.expressions() {
        term.each_part(&mut |part| {
            if let ExpressionKind::Total { pattern, .. } = &part.kind {
                is_in_total |= tests_for_null(&pattern.filter, wanted);
            }
        });
    }
    matches!(&formula.kind, FormulaKind::Test { test: Test::Null(_), arguments } if is_wanted(&arguments[0]))
        || is_in_total
        || formula.children().into_iter().any(|child| tests_for_null(child, wanted))
}

fn add_summands<'e>(term: &'e Expression, sign: i32, summands: &mut Vec<(&'e Expression, i32)>) {
    let (left, right, right_sign) = match &term.kind {
        ExpressionKind::Add(left, right) => (left, right, sign),
        ExpressionKind::Subtract(left, right) => (left, right, -sign),
        _ => return summands.push((term, sign)),
    };
    add_summands(left, sign, summands);
    add_summands(right, right_sign, summands);
}
