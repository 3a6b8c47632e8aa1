//! Keeps the nodes that walks from one origin reach up to date, while time passes.
//!
//! Each reached node has a *rank*, and is *supported* by an open arc from a node of lower rank. When an arc opens,
//! only what was not reached is visited. When one closes, nothing happens unless it is a support, and then only the
//! nodes that hang from it look for another. So the cost follows the changes, not the size of the graph. Where the
//! length of a walk is bounded, ranks are also lowered, and so are the lengths of the shortest walks.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::adjacency::Adjacency;
use super::postings::LastCuts;
use super::{Clock, Cut, Side, Stretch};
use crate::graph::{ElementId, History};

/// The rank of a node that is not reached.
const UNREACHED: u32 = u32::MAX;

/// Up to this many edges that may have died unseen are tried one by one.
const FEW_EDGES: usize = 8;

/// The rising cuts at which something turns true and false in turn. Before the first it is false.
pub type Flips = SmallVec<[Cut; 2]>;

/// What a sweep walks on. All times must be exact.
#[derive(Clone, Copy)]
pub struct Ground<'a> {
    pub history: &'a History,
    pub clock: &'a Clock<'a>,
    /// The edges over which a walk can leave each node.
    pub edges: &'a Adjacency,
}

/// The walks from one origin during one stretch. It can be left and resumed after any step.
#[derive(Debug)]
pub struct Sweep {
    stretch: Stretch,
    most: Option<u32>,
    /// The cut whose changes are being made. What comes before it is final.
    now: Cut,
    /// The first is the origin as the start of walks. As their end it has another place, like any node.
    places: Vec<Place>,
    place_of: FxHashMap<ElementId, u32>,
    arcs: Vec<Arc>,
    free_arcs: Vec<u32>,
    events: BinaryHeap<Reverse<(Cut, Event)>>,
    /// Open arcs that may become supports, with the ranks that they would give.
    offers: BinaryHeap<Reverse<(u32, u32)>>,
    /// The places that have lost or gained a rank at this cut.
    touched: Vec<u32>,
    /// How many small steps it has taken, and how many flips it has recorded.
    cost: u64,
    recorded: usize,
}

/// A node that an arc has led to.
#[derive(Debug)]
struct Place {
    node: ElementId,
    rank: u32,
    support: u32,
    /// The arcs that leave it, and those that enter it.
    arcs: [SmallVec<[u32; 4]>; 2],
    /// How many of its edges have been looked at.
    seen: usize,
    /// Whether an event waits for the next of them.
    is_watched: bool,
    /// When it is reached.
    flips: Flips,
}

/// An edge, in the direction in which it is walked.
#[derive(Debug)]
struct Arc {
    /// The places of its tail and its head, and its positions in their lists.
    ends: [u32; 2],
    positions: [u32; 2],
    /// When it is open, and how many of those cuts have passed.
    flips: Flips,
    passed: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Event {
    /// An arc opens or closes.
    Flip(u32),
    /// An edge is created at a place.
    Birth(u32),
}

/// Tells when, within a stretch, an edge can be walked from an inner node or, with `None`, from the origin.
pub trait Openings<E>: FnMut(ElementId, Option<ElementId>, &Stretch) -> Result<Flips, E> {}

impl<E, F: FnMut(ElementId, Option<ElementId>, &Stretch) -> Result<Flips, E>> Openings<E> for F {}

impl Place {
    fn new(node: ElementId, rank: u32) -> Place {
        Place {
            node,
            rank,
            support: u32::MAX,
            arcs: Default::default(),
            seen: 0,
            is_watched: false,
            flips: Flips::new(),
        }
    }
}

impl Arc {
    fn is_open(&self) -> bool {
        self.passed % 2 == 1
    }
}

impl Sweep {
    /// A sweep of walks of at most so many edges, through a stretch that starts at some time.
    pub fn new(origin: ElementId, most: Option<u32>, stretch: Stretch) -> Sweep {
        let mut places = Vec::with_capacity(8);
        places.push(Place::new(origin, 0));
        Sweep {
            events: BinaryHeap::from([Reverse((stretch.from.clone(), Event::Birth(0)))]),
            stretch,
            most,
            now: Cut::MinusInfinity,
            places,
            place_of: FxHashMap::default(),
            arcs: Vec::new(),
            free_arcs: Vec::new(),
            offers: BinaryHeap::new(),
            touched: Vec::new(),
            cost: 0,
            recorded: 0,
        }
    }

    /// Whether a stretch lies within its own.
    pub fn covers(&self, stretch: &Stretch) -> bool {
        self.stretch.from <= stretch.from && stretch.to <= self.stretch.to
    }

    /// Whether it has come to the end of its stretch.
    pub fn is_finished(&self) -> bool {
        self.now >= self.stretch.to
    }

    /// How many small steps it has taken.
    pub fn cost(&self) -> u64 {
        self.cost
    }

