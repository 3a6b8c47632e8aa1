//! Claims about `exists` and `forall`: the match that decides, or that there is none.

use super::build::Builder;
use super::{Claim, Event, Reason};
use crate::base::Number;
use crate::eval::{Binding, Evaluated, Occurrence, Quantifier, Stretch, Truth, stop_if};
use crate::mtgl::{Direction, ExpressionKind, Formula, FormulaKind, Mode};

impl<'a> Builder<'a> {
    pub(super) fn quantifier(
        &self,
        formula: &'a Formula,
        binding: &Binding,
        at: &Number,
    ) -> Evaluated<Claim> {
        let quantifier = Quantifier::of(formula).expect("the formula is quantified");
        let Quantifier { universal, mode, pattern, .. } = quantifier;
        let mut claim = self.claim(formula, binding, at)?;
        let window = self.evaluator.reach(mode, binding, at)?;
        let Some(window) = window.clone().filter(|window| !window.is_empty()) else {
            return Ok(self.empty_window(claim, window));
        };
        claim.window = mode.window().map(|_| window.clone());
        let mut matches = self.matches_behind(quantifier, &claim, &window)?;
        if claim.truth.negated_if(universal) == Truth::Holds {
            let found = matches.pop().expect("a match makes `exists` hold");
            return self.decided_by(quantifier, claim, found);
        }
        let quoted = self.quote_pattern(pattern);
        if claim.truth == Truth::Pending && matches.is_empty() {
            let text = match universal {
                true => format!(
                    "no match of {quoted} has failed so far; more may come {}",
                    self.deadline(&window)
                ),
                false => format!("still waiting for a fitting match of {quoted}, {}", self.deadline(&window)),
            };
            return Ok(claim.because(Reason::Waiting, text));
        }
        if matches.is_empty() {
            return self.without_match(formula, claim, &window);
        }
        let mut claim = self.each_match(quantifier, claim, &window, &matches)?;
        if claim.truth == Truth::Violated && self.could_still_come(quantifier, binding) {
            self.note_early_end(&mut claim, &window);
        }
        Ok(claim)
    }

    /// The matches whose body has the truth of the claim, in order. If any one of them decides, only one.
    fn matches_behind(
        &self,
        quantifier: Quantifier<'a>,
        claim: &Claim,
        window: &Stretch,
    ) -> Evaluated<Vec<Occurrence>> {
        let (evaluator, search) = (&self.evaluator, quantifier.search(&claim.binding, window));
        let is_behind = |found: &Occurrence| {
            Ok(evaluator.passes(quantifier.pattern, found)?
                && evaluator.truth(quantifier.body, &found.binding, &found.time)? == claim.truth)
        };
        let one_decides = claim.truth.negated_if(quantifier.universal) == Truth::Holds;
        if one_decides
            && let Some(first) = self
                .if_cheap(|| evaluator.first_occurrence(quantifier, search, Direction::Future, &is_behind))?
        {
            return Ok(vec![first]);
        }
        let mut matches = Vec::new();
        let _ = evaluator.each_occurrence(quantifier, search, &mut |found| {
            if is_behind(&found)? {
                matches.push(found);
            }
            stop_if(one_decides && !matches.is_empty())
        })?;
        matches.sort_by(Occurrence::order);
        Ok(matches)
    }

    pub(super) fn empty_window(&self, claim: Claim, window: Option<Stretch>) -> Claim {
        let cause = match window {
            Some(_) => format!("as seen from {}", self.time(&claim.time)),
            None => format!("because a bound has no value at {}", self.time(&claim.time)),
        };
        let text = format!("the window of `{}` is empty {cause}", claim.formula);
        claim.because(Reason::EmptyWindow, text)
    }

