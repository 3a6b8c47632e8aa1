//! `bound --prove`: for which values of a parameter does a claim follow from premises, on all traces?
//!
//! The values that are left are asked about, an interval at a time. A proof settles the whole interval. A
//! counterexample settles the region around its value in which one of the same shape exists.

use std::collections::{BTreeSet, VecDeque};
use std::rc::Rc;
use std::time::{Duration, Instant};

use super::numeric_parameter;
use crate::ask::model_search::{Demand, Example, Inquiry, Question, Range, Search, Settled};
use crate::base::{Budget, Diagnostic, Exhausted, Number, Reason, Verdict};
use crate::mtgl::Property;
use crate::smt::{Cut, Interval, Intervals};

/// The time for an interval at first. One that outlasts it is halved, and its halves get twice as long.
const FIRST_TURN: Duration = Duration::from_secs(3);

/// An interval that this many counterexamples have only nibbled at is halved too.
const NIBBLES: u32 = 3;

/// What is known of the values for which a claim follows. For an `int`, intervals stand for their integers.
#[derive(Debug)]
pub struct ClaimBounds {
    pub proved: Intervals,
    pub refuted: Intervals,
    pub undecided: Intervals,
    /// The premises that the proofs use, in the order of the file.
    pub uses: Vec<String>,
    /// For each end of `proved` that borders on `refuted`: a value just beyond it, and a counterexample for that.
    pub beyond: Vec<(Number, Example)>,
    /// Why some values are undecided, or an end has no counterexample.
    pub reason: Option<Reason>,
}

struct Bounder<'a> {
    search: &'a Search<'a>,
    demands: Vec<Rc<Demand>>,
    parameter: usize,
    is_whole: bool,
    waiting: VecDeque<Piece>,
    proved: Vec<Interval>,
    refuted: Vec<Interval>,
    uses: BTreeSet<String>,
}

/// Values that are yet to be settled.
#[derive(Clone)]
struct Piece {
    values: Interval,
    turn: Duration,
    /// How many counterexamples have cut into the intervals that it stems from.
    cuts: u32,
}

/// Finds the values of the open parameter `name` for which the claim follows, whatever the other open ones are.
pub fn bound_claim(
    search: &Search,
    premises: &[&Property],
    claim: &Property,
    name: &str,
) -> Result<ClaimBounds, Diagnostic> {
    let (parameter, is_whole) = numeric_parameter(search.specification, name)?;
    let mut bounder = Bounder {
        search,
        demands: search.counterexample(premises, claim)?,
        parameter,
        is_whole,
        waiting: VecDeque::from([Piece {
            values: Interval(Cut::Bottom, Cut::Top),
            turn: FIRST_TURN,
            cuts: 0,
        }]),
        proved: Vec::new(),
        refuted: Vec::new(),
        uses: BTreeSet::new(),
    };
    // A part of the time is kept for the counterexamples at the ends.
    let mut reason = bounder.settle_all(&search.budget.at_most(search.budget.remaining() / 10 * 9)).err();
    let (mut proved, mut refuted) = (Intervals::union(&bounder.proved), Intervals::union(&bounder.refuted));
    let mut beyond = Vec::new();
    for value in values_beyond(&proved, &refuted) {
        match bounder.counterexample_at(&value) {
            Ok(example) => beyond.push((value, example)),
            Err(failure @ Reason::Disagreement(_)) => reason = Some(failure),
            Err(failure) => reason = reason.or(Some(failure)),
        }
    }
    if matches!(reason, Some(Reason::Disagreement(_))) {
        (proved, refuted, beyond) = (Intervals(Vec::new()), Intervals(Vec::new()), Vec::new());
    }
    let undecided = Intervals::union(&[&proved.0[..], &refuted.0].concat()).complement();
    let [proved, refuted, undecided] =
        [proved, refuted, undecided].map(|set| if is_whole { set.closed_at_integers() } else { set });
    let uses = premises.iter().map(|premise| premise.name.clone()).filter(|name| bounder.uses.contains(name));
    Ok(ClaimBounds { proved, refuted, undecided, uses: uses.collect(), beyond, reason })
}

impl ClaimBounds {
    /// `holds` if the set is known and has some value.
    pub fn verdict(&self) -> Verdict {
        if self.reason.is_some() { Verdict::Unknown } else { Verdict::of(!self.proved.0.is_empty()) }
    }
}

