//! The axioms of a function that goes through a list.
//!
//! A list is empty, one row, or made of shorter lists. A function has an axiom for each of those forms, whose
//! trigger is the function applied to that form. So the solver unfolds a call in constant time, whatever else
//! it knows about the arguments, and it stops where the list does.

use super::definitions::{Axiom, First};
use super::search::{Search, Step};
use super::symbols::declare;
use super::tables::{Row, Spans, Table};
use super::time::Range;
use super::{Rows, Translated};
use crate::base::{Reason, Span};
use crate::smt::{Sort, Term};

/// The names of the forms of a list, other than a row.
pub const EMPTY: &str = "no_rows";
/// [`GROUP_SIZE`] lists.
pub const GROUP: &str = "group";
/// Two lists, each followed by the span of its times: the first one, whether there is a last one, and that.
pub const FORK: &str = "fork";
/// The same, where each span is followed by the core of that list, in the same form.
pub const CORED_FORK: &str = "fork_with_cores";
/// The rows whose value in some column is less than a number, that number, and the other rows.
pub const SPLIT: &str = "split";

pub const GROUP_SIZE: usize = 8;

/// How the amounts of two lists make that of both. Truths are always joined by `or`, and sets by their union.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fold {
    Sum,
    Least,
    Greatest,
}

/// A list to go through.
#[derive(Clone)]
pub struct Walk {
    pub list: Term,
    pub row: Row,
    /// Only the rows whose span touches these times matter.
    pub times: Range,
    /// Those variables in `times` that are its own, each with the value that its caller gives it.
    pub given: Vec<(Term, Term)>,
    /// In a sorted list, only the rows with this value matter.
    pub sought: Option<Term>,
    /// Whether the list is known to be one row.
    pub is_one_row: bool,
    pub fold: Fold,
    /// What to call the function.
    pub name: String,
    /// The part of the property that it stems from, and what it goes through.
    pub about: (Span, String),
}

impl Walk {
    /// A walk through a list that may have any length.
    pub fn new((list, row): (Term, Row), search: &Search, name: String, about: (Span, String)) -> Walk {
        Walk {
            list,
            row,
            times: search.times,
            given: Vec::new(),
            sought: None,
            is_one_row: false,
            fold: Fold::Sum,
            name,
            about,
        }
    }

    /// Makes it the next step of a search.
    pub fn add_to(self, search: &mut Search) {
        search.runs_once &= self.is_one_row;
        search.steps.push(Step::Walk(Box::new(self)));
    }
}

