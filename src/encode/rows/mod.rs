//! Rows: the form of `uf` whose cost grows with the trace and no faster. `encodings/uf.md` tells the idea.
//!
//! The facts are tables, which give an element or a value a list of *rows*. A row describes one element and
//! carries its times and values as numerals. The axioms define a function for each step of a search through
//! those lists. They are triggered by calls, so the solver unfolds just the calls that the claim leads to, and
//! decides the timing of each from its numerals. Every axiom is a definition, so they cannot contradict each
//! other, and the same ones serve a claim and its negation.

mod definitions;
mod facts;
mod functions;
mod goals;
mod order;
mod paths;
mod patterns;
mod proposal;
mod search;
mod sets;
mod spans;
mod symbols;
mod tables;
#[cfg(test)]
mod tests;
mod time;
mod totals;
mod turns;
mod until;
mod values;
mod walk;

use std::collections::BTreeSet;
use std::rc::Rc;

pub use proposal::{Doubts, Proposal};
use rustc_hash::FxHashMap;
pub use symbols::Symbols;

use super::world::Landmark;
use super::{Encoder, Rule, Rules, Vocabulary, World};
use crate::base::budget::Meter;
use crate::base::{Budget, Reason, Span};
use crate::condition::{self, Condition, Key, Piece, Variable};
use crate::graph::ElementId;
use crate::plan::Plan;
use crate::smt::{Function, Sort, Term, Terms};
use definitions::{Axiom, First};
use proposal::Focus;
use search::Search;
use tables::Table;
use time::Point;

/// The axioms of formulas over rows. They say nothing of any one trace.
#[derive(Debug, Default)]
pub struct Definitions {
    /// Those that say what a part of a property means, the outermost first.
    pub telling: Vec<Term>,
    /// Those that only pass a call on, such as from a list to its parts.
    pub routine: Vec<Term>,
}

/// Builds the formulas of one property.
struct Rows<'t> {
    vocabulary: &'t mut Vocabulary,
    world: &'t mut dyn World,
    symbols: &'t mut Symbols,
    definitions: &'t mut Definitions,
    plan: &'t Plan<'t>,
    rules: Rules,
    meter: Meter,
    /// The keys that are read of each element, and where it is bound.
    keys: FxHashMap<Variable, Vec<&'t Key>>,
    spans: FxHashMap<Variable, Span>,
    /// Variables for the times that mark the trace, which only the claim itself fills in.
    start: Point,
    end: Point,
    origin: Point,
    tables: Vec<Table>,
    axioms: Vec<Axiom>,
    /// What to call the terms that may become variables of an axiom.
    names: FxHashMap<Term, String>,
    /// The nodes that a path may have to find by their numbers.
    numbered_nodes: BTreeSet<ElementId>,
    focus: Focus,
    /// The predicate of the matches that a proposal lists.
    listed: Option<Function>,
}

type Translated = Result<Term, Reason>;

/// The formula that a closed condition is true.
pub fn truth<W: World>(
    encoder: &mut Encoder<W>,
    plan: &Plan,
    root: &Condition,
    budget: &Budget,
) -> Translated {
    let mut rows = Rows::new(encoder, plan, budget);
    let formula = rows.closed(root)?;
    Ok(rows.finish(vec![formula])?[0])
}

/// The formulas that prove or refute a proposal.
pub fn doubts<W: World>(
    encoder: &mut Encoder<W>,
    plan: &Plan,
    proposal: &Proposal,
    budget: &Budget,
) -> Result<Doubts, Reason> {
    let mut rows = Rows::new(encoder, plan, budget);
    let doubts = rows.doubts(proposal)?;
    Ok(Doubts { queries: rows.finish(doubts.queries)?, ..doubts })
}