    /// One match is a witness, or a counterexample.
    fn decided_by(
        &self,
        quantifier: Quantifier<'a>,
        mut claim: Claim,
        found: Occurrence,
    ) -> Evaluated<Claim> {
        let Quantifier { universal, pattern, body, .. } = quantifier;
        let (names, outcome) =
            (self.names(pattern, &found.binding, &found.time), if universal { " and fails" } else { "" });
        let arrival = self.present(quantifier, &mut claim, &found)?;
        if !matches!(body.kind, FormulaKind::Constant(_)) {
            claim.children.push(self.why(body, &found.binding, &found.time)?);
        }
        let values = self.tested_values(&pattern.filter, &found, &mut claim)?
            + &self.routes(pattern, &found, &mut claim)?;
        let text = format!("{names} matches {}{outcome}: {arrival}{values}", self.quote_pattern(pattern));
        Ok(claim.because(Reason::Match, text))
    }

    /// No match decides, so the first few are shown.
    fn each_match(
        &self,
        Quantifier { pattern, body, .. }: Quantifier<'a>,
        mut claim: Claim,
        window: &Stretch,
        matches: &[Occurrence],
    ) -> Evaluated<Claim> {
        let (room, quoted, during) = (self.room(), self.quote_pattern(pattern), self.within(window, &claim));
        for (index, found) in matches.iter().take(room).enumerate() {
            let mut child = self.why(body, &found.binding, &found.time)?;
            if matches.len() > 1 {
                child.text =
                    format!("for {}: {}", self.names(pattern, &found.binding, &found.time), child.text);
            }
            claim.elements.extend(self.involve(&pattern.fresh, &found.binding, &found.time));
            claim.children.push(Claim { is_aside: index > 0, ..child });
        }
        let first = self.names(pattern, &matches[0].binding, &matches[0].time);
        let mut text = match (matches.len(), claim.truth) {
            (1, Truth::Pending) => format!("{first} matches {quoted} and is pending"),
            (1, Truth::Holds) => format!("only {first} matches {quoted}{during}, and for it the body holds"),
            (1, Truth::Violated) => {
                format!("only {first} matches {quoted}{during}, and for it the body fails")
            }
            (count, Truth::Pending) => format!("{count} matches of {quoted} are pending"),
            (count, Truth::Holds) => format!("all {count} matches of {quoted}{during} hold"),
            (count, Truth::Violated) => format!("all {count} matches of {quoted}{during} fail"),
        };
        if matches.len() > room {
            text += &format!(" (the first {room} shown)");
        }
        Ok(claim.because(Reason::Matches, text))
    }

    /// Nothing in the window passes the filter.
    fn without_match(&self, formula: &'a Formula, mut claim: Claim, window: &Stretch) -> Evaluated<Claim> {
        let quantifier = Quantifier::of(formula).expect("the formula is quantified");
        let (quoted, binding) = (self.quote_pattern(quantifier.pattern), claim.binding.clone());
        let verb = if matches!(quantifier.mode, Mode::Becomes(_)) { "starts to match" } else { "matches" };
        let absence = format!("nothing {verb} {quoted} {}", self.during(window));
        let looks_ahead = quantifier.mode.looks_ahead();
        let first_deletion = binding.held().filter_map(|(_, element)| self.timeline().deleted(element)).min();
        if let Some(time) = first_deletion.filter(|time| looks_ahead && !window.ends_before(time)) {
            return self.gone(formula, claim, time, &format!(", before any match of {quoted}"));
        }
        if let Some((found, reason)) = self.mistimed(quantifier, window, &binding)? {
            let arrival = self.present(quantifier, &mut claim, &found)?;
            let text = match (reason, &window.to) {
                (Reason::Late, Some(to)) if looks_ahead => {
                    format!(
                        "the deadline for {quoted} passed at {}; the next match came later: {arrival}",
                        self.time(&to.time)
                    )
                }
                (Reason::Late, _) => format!("{absence}; the next match came later: {arrival}"),
                _ => format!("{absence}; the last match came earlier: {arrival}"),
            };
            claim = claim.because(reason, text);
        } else {
            let before = match quantifier.mode {
                Mode::New(_) if !quantifier.universal => {
                    self.came_before(quantifier.pattern, &mut claim, window)?
                }
                Mode::Becomes(_) => self.fitted_already(quantifier, &binding, window)?,
                _ => String::new(),
            };
            let dead_end = match quantifier.mode {
                Mode::Now => self.dead_end_in(quantifier.pattern, &mut claim)?,
                _ => None,
            };
            if before.is_empty() {
                let is_told = |miss: &Claim| {
                    dead_end.is_some() && matches!(self.subformula(miss).kind, FormulaKind::Path(_))
                };
                claim
                    .children
                    .extend(self.nearest_miss(quantifier, &binding, window)?.filter(|miss| !is_told(miss)));
            }
            let text = absence
                + &self.shut_out_by_holding(quantifier, &binding, window)?
                + &before
                + &dead_end.unwrap_or_default();
            claim = claim.because(Reason::Absent, text);
        }
        if !quantifier.universal && self.could_still_come(quantifier, &binding) {
            self.note_early_end(&mut claim, window);
        }
        Ok(claim)
    }

