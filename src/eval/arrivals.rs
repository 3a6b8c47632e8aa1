//! When walks from one node arrive at each inner node of a path, through the whole history.
//!
//! A thousand hosts that ask for their way to one gateway would each search again whenever a link of theirs fails.
//! One table from the gateway answers them all. Like an index it is shared, and is not held against anyone's steps.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex};

use rustc_hash::FxHashMap;

use super::index::{FiledBy, Lifetimes, Selection};
use super::keyed::Keyed;
use super::moments::Moments;
use super::openings::Openings;
use super::walks::Departure;
use super::{Binding, Evaluated, Evaluator};
use crate::base::sync::lock;
use crate::graph::ElementId;
use crate::mtgl::Path;

/// One step of a search takes about as long as this much of a table's work, which is counted in ranges of moments.
const WORK_PER_STEP: u64 = 16;

/// Walks to one of so few nodes of a type are probably asked for by many. So its table may cost what an index does,
/// which is [`WORK_PER_ITEM`] for each element and each value of the history.
const FEW_OF_A_TYPE: usize = 8;
const WORK_PER_ITEM: u64 = 64;

/// The most ranges that one table may gather. Once all together have more, they are dropped, which bounds memory.
const MOST_RANGES: u64 = 1 << 23;

/// The memory that a node takes in a table besides its ranges.
const RANGES_PER_NODE: u64 = 8;

/// For the origin and each inner node, the moments at which some walk is there and may take another edge.
type Arrivals = FxHashMap<ElementId, Moments>;

/// The tables of one history.
#[derive(Default)]
pub(super) struct Tables {
    /// By the path, spelled out, and its origin.
    attempts: Keyed<(String, Departure), Mutex<Attempt>>,
    /// Their memory, keys included, in ranges of eight bytes.
    ranges: AtomicU64,
}

/// A table and its work, or else how much work is known not to be enough.
#[derive(Default)]
struct Attempt {
    arrivals: Option<Arc<Arrivals>>,
    work: u64,
}

impl Tables {
    /// The table from an origin, if it takes at most so much work. `spread` tries that.
    fn get(
        &self,
        key: (String, Departure),
        most_work: u64,
        spread: impl FnOnce() -> Evaluated<Attempt>,
    ) -> Evaluated<Option<Arc<Arrivals>>> {
        if self.ranges.load(Ordering::Relaxed) > MOST_RANGES {
            self.attempts.clear();
            self.ranges.store(0, Ordering::Relaxed);
        }
        let (key_size, attempt) = (key.0.len() as u64 / 8, self.attempts.get(key));
        let mut attempt = lock(&attempt);
        if attempt.arrivals.is_none() && attempt.work < most_work {
            *attempt = spread()?;
            let lists = attempt.arrivals.iter().flat_map(|arrivals| arrivals.values());
            let size: u64 = lists.map(|moments| RANGES_PER_NODE + moments.size()).sum();
            self.ranges.fetch_add(key_size + size, Ordering::Relaxed);
        }
        Ok(attempt.arrivals.clone().filter(|_| attempt.work <= most_work))
    }
}

impl<'a> Evaluator<'a> {
    /// All moments at which a path holds, if a table for it costs little beside the steps already `spent` on searching.
    /// The answer does not depend on which tables are built already.
    pub(super) fn moments_of_path(
        &self,
        path: &'a Path,
        binding: &Binding,
        spent: u64,
    ) -> Evaluated<Option<Moments>> {
        let builder = self.table_builder();
        let legs = path.legs().map(|leg| Openings::new(&builder, leg, binding));
        let Some(tables) = self.timeline.tables().filter(|_| legs.iter().all(Openings::is_same_for_all))
        else {
            return Ok(None);
        };
        // The end with the rarer type is likelier to be shared, and after that the one that is bound further inside.
        let mut ends = [(path.from, true), (path.to, false)].map(|(variable, is_forward)| {
            let node = binding.element(variable);
            (self.count_of_type(node), std::cmp::Reverse(variable), (node, is_forward))
        });
        ends.sort();
        let [(peers, _, origin), (_, _, other)] = ends;
        let history = self.timeline.history();
        let items = if peers <= FEW_OF_A_TYPE {
            history.elements.len() + history.assignments.storage().len()
        } else {
            0
        };
        // Rounded, so that the many who ask with about the same amount do not each try again.
        let most_work = (spent * WORK_PER_STEP).next_power_of_two().max(items as u64 * WORK_PER_ITEM);

        let spread = || builder.spread_through_time(path, origin, &legs, most_work);
        let arrivals = tables.arrivals.get((format!("{path:?}"), origin), most_work, spread)?;
        arrivals.map_or(Ok(None), |arrivals| {
            builder.over_last_edge(path, other, &arrivals, &legs[0], spent * WORK_PER_STEP)
        })
    }

