//! `count` and `sum`: one sweep over the times at which a match starts or stops adding its amount.

use std::ops::ControlFlow;

use super::matches::Candidate;
use super::steps::Steps;
use super::terms::TermValue;
use super::{Evaluated, PartialEvaluator};
use crate::base::Number;
use crate::condition::{Pattern, Term};
use crate::plan::{Cut, Known, Stretch};
use crate::residual::{Operation, Residual, Value};

/// A total while its candidates are visited.
struct Sum {
    /// The known part at the start of now.
    initial: Number,
    /// What is added to the known part at cuts inside now.
    changes: Vec<(Cut, Number)>,
    /// The amounts that depend on an unknown.
    open: Vec<Value>,
}

impl<'a> PartialEvaluator<'a> {
    pub(super) fn total(
        &mut self,
        pattern: &'a Pattern,
        summand: &'a Term,
        now: &Stretch,
    ) -> Evaluated<Steps<TermValue<'a>>> {
        let mut sum = Sum { initial: Number::ZERO, changes: Vec::new(), open: Vec::new() };
        self.candidates(pattern, now, usize::MAX, |this, Candidate { matches, anchor, times }| {
            if matches.is(true)
                && this.builder.folds()
                && let Some(Known::Number(amount)) = this.bindings.value(summand, &times)
            {
                sum.initial = &sum.initial + &amount;
                return Ok(ControlFlow::Continue(()));
            }
            let amounts = this.anchored(anchor.or(this.anchor), |this| this.term(summand, &times))?;
            for (piece, amount) in amounts.pieces(&times) {
                let (present, value) = match amount {
                    TermValue::Known(Known::Number(number)) => (Residual::TRUE, Value::of(number.clone())),
                    TermValue::Known(_) => continue,
                    TermValue::Open { present, value } => (present.clone(), value.clone()),
                };
                let is_in_piece = this.builder.during(&piece, &times);
                let adds = this.read_at(anchor, |this| Ok(this.builder.all([is_in_piece, present])))?;
                let value = match anchor {
                    Some(moment) if value.facts().varies => Operation::At(this.time_of(moment), value).into(),
                    _ => value,
                };
                sum.add(this.builder.all([matches.clone(), adds]), value, this.builder.folds());
            }
            Ok(ControlFlow::Continue(()))
        })?;
        Ok(sum.finish())
    }
}

impl Sum {
    /// Adds an amount at the times at which a residual holds.
    fn add(&mut self, when: Residual, amount: Value, folds: bool) {
        match (&when, amount.number().filter(|_| folds)) {
            (Residual::Constant(false), _) => {}
            (Residual::Constant(true), Some(amount)) => self.initial = &self.initial + amount,
            (Residual::During(signal), Some(amount)) => {
                let mut change = amount.clone();
                if signal.initially() {
                    self.initial = &self.initial + amount;
                    change = -amount;
                }
                for flip in signal.flips() {
                    let back = -&change;
                    self.changes.push((flip.clone(), std::mem::replace(&mut change, back)));
                }
            }
            _ => self.open.push(Operation::Cases(Value::of(Number::ZERO), vec![(when, amount)]).into()),
        }
    }

    fn finish<'a>(mut self) -> Steps<TermValue<'a>> {
        let open: Option<Value> = (!self.open.is_empty()).then(|| Operation::Sum(self.open).into());
        let operand = |known: &Number| match &open {
            None => TermValue::Known(Known::Number(known.clone())),
            Some(open) => {
                TermValue::open(Operation::Sum(vec![Value::of(known.clone()), open.clone()]).into())
            }
        };
        let (mut steps, mut running) = (Steps::constant(operand(&self.initial)), self.initial);
        self.changes.sort_by(|a, b| a.0.cmp(&b.0));
        for together in self.changes.chunk_by(|a, b| a.0 == b.0) {
            running = together.iter().fold(running, |sum, (_, change)| &sum + change);
            steps.push(together[0].0.clone(), operand(&running));
        }
        steps
    }
}
