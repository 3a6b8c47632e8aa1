//! Remembers what a pattern, a total or an operand is over all time, where many slices ask for it.
//!
//! A thousand withdrawals from one account each ask for the account's total of the last day. Worked out
//! for each, that is quadratic. So the steps spent on the same inputs are added up, and once they are many,
//! a few times as many are spent on trying to build the whole step function. From then on each asks the table.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::exclusion::Exclusion;
use super::steps::Steps;
use super::terms::TermValue;
use super::{Evaluated, PartialEvaluator};
use crate::condition::{Condition, Kind, Piece, Reduction, Site, Term, Variable};
use crate::plan::{Bindings, Input, Plan, Stop, Stretch};
use crate::residual::{Builder, Residual};

/// All tables of one evaluator are dropped when they have this many entries and steps between them.
const MAX_SIZE: usize = 4 << 20;

/// The tables of one reduction.
#[derive(Debug)]
pub struct Tables<'a> {
    /// By site: what it depends on, unless it cannot become a signal or a step function.
    dependencies: Vec<Option<Dependencies<'a>>>,
    /// By site: what is known for each choice of inputs.
    entries: Vec<FxHashMap<Inputs<'a>, Entry<'a>>>,
    size: usize,
}

/// All that a site depends on, apart from time.
#[derive(Debug, Default)]
struct Dependencies<'a> {
    elements: Vec<Variable>,
    /// Elements that matter only in that a pattern must not match them.
    excluded: Vec<Exclusion<'a>>,
    /// The largest terms that read only what is bound outside, each with those variables.
    terms: Vec<(&'a Term, Vec<Variable>)>,
}

type Inputs<'a> = SmallVec<[Input<'a>; 2]>;

#[derive(Debug)]
enum Entry<'a> {
    /// The steps spent so far, and at how many the next try is due.
    Counting {
        spent: u64,
        due: u64,
    },
    Built(Table<'a>),
    /// It depends on an unknown.
    Impossible,
}

/// What a site is over all time.
#[derive(Debug)]
pub enum Table<'a> {
    Truth(Residual),
    Total(Rc<Steps<TermValue<'a>>>),
}

/// What can be kept in a table.
pub trait Tabular<'a>: Sized {
    /// Its table and that table's size, if it is wholly known.
    fn into_table(self) -> Option<(Table<'a>, usize)>;
    /// What a table says of a stretch.
    fn look_up(table: &Table<'a>, now: &Stretch, builder: &Builder) -> Option<Self>;
}

impl<'a> Tabular<'a> for Residual {
    fn into_table(self) -> Option<(Table<'a>, usize)> {
        let size = self.facts().weight;
        self.node().is_none().then_some((Table::Truth(self), size))
    }

    fn look_up(table: &Table<'a>, now: &Stretch, builder: &Builder) -> Option<Self> {
        match table {
            Table::Truth(Residual::During(signal)) => Some(builder.signal(signal, now)),
            Table::Truth(constant) => Some(constant.clone()),
            Table::Total(_) => None,
        }
    }
}

impl<'a> Tabular<'a> for Steps<TermValue<'a>> {
    fn into_table(self) -> Option<(Table<'a>, usize)> {
        let size = self.later.len();
        matches!(self.first, TermValue::Known(_)).then(|| (Table::Total(Rc::new(self)), size))
    }

    fn look_up(table: &Table<'a>, now: &Stretch, _: &Builder) -> Option<Self> {
        if let Table::Total(steps) = table { Some(steps.clip(now)) } else { None }
    }
}

