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

/// What one match gives to a total. It is not missing.
pub enum Share<'a> {
    Known(Known<'a>),
    /// It depends on an unknown.
    Open(Value),
}

/// A sum while its candidates are visited.
struct Sum {
    /// The known part at the start of now.
    initial: Number,
    /// What is added to the known part at cuts inside now.
    changes: Vec<(Cut, Number)>,
    /// The amounts that depend on an unknown.
    open: Vec<Value>,
}

impl<'a> PartialEvaluator<'a> {
    pub(super) fn sum(
        &mut self,
        pattern: &'a Pattern,
        summand: &'a Term,
        now: &Stretch,
    ) -> Evaluated<Steps<TermValue<'a>>> {
        let (mut sum, folds) =
            (Sum { initial: Number::ZERO, changes: Vec::new(), open: Vec::new() }, self.builder.folds());
        self.each_share(pattern, summand, now, Self::term, |when, share| match share {
            Share::Known(Known::Number(amount)) => sum.add(when, Value::of(amount), folds),
            Share::Known(_) => {}
            Share::Open(amount) => sum.add(when, amount, folds),
        })?;
        Ok(sum.finish())
    }

    /// Visits each value that the summand of a match has, with when it counts. `read` evaluates the summand.
    #[inline]
    pub(super) fn each_share(
        &mut self,
        pattern: &'a Pattern,
        summand: &'a Term,
        now: &Stretch,
        read: fn(&mut Self, &'a Term, &Stretch) -> Evaluated<Steps<TermValue<'a>>>,
        mut visit: impl FnMut(Residual, Share<'a>),
    ) -> Evaluated<()> {
        self.candidates(pattern, now, usize::MAX, |this, Candidate { matches, anchor, times }| {
            if this.builder.folds()
                && let Some(known) = this.bindings.value(summand, &times)
            {
                if known != Known::Missing {
                    visit(matches, Share::Known(known));
                }
                return Ok(ControlFlow::Continue(()));
            }
            let amounts = this.anchored(anchor.or(this.anchor), |this| read(this, summand, &times))?;
            for (piece, amount) in amounts.pieces(&times) {
                let (present, share) = match (amount, anchor) {
                    (TermValue::Known(Known::Missing), _) => continue,
                    (TermValue::Known(known), _) => (Residual::TRUE, Share::Known(known.clone())),
                    (TermValue::Open { present, value }, Some(moment)) if value.facts().varies => (
                        present.clone(),
                        Share::Open(Operation::At(this.time_of(moment), value.clone()).into()),
                    ),
                    (TermValue::Open { present, value }, _) => (present.clone(), Share::Open(value.clone())),
                };
                let is_in_piece = this.builder.during(&piece, &times);
                let adds = this.read_at(anchor, |this| Ok(this.builder.all([is_in_piece, present])))?;
                visit(this.builder.all([matches.clone(), adds]), share);
            }
            Ok(ControlFlow::Continue(()))
        })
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