impl<'t> Rows<'t> {
    fn new<W: World>(encoder: &'t mut Encoder<W>, plan: &'t Plan<'t>, budget: &Budget) -> Rows<'t> {
        encoder.has_rows = true;
        let Encoder { vocabulary, world, symbols, definitions, rules, .. } = encoder;
        // A span rests on many lines of the trace, and a core would name none of them.
        let rules = if world.cites_lines() { rules.without(&[Rule::Spans]) } else { *rules };
        vocabulary.writes_codes = !world.cites_lines() && vocabulary.quoted.is_none();
        let (mut keys, mut spans) = (FxHashMap::<_, Vec<&Key>>::default(), FxHashMap::default());
        Piece::Condition(&plan.reduction.condition).walk(&mut |piece| match piece {
            Piece::Term(condition::Term::Attribute { element, key, .. }) => {
                let known = keys.entry(*element).or_default();
                known.extend(Some(key).filter(|key| !known.contains(key)));
            }
            Piece::Pattern(pattern) => spans.extend(pattern.fresh.iter().map(|fresh| (*fresh, pattern.span))),
            Piece::Condition(Condition::Path(path)) => {
                spans.extend(path.legs().map(|leg| (leg.variable, path.span)))
            }
            _ => {}
        });
        let mut names = FxHashMap::default();
        let [start, end, origin] = ["start", "end", "origin"].map(|name| {
            let time = vocabulary.terms.variable("unnamed", Sort::Real);
            names.insert(time, name.to_owned());
            Point::new(&mut vocabulary.terms, time, 0)
        });
        Rows {
            vocabulary,
            world,
            symbols,
            definitions,
            plan,
            rules,
            meter: budget.meter(),
            keys,
            spans,
            start,
            end,
            origin,
            tables: Vec::new(),
            axioms: Vec::new(),
            names,
            numbered_nodes: BTreeSet::new(),
            focus: Focus::Everything,
            listed: None,
        }
    }

    fn terms(&mut self) -> &mut Terms {
        &mut self.vocabulary.terms
    }

    /// What to call a variable of the condition in symbols and comments.
    fn name(&self, variable: Variable) -> String {
        let info = self.plan.reduction.variable(variable);
        match info.name.strip_prefix('_').filter(|number| number.starts_with(|c: char| c.is_ascii_digit())) {
            Some(number) if info.kind == condition::Kind::Edge => format!("edge{number}"),
            Some(number) => format!("node{number}"),
            None => info.name.clone(),
        }
    }

    /// The truth of a closed condition at the time of evaluation.
    fn closed(&mut self, condition: &'t Condition) -> Translated {
        let mut search = Search { runs_once: true, ..Search::at(self.origin) };
        let truth = self.truth(condition, &Rc::default(), &mut search)?;
        self.close(search.steps, truth)
    }

    /// Writes the axioms and then the facts, and fills the trace's times into some formulas.
    fn finish(mut self, formulas: Vec<Term>) -> Result<Vec<Term>, Reason> {
        let tables = std::mem::take(&mut self.tables);
        let mut declare = |table: &Table| {
            let (terms, sorts) =
                (&mut self.vocabulary.terms, Vec::from_iter(table.columns.iter().map(|it| it.2)));
            let lists = self.symbols.lists(terms);
            terms.declare_function(&table.layout.row_name(), &sorts, lists)
        };
        let rows: Vec<Option<Function>> =
            tables.iter().map(|table| table.is_used.then(|| declare(table))).collect();
        for axiom in std::mem::take(&mut self.axioms).iter().rev() {
            self.meter.step()?;
            let first = match &axiom.first {
                First::Free => None,
                First::Built(form) => Some(*form),
                First::Row(row) => {
                    let cell = |(column, name, sort): &(_, String, _)| match row
                        .columns
                        .iter()
                        .find(|own| own.0 == *column)
                    {
                        Some((_, variable)) => *variable,
                        None => self.variable(&format!("unused_{name}"), *sort),
                    };
                    let cells: Vec<Term> = tables[row.table].columns.iter().map(cell).collect();
                    rows[row.table].map(|function| self.terms().apply(function, &cells))
                }
            };
            let formula = self.quantified(axiom, first);
            match &axiom.about {
                None => self.definitions.routine.push(formula),
                Some((span, words)) => {
                    let remark = self.vocabulary.remark(Some(*span), &format!(": {words}"));
                    self.definitions.telling.push(self.vocabulary.terms.and([remark, formula]));
                }
            }
        }
        for (table, row) in tables.iter().zip(rows) {
            row.map_or(Ok(()), |row| self.state(table, row))?;
        }
        self.state_numbers();
        let marks =
            [(self.start, Landmark::Start), (self.end, Landmark::End), (self.origin, Landmark::Origin)];
        let times =
            marks.map(|(point, landmark)| (point.time, self.world.landmark(self.vocabulary, landmark)));
        Ok(formulas.into_iter().map(|formula| self.terms().substitute(formula, times)).collect())
    }
}