impl Rows<'_> {
    /// Whether `body` is true for some row of a list, or its total over the rows.
    pub(super) fn walk(&mut self, mut walk: Walk, body: Term) -> Translated {
        let used = self.terms().subterms(&[body], |_| false);
        walk.row.columns.retain(|(_, variable)| used.binary_search(variable).is_ok());
        if walk.is_one_row && walk.row.columns.is_empty() {
            return Ok(body);
        }
        let Table { layout, columns, is_used, .. } = &mut self.tables[walk.row.table];
        for (column, variable) in &walk.row.columns {
            if columns.iter().all(|(known, ..)| known != column) {
                let sort = self.vocabulary.terms.sort(*variable);
                columns.push((column.clone(), self.names[variable].clone(), sort));
            }
        }
        *is_used = true;
        let (spans, has_long_lists) = (layout.spans, layout.has_long_lists());

        let mut needed = vec![body];
        needed.extend(walk.sought);
        if spans.is_some() {
            needed.extend([walk.times.from.time, walk.times.bounded, walk.times.to.time]);
        }
        let (times, given): (Vec<Term>, Vec<Term>) = walk.given.iter().copied().unzip();
        let own: Vec<Term> =
            walk.row.columns.iter().map(|(_, variable)| variable).chain(&times).copied().collect();
        let (captured, result) = (self.captured(&needed, &own), self.terms().sort(body));
        let parameters = [&times[..], &captured].concat();
        let function = declare(self.terms(), &walk.name, &[&[walk.list][..], &parameters].concat(), result);
        let call = |this: &mut Self, list, times: &[Term]| {
            this.terms().apply(function, &[&[list], times, &captured].concat())
        };
        let through = |this: &mut Self, list| call(this, list, &times);

        let mut forms = Vec::new();
        if !walk.is_one_row {
            let nothing = self.nothing(result);
            forms.push((self.symbols.list(&mut self.vocabulary.terms, EMPTY, &[]), nothing));
        }
        if let Some(spans) = spans {
            forms.push(self.fork(&walk, spans, call)?);
        } else if has_long_lists {
            forms.push(self.group(walk.fold, through));
        }
        forms.extend(walk.sought.map(|sought| self.split(sought, through)));
        let routine = forms.into_iter().rev().map(|(form, body)| (First::Built(form), body, None));
        for (first, body, about) in routine.chain([(First::Row(walk.row), body, Some(walk.about))]) {
            self.add(Axiom { function, first, parameters: parameters.clone(), body, about })?;
        }
        Ok(call(self, walk.list, &given))
    }

    pub(super) fn any_list(&mut self, name: &str) -> Term {
        let lists = self.symbols.lists(&mut self.vocabulary.terms);
        self.variable(name, lists)
    }

    fn group(&mut self, fold: Fold, through: impl Fn(&mut Self, Term) -> Term) -> (Term, Term) {
        let parts: Vec<Term> = (1..=GROUP_SIZE).map(|number| self.any_list(&format!("l{number}"))).collect();
        let first = through(self, parts[0]);
        let all = parts[1..].iter().fold(first, |so_far, part| {
            let next = through(self, *part);
            self.both(fold, so_far, next)
        });
        (self.symbols.list(&mut self.vocabulary.terms, GROUP, &parts), all)
    }

    fn fork(
        &mut self,
        walk: &Walk,
        spans: Spans,
        call: impl Fn(&mut Self, Term, &[Term]) -> Term,
    ) -> Result<(Term, Term), Reason> {
        let mut parts = Vec::new();
        let [(first_matters, first), (second_matters, second)] = ["l1", "l2"].map(|name| {
            let half = self.any_half(walk, spans, name);
            parts.extend(&half.parts);
            (half.matters, call(self, half.parts[0], &half.times))
        });
        let only_second = self.provided(second_matters, second)?;
        let body = if self.terms().sort(first) == Sort::Bool {
            let only_first = self.provided(first_matters, first)?;
            self.terms().or([only_first, only_second])
        } else {
            let both = self.both(walk.fold, first, second);
            let with_first = self.terms().ite(second_matters, both, first);
            self.terms().ite(first_matters, with_first, only_second)
        };
        let name = if spans == Spans::LivesAndCores { CORED_FORK } else { FORK };
        Ok((self.symbols.list(&mut self.vocabulary.terms, name, &parts), body))
    }

    fn split(&mut self, sought: Term, through: impl Fn(&mut Self, Term) -> Term) -> (Term, Term) {
        let parts = [self.any_list("l1"), self.variable("pivot", Sort::Real), self.any_list("l2")];
        let (is_less, less, others) =
            (self.terms().less(sought, parts[1]), through(self, parts[0]), through(self, parts[2]));
        (
            self.symbols.list(&mut self.vocabulary.terms, SPLIT, &parts),
            self.terms().ite(is_less, less, others),
        )
    }

    /// The result for two lists together.
    pub(super) fn both(&mut self, fold: Fold, first: Term, second: Term) -> Term {
        match self.terms().sort(first) {
            Sort::Bool => self.terms().or([first, second]),
            sort if self.symbols.are_sets(sort) => self.union(first, second),
            _ => self.folded(fold, first, second),
        }
    }

    /// The result for no row.
    pub(super) fn nothing(&mut self, result: Sort) -> Term {
        match result {
            Sort::Bool => Term::FALSE,
            _ if self.symbols.are_sets(result) => self.no_numbers(),
            _ => self.no_amount(),
        }
    }
}
