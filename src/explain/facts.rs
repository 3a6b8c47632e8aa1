//! Claims about comparisons and `alive`: the values behind them, and where those come from.

use super::build::Builder;
use super::wording::{printable, trace_line};
use super::{Claim, Event, Reason};
use crate::base::Number;
use crate::eval::{Binding, Evaluated, Occurrence, Truth, stop_if};
use crate::mtgl::{Expression, ExpressionKind, Formula, FormulaKind};

/// The most counted matches that a claim lists.
const MOST_LISTED: usize = 6;

impl<'a> Builder<'a> {
    pub(super) fn fact(&self, formula: &'a Formula, binding: &Binding, at: &Number) -> Evaluated<Claim> {
        let (mut claim, mut grounds) = (self.claim(formula, binding, at)?, Vec::new());
        match formula.kind {
            FormulaKind::Same { left, right, .. } => {
                grounds.extend([left, right].map(|side| self.held_element(side, binding.element(side), at)));
            }
            FormulaKind::Alive(variable) => {
                let element = binding.element(variable);
                let (verb, event) = match self.deleted(element).filter(|deleted| deleted.time <= *at) {
                    Some(deleted) => ("was deleted", deleted),
                    None if claim.truth == Truth::Holds => ("appeared", self.created(element)),
                    None => ("appears only", self.created(element)),
                };
                grounds.push(format!("{} {verb} at {}", self.element(element, at), self.event(&event)));
                claim.elements.push(self.involved(Some(variable), element, at));
                claim.event = Some(event);
            }
            _ => formula
                .expressions()
                .into_iter()
                .try_for_each(|side| self.ground(side, &mut claim, &mut grounds))?,
        }
        grounds.dedup();
        let text = format!("`{}` is {} at {}", claim.formula, claim.truth == Truth::Holds, self.time(at));
        let text = if grounds.is_empty() { text } else { format!("{text}: {}", grounds.join(", ")) };
        Ok(claim.because(Reason::Fact, text))
    }

    /// Says what each part of a term is that the text does not show.
    fn ground(&self, term: &'a Expression, claim: &mut Claim, grounds: &mut Vec<String>) -> Evaluated<()> {
        let (binding, at) = (claim.binding.clone(), claim.time.clone());
        let value = || {
            let value = self.evaluator.value(term, &binding, &at);
            value.map(|value| value.map_or("missing".to_owned(), |value| printable(&value.to_string())))
        };
        match &term.kind {
            ExpressionKind::Attribute { element, key, .. } => {
                let element = binding.element(*element);
                let assignment = self.timeline().assignment(element, key, &at);
                let line = trace_line(assignment.map_or(0, |assignment| assignment.line));
                grounds.push(format!("{}.{} is {}{line}", self.id(element, &at), printable(key), value()?));
                let event =
                    assignment.map(|found| Event::new(self.timeline().time(found.moment), found.line));
                claim.event = claim
                    .event
                    .take()
                    .into_iter()
                    .chain(event)
                    .max_by(|one, other| one.time.cmp(&other.time));
            }
            ExpressionKind::Created(variable) => {
                let element = binding.element(*variable);
                grounds.push(format!(
                    "{} appeared at {}",
                    self.id(element, &at),
                    self.event(&self.created(element))
                ));
            }
            ExpressionKind::Total { summand, pattern, .. } => {
                let (mut counted, mut count) = (Vec::new(), 0);
                self.evaluator.each_counted(term, &binding, &at, &mut |found| {
                    let is_before =
                        |other: &Occurrence| other.binding.elements().lt(found.binding.elements());
                    counted.insert(counted.partition_point(is_before), found);
                    counted.truncate(MOST_LISTED);
                    count += 1;
                    stop_if(false)
                })?;
                let mut listed = Vec::new();
                for found in &counted {
                    listed.push(self.names(pattern, &found.binding, &found.time));
                    claim.elements.extend(self.involve(&pattern.fresh, &found.binding, &found.time));
                }
                listed.extend((count > MOST_LISTED).then(|| format!("and {} more", count - MOST_LISTED)));
                let listed =
                    if listed.is_empty() { String::new() } else { format!(" ({})", listed.join("; ")) };
                grounds.push(format!(
                    "the {} is {}{listed}",
                    if summand.is_some() { "sum" } else { "count" },
                    value()?
                ));
            }
            ExpressionKind::Add(..) | ExpressionKind::Subtract(..) | ExpressionKind::Multiply(..) => {
                term.children().into_iter().try_for_each(|part| self.ground(part, claim, grounds))?;
            }
            ExpressionKind::Literal(_) | ExpressionKind::Parameter(_) | ExpressionKind::Frozen(_) => {
                let (written, value) = (self.excerpt(term.span), value()?);
                // A constant needs no word if it reads as its value. The `0` of `-x` is not written at all.
                if written != value && written != "-" {
                    grounds.push(format!("`{written}` is {value}"));
                }
            }
        }
        Ok(())
    }
}
