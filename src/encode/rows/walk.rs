//! The axioms of a function that goes through a list.
//!
//! A list is empty, one row, or made of shorter lists. A function has an axiom for each of those forms, whose
//! trigger is the function applied to that form. So the solver unfolds a call in constant time, whatever else
//! it knows about the arguments, and it stops where the list does.

use super::definitions::{Axiom, First};
use super::search::{Search, Step};
use super::symbols::declare;
use super::tables::{Row, Table};
use super::time::Range;
use super::{Rows, Translated};
use crate::base::{Reason, Span};
use crate::encode::vocabulary::Partial;
use crate::smt::{Sort, Term};

/// The names of the forms of a list, other than a row.
pub const EMPTY: &str = "no_rows";
/// [`GROUP_SIZE`] lists.
pub const GROUP: &str = "group";
/// Two lists, each followed by the span of its times: the first one, whether there is a last one, and that.
pub const FORK: &str = "fork";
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
        Walk { list, row, times: search.times, sought: None, is_one_row: false, fold: Fold::Sum, name, about }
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
        let (has_spans, has_long_lists) = (layout.spans.is_some(), layout.has_long_lists());

        let mut needed = vec![body];
        needed.extend(walk.sought);
        if has_spans {
            needed.extend([walk.times.from.time, walk.times.bounded, walk.times.to.time]);
        }
        let own: Vec<Term> = walk.row.columns.iter().map(|(_, variable)| *variable).collect();
        let (parameters, result) = (self.captured(&needed, &own), self.terms().sort(body));
        let function = declare(self.terms(), &walk.name, &[&[walk.list][..], &parameters].concat(), result);
        let through =
            |this: &mut Self, list| this.terms().apply(function, &[&[list][..], &parameters].concat());

        let mut forms = Vec::new();
        if !walk.is_one_row {
            let nothing = self.nothing(result);
            forms.push((self.symbols.list(&mut self.vocabulary.terms, EMPTY, &[]), nothing));
        }
        if has_spans {
            forms.push(self.fork(&walk, through)?);
        } else if has_long_lists {
            forms.push(self.group(walk.fold, through));
        }
        forms.extend(walk.sought.map(|sought| self.split(sought, through)));
        let routine = forms.into_iter().rev().map(|(form, body)| (First::Built(form), body, None));
        for (first, body, about) in routine.chain([(First::Row(walk.row), body, Some(walk.about))]) {
            self.add(Axiom { function, first, parameters: parameters.clone(), body, about })?;
        }
        Ok(through(self, walk.list))
    }

    fn any_list(&mut self, name: &str) -> Term {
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

    /// A half whose span does not touch the walk's times is left out.
    fn fork(
        &mut self,
        walk: &Walk,
        through: impl Fn(&mut Self, Term) -> Term,
    ) -> Result<(Term, Term), Reason> {
        let mut parts = Vec::new();
        let [(first_matters, first), (second_matters, second)] = ["l1", "l2"].map(|name| {
            let (list, from) = (self.any_list(name), self.variable(&format!("{name}_from"), Sort::Real));
            let present = self.variable(&format!("{name}_ends"), Sort::Bool);
            let to = Partial { present, value: self.variable(&format!("{name}_to"), Sort::Real) };
            parts.extend([list, from, to.present, to.value]);
            let span = Range::life(self.terms(), from, to);
            (span.touches(self.terms(), walk.times), through(self, list))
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
        Ok((self.symbols.list(&mut self.vocabulary.terms, FORK, &parts), body))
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
