//! Cuts dense time into finitely many *regions*, instants and open gaps, on each of which a formula has one truth.
//!
//! Under a binding, a formula can change only where something that it reads changes. `h.cpu > 90` is cut where
//! `h.cpu` is set, and `eventually[0, 60] h.cpu > 90` there and 60 earlier. Too many cuts do no harm.
//!
//! Each function here is given a stretch and adds cuts, such that its formula or term is constant on every gap that
//! they leave in that stretch. In the stretch, the held elements must be alive and the graph must be known.

use std::rc::Rc;

use super::matcher::stop_if;
use super::stretch::moved;
use super::{Binding, End, Evaluated, Evaluator, Quantifier, Stretch, Truth, Until};
use crate::base::{Literal, Number};
use crate::mtgl::{Direction, Expression, ExpressionKind, Formula, FormulaKind, Mode, Window};

impl<'a> Evaluator<'a> {
    /// The regions of a stretch from the trace's start on, in a direction. On each, the formulas are constant, and
    /// so are whether the held elements are alive and whether the graph is known. They are found on demand.
    pub fn regions(
        &self,
        formulas: Vec<&'a Formula>,
        binding: &Binding,
        stretch: Stretch,
        direction: Direction,
    ) -> impl Iterator<Item = Evaluated<Stretch>> {
        let stretch = stretch.intersection(&self.timeline.lifetime([]));
        self.timeline.growing_parts(stretch, direction, self.first_part.get()).flat_map(move |part| {
            let (mut regions, failure) = match self.cuts(&formulas, binding, &part) {
                Ok(cuts) => (part.split(cuts), None),
                Err(exhausted) => (Vec::new(), Some(Err(exhausted))),
            };
            if direction == Direction::Past {
                regions.reverse();
            }
            regions.into_iter().map(Ok).chain(failure)
        })
    }

    /// The first region of a stretch, in a direction, in which a formula holds and the held elements are alive.
    pub fn first_holding(
        &self,
        formula: &'a Formula,
        binding: &Binding,
        stretch: &Stretch,
        direction: Direction,
    ) -> Evaluated<Option<Stretch>> {
        self.first_region(formula, binding, stretch, direction, |truth| truth == Truth::Holds)
    }

    /// The same for a region in which the formula has any truth that `fits`.
    pub fn first_region(
        &self,
        formula: &'a Formula,
        binding: &Binding,
        stretch: &Stretch,
        direction: Direction,
        fits: impl Fn(Truth) -> bool,
    ) -> Evaluated<Option<Stretch>> {
        let stretch = stretch.intersection(&self.judgeable(binding));
        for region in self.regions(vec![formula], binding, stretch, direction) {
            let region = region?;
            if fits(self.truth(formula, binding, &region.sample())?) {
                return Ok(Some(region));
            }
        }
        Ok(None)
    }

    /// The times in a stretch at which a match of a quantifier without a window is alive and passes the filter,
    /// with the truth of the body. Stretches that adjoin have different truths.
    pub fn truth_over_time(
        &self,
        Quantifier { pattern, body, .. }: Quantifier<'a>,
        found: &Binding,
        stretch: &Stretch,
    ) -> Evaluated<Vec<(Stretch, Truth)>> {
        let mut truths: Vec<(Stretch, Truth)> = Vec::new();
        let stretch = stretch.intersection(&self.judgeable(found));
        for outer in stretch.split(self.cuts(&[&pattern.filter], found, &stretch)?) {
            if self.truth(&pattern.filter, found, &outer.sample())? != Truth::Holds {
                continue;
            }
            for region in outer.split(self.cuts(&[body], found, &outer)?) {
                let truth = self.truth(body, found, &region.sample())?;

                match truths.last_mut() {
                    Some((last, same)) if *same == truth && last.adjoins(&region) => last.to = region.to,
                    _ => truths.push((region, truth)),
                }
            }
        }
        Ok(truths)
    }

    /// The times at which the held elements are alive and the graph is known.
    pub fn judgeable(&self, binding: &Binding) -> Stretch {
        let known =
            Stretch { from: None, to: self.options.open.then(|| End::closed(self.timeline.end().clone())) };
        self.timeline.lifetime(binding.held().map(|(_, element)| element)).intersection(&known)
    }