impl<'a> Tables<'a> {
    /// No table yet.
    pub fn new(plan: &'a Plan<'a>) -> Tables<'a> {
        let sites = plan.reduction.sites;
        let mut dependencies: Vec<_> = (0..sites).map(|_| None).collect();
        let mut add =
            |site: Site, piece| dependencies[site.0 as usize] = Dependencies::of(plan.reduction, site, piece);
        // Times that are not exact make no signals.
        if plan.indexed.index.clock.is_exact() {
            Piece::Condition(&plan.reduction.condition).walk(&mut |piece| match piece {
                Piece::Condition(Condition::Match(found)) => add(found.pattern.site, piece),
                Piece::Term(Term::Total { pattern, .. }) => add(pattern.site, piece),
                Piece::Condition(Condition::Path(path)) => add(path.site, piece),
                Piece::Condition(Condition::Until(until)) => until
                    .operands()
                    .for_each(|operand| add(operand.site, Piece::Condition(&operand.condition))),
                _ => {}
            });
        }
        Tables { dependencies, entries: (0..sites).map(|_| FxHashMap::default()).collect(), size: 0 }
    }

    /// Whether a site has no time quantifier inside it, and all times are exact.
    pub fn can_be_signal(&self, site: Site) -> bool {
        self.dependencies[site.0 as usize].is_some()
    }

    fn insert(&mut self, site: Site, inputs: Inputs<'a>, entry: Entry<'a>, size: usize) {
        if self.size > MAX_SIZE {
            self.entries.iter_mut().for_each(|entries| *entries = FxHashMap::default());
            self.size = 0;
        }
        let is_new = self.entries[site.0 as usize].insert(inputs, entry).is_none();
        self.size += size + 4 * usize::from(is_new);
    }
}

impl<'a> Dependencies<'a> {
    fn of(reduction: &Reduction, site: Site, whole: Piece<'a>) -> Option<Dependencies<'a>> {
        if whole.contains(|piece| matches!(piece, Piece::Condition(Condition::Until(until)) if until.just_before().is_none())) {
            return None;
        }
        let (free, mut found) = (whole.free_variables(), Dependencies::default());
        // The ends of a path are no inputs of its sweeps, but tell which one to ask.
        let is_path = matches!(whole, Piece::Condition(Condition::Path(path)) if path.site == site);
        let mut waiting = if is_path { whole.children() } else { vec![whole] };
        let outer = |variables: &[Variable]| {
            variables.iter().copied().filter(|one| free.contains(one)).collect::<Vec<_>>()
        };
        while let Some(piece) = waiting.pop() {
            match piece {
                Piece::Term(term) if let Some(read) = reads(term).filter(|read| outer(read) == *read) => {
                    found.terms.extend((!read.is_empty()).then_some((term, read)));
                    continue;
                }
                Piece::Pattern(pattern) => {
                    found.elements.extend(outer(&[&pattern.alive[..], &pattern.alive_before].concat()));
                    found.elements.extend(
                        pattern.links.iter().flat_map(|link| outer(&[link.from, link.edge, link.to])),
                    );
                    found.elements.extend(pattern.types.iter().flat_map(|(typed, _)| outer(&[*typed])));
                    found.excluded.extend(
                        outer(&pattern.apart_from)
                            .into_iter()
                            .map(|one| Exclusion::new(reduction, one, pattern)),
                    );
                }
                Piece::Condition(Condition::Same(left, right)) => {
                    found.elements.extend(outer(&[*left, *right]))
                }
                Piece::Condition(Condition::Path(path)) => {
                    found.elements.extend(outer(&[path.from, path.to]))
                }
                Piece::Condition(Condition::Alive { element, .. }) => {
                    found.elements.extend(outer(&[*element]))
                }
                _ => {}
            }
            waiting.extend(piece.children());
        }
        found.elements.sort_unstable();
        found.elements.dedup();
        Some(found)
    }
}

/// The elements and `let` variables that a term reads, unless it has a total.
fn reads(term: &Term) -> Option<Vec<Variable>> {
    match term {
        Term::Literal(_) | Term::Parameter(_) => Some(Vec::new()),
        Term::Variable(variable)
        | Term::Created(variable)
        | Term::Identity(variable)
        | Term::Attribute { element: variable, .. } => Some(vec![*variable]),
        Term::Arithmetic(left, _, right) => Some([reads(left)?, reads(right)?].concat()),
        Term::Apply(_, arguments) => Some(arguments.iter().map(reads).collect::<Option<Vec<_>>>()?.concat()),
        Term::Total { .. } => None,
    }
}

impl<'a> PartialEvaluator<'a> {
    /// What `evaluate` gives for a site within `now`, from the site's table if it has one.
    #[inline]
    pub(super) fn tabled<T: Tabular<'a>>(
        &mut self,
        site: Site,
        now: &Stretch,
        evaluate: impl Fn(&mut Self, &Stretch) -> Evaluated<T>,
    ) -> Evaluated<T> {
        // Around the focus, a site stands for one match only.
        if self.focus.is_some() || !self.tables.can_be_signal(site) {
            return evaluate(self, now);
        }
        if let Some(known) = self.look_up(site, now) {
            return Ok(known);
        }
        let before = self.work.done;
        let result = evaluate(self, now);
        let spent = self.work.done - before;
        if spent > self.few_steps && !matches!(result, Err(Stop::Limit(_))) {
            self.tabulate(site, spent, evaluate)?;
        }
        result
    }

