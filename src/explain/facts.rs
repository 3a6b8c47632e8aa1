//! Claims about comparisons, tests and `alive`: the values behind them, and where those come from.

use super::build::Builder;
use super::wording::{printable, trace_line};
use super::{Claim, Event, Reason};
use crate::base::{Comparison, Number, calendar};
use crate::eval::{Binding, Evaluated, Occurrence, Truth};
use crate::mtgl::{Expression, ExpressionKind, Formula, FormulaKind, Pattern, TotalKind};

impl<'a> Builder<'a> {
    pub(super) fn fact(&self, formula: &'a Formula, binding: &Binding, at: &Number) -> Evaluated<Claim> {
        let (mut claim, mut grounds) = (self.claim(formula, binding, at)?, Vec::new());
        match formula.kind {
            FormulaKind::Same { left, right, .. } => {
                grounds.extend([left, right].map(|side| self.held_element(side, binding.element(side), at)));
            }
            FormulaKind::Path(ref path) => grounds.push(self.path(path, &mut claim)?),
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

    /// The attributes that let a match pass its filter, but for those that it only tests for a written value.
    pub(super) fn tested_values(
        &self,
        filter: &'a Formula,
        found: &Occurrence,
        claim: &mut Claim,
    ) -> Evaluated<String> {
        let (mut tests, mut values) = (vec![filter], Vec::new());
        while let Some(test) = tests.pop() {
            // The names in a path's filters stand for no one element.
            tests.extend(
                test.children().into_iter().rev().filter(|_| !matches!(test.kind, FormulaKind::Path(_))),
            );
            let is_written = |side: &Expression| matches!(side.kind, ExpressionKind::Literal(_));
            let is_evident = matches!(&test.kind, FormulaKind::Compare { left, comparison: Comparison::Equal, right } if is_written(left) || is_written(right));
            for side in test.expressions() {
                let ExpressionKind::Attribute { element, key, .. } = &side.kind else { continue };
                let element = found.binding.element(*element);
                claim.reads.extend(self.history.symbols.find(key).map(|key| (element, key)));
                let value = self.spell(side, &found.binding, &found.time)?;
                let value = format!("{}.{} is {value}", self.id(element, &found.time), printable(key));
                values.extend(Some(value).filter(|value| !is_evident && !values.contains(value)));
            }
        }
        Ok(if values.is_empty() { String::new() } else { format!("; {}", values.join(", ")) })
    }

    fn spell(&self, term: &'a Expression, binding: &Binding, at: &Number) -> Evaluated<String> {
        let value = self.evaluator.value(term, binding, at)?;
        Ok(value.map_or("missing".to_owned(), |value| printable(&value.to_string())))
    }

    /// Lists the matches behind a total.
    fn counted(
        &self,
        total: &'a Expression,
        summand: Option<&'a Expression>,
        pattern: &Pattern,
        claim: &mut Claim,
    ) -> Evaluated<String> {
        let (counted, count) = self.evaluator.foremost_counted(total, &claim.binding, &claim.time)?;
        let mut listed = Vec::new();
        for Occurrence { time, binding } in &counted {
            let shown = summand.filter(|term| !matches!(term.kind, ExpressionKind::Identity(_)));
            let term = shown.map(|term| self.spell(term, binding, time)).transpose()?;
            listed.push(
                self.names(pattern, binding, time)
                    + &term.map_or_else(String::new, |term| format!(": {term}")),
            );
            claim.elements.extend(self.involve(&pattern.fresh, binding, time));
            summand.into_iter().for_each(|summand| {
                summand.each_part(&mut |part| {
                    if let ExpressionKind::Attribute { element, key, .. } = &part.kind {
                        claim.reads.extend(binding.get(*element).zip(self.history.symbols.find(key)));
                    }
                });
            });
        }
        listed.extend((count > counted.len()).then(|| format!("and {} more", count - counted.len())));
        Ok(if listed.is_empty() { String::new() } else { format!(" ({})", listed.join("; ")) })
    }

    /// Says what each part of a term is that the text does not show.
    fn ground(&self, term: &'a Expression, claim: &mut Claim, grounds: &mut Vec<String>) -> Evaluated<()> {
        let (binding, at) = (claim.binding.clone(), claim.time.clone());
        let value = || self.spell(term, &binding, &at);
        match &term.kind {
            ExpressionKind::Attribute { element, key, .. } => {
                let element = binding.element(*element);
                claim.reads.extend(self.history.symbols.find(key).map(|key| (element, key)));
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
            ExpressionKind::Total { kind, summand, pattern, .. } => {
                let listed = self.counted(term, summand.as_deref(), pattern, claim)?;
                let name = match kind {
                    TotalKind::Count | TotalKind::Distinct => "count",
                    TotalKind::Sum => "sum",
                    TotalKind::Min => "minimum",
                    TotalKind::Max => "maximum",
                    TotalKind::Average => "average",
                };
                grounds.push(format!("the {name} is {}{listed}", value()?));
            }
            ExpressionKind::Apply(_, arguments) => {
                // A constant argument, such as a zone or a duration, is in the quotation already.
                arguments
                    .iter()
                    .filter(|it| !matches!(it.kind, ExpressionKind::Literal(_)))
                    .try_for_each(|argument| self.ground(argument, claim, grounds))?;
                grounds.push(format!("{} is {}", self.quote(term.span), value()?));
            }
            ExpressionKind::Identity(_) => {}
            ExpressionKind::Add(..) | ExpressionKind::Subtract(..) | ExpressionKind::Multiply(..) => {
                term.children().into_iter().try_for_each(|part| self.ground(part, claim, grounds))?;
            }
            ExpressionKind::Literal(_) | ExpressionKind::Parameter(_) | ExpressionKind::Frozen(_) => {
                let (written, value) = (self.excerpt(term.span), value()?);
                // A constant needs no word if it reads as its value. The `0` of `-x` is not written at all.
                if written != value
                    && written != "-"
                    && calendar::time_of(&written).is_none_or(|_| !self.history.has_dates)
                {
                    grounds.push(format!("`{written}` is {value}"));
                }
            }
        }
        Ok(())
    }
}