impl<'a> Bounder<'a> {
    fn inquiry(&self, values: Interval) -> Inquiry<'a> {
        let range = Some(Range { parameter: self.parameter, values });
        Inquiry::new(Question { range, ..Question::new(self.search, self.demands.clone()) })
    }

    /// Fails, after it has settled what it can, if some values stay undecided.
    fn settle_all(&mut self, budget: &Budget) -> Result<(), Reason> {
        let mut given_up = Vec::new();
        while let Some(piece) = self.waiting.pop_front() {
            budget.check_time()?;
            let (mut inquiry, started) = (self.inquiry(piece.values.clone()), Instant::now());
            match inquiry.advance(&budget.at_most(piece.turn)) {
                Ok(Settled::Proof(proof)) => {
                    let proof =
                        self.search.trimmed(proof, inquiry.question.range.as_ref(), started.elapsed())?;
                    self.uses.extend(proof.premises().into_iter().map(str::to_owned));
                    self.proved.push(piece.values);
                }
                Ok(Settled::Trace(draft)) => {
                    self.waiting.push_front(Piece { cuts: piece.cuts + 1, ..piece });
                    draft.region.into_iter().try_for_each(|region| self.refute(region))?;
                }
                Err(Reason::Limit(Exhausted::Time)) => {
                    self.waiting.extend(self.halves(Piece { turn: piece.turn.saturating_mul(2), ..piece }));
                }
                Err(reason @ Reason::Disagreement(_)) => return Err(reason),
                Err(reason) => given_up.push(reason),
            }
        }
        given_up.pop().map_or(Ok(()), Err)
    }

    /// Takes a region out of all that is waiting.
    fn refute(&mut self, region: Interval) -> Result<(), Reason> {
        let region = if self.is_whole { region.of_integers() } else { region };
        if self.proved.iter().any(|proved| proved.overlaps(&region)) {
            return Err(Reason::disagreement(
                "there is a counterexample for a value for which there is a proof",
            ));
        }
        for piece in std::mem::take(&mut self.waiting) {
            let (is_cut, mut rest) = (piece.values.overlaps(&region), Intervals(vec![piece.values.clone()]));
            rest.remove(&region);
            for values in rest.0 {
                let piece = Piece { values, ..piece.clone() };
                self.waiting.extend(if is_cut && piece.cuts >= NIBBLES {
                    self.halves(piece)
                } else {
                    vec![piece]
                });
            }
        }
        self.refuted.push(region);
        Ok(())
    }

    /// Splits a piece at a round number. Of an endless one, the endless half comes first.
    fn halves(&self, piece: Piece) -> Vec<Piece> {
        let Interval(low, high) = &piece.values;
        let stride = |end: &Number| end.clone().max(-end).max(Number::ONE);
        let middle = match (low.number(), high.number()) {
            (None, None) => Number::ZERO,
            (Some(low), None) => low + &stride(low),
            (None, Some(high)) => high - &stride(high),
            (Some(low), Some(high)) => midpoint(low, high),
        };
        let candidates = [middle.floor()].into_iter().chain((!self.is_whole).then_some(middle));
        let Some(cut) =
            candidates.map(|number| Cut::Beside(number, false)).find(|cut| low < cut && cut < high)
        else {
            return vec![piece];
        };
        let mut halves = [Interval(low.clone(), cut.clone()), Interval(cut, high.clone())];
        // The half that lies further from the last counterexample has more to tell.
        if self.refuted.iter().any(|region| region.1 == *low) || *high == Cut::Top {
            halves.reverse();
        }
        halves.map(|values| Piece { values, ..piece.clone() }).into()
    }

    fn counterexample_at(&self, value: &Number) -> Result<Example, Reason> {
        let mut inquiry = self.inquiry(Interval::point(value));
        match inquiry.advance(&self.search.budget)? {
            Settled::Trace(draft) => self.search.example(&inquiry, draft),
            Settled::Proof(_) => {
                Err(Reason::disagreement(format!("the claim is both proved and refuted for {value}")))
            }
        }
    }
}

/// For each border between the two sets, a refuted value that is at most 1 away from it.
fn values_beyond(proved: &Intervals, refuted: &Intervals) -> Vec<Number> {
    let mut values = Vec::new();
    for region @ Interval(low, high) in &refuted.0 {
        let borders = [
            (low, proved.0.iter().any(|one| one.1 == *low)),
            (high, proved.0.iter().any(|one| one.0 == *high)),
        ];
        for end in borders.into_iter().filter_map(|(cut, is_border)| cut.number().filter(|_| is_border)) {
            let near = [end.clone(), end - &Number::ONE, end + &Number::ONE].into_iter();
            let mut near = near.chain(low.number().zip(high.number()).map(|(low, high)| midpoint(low, high)));
            values.extend(near.find(|value| region.overlaps(&Interval::point(value))));
        }
    }
    values.dedup();
    values
}

fn midpoint(low: &Number, high: &Number) -> Number {
    &(low + high) * &Number::ratio(1, 2)
}
