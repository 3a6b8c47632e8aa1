//! The truth of a condition at a point, and the pieces of a range on which it is true.

use std::rc::Rc;

use super::search::{Scope, Search};
use super::time::{Point, Range};
use super::{Rows, Translated};
use crate::base::Reason;
use crate::condition::{self, Anchor, Condition, Match, Pattern, Piece};
use crate::smt::Term;

/// Something that a search asks for.
#[derive(Clone)]
pub enum Goal<'t> {
    /// A condition has a truth value.
    Truth(&'t Condition, bool, Rc<Scope<'t>>),
    /// The time lies in a range, which has a point.
    During(Range),
    /// The match whose elements have these numbers is not on the list that is being proved.
    Unlisted(Vec<Term>),
}

impl<'t> Goal<'t> {
    pub fn new(condition: &'t Condition, truth: bool, scope: &Rc<Scope<'t>>) -> Goal<'t> {
        match condition {
            Condition::Not(inner) => Goal::new(inner, !truth, scope),
            _ => Goal::Truth(condition, truth, Rc::clone(scope)),
        }
    }

    /// Its operands, if it is a conjunction or, without `all`, a disjunction.
    pub fn operands(&self, all: bool) -> Option<Vec<Goal<'t>>> {
        let Goal::Truth(condition @ (Condition::All(parts) | Condition::Any(parts)), truth, scope) = self
        else {
            return None;
        };
        let is_conjunction = matches!(condition, Condition::All(_)) == *truth;
        (is_conjunction == all).then(|| parts.iter().map(|part| Goal::new(part, *truth, scope)).collect())
    }

    /// A rank that is low if it is cheap to meet.
    pub fn cost(&self) -> usize {
        let Goal::Truth(condition, ..) = self else { return 0 };
        let mut cost = 0;
        Piece::Condition(condition).walk(&mut |piece| {
            cost += match piece {
                Piece::Condition(Condition::Until(_)) => 8,
                Piece::Term(condition::Term::Total { .. }) | Piece::Condition(Condition::Path(_)) => 4,
                Piece::Pattern(_) => 1,
                _ => 0,
            }
        });
        cost
    }
}

/// Whether it only compares and computes with what is bound. Then only a changing key can change it.
pub fn is_plain(piece: Piece) -> bool {
    !piece.contains(|piece| match piece {
        Piece::Condition(condition) => !matches!(
            condition,
            Condition::Constant(_)
                | Condition::Not(_)
                | Condition::All(_)
                | Condition::Any(_)
                | Condition::Compare { .. }
                | Condition::Same(..)
                | Condition::Let { .. }
        ),
        Piece::Pattern(_) => true,
        Piece::Term(_) => false,
    })
}

impl<'t> Rows<'t> {
    /// Whether it can differ from one time to another.
    pub(super) fn varies(&self, piece: Piece) -> bool {
        let changes = |piece: Piece| matches!(piece, Piece::Term(condition::Term::Attribute { key, .. }) if self.changes(key));
        !is_plain(piece) || piece.contains(changes)
    }

