//! The partial evaluator: from a slice of a condition to its residual.
//!
//! Each step takes a condition and the stretch `now` in which it will be read, and returns a residual that
//! agrees with the condition throughout that stretch, whatever values the unknowns have.

mod becomes;
mod exclusion;
mod exported;
mod extremes;
mod functions;
mod matches;
mod meeting;
mod paths;
mod steps;
mod tables;
mod terms;
mod totals;
mod twins;
mod until;
mod walks;
mod windows;

use super::{Builder, Node, Residual, Value};
use crate::base::Budget;
use crate::condition::{Condition, Pattern, Site, Variable, Window};
use crate::graph::{ElementId, History, Moment};
use crate::plan::{Bindings, Cut, Known, Origin, Plan, Side, Slice, Stop, Stretch, Sweep, Work};
use terms::TermValue;

/// How much a partial evaluator folds away.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Folding {
    /// Only matching: the constraints of every candidate stay, for people who read an exported formula.
    Matching,
    /// All that is known. Work of more than `few_steps` is worth cutting short, or remembering in a table.
    Everything { few_steps: u64 },
}

/// Turns the slices of one reduction into residuals, one after the other.
#[derive(Debug)]
pub struct PartialEvaluator<'a> {
    pub builder: Builder,
    bindings: Bindings<'a>,
    /// By variable: what a `let` has bound, where that is not known.
    frozen: Vec<Option<Value>>,
    work: Work,
    few_steps: u64,
    /// The moment at which the present condition is read, if it is read at a birth or an end.
    anchor: Option<Moment>,
    /// The slice's leading pattern, until it is entered, and its one match.
    focus: Option<Site>,
    focus_tuple: Vec<ElementId>,
    /// A stack of the candidates that the enclosing patterns are working through.
    found: Vec<ElementId>,
    tables: tables::Tables<'a>,
    twins: twins::Twins,
    /// By site: the sweep that has last answered for a path. The next question often has the same origin.
    last_sweeps: Vec<Option<(Origin, Sweep)>>,
    /// By site: the ends of the last question about a path in this slice.
    last_ends: Vec<Option<[ElementId; 2]>>,
    /// By site: the steps that it has taken itself in this slice.
    costs: Vec<u64>,
    /// The steps that have been charged to some site.
    charged: u64,
}

type Evaluated<T = Residual> = Result<T, Stop>;

