//! Where the truth of a condition can turn, under the binding at hand.
//!
//! Each function here says that something holds at one of those cuts. It may try more cuts than it must, but
//! never misses one that lies inside the times of its search.

use std::rc::Rc;

use super::definitions::AtCut;
use super::goals::Goal;
use super::search::{Scope, Search};
use super::time::{Cut, Distances, Range};
use super::{Rows, Translated};
use crate::base::{Reason, Span};
use crate::condition::{self, Condition, Direction, Pattern, Piece, Until, Window};
use crate::encode::Rule;
use crate::encode::vocabulary::Partial;
use crate::smt::Term;

/// Which turns matter: from false to true as time goes on, and back.
#[derive(Clone, Copy)]
pub struct Turns {
    rising: bool,
    falling: bool,
}

impl Turns {
    const ALL: Turns = Turns { rising: true, falling: true };

    /// Those to true, for someone who moves in a direction.
    pub fn beginnings(direction: Direction) -> Turns {
        Turns { rising: direction == Direction::Later, falling: direction == Direction::Earlier }
    }

    /// Whether those to true matter, and those to false, for someone who moves in a direction.
    fn along(self, direction: Direction) -> [bool; 2] {
        if direction == Direction::Later { [self.rising, self.falling] } else { [self.falling, self.rising] }
    }

    fn signed(self, truth: bool) -> Turns {
        if truth { self } else { Turns { rising: self.falling, falling: self.rising } }
    }
}

impl<'t> Rows<'t> {
    /// That `wanted` holds at a cut where some goals begin or cease to be met together.
    pub(super) fn turns(
        &mut self,
        goals: Vec<Goal<'t>>,
        turns: Turns,
        around: &Search,
        wanted: AtCut,
    ) -> Translated {
        let turns = if self.rules.has(Rule::Polarity) { turns } else { Turns::ALL };
        let mut search = around.branch();
        let unmet = self.meet(goals, &mut search)?;
        let mut found = vec![self.at_borders(search.times, turns, around, wanted)];
        for goal in &unmet {
            found.push(self.turns_of(goal, turns, &search, wanted)?);
        }
        let found = self.terms().or(found);
        self.close(search.steps, found)
    }

    /// The same for the ends of one piece.
    fn at_borders(&mut self, piece: Range, turns: Turns, around: &Search, wanted: AtCut) -> Term {
        let (terms, mut borders) = (self.terms(), Vec::new());
        borders.extend(turns.rising.then(|| piece.beginning(terms, around.times)));
        borders.extend((turns.falling && piece != around.times).then(|| piece.ending(terms, around.times)));
        let at_border = |(is_inside, cut)| {
            let holds = self.at_cut(wanted, cut);
            self.terms().and([is_inside, holds])
        };
        let found: Vec<Term> = borders.into_iter().map(at_border).collect();
        self.terms().or(found)
    }

    /// The same for a goal whose pieces a search cannot tell.
    fn turns_of(&mut self, goal: &Goal<'t>, turns: Turns, search: &Search, wanted: AtCut) -> Translated {
        let Goal::Truth(condition, truth, scope) = goal else { return Ok(Term::FALSE) };
        let own = turns.signed(*truth);
        match condition {
            Condition::All(parts) | Condition::Any(parts) => self.any(parts, |this, part| {
                this.turns(vec![Goal::new(part, *truth, scope)], turns, search, wanted)
            }),
            Condition::Compare { left, right, .. } => {
                self.any([left, right], |this, side| this.changes_of(side, scope, search, wanted))
            }
            Condition::Let { variable, value, body } => {
                self.with_each_value(&[value], scope, search, wanted, |this, values| {
                    let scope = scope.with_value(*variable, value, values[0]);
                    this.turns(vec![Goal::new(body, *truth, &scope)], turns, search, wanted)
                })
            }
            Condition::Until(until) => {
                self.with_each_window(&until.window, scope, search, wanted, |this, distances| {
                    this.turns_of_until((until, distances), scope, own, search, wanted)
                })
            }
            Condition::Match(found) if found.pattern.window().is_some() => {
                self.turns_of_window(&found.pattern, scope, own, search, wanted)
            }
            Condition::Path(path) => self.turns_of_path(path, scope, own, search, wanted),
            // What is left has pieces where it is true.
            _ => self.turns(vec![Goal::new(condition, true, scope)], own, search, wanted),
        }
    }