    /// About how much memory it takes.
    pub fn bytes(&self) -> usize {
        size_of_val(&self.places[..]) + size_of_val(&self.arcs[..]) + self.recorded * size_of::<Cut>()
    }

    /// Whether a node is reached at the start of a stretch that it covers, and the cuts inside that at which this
    /// changes. `None` if it has not come far enough to tell.
    pub fn reaches(&self, node: ElementId, stretch: &Stretch) -> Option<(bool, &[Cut])> {
        let place = || self.place_of.get(&node).map(|place| &self.places[*place as usize]);
        if self.now < stretch.to {
            // Between two cuts, no node loses its rank again.
            let is_instant = stretch.single().is_some() && self.now == stretch.from;
            return (is_instant && place()?.rank != UNREACHED).then_some((true, &[]));
        }
        let flips = place().map_or(&[][..], |place| &place.flips);
        let first = flips.partition_point(|cut| *cut <= stretch.from);
        Some((first % 2 == 1, &flips[first..flips.partition_point(|cut| *cut < stretch.to)]))
    }

    /// Visits one node, or else goes on to the next cut. After an error it is of no more use.
    pub fn step<E>(&mut self, ground: Ground, openings: &mut impl Openings<E>) -> Result<(), E> {
        self.cost += 1;
        match self.offers.pop() {
            Some(Reverse((rank, arc))) => self.accept(rank, arc, ground, openings),
            None => {
                self.record();
                self.pass_cut(ground, openings)
            }
        }
    }

    /// Notes which nodes have come to be reached at this cut, and which have ceased to be.
    fn record(&mut self) {
        for place in self.touched.drain(..) {
            let place = &mut self.places[place as usize];
            if (place.rank != UNREACHED) != (place.flips.len() % 2 == 1) {
                place.flips.push(self.now.clone());
                self.recorded += 1;
            }
        }
    }

    /// Opens and closes the arcs of the next cut, and takes their ranks from the nodes that have no support left.
    fn pass_cut<E>(&mut self, ground: Ground, openings: &mut impl Openings<E>) -> Result<(), E> {
        self.now = self.events.peek().map_or(&self.stretch.to, |Reverse((cut, _))| cut).clone();
        let (mut opened, mut unsupported) = (SmallVec::<[u32; 4]>::new(), SmallVec::<[u32; 8]>::new());
        while let Some(Reverse((_, event))) = self.events.peek().filter(|next| next.0.0 == self.now) {
            let event = *event;
            self.events.pop();
            self.cost += 1;
            match event {
                Event::Birth(place) => {
                    self.places[place as usize].is_watched = false;
                    if self.leads_on(place) {
                        self.watch(place, ground, openings, |arc| opened.push(arc))?;
                    }
                }
                Event::Flip(arc) => {
                    let own = &mut self.arcs[arc as usize];
                    own.passed += 1;
                    if own.is_open() {
                        opened.push(arc);
                    } else if self.places[own.ends[1] as usize].support == arc {
                        unsupported.push(own.ends[1]);
                    }
                    self.schedule(arc);
                }
            }
        }
        while let Some(place) = unsupported.pop() {
            self.find_support(place, &mut unsupported);
        }
        opened.into_iter().for_each(|arc| self.offer(arc));
        for position in 0..self.touched.len() {
            self.offer_all(self.touched[position], 1);
        }
        Ok(())
    }

    /// Gives a place another support, or else takes its rank and so the support of those that hang from it.
    fn find_support(&mut self, place: u32, unsupported: &mut impl Extend<u32>) {
        let Sweep { places, arcs, .. } = self;
        let own = &places[place as usize];
        let supports = |arc: &&u32| {
            let arc = &arcs[**arc as usize];
            arc.is_open() && places[arc.ends[0] as usize].rank < own.rank
        };
        if own.rank == UNREACHED {
            return;
        }
        self.cost += 1 + own.arcs[1].len() as u64 / 4;
        if let Some(&arc) = own.arcs[1].iter().find(supports) {
            places[place as usize].support = arc;
            return;
        }
        let heads = own.arcs[0].iter().map(|arc| (*arc, arcs[*arc as usize].ends[1]));
        unsupported.extend(heads.filter(|(arc, head)| places[*head as usize].support == *arc).map(|it| it.1));
        (places[place as usize].rank, places[place as usize].support) = (UNREACHED, u32::MAX);
        self.touched.push(place);
    }

    /// Offers the arcs that leave a place (side 0), or those that enter it (side 1).
    fn offer_all(&mut self, place: u32, side: usize) {
        let count = self.places[place as usize].arcs[side].len();
        self.cost += count as u64 / 4;
        (0..count).for_each(|position| self.offer(self.places[place as usize].arcs[side][position]));
    }

    fn offer(&mut self, arc: u32) {
        let own @ Arc { ends: [tail, head], .. } = &self.arcs[arc as usize];
        let rank = self.places[*tail as usize].rank.saturating_add(1);
        if own.is_open() && self.leads_on(*tail) && self.would_take(*head, rank) {
            self.offers.push(Reverse((rank, arc)));
        }
    }