impl<'a> PartialEvaluator<'a> {
    /// A partial evaluator that works within a budget.
    pub fn new(plan: &'a Plan<'a>, folding: Folding, budget: &Budget) -> PartialEvaluator<'a> {
        PartialEvaluator {
            builder: Builder::new(folding != Folding::Matching),
            bindings: Bindings::new(plan),
            frozen: vec![None; plan.reduction.variables.len()],
            work: Work::new(budget),
            few_steps: if let Folding::Everything { few_steps } = folding { few_steps } else { u64::MAX },
            anchor: None,
            focus: None,
            focus_tuple: Vec::new(),
            found: Vec::new(),
            tables: tables::Tables::new(plan),
            twins: twins::Twins::new(plan.reduction),
            last_sweeps: (0..plan.reduction.sites).map(|_| None).collect(),
            last_ends: vec![None; plan.reduction.sites],
            costs: vec![0; plan.reduction.sites],
            charged: 0,
        }
    }

    /// The residual of a slice of `root`, which does not depend on now. It gives up after `allowance` steps.
    pub fn evaluate(&mut self, root: &'a Condition, slice: &Slice, allowance: u64) -> Evaluated {
        self.begin(slice, allowance)?;
        let indexed = self.bindings.plan.indexed;
        self.anchor = indexed.at.is_none().then_some(History::START);
        let residual = match (root, &slice.stretch, slice.onset) {
            (Condition::Until(until), _, Some(onset)) => self.met_at(until, onset)?,
            (Condition::Until(until), Some(stretch), _) => self.until(until, &indexed.origin(), stretch)?,
            _ => self.condition(root, &indexed.origin())?,
        };
        let origin = indexed.at.clone().map_or_else(|| self.time_of(History::START), Value::of);
        Ok(self.builder.at(origin, residual))
    }

    /// The residual, throughout `now`, of a part of a slice whose only free variable is its time.
    pub fn evaluate_during(&mut self, slice: &Slice, part: &'a Condition, now: &Stretch) -> Evaluated {
        self.begin(slice, u64::MAX)?;
        self.anchored(None, |this| this.condition(part, now))
    }

    /// The times of an outermost window, on a history without unknowns.
    pub fn window_at_origin(&mut self, window: &'a Window) -> Evaluated<Stretch> {
        let origin = self.bindings.plan.indexed.origin();
        let forms = self.steady_windows(window, &origin)?;
        Ok(forms.first().map_or(Stretch::EMPTY, |form| origin.reach(&form.offsets)))
    }

    /// Forgets the last slice.
    fn begin(&mut self, slice: &Slice, allowance: u64) -> Evaluated<()> {
        self.builder.clear();
        self.twins.forget();
        self.last_ends.fill(None);
        self.found.clear();
        self.costs.fill(0);
        self.work.ceiling = self.work.done.saturating_add(allowance);
        self.focus = slice.focus.map(|(pattern, _)| pattern.site);
        self.focus_tuple.clear();
        self.focus_tuple.extend(slice.focus.iter().flat_map(|(_, tuple)| *tuple));
        self.work.step()
    }

    /// The part of the condition that has taken the most steps in the last slice, if those were many.
    pub fn costliest(&self) -> Option<Site> {
        (0..)
            .map(Site)
            .zip(self.costs.iter().copied())
            .max_by_key(|(_, cost)| *cost)
            .filter(|(_, cost)| *cost > self.few_steps.saturating_mul(20))
            .map(|(site, _)| site)
    }

    fn condition(&mut self, condition: &'a Condition, now: &Stretch) -> Evaluated {
        Ok(match condition {
            Condition::Constant(truth) => Residual::Constant(*truth),
            Condition::Not(inner) => {
                let inner = self.condition(inner, now)?;
                self.builder.not(inner)
            }
            Condition::All(parts) => self.junction(false, parts, now)?,
            Condition::Any(parts) => self.junction(true, parts, now)?,
            Condition::Compare { left, comparison, right } => {
                self.comparison(left, *comparison, right, now)?
            }
            Condition::Same(left, right) => Residual::Constant(
                self.bindings.elements[left.index()] == self.bindings.elements[right.index()],
            ),
            Condition::Alive { element, .. } => self.alive(&[*element], Side::Before, &mut now.clone()),
            Condition::Observed(_) => self.observed(now),
            Condition::Match(found) => self.once_for_twins(found.pattern.site, now, |this| {
                this.tabled(found.pattern.site, now, |this, now| this.exists(found, now))
            })?,
            Condition::Path(path) => self.charging(path.site, |this| this.path(path, now))?,
            Condition::Until(until) => {
                if let Some(signal) =
                    until.just_before().map(|left| self.just_before(left, now)).transpose()?.flatten()
                {
                    return Ok(signal);
                }
                let residual =
                    self.once_for_twins(until.right.site, now, |this| this.until(until, now, &Stretch::ALL))?;
                if self.builder.folds() { residual } else { self.labelled(until.right.span, residual) }
            }
            Condition::Let { variable, value, body } => {
                let mut cases = Vec::new();
                for (piece, value) in self.folded_term(value, now)?.pieces(now) {
                    let body = self.freezing(*variable, value.clone(), body, &piece)?;
                    cases.push(self.builder.all([self.builder.during(&piece, now), body]));
                }
                self.builder.any(cases)
            }
        })
    }

    /// Each part is needed only where those before it leave the outcome open.
    fn junction(
        &mut self,
        decisive: bool,
        parts: impl IntoIterator<Item = &'a Condition>,
        now: &Stretch,
    ) -> Evaluated {
        if !self.builder.folds() {
            let residuals =
                parts.into_iter().map(|part| self.condition(part, now)).collect::<Evaluated<_>>()?;
            return Ok(self.keeping(decisive, residuals));
        }
        let (mut open, mut residuals) = (now.clone(), smallvec::SmallVec::<[Residual; 2]>::new());
        for part in parts {
            let residual = self.condition(part, &open)?;
            self.leave_open(&mut open, &residual, decisive);
            if open.is_empty() {
                return Ok(Residual::Constant(decisive));
            }
            if !residual.is(!decisive) {
                residuals.push(residual);
            }
        }
        Ok(self.builder.junction(decisive, residuals))
    }

    /// Cuts a stretch down to where a residual is not sure to be `decisive`.
    #[inline]
    fn leave_open(&self, open: &mut Stretch, residual: &Residual, decisive: bool) {
        if !residual.is(!decisive) && (self.builder.folds() || residual.is(decisive)) {
            *open = residual.undecided_within(decisive, open);
        }
    }

    /// The body of a `let`, in a stretch throughout which its value is one operand.
    fn freezing(
        &mut self,
        variable: Variable,
        value: TermValue<'a>,
        body: &'a Condition,
        now: &Stretch,
    ) -> Evaluated {
        let body_with = |this: &mut Self, known, frozen| {
            (this.bindings.values[variable.index()], this.frozen[variable.index()]) = (known, frozen);
            this.condition(body, now)
        };
        let (present, value) = match value {
            TermValue::Known(known) => return body_with(self, Some(known), None),
            TermValue::Open { present, value } => (present, value),
        };
        let varies = value.facts().varies;
        let mut with =
            body_with(self, None, Some(if varies { Value::Frozen(variable) } else { value.clone() }))?;
        if varies && with.facts().has_unknowns {
            with = self.builder.node(Node::Freeze(variable, value, with));
        }
        if present.is(true) {
            return Ok(with);
        }
        let (without, absent) =
            (body_with(self, Some(Known::Missing), None)?, self.builder.not(present.clone()));
        let cases = [self.builder.all([present, with]), self.builder.all([absent, without])];
        Ok(self.builder.any(cases))
    }

    /// That some elements are alive, or with `Side::After` were alive a moment ago. Cuts `now` down to
    /// when that can be.
    fn alive(&mut self, elements: &[Variable], side: Side, now: &mut Stretch) -> Residual {
        if elements.is_empty() {
            return Residual::TRUE;
        }
        let (mut created, mut deleted, clock) = (History::START, None::<Moment>, self.bindings.clock);
        for life in elements.iter().map(|variable| self.bindings.element(*variable)) {
            created = created.max(life.created);
            deleted = life.deleted.filter(|own| deleted.is_none_or(|other| *own < other)).or(deleted);
        }
        let life = Stretch {
            from: clock.earliest(created).on(side),
            to: deleted.map_or(Cut::Infinity, |deleted| clock.latest(deleted).on(side)),
        };
        let alive = if clock.is_exact() {
            self.builder.constraint(&life, now)
        } else {
            let is_gone = deleted.map_or(Residual::FALSE, |deleted| self.reached(deleted, side, now));
            let parts = [self.reached(created, side, now), self.builder.not(is_gone)];
            self.builder.all(parts)
        };
        now.start_by(life.from);
        now.end_by(life.to);
        if now.is_empty() { Residual::FALSE } else { alive }
    }

    /// That now is not after the trace's end.
    fn observed(&mut self, now: &Stretch) -> Residual {
        let is_over = self.reached(self.bindings.history.end(), Side::After, now);
        self.builder.not(is_over)
    }

    /// That now lies beyond the cut on one side of a moment.
    fn reached(&mut self, moment: Moment, side: Side, now: &Stretch) -> Residual {
        let clock = self.bindings.clock;
        if let Some(time) = clock.exact(moment) {
            return self
                .builder
                .constraint(&Stretch { from: Cut::At(time.clone(), side), to: Cut::Infinity }, now);
        }
        // Moments keep their order, however uncertain their times are.
        let by_order = self.anchor.and_then(|anchor| match side {
            Side::Before if moment <= anchor => Some(true),
            Side::Before => clock.surely_before(anchor, moment).then_some(false),
            Side::After if moment >= anchor => Some(false),
            Side::After => clock.surely_before(moment, anchor).then_some(true),
        });
        match by_order {
            Some(truth) => Residual::Constant(truth),
            None if clock.latest(moment).on(side) <= now.from => Residual::TRUE,
            None if clock.earliest(moment).on(side) >= now.to => Residual::FALSE,
            None => {
                self.builder.node(Node::Reached { time: Value::Time(moment), strictly: side == Side::After })
            }
        }
    }

    fn time_of(&self, moment: Moment) -> Value {
        self.bindings.clock.exact(moment).cloned().map_or(Value::Time(moment), Value::of)
    }

    /// Evaluates something that is read at a moment, or with `None` at a time that a quantifier chooses.
    #[inline]
    fn anchored<T>(&mut self, anchor: Option<Moment>, inside: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.anchor, anchor);
        let result = inside(self);
        self.anchor = outer;
        result
    }

    /// Tries something for a number of steps. `None` if it needs more.
    fn within<T>(
        &mut self,
        allowance: u64,
        attempt: impl FnOnce(&mut Self) -> Evaluated<T>,
    ) -> Evaluated<Option<T>> {
        let (outer, depth, focus) = (self.work.ceiling, self.found.len(), self.focus);
        self.work.ceiling = outer.min(self.work.done.saturating_add(allowance));
        let result = attempt(self);
        self.work.ceiling = outer;
        self.found.truncate(depth);
        self.focus = focus;
        match result {
            Err(Stop::Ceiling) if self.work.done <= outer => Ok(None),
            other => other.map(Some),
        }
    }

    /// Charges to a site the steps of some work, but for those that sites inside it are charged.
    #[inline]
    fn charging<T>(&mut self, site: Site, work: impl FnOnce(&mut Self) -> T) -> T {
        let before = self.work.done - self.charged;
        let result = work(self);
        let own = (self.work.done - self.charged).saturating_sub(before);
        self.costs[site.0 as usize] += own;
        self.charged += own;
        result
    }

    fn is_focus(&self, pattern: &Pattern) -> bool {
        self.focus == Some(pattern.site)
    }
}