    fn look_up<T: Tabular<'a>>(&mut self, site: Site, now: &Stretch) -> Option<T> {
        if self.tables.entries[site.0 as usize].is_empty() {
            return None;
        }
        let inputs = self.inputs(site)?;
        let Entry::Built(table) = self.tables.entries[site.0 as usize].get(&inputs)? else { return None };
        T::look_up(table, now, &self.builder)
    }

    /// Adds to the steps spent on a site with its present inputs, and tries to build its table if that is due.
    fn tabulate<T: Tabular<'a>>(
        &mut self,
        site: Site,
        steps: u64,
        evaluate: impl Fn(&mut Self, &Stretch) -> Evaluated<T>,
    ) -> Evaluated<()> {
        let Some(inputs) = self.inputs(site) else { return Ok(()) };
        let (spent, due) = match self.tables.entries[site.0 as usize].get(&inputs) {
            None => (steps, 2 * steps),
            Some(Entry::Counting { spent, due }) => (spent + steps, *due),
            Some(_) => return Ok(()),
        };
        let mut entry = (Entry::Counting { spent, due }, 0);
        if spent >= due {
            // The table serves later slices too, so its steps are not held against this one.
            let before = (self.work.done, self.work.ceiling, self.work.looks_ahead, self.charged);
            (self.work.ceiling, self.work.looks_ahead) = (u64::MAX, true);
            let whole = self.within(3 * spent, |this| evaluate(this, &Stretch::ALL));
            let lost = self.work.done - before.0;
            (self.work.done, self.work.ceiling, self.work.looks_ahead, self.charged) = before;
            entry = match whole?.map(T::into_table) {
                None => (Entry::Counting { spent, due: spent + lost }, 0),
                Some(None) => (Entry::Impossible, 0),
                Some(Some((table, size))) => (Entry::Built(table), size),
            };
        }
        self.tables.insert(site, inputs, entry.0, entry.1);
        Ok(())
    }

    /// A site's present inputs. A value that never changes stands for itself, so that elements that agree
    /// in it share a table.
    pub(super) fn inputs(&mut self, site: Site) -> Option<Inputs<'a>> {
        let (dependencies, bindings) =
            (self.tables.dependencies[site.0 as usize].as_ref()?, &mut self.bindings);
        let element =
            |bindings: &Bindings, variable: &Variable| Input::Element(bindings.elements[variable.index()]);
        let mut inputs: Inputs =
            dependencies.elements.iter().map(|variable| element(bindings, variable)).collect();
        for exclusion in &dependencies.excluded {
            let matters = exclusion.matters(bindings);
            inputs.push(if matters { element(bindings, &exclusion.element) } else { Input::Irrelevant });
        }
        for (term, variables) in &dependencies.terms {
            if let Some(value) = bindings.value(term, &Stretch::ALL) {
                inputs.push(Input::Value(value));
                continue;
            }
            inputs.push(Input::Irrelevant);
            for variable in variables {
                inputs.push(match bindings.plan.reduction.variable(*variable).kind {
                    Kind::Value => Input::Value(bindings.values[variable.index()].clone()?),
                    _ => element(bindings, variable),
                });
            }
        }
        Some(inputs)
    }
}