    fn could_still_come(&self, quantifier: Quantifier<'a>, binding: &Binding) -> bool {
        quantifier.mode.looks_ahead()
            && binding.held().all(|(_, element)| self.timeline().deleted(element).is_none())
    }

    /// Puts a match into a claim, and says what made it one: "Handler H2 appeared at 12 (trace line 7)".
    pub(super) fn present(
        &self,
        quantifier: Quantifier<'a>,
        claim: &mut Claim,
        found: &Occurrence,
    ) -> Evaluated<String> {
        let (event, what) = self.arrival(quantifier, &claim.binding, found)?;
        let text = format!("{what} at {}", self.event(&event));
        claim.elements = self.involve(&quantifier.pattern.fresh, &found.binding, &found.time);
        (claim.event, claim.matched) = (Some(event), Some(found.binding.clone()));
        Ok(text)
    }

    /// The last change that a match needed.
    fn arrival(
        &self,
        Quantifier { mode, pattern, .. }: Quantifier<'a>,
        outer: &Binding,
        found: &Occurrence,
    ) -> Evaluated<(Event, String)> {
        let (history, at) = (self.history, &found.time);
        let own = if pattern.fresh.is_empty() { &pattern.bound } else { &pattern.fresh };
        // Of the elements that come or go at one time, a node says more than its edges.
        let mut elements: Vec<_> = own.iter().map(|variable| found.binding.element(*variable)).collect();
        elements.sort_by_key(|element| history.element(*element).ends.is_some());
        if matches!(mode, Mode::Ended(_)) {
            let deletions = elements.iter().filter_map(|element| Some((self.deleted(*element)?, *element)));
            let (event, element) =
                deletions.min_by(|one, other| one.0.time.cmp(&other.0.time)).expect("it has ended");
            return Ok((event, format!("{} was deleted", self.element(element, at))));
        }
        let newest = elements.into_iter().rev().max_by_key(|element| history.element(*element).created);
        let newest = newest.expect("a pattern has an element");
        let is_namesake =
            |other| other != newest && history.element(other).type_name == history.element(newest).type_name;
        // A test for a constant, such as an event's activity, makes it another sort of thing than the held one.
        let mut tests_constant = false;
        pattern
            .filter
            .each_expression(&mut |term| tests_constant |= matches!(term.kind, ExpressionKind::Literal(_)));
        let is_second = history.element(newest).ends.is_none()
            && !tests_constant
            && outer.held().filter(|(_, held)| is_namesake(*held)).count() == 1
            && pattern.variables().all(|variable| !is_namesake(found.binding.element(variable)));
        let article = if is_second && matches!(mode, Mode::Now) { "second " } else { "" };
        let mut last = (self.created(newest), format!("{article}{} appeared", self.element(newest, at)));
        if matches!(mode, Mode::Now | Mode::Becomes(_)) {
            for change in
                [self.settings(&pattern.filter, &found.binding, at), self.changes_on_routes(pattern, found)?]
                    .concat()
            {
                if last.0.time < change.0.time {
                    last = change;
                }
            }
        }
        // An onset can also come from what the filter only counts, or finds absent.
        let is_unaccounted = matches!(mode, Mode::Becomes(_)) && last.0.time != *at;
        Ok(if is_unaccounted { (Event::new(at, 0), "it started to fit".to_owned()) } else { last })
    }
}