    /// An `until` begins when its left operand does, or when its window takes in the right one. It ends when
    /// its window lets go of the right operand, or the left one no longer reaches the window.
    fn turns_of_until(
        &mut self,
        (until, distances): (&'t Until, Distances),
        scope: &Rc<Scope<'t>>,
        turns: Turns,
        search: &Search,
        wanted: AtCut,
    ) -> Translated {
        let [begins, ends] = turns.along(distances.direction);
        let beginnings = Turns::beginnings(distances.direction);
        let lives = self.decisive(&until.alive, scope).into_iter().map(|one| scope.element(one).life);
        let mut right: Vec<Goal> = lives.chain(self.limit(until)).map(Goal::During).collect();
        right.push(Goal::new(&until.right.condition, true, scope));
        let left = until.left.as_ref().map(|left| vec![Goal::new(&left.condition, true, scope)]);
        let (mut found, zero) = (Vec::new(), self.terms().real(0));
        if begins {
            // With no distance to go, the right operand is enough even where the left one is false.
            let is_enough = if left.is_some() { distances.include_zero(self.terms()) } else { Term::FALSE };
            let at_entry = self.at_any_cut(|this, cut| {
                let entry = distances.entry(this.terms(), cut).map(|entry| this.at_cut(wanted, entry));
                let at_once = this.at_cut(wanted, cut);
                let at_once = this.terms().and([is_enough, at_once]);
                this.terms().or(entry.into_iter().chain([at_once]))
            });
            let most = distances.far.map_or(zero, |(far, _)| far);
            let least = if is_enough == Term::FALSE { most } else { zero };
            let at_entry = if least == most { at_entry } else { self.shared(at_entry, until.right.span)? };
            if at_entry.body != Term::FALSE {
                let shifted = search.branch_over(distances.around(self.terms(), search.times, [least, most]));
                found.push(self.turns(right.clone(), beginnings, &shifted, at_entry)?);
            }
            found.push(self.any(left.clone(), |this, left| this.turns(left, beginnings, search, wanted))?);
        }
        if ends {
            let shifted =
                search.branch_over(distances.around(self.terms(), search.times, [distances.near; 2]));
            let exits = [Distances::exit, Distances::exit_of_left];
            found.push(self.any([right].into_iter().chain(left).zip(exits), |this, (goals, exit)| {
                let at_exit = this.at_any_cut(|this, cut| {
                    let exit = exit(distances, this.terms(), cut);
                    this.at_cut(wanted, exit)
                });
                this.turns(goals, beginnings.signed(false), &shifted, at_exit)
            })?);
        }
        Ok(self.terms().or(found))
    }

    /// A match under `new`, `past` or `ended` counts from when the window takes in its time until it lets go of it.
    fn turns_of_window(
        &mut self,
        pattern: &'t Pattern,
        scope: &Rc<Scope<'t>>,
        turns: Turns,
        search: &Search,
        wanted: AtCut,
    ) -> Translated {
        let Some(window) = pattern.window() else { return Ok(Term::FALSE) };
        self.with_each_window(window, scope, search, wanted, |this, distances| {
            let [begins, ends] = turns.along(distances.direction);
            let far = distances.far.filter(|_| begins).map(|(far, _)| far);
            let shifts: Vec<Term> = ends.then_some(distances.near).into_iter().chain(far).collect();
            let (Some(least), Some(most)) = (shifts.first(), shifts.last()) else { return Ok(Term::FALSE) };
            let mut inner = search.branch_over(distances.around(this.terms(), search.times, [*least, *most]));
            this.find(pattern, scope, &mut inner, None)?;
            let (terms, time) = (this.terms(), inner.times.from.time);
            let [beginning, ending] = [Term::FALSE, Term::TRUE]
                .map(|is_late| Cut { time, after: distances.oriented(terms, is_late) });
            let entry = distances.entry(terms, beginning).filter(|_| begins);
            let cuts = entry.into_iter().chain(ends.then(|| distances.exit(terms, ending)));
            let found = this.any(cuts, |this, cut| Ok(this.at_cut(wanted, cut)))?;
            this.close(inner.steps, found)
        })
    }

    /// That `wanted` holds at a cut where the value of a term changes.
    fn changes_of(
        &mut self,
        term: &'t condition::Term,
        scope: &Rc<Scope<'t>>,
        search: &Search,
        wanted: AtCut,
    ) -> Translated {
        let mut inner = search.branch();
        let found = match term {
            condition::Term::Attribute { .. } => {
                self.value(term, scope, &mut inner)?;
                self.at_borders(inner.times, Turns::beginnings(Direction::Later), search, wanted)
            }
            condition::Term::Total { pattern, .. } if pattern.window().is_some() => {
                self.turns_of_window(pattern, scope, Turns::ALL, search, wanted)?
            }
            condition::Term::Total { pattern, summand, .. } => {
                let found = self.find(pattern, scope, &mut inner, None)?;
                let all = [
                    self.at_borders(inner.times, Turns::ALL, search, wanted),
                    self.turns(found.goals, Turns::ALL, &inner, wanted)?,
                    self.changes_of(summand, &found.scope, &inner, wanted)?,
                ];
                self.terms().or(all)
            }
            _ => self.any(Piece::Term(term).children(), |this, operand| match operand {
                Piece::Term(operand) => this.changes_of(operand, scope, search, wanted),
                _ => Ok(Term::FALSE),
            })?,
        };
        self.close(inner.steps, found)
    }

    fn with_each_window(
        &mut self,
        window: &'t Window,
        scope: &Rc<Scope<'t>>,
        search: &Search,
        wanted: AtCut,
        inside: impl FnOnce(&mut Self, Distances) -> Translated,
    ) -> Translated {
        self.with_each_value(&Vec::from_iter(window.distances()), scope, search, wanted, |this, values| {
            let distances = Distances::new(this.terms(), window, values);
            let found = inside(this, distances)?;
            Ok(this.terms().and([distances.leave_room, found]))
        })
    }

    /// The turns of something that depends on some terms: where those change, and the turns that `inside`
    /// finds for each of the values that they have.
    fn with_each_value(
        &mut self,
        terms: &[&'t condition::Term],
        scope: &Rc<Scope<'t>>,
        search: &Search,
        wanted: AtCut,
        inside: impl FnOnce(&mut Self, &[Partial]) -> Translated,
    ) -> Translated {
        let point = self.any_point();
        let mut reading = search.branch_at(point);
        let values: Vec<Partial> =
            terms.iter().map(|term| self.value(term, scope, &mut reading)).collect::<Result<_, _>>()?;
        let found = inside(self, &values)?;
        let found = self.close(reading.steps, found)?;
        if !terms.iter().any(|term| self.varies(Piece::Term(term))) {
            return Ok(found);
        }
        let with_values = self.define("turns_from", &[point.time, point.side], found, None)?;
        let at_change = self.at_any_cut(|this, cut| {
            let next = cut.next_point(this.terms(), Direction::Later);
            let both = [this.at_cut(wanted, cut), this.call(&with_values, &[next.time, next.side])];
            this.terms().or(both)
        });
        let at_first = self.call(&with_values, &[search.times.from.time, search.times.from.side]);
        let later = self.any(terms, |this, term| this.changes_of(term, scope, search, at_change))?;
        Ok(self.terms().or([at_first, later]))
    }

    /// The same as a call, so that it does not double at each level of a chain of `until`s.
    fn shared(&mut self, open: AtCut, span: Span) -> Result<AtCut, Reason> {
        let own = [open.cut.time, open.cut.after];
        let defined = self.define("at_turn", &own, open.body, Some((span, "where it can turn")))?;
        Ok(AtCut { body: self.call(&defined, &own), ..open })
    }

    fn any<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        mut each: impl FnMut(&mut Self, T) -> Translated,
    ) -> Translated {
        let found: Vec<Term> = items.into_iter().map(|item| each(self, item)).collect::<Result<_, _>>()?;
        Ok(self.terms().or(found))
    }
}