    /// When some walk takes its last edge, to the end that is not the origin. Nobody shares this work, so it is limited too.
    fn over_last_edge(
        &self,
        path: &'a Path,
        end: Departure,
        arrivals: &Arrivals,
        edges: &Openings,
        most_work: u64,
    ) -> Evaluated<Option<Moments>> {
        let (mut parts, mut work) = (Vec::new(), 0);
        for (edge, tail) in self.walkway(path).steps(self.timeline.history(), end, &Lifetimes::ANY) {
            self.step()?;
            work += WORK_PER_STEP;
            if let Some(leaving) = arrivals.get(&tail) {
                let open = edges.moments(edge)?;
                work += open.size() + leaving.size();
                parts.extend((work <= most_work).then(|| open.during(leaving)));
            }
            if work > most_work {
                return Ok(None);
            }
        }
        Ok(Some(Moments::union(&parts)))
    }

    /// About how many nodes have the type of this one.
    fn count_of_type(&self, node: ElementId) -> usize {
        let history = self.timeline.history();
        let types = Some(vec![history.element(node).type_name]);
        let index = self.timeline.index(Selection { edges: false, types, filed_by: FiledBy::Nothing });
        index.scan(history, 0, &Lifetimes::ANY).size()
    }

    /// A breadth-first search at all moments at once. Each round goes on from a node at just the moments at which the
    /// last round was the first to get there.
    fn spread_through_time(
        &self,
        path: &'a Path,
        (origin, is_forward): Departure,
        [edges, nodes]: &[Openings; 2],
        most_work: u64,
    ) -> Evaluated<Attempt> {
        let (walkway, history) = (self.walkway(path), self.timeline.history());
        let mut frontier = BTreeMap::from([(origin, Moments::always())]);
        let (mut arrivals, mut work, mut ranges) = (Arrivals::from_iter(frontier.clone()), 0, 0);
        // A walk's last edge is left to whoever asks.
        for _ in 1..path.most.unwrap_or(u32::MAX) {
            let mut offers: BTreeMap<ElementId, Vec<Moments>> = BTreeMap::new();
            for (tail, leaving) in std::mem::take(&mut frontier) {
                for (edge, head) in walkway.steps(history, (tail, is_forward), &Lifetimes::ANY) {
                    self.step()?;
                    work += WORK_PER_STEP;
                    if head != origin && walkway.via.admits(history.element(head)) {
                        let wanted = leaving.except(arrivals.entry(head).or_default());
                        let offer = wanted.during(&*edges.moments(edge)?);
                        work += leaving.size() + wanted.size() + offer.size();
                        ranges += offer.size();
                        offers.entry(head).or_default().push(offer);
                    }
                    if ranges > MOST_RANGES || work > most_work {
                        let work = if ranges > MOST_RANGES { u64::MAX } else { most_work };
                        return Ok(Attempt { arrivals: None, work });
                    }
                }
            }
            for (head, offers) in offers {
                let gained = Moments::union(&offers).during(&*nodes.moments(head)?);
                if !gained.is_empty() {
                    let known = arrivals.entry(head).or_default();
                    *known = Moments::union([&*known, &gained]);
                    work += known.size();
                    frontier.insert(head, gained);
                }
            }
            if frontier.is_empty() {
                break;
            }
        }
        Ok(Attempt { arrivals: Some(Arc::new(arrivals)), work })
    }
}