    /// Cuts for any stretch. Where a held element is not alive nothing is judged, and in the unknown future
    /// nothing changes.
    fn cuts(&self, formulas: &[&'a Formula], binding: &Binding, stretch: &Stretch) -> Evaluated<Vec<Number>> {
        #[cfg(test)]
        if self.naive.is_some() {
            return self.all_cuts(formulas, binding);
        }
        let stretch = stretch.intersection(&self.judgeable(binding));
        let mut cuts: Vec<Number> = stretch.end_times().collect();
        if !stretch.is_empty() && !stretch.is_point() {
            formulas
                .iter()
                .try_for_each(|formula| self.cut_formula(formula, binding, &stretch, &mut cuts))?;
        }
        Ok(cuts)
    }

    pub(super) fn cut_formula(
        &self,
        formula: &'a Formula,
        binding: &Binding,
        stretch: &Stretch,
        cuts: &mut Vec<Number>,
    ) -> Evaluated<()> {
        self.step()?;
        match &formula.kind {
            FormulaKind::Constant(_) | FormulaKind::Same { .. } => {}
            FormulaKind::Not(_)
            | FormulaKind::And(_)
            | FormulaKind::Or(_)
            | FormulaKind::Implies(..)
            | FormulaKind::Iff(..) => {
                formula
                    .children()
                    .into_iter()
                    .try_for_each(|part| self.cut_formula(part, binding, stretch, cuts))?;
            }
            FormulaKind::Compare { .. } | FormulaKind::Test { .. } => {
                self.cut_test(formula, binding, stretch, cuts)?
            }
            FormulaKind::Path(path) => self.cut_path(path, binding, stretch, cuts)?,
            FormulaKind::Alive(variable) => {
                cuts.extend(self.timeline.lifetime([binding.element(*variable)]).end_times());
            }
            FormulaKind::Forget { released, body } => {
                self.cut_formula(body, &binding.releasing(released), stretch, cuts)?;
            }
            FormulaKind::Let { variable, value, body } => {
                for gap in self.constant_gaps([value], binding, stretch, cuts)? {
                    let frozen = binding.with_value(*variable, self.value(value, binding, &gap.sample())?);
                    self.cut_formula(body, &frozen, &gap, cuts)?;
                }
            }
            FormulaKind::Quantified { universal, mode, pattern, body } => {
                let quantifier = Quantifier { universal: *universal, mode, pattern, body };
                match mode.window() {
                    None => self.cut_present_matches(quantifier, binding, stretch, cuts)?,
                    Some(window) => self.cut_windowed_matches(quantifier, window, binding, stretch, cuts)?,
                }
            }
            FormulaKind::Until { .. } | FormulaKind::Eventually { .. } | FormulaKind::Always { .. } => {
                cuts.extend_from_slice(&self.temporal_cuts(formula, binding, stretch)?);
            }
        }
        Ok(())
    }

    /// An `exists` without a mode changes only where some match begins or ceases to be a witness, or a pending one.
    fn cut_present_matches(
        &self,
        quantifier: Quantifier<'a>,
        binding: &Binding,
        stretch: &Stretch,
        cuts: &mut Vec<Number>,
    ) -> Evaluated<()> {
        let before = cuts.len();
        let search = self.each_extension(quantifier, quantifier.search(binding, stretch), &mut |found| {
            for (part, truth) in self.truth_over_time(quantifier, &found, stretch)? {
                match truth.negated_if(quantifier.universal) {
                    Truth::Violated => {}
                    Truth::Holds if part == *stretch => return stop_if(true),
                    _ => cuts.extend(part.end_times()),
                }
            }
            stop_if(false)
        })?;
        // One match is a witness throughout, so the others do not matter.
        if search.is_break() {
            cuts.truncate(before);
        }
        Ok(())
    }

    /// Under a window, a match is judged at its own time, whatever the present one. So the truth
    /// changes only where a match, or the end of an unfinished trace, enters or leaves the window.
    fn cut_windowed_matches(
        &self,
        quantifier: Quantifier<'a>,
        window: &'a Window,
        binding: &Binding,
        stretch: &Stretch,
        cuts: &mut Vec<Number>,
    ) -> Evaluated<()> {
        let direction =
            if matches!(quantifier.mode, Mode::Past(_)) { Direction::Past } else { Direction::Future };
        for gap in self.constant_gaps(window.distances(), binding, stretch, cuts)? {
            for distance in self.distances(window, binding, &gap)? {
                let (passed, back) = (gap.moved(direction, &distance), -&distance);
                cuts.extend(self.options.open.then(|| moved(self.timeline.end(), direction, &back)));
                let _ =
                    self.each_occurrence(quantifier, quantifier.search(binding, &passed), &mut |found| {
                        if self.passes(quantifier.pattern, &found)? {
                            cuts.push(moved(&found.time, direction, &back));
                        }
                        stop_if(false)
                    })?;
            }
        }
        Ok(())
    }

    /// A temporal operator changes only where an end of its window passes a cut of an operand, or the present time
    /// passes one of the left operand.
    fn temporal_cuts(
        &self,
        formula: &'a Formula,
        binding: &Binding,
        stretch: &Stretch,
    ) -> Evaluated<Rc<[Number]>> {
        let key = (std::ptr::from_ref(formula), binding.clone(), stretch.clone());
        if let Some(cuts) = self.memory.borrow().cuts.get(&key) {
            return Ok(cuts.clone());
        }
        let until = Until::of(formula).expect("the formula is temporal");
        let mut cuts = self.cuts(until.left.as_slice(), binding, stretch)?;
        for gap in self.constant_gaps(until.window.distances(), binding, stretch, &mut cuts)? {
            for distance in self.distances(until.window, binding, &gap)? {
                let passed = self.cuts(&until.operands(), binding, &gap.moved(until.direction, &distance))?;
                cuts.extend(passed.iter().map(|cut| moved(cut, until.direction, &-&distance)));
            }
        }
        cuts.retain(|cut| stretch.contains(cut));
        cuts.sort();
        cuts.dedup();
        let cuts: Rc<[Number]> = cuts.into();
        self.remember(1 + cuts.len()).cuts.insert(key, cuts.clone());
        Ok(cuts)
    }

    pub(super) fn cut_term(
        &self,
        term: &'a Expression,
        binding: &Binding,
        stretch: &Stretch,
        cuts: &mut Vec<Number>,
    ) -> Evaluated<()> {
        match &term.kind {
            ExpressionKind::Attribute { element, key, .. } => {
                for time in self.timeline.assignment_times(binding.element(*element), key, stretch) {
                    self.step()?;
                    cuts.push(time);
                }
                Ok(())
            }
            ExpressionKind::Total { .. } => self.cut_total(term, binding, stretch, cuts),
            _ => term.children().into_iter().try_for_each(|part| self.cut_term(part, binding, stretch, cuts)),
        }
    }

    /// Cuts a stretch where one of some terms changes, and returns the gaps.
    pub(super) fn constant_gaps(
        &self,
        terms: impl IntoIterator<Item = &'a Expression>,
        binding: &Binding,
        stretch: &Stretch,
        cuts: &mut Vec<Number>,
    ) -> Evaluated<Vec<Stretch>> {
        let mut own = Vec::new();
        terms.into_iter().try_for_each(|term| self.cut_term(term, binding, stretch, &mut own))?;
        cuts.extend_from_slice(&own);
        Ok(stretch.split(own).into_iter().filter(|region| !region.is_point()).collect())
    }

    /// How far away a window's finite ends are, on a gap where its bounds are constant.
    fn distances(&self, window: &'a Window, binding: &Binding, gap: &Stretch) -> Evaluated<Vec<Number>> {
        let mut distances = Vec::new();
        for bound in window.distances() {
            distances.extend(
                self.number(bound, binding, &gap.sample())?.map(|distance| distance.max(Number::ZERO)),
            );
        }
        distances.dedup();
        Ok(distances)
    }

    /// Every value that a term takes in a stretch, some perhaps more than once.
    pub(super) fn values(
        &self,
        term: &'a Expression,
        binding: &Binding,
        stretch: &Stretch,
    ) -> Evaluated<Vec<Literal>> {
        let mut cuts = Vec::new();
        self.cut_term(term, binding, stretch, &mut cuts)?;
        let regions = stretch.split(cuts).into_iter();
        regions.filter_map(|region| self.value(term, binding, &region.sample()).transpose()).collect()
    }
}
