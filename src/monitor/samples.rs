//! What a stream shows of itself as it goes: its types, the sorts of its keys, and how fine its times are.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use super::reach;
use super::rule::Rules;
use crate::base::{Diagnostic, Number, ValueSort};
use crate::graph::{History, Symbol, Time, Touch, TouchKind, Value};
use crate::mtgl::ShownSort;
use crate::trace::stream::Closed;

/// Times are told apart down to this fraction of a second.
const FINEST_SCALE: i64 = 1_000_000_000;

/// Products and quotients can be finer than their operands.
const SCALE_FOR_COMPUTED_BOUNDS: i64 = 1_000;

/// A stream with ever new types shows no more types and sorts than this.
const MOST_SORTS: usize = 10_000;

/// What has been seen.
#[derive(Default, Serialize, Deserialize)]
pub struct Samples {
    types: BTreeSet<String>,
    sorts: Vec<ShownSort>,
    /// A power of ten that makes a whole number of each time and each bound of a window.
    scale: i64,
    /// The types and sorts by the present history's symbols, as far as they have come since the last forgetting.
    #[serde(skip)]
    met_types: FxHashSet<Symbol>,
    #[serde(skip)]
    met: FxHashSet<(Symbol, Symbol, ValueSort)>,
    /// The positions of the sorts that are new, each with its line.
    #[serde(skip)]
    fresh: Vec<(usize, u32)>,
    /// How many of the history's times have been seen.
    #[serde(skip)]
    moments: usize,
}

impl Samples {
    /// Each sort that a key has had on a type, in order of appearance.
    pub fn sorts(&self) -> &[ShownSort] {
        &self.sorts
    }

    /// Looks at what has happened. Tells whether it has shown a new sort.
    pub fn take(&mut self, history: &History, touches: &[Touch], rules: &Rules) -> bool {
        self.scale = self.scale.max(if rules.has_computed_bounds { SCALE_FOR_COMPUTED_BOUNDS } else { 1 });
        let numbers = if self.moments == 0 { &rules.numbers[..] } else { &[] };
        let times = history.times.get(self.moments..).unwrap_or_default().iter().filter_map(Time::known);
        times.chain(numbers).for_each(|number| self.refine(number));
        self.moments = history.times.len();
        for touch in touches.iter().filter(|touch| touch.kind != TouchKind::Deleted) {
            let (all, type_name) =
                (history.assignments_of(touch.element), history.element(touch.element).type_name);
            if self.met_types.insert(type_name) && self.types.len() < MOST_SORTS {
                self.types.insert(history.symbols.text(type_name).to_owned());
            }
            let sets = all[all.partition_point(|set| set.moment < touch.moment)..].iter();
            for set in sets.take_while(|set| set.moment == touch.moment) {
                let Some(value) = history.value_of(set) else { continue };
                if let (Value::Number(number), true) = (&value, rules.has_computed_bounds) {
                    self.refine(number);
                }
                let sort = history.sort_of(&value);
                if self.met.insert((type_name, set.key, sort)) {
                    let [type_name, key] =
                        [type_name, set.key].map(|symbol| history.symbols.text(symbol).to_owned());
                    let shown = ShownSort { type_name, key, sort };
                    if self.sorts.len() < MOST_SORTS && !self.sorts.contains(&shown) {
                        self.fresh.push((self.sorts.len(), set.line));
                        self.sorts.push(shown);
                    }
                }
            }
        }
        !self.fresh.is_empty()
    }

    /// Warns of each new sort that a rule reads as another.
    pub fn warn_of_sorts(&mut self, rules: &Rules, source: &str, warnings: &mut Vec<Diagnostic>) {
        for (position, line) in self.fresh.drain(..) {
            let ShownSort { type_name, key, sort } = &self.sorts[position];
            let mut reads =
                rules.reads.iter().filter(|read| read.key == *key && reach::admits(&read.types, type_name));
            if let Some(read) = reads.find(|read| read.sort != *sort) {
                let message = format!(
                    "`{key}` of `{type_name}` is a {sort} here, but a rule reads it as a {}, so such values count as missing",
                    read.sort
                );
                warnings
                    .push(Diagnostic::warning(message).in_file(source, (line > 0).then_some(line as usize)));
            }
        }
    }

    /// A warning for each type and key that the rules name and the stream has never had, once it has had something.
    pub fn never_seen(&self, rules: &Rules) -> Vec<Diagnostic> {
        let named =
            rules.all.iter().flat_map(|rule| &rule.reach.needs).filter_map(|need| need.types.as_ref());
        let missing = named.filter(|types| !types.iter().any(|name| self.types.contains(name)));
        let types = BTreeSet::from_iter(missing.filter_map(|types| types.first())).into_iter().map(|name| {
            Diagnostic::warning(format!("the stream has had no element of the type `{name}`"))
                .suggesting(name, self.types.iter().map(String::as_str))
        });
        let keys = rules.wanted.keys.iter().filter(|key| self.sorts.iter().all(|shown| shown.key != **key));
        let keys =
            keys.map(|key| Diagnostic::warning(format!("the stream has had no value for the key `{key}`")));
        types.chain(keys).filter(|_| !self.types.is_empty()).collect()
    }

    /// Takes note that symbols and moments have other numbers.
    pub fn note_forgetting(&mut self, history: &History) {
        self.met_types.clear();
        self.met.clear();
        self.moments = history.times.len();
    }

    /// A closed time that settles all that any closed time does. If they have no last one, it lies half a step before
    /// their end, since no deadline lies between two steps.
    pub fn last_of(&mut self, closed: &Closed) -> Number {
        self.refine(&closed.time);
        if closed.inclusive {
            closed.time.clone()
        } else {
            &closed.time - &Number::ratio(1, 2 * i128::from(self.scale))
        }
    }

    #[inline]
    fn refine(&mut self, number: &Number) {
        while !number.is_integer() && self.scale < FINEST_SCALE && !(number * &self.scale.into()).is_integer()
        {
            self.scale *= 10;
        }
    }
}
