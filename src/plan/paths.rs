//! What one path walks on in one history, and the sweeps that all threads share for it.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock};

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::adjacency::Adjacency;
use super::class::{Class, Types, admits};
use super::{Bindings, Incidence, Index, Input, Stop, Stretch, Sweep, Work};
use crate::base::sync::lock;
use crate::condition::{Kind, Leg, Path};
use crate::graph::{Element, ElementId, History};

/// The tables of a path are dropped when they take this much memory between them.
const MAX_BYTES: usize = 256 << 20;

/// The edges and nodes that a path can pass.
#[derive(Debug)]
pub struct Walks {
    pub edges: Class,
    via: Types,
    /// The edges by the node that they leave, when walked backwards and forwards.
    leaving: [OnceLock<Arc<Adjacency>>; 2],
    /// The tables, and the memory that they take.
    tables: Mutex<(FxHashMap<Origin, SweepTable>, usize)>,
    has_sweeps: AtomicBool,
    /// The steps spent on looking for cycles and, once that makes it worth knowing, which nodes can be on one.
    cycles: (AtomicU64, OnceLock<Vec<bool>>),
}

/// All that a sweep of a path depends on, apart from its stretch.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Origin {
    pub node: ElementId,
    /// Whether the node is the path's first end. Without a direction, that is said of both.
    pub is_forward: bool,
    /// What the path's filters read.
    pub inputs: SmallVec<[Input<'static>; 1]>,
}

/// How many costly questions an origin has been an end of, and its sweep through its whole life so far.
pub type SweepTable = Arc<Mutex<(usize, Option<Sweep>)>>;

impl Walks {
    pub(super) fn new(index: &Index, path: &Path) -> Walks {
        let types = index.types(path.edge.types.clone());
        Walks {
            edges: Class { kind: Kind::Edge, types, ends: [None, None], directed: true, demands: Vec::new() },
            via: index.types(path.via.types.clone()),
            leaving: Default::default(),
            tables: Mutex::default(),
            has_sweeps: AtomicBool::new(false),
            cycles: Default::default(),
        }
    }

    /// The edges by the node that they leave, when the path is walked from its first end or from its second.
    pub fn leaving(&self, index: &Index, path: &Path, is_forward: bool) -> &Adjacency {
        let side = match (path.directed, is_forward) {
            (false, _) => Incidence::Both,
            (true, true) => Incidence::Source,
            (true, false) => Incidence::Target,
        };
        self.leaving[usize::from(is_forward)].get_or_init(|| index.adjacency(&self.edges, side))
    }

    /// Whether a node has a type of the inner nodes.
    pub fn may_pass(&self, node: &Element) -> bool {
        admits(&self.via, node)
    }

    /// Whether a node may be on a cycle at some time.
    pub fn may_be_on_cycle(&self, node: ElementId) -> bool {
        self.cycles.1.get().is_none_or(|is_on_cycle| is_on_cycle[node.0 as usize])
    }

    /// Notes what a search for a cycle has cost. In a deep graph without any, each would go through most of it.
    pub fn sought_cycle(&self, index: &Index, history: &History, path: &Path, steps: u64) {
        if self.cycles.0.fetch_add(steps, Ordering::Relaxed) + steps > history.elements.len() as u64 {
            let [forward, backward] = [true, false].map(|is_forward| self.leaving(index, path, is_forward));
            self.cycles.1.get_or_init(|| super::cycles::on_cycles(history, forward, backward));
        }
    }

    /// An origin's table, if some table has a sweep.
    pub fn known_table(&self, origin: &Origin) -> Option<SweepTable> {
        self.has_sweeps.load(Ordering::Relaxed).then(|| self.tables().0.get(origin).cloned()).flatten()
    }

    /// An origin's table, which may be new.
    pub fn table(&self, origin: &Origin) -> SweepTable {
        let (tables, bytes) = &mut *self.tables();
        *bytes += if tables.contains_key(origin) { 0 } else { size_of::<(Origin, Sweep)>() };
        Arc::clone(tables.entry(origin.clone()).or_default())
    }

    /// Notes that an origin's sweep has grown. If memory runs short, it alone is kept.
    pub fn grown(&self, origin: &Origin, by_bytes: usize) {
        self.has_sweeps.store(true, Ordering::Relaxed);
        let (tables, bytes) = &mut *self.tables();
        *bytes += by_bytes;
        if *bytes > MAX_BYTES {
            tables.retain(|other, _| other == origin);
            *bytes = 0;
        }
    }

    fn tables(&self) -> MutexGuard<'_, (FxHashMap<Origin, SweepTable>, usize)> {
        lock(&self.tables)
    }
}

impl<'a> Bindings<'a> {
    /// The edges that may be alive in a stretch and over which a path can leave a node, each with its other end.
    pub fn steps_from(
        &mut self,
        path: &Path,
        (node, is_forward): (ElementId, bool),
        stretch: &Stretch,
    ) -> impl Iterator<Item = (ElementId, ElementId)> + use<'a> {
        let (plan, history) = (self.plan, self.history);
        let mut run = plan.walks(path).leaving(&plan.indexed.index, path, is_forward).at(node);
        run.cut_to(history, self.clock, stretch, false, &mut self.last_cuts);
        run.filter_map(move |edge| {
            let (source, target) = history.element(edge).ends?;
            Some((edge, if source == node { target } else { source }))
        })
    }

    /// A superset of the nodes that a path can lead to from its bound end at some time of a stretch, unless
    /// finding those means looking at more than `most_edges`.
    pub(super) fn reachable(
        &mut self,
        work: &mut Work,
        (path, is_forward): (&'a Path, bool),
        stretch: &Stretch,
        mut most_edges: usize,
    ) -> Result<Option<Vec<ElementId>>, Stop> {
        let origin = self.elements[if is_forward { path.from } else { path.to }.index()];
        let (mut found, mut seen, mut waiting) = (Vec::new(), FxHashSet::default(), vec![(origin, 1)]);
        let mut next = 0;
        while let Some(&(node, length)) = waiting.get(next) {
            next += 1;
            for (edge, head) in self.steps_from(path, (node, is_forward), stretch) {
                work.step()?;
                let Some(fewer) = most_edges.checked_sub(1) else { return Ok(None) };
                most_edges = fewer;
                if !self.may_fit(&path.edge, edge, stretch) || !seen.insert(head) {
                    continue;
                }
                found.push(head);
                if path.most.is_none_or(|most| length < most)
                    && self.plan.walks(path).may_pass(self.history.element(head))
                    && self.may_fit(&path.via, head, stretch)
                {
                    waiting.push((head, length + 1));
                }
            }
        }
        Ok(Some(found))
    }

    fn may_fit(&mut self, leg: &'a Leg, element: ElementId, stretch: &Stretch) -> bool {
        self.elements[leg.variable.index()] = element;
        self.truth(&leg.filter, stretch) != Some(false)
    }
}