    /// Leads a search to the pieces of its times on which some goals are met. It returns the goals whose pieces
    /// it cannot tell, such as those with windows. At a point there are none.
    pub(super) fn meet(
        &mut self,
        goals: Vec<Goal<'t>>,
        search: &mut Search,
    ) -> Result<Vec<Goal<'t>>, Reason> {
        let (mut waiting, mut new, mut unmet) = (Vec::<(usize, Goal)>::new(), goals, Vec::new());
        loop {
            // The cheapest goal comes last, and of equal ones the first.
            while let Some(goal) = new.pop() {
                match goal.operands(true) {
                    Some(operands) => new.extend(operands),
                    None => waiting.push((goal.cost(), goal)),
                }
            }
            waiting.sort_by_key(|(cost, _)| std::cmp::Reverse(*cost));
            let Some((_, goal)) = waiting.pop() else { return Ok(unmet) };
            match self.meet_one(&goal, search)? {
                Some(further) => new = further,
                None => unmet.push(goal),
            }
        }
    }

    /// The goals that are left of one once the search has gone as far as it can, or `None` if it cannot move.
    fn meet_one(&mut self, goal: &Goal<'t>, search: &mut Search) -> Result<Option<Vec<Goal<'t>>>, Reason> {
        self.meter.step()?;
        let (condition, truth, scope) = match goal {
            Goal::Truth(condition, truth, scope) => (*condition, *truth, scope),
            Goal::During(range) => {
                self.confine(search, *range);
                return Ok(Some(Vec::new()));
            }
            Goal::Unlisted(numbers) => return Ok(self.exclude_listed(numbers, search).then(Vec::new)),
        };
        Ok(Some(match condition {
            _ if search.is_at_point || is_plain(Piece::Condition(condition)) => {
                let holds = self.truth(condition, scope, search)?;
                search.test(self.terms().signed(truth, holds));
                Vec::new()
            }
            Condition::Alive { element, .. } if truth => vec![Goal::During(scope.element(*element).life)],
            Condition::Observed(_) if truth => vec![Goal::During(self.observed())],
            Condition::Observed(_) => {
                let after_the_end = Point::new(&mut self.vocabulary.terms, self.end.time, 1);
                vec![Goal::During(Range::since(after_the_end))]
            }
            Condition::Let { variable, value, body } if is_plain(Piece::Term(value)) => {
                let frozen = self.value(value, scope, search)?;
                vec![Goal::new(body, truth, &scope.with_value(*variable, value, frozen))]
            }
            Condition::Match(found) if truth && found.pattern.anchor == Anchor::At => {
                self.enter(found, scope, search)?
            }
            _ => return Ok(None),
        }))
    }

    /// The times from the trace's start to its end.
    pub(super) fn observed(&self) -> Range {
        Range { from: self.start, bounded: Term::TRUE, to: self.end }
    }

    /// Leads a search to each match, and returns what that must meet.
    fn enter(
        &mut self,
        found: &'t Match,
        scope: &Scope<'t>,
        search: &mut Search,
    ) -> Result<Vec<Goal<'t>>, Reason> {
        let mut inside = self.find(&found.pattern, scope, search, None)?;
        inside.goals.push(Goal::new(&found.body, true, &inside.scope));
        Ok(inside.goals)
    }

    /// The truth of a condition where a search is. Unless the condition is plain, that must be a point.
    /// The search gains the steps that read the values that it compares.
    pub(super) fn truth(
        &mut self,
        condition: &'t Condition,
        scope: &Rc<Scope<'t>>,
        search: &mut Search,
    ) -> Translated {
        self.meter.step()?;
        let now = search.times.from;
        Ok(match condition {
            Condition::Constant(truth) => Term::truth(*truth),
            Condition::Not(inner) => {
                let inner = self.truth(inner, scope, search)?;
                self.terms().not(inner)
            }
            Condition::All(parts) | Condition::Any(parts) => {
                let is_all = matches!(condition, Condition::All(_));
                if !is_plain(Piece::Condition(condition)) {
                    // A disjunction is false if each operand is, so cheap ones can spare the others there too.
                    let mut inner = search.branch();
                    self.meet(vec![Goal::new(condition, is_all, scope)], &mut inner)?;
                    let are_met = self.close(inner.steps, Term::TRUE)?;
                    return Ok(self.terms().signed(is_all, are_met));
                }
                let parts: Vec<Term> =
                    parts.iter().map(|part| self.truth(part, scope, search)).collect::<Result<_, _>>()?;
                if is_all { self.terms().and(parts) } else { self.terms().or(parts) }
            }
            Condition::Compare { left, comparison, right } => {
                let (left, right) = (self.value(left, scope, search)?, self.value(right, scope, search)?);
                let outcome = self.terms().compare(left.value, *comparison, right.value);
                self.terms().and([left.present, right.present, outcome])
            }
            Condition::Same(first, second) => self.same(scope.element(*first), scope.element(*second)),
            Condition::Alive { element, .. } => scope.element(*element).life.contains(self.terms(), now),
            Condition::Observed(_) => now.at_most(&mut self.vocabulary.terms, self.end),
            Condition::Let { variable, value, body } => {
                let frozen = self.value(value, scope, search)?;
                self.truth(body, &scope.with_value(*variable, value, frozen), search)?
            }
            Condition::Match(found) => {
                let mut inner = self.search_for(&found.pattern, scope, search)?;
                let goals = self.enter(found, scope, &mut inner)?;
                self.meet(goals, &mut inner)?;
                self.close(inner.steps, Term::TRUE)?
            }
            Condition::Path(path) => self.path(path, scope, search)?,
            Condition::Until(until) => self.until(until, scope, search)?,
        })
    }

    /// The search with which to [find](Rows::find) the matches of a pattern from the point of another.
    pub(super) fn search_for(
        &mut self,
        pattern: &'t Pattern,
        scope: &Rc<Scope<'t>>,
        search: &mut Search,
    ) -> Result<Search, Reason> {
        let Some(window) = pattern.window() else { return Ok(search.branch()) };
        let distances = self.distances(window, scope, search)?;
        let times = distances.seen_from(&mut self.vocabulary.terms, search.times.from, self.start);
        self.name_ends(times);
        let mut inner = search.branch_over(times);
        inner.test(distances.leave_room);
        Ok(inner)
    }
}