    fn accept<E>(
        &mut self,
        rank: u32,
        arc: u32,
        ground: Ground,
        openings: &mut impl Openings<E>,
    ) -> Result<(), E> {
        let place = self.arcs[arc as usize].ends[1];
        if !self.would_take(place, rank) {
            return Ok(());
        }
        let own = &mut self.places[place as usize];
        (own.rank, own.support) = (rank, arc);
        self.touched.push(place);
        if !own.is_watched && self.leads_on(place) {
            self.watch(place, ground, openings, drop)?;
        }
        self.offer_all(place, 0);
        Ok(())
    }

    fn would_take(&self, place: u32, rank: u32) -> bool {
        let own = self.places[place as usize].rank;
        own == UNREACHED || self.most.is_some() && rank < own
    }

    /// Whether walks go on from a place. Those that come back to the origin find nothing new.
    fn leads_on(&self, place: u32) -> bool {
        let Place { node, rank, .. } = self.places[place as usize];
        rank < self.most.unwrap_or(UNREACHED) && (place == 0 || node != self.places[0].node)
    }

    /// Makes arcs of the living edges at a place that have none yet, and waits for the next edge.
    fn watch<E>(
        &mut self,
        place: u32,
        ground: Ground,
        openings: &mut impl Openings<E>,
        mut added: impl FnMut(u32),
    ) -> Result<(), E> {
        let (Ground { history, clock, edges }, Place { node, seen, .. }) =
            (ground, &self.places[place as usize]);
        let (node, seen, mut run) = (*node, *seen, edges.at(*node));
        let (unseen, birth) =
            (&run.entries()[seen..], |edge: &ElementId| clock.earliest(history.element(*edge).created));
        let mut born = unseen.iter().take(FEW_EDGES + 1).take_while(|edge| birth(edge) <= self.now).count();
        let mut living = SmallVec::<[ElementId; FEW_EDGES]>::new();
        if born <= FEW_EDGES {
            living.extend_from_slice(&unseen[..born]);
        } else {
            born = unseen.partition_point(|edge| birth(edge) <= self.now);
            run.cut(|edge| edge >= unseen[0], |_| false);
            let instant = Stretch { from: self.now.clone(), to: self.now.clone().on(Side::After) };
            run.cut_to(history, clock, &instant, false, &mut LastCuts::default());
            living.extend(run);
        }
        for edge in living {
            self.cost += 1;
            let mut life = Stretch { from: self.now.clone(), to: self.stretch.to.clone() };
            let (element, inner) = (history.element(edge), (place != 0).then_some(node));
            if let Some((source, target)) = element.ends
                && clock.narrow_to_life(&mut life, element, false)
                && let flips = openings(edge, inner, &life)?
                && !flips.is_empty()
            {
                added(self.add_arc(place, if source == node { target } else { source }, flips));
            }
        }
        let own = &mut self.places[place as usize];
        (own.seen, own.is_watched) = (seen + born, true);
        if let Some(next) = unseen.get(born).map(birth).filter(|next| *next < self.stretch.to) {
            self.events.push(Reverse((next, Event::Birth(place))));
        }
        Ok(())
    }

    fn add_arc(&mut self, tail: u32, head: ElementId, flips: Flips) -> u32 {
        let head = *self.place_of.entry(head).or_insert_with(|| {
            self.places.push(Place::new(head, UNREACHED));
            self.places.len() as u32 - 1
        });
        let (number, ends) = (self.free_arcs.pop().unwrap_or(self.arcs.len() as u32), [tail, head]);
        let positions = [0, 1].map(|side| {
            let list = &mut self.places[ends[side] as usize].arcs[side];
            list.push(number);
            list.len() as u32 - 1
        });
        let arc = Arc { ends, positions, passed: usize::from(flips[0] <= self.now), flips };
        match self.arcs.get_mut(number as usize) {
            Some(free) => *free = arc,
            None => self.arcs.push(arc),
        }
        self.schedule(number);
        number
    }

    /// Waits for an arc's next flip. One that has closed for good is removed.
    fn schedule(&mut self, number: u32) {
        let arc = &self.arcs[number as usize];
        match arc.flips.get(arc.passed) {
            Some(cut) if *cut < self.stretch.to => {
                self.events.push(Reverse((cut.clone(), Event::Flip(number))))
            }
            None if !arc.is_open() => {
                let (ends, positions) = (arc.ends, arc.positions);
                for side in [0, 1] {
                    let list = &mut self.places[ends[side] as usize].arcs[side];
                    list.swap_remove(positions[side] as usize);
                    if let Some(moved) = list.get(positions[side] as usize) {
                        self.arcs[*moved as usize].positions[side] = positions[side];
                    }
                }
                self.free_arcs.push(number);
            }
            _ => {}
        }
    }
}
