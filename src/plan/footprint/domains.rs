//! Finds the elements and values that variables can stand for, and watches for what could add to them.

use rustc_hash::FxHashSet;
use smallvec::{SmallVec, smallvec};

use super::{Domain, Surveyor};
use crate::condition::{Anchor, Condition, Path, Pattern, Term, Variable};
use crate::graph::{ElementId, Symbol};
use crate::plan::class::{Types, admits};
use crate::plan::patterns::Target;
use crate::plan::postings::Run;
use crate::plan::{Known, Watch};

/// A domain with more elements than this is known only by its types. Tests have few elements.
const MOST_LISTED: usize = if cfg!(test) { 3 } else { 512 };

/// A term with more values than this may have any.
const MOST_VALUES: usize = 64;

/// Some lists of an index that hold all elements of a variable, and what can add to them.
struct Route<'a> {
    target: &'a Target<'a>,
    runs: SmallVec<[Run<'a>; 2]>,
    watches: SmallVec<[Watch; 2]>,
    length: usize,
}

impl<'a> Surveyor<'a> {
    /// Gives each new variable of a pattern its domain, those with the shortest lists first.
    pub(super) fn place(&mut self, pattern: &'a Pattern) {
        let search = self.plan.search(pattern);
        pattern.fresh.iter().for_each(|variable| self.domains[variable.index()] = Domain::Unplaced);
        loop {
            self.place_ends(pattern);
            let is_unplaced =
                |target: &&Target| matches!(self.domains[target.variable.index()], Domain::Unplaced);
            let unplaced: SmallVec<[&Target; 4]> = search.targets.iter().filter(is_unplaced).collect();
            let Some(first) = unplaced.first() else { return };
            let decisive = unplaced.iter().find(|target| search.decisive.contains(&target.variable));
            match (self.shortest_route(pattern, &unplaced), decisive) {
                (Some(route), _) => self.follow(route),
                (None, _) if search.paths.iter().any(|path| self.place_far_end(path, &unplaced)) => {}
                (None, Some(target)) => {
                    let all = smallvec![target.members(&self.plan.indexed.index).all()];
                    let watches = each_type(&target.class.types).map(Watch::Created).collect();
                    let route = self.route(pattern, target, all, watches);
                    self.follow(route);
                }
                // It is the end of an edge, and so joins a match only when that does.
                (None, None) => self.leave_unlisted(first.variable, &first.class.types),
            }
        }
    }

    fn place_ends(&mut self, pattern: &'a Pattern) {
        for link in &pattern.links {
            for target in &self.plan.search(pattern).targets {
                let sides = [link.from, link.to].map(|end| end == target.variable);
                if let (Domain::Listed(edges), Domain::Unplaced, true) = (
                    &self.domains[link.edge.index()],
                    &self.domains[target.variable.index()],
                    sides.contains(&true),
                ) {
                    let mut nodes = Vec::new();
                    for edge in edges.iter().map(|edge| self.history.element(*edge)) {
                        let ends = edge
                            .ends
                            .into_iter()
                            .flat_map(|(source, goal)| [(source, sides[0]), (goal, sides[1])]);
                        for (node, _) in ends.filter(|(_, is_meant)| *is_meant || !link.directed) {
                            if admits(&target.class.types, self.history.element(node)) {
                                nodes.push(node);
                                // A living edge ends when the node does, and that is watched.
                                self.found.watches.extend(edge.deleted.map(|_| Watch::End(node)));
                            }
                        }
                    }
                    self.list(target.variable, nodes);
                }
            }
        }
    }

    /// Gives the far end of a path the nodes that its walks can reach, if those are few. Tells whether it has.
    fn place_far_end(&mut self, path: &'a Path, unplaced: &[&Target]) -> bool {
        [(path.to, true), (path.from, false)].into_iter().any(|(end, is_forward)| {
            let Some(target) = unplaced.iter().find(|target| target.variable == end) else { return false };
            let Some([mut nodes, _]) = self.walk(path, is_forward) else { return false };
            nodes.retain(|node| admits(&target.class.types, self.history.element(*node)));
            self.list_mortals(end, nodes);
            true
        })
    }

    pub(super) fn place_legs(&mut self, path: &'a Path) {
        let size = |end: Variable| match &self.domains[end.index()] {
            Domain::Listed(nodes) => nodes.len(),
            _ => usize::MAX,
        };
        let is_forward = size(path.from) <= size(path.to);
        if let Some([nodes, edges]) = self.walk(path, is_forward).or_else(|| self.walk(path, !is_forward)) {
            self.list(path.via.variable, nodes);
            return self.list(path.edge.variable, edges);
        }
        let (types, index) = (&self.plan.walks(path).edges.types, &self.plan.indexed.index);
        self.found.watches.extend(each_type(types).map(Watch::Created));
        self.leave_unlisted(path.edge.variable, types);
        // An inner node lives as long as its edges, so only its values matter.
        if path.via.filter != Condition::Constant(true) {
            self.leave_unlisted(path.via.variable, &index.types(path.via.types.clone()));
        }
    }

    /// The nodes and edges that a path's walks can pass from one of its ends, if those are few. It watches for more.
    fn walk(&mut self, path: &'a Path, is_forward: bool) -> Option<[Vec<ElementId>; 2]> {
        let Domain::Listed(origins) = &self.domains[if is_forward { path.from } else { path.to }.index()]
        else {
            return None;
        };
        let (history, index, walks) = (self.history, &self.plan.indexed.index, self.plan.walks(path));
        let (mut left, mut reached, mut edges) =
            (FxHashSet::from_iter(origins.iter().copied()), Vec::new(), Vec::new());
        let (mut frontier, mut length) = (origins.to_vec(), 0);
        while !frontier.is_empty() {
            length += 1;
            for node in std::mem::take(&mut frontier) {
                let mut run = walks.leaving(index, path, is_forward).at(node);
                run.cut_to(history, &index.clock, &self.stretch, false, &mut self.last_cuts);
                for (edge, (source, target)) in
                    run.filter_map(|edge| Some((edge, history.element(edge).ends?)))
                {
                    let next = if source == node { target } else { source };
                    let goes_on =
                        path.most.is_none_or(|most| length < most) && walks.may_pass(history.element(next));
                    frontier.extend((goes_on && left.insert(next)).then_some(next));
                    reached.push(next);
                    edges.push(edge);
                    if edges.len() > MOST_LISTED {
                        return None;
                    }
                }
            }
        }
        for node in left {
            self.found.watches.extend(each_type(&walks.edges.types).map(|name| Watch::EdgesAt(node, name)));
        }
        Some([reached, edges])
    }

    /// The shortest way to one of some variables by an equality or along an edge.
    fn shortest_route(&mut self, pattern: &Pattern, targets: &[&'a Target<'a>]) -> Option<Route<'a>> {
        let (history, index, mut best) = (self.history, &self.plan.indexed.index, None::<Route>);
        let mut keep = |route: Route<'a>| {
            best = best.take().into_iter().chain([route]).min_by_key(|route| route.length);
        };
        for target in targets {
            for by_value in &target.by_value {
                let equality = by_value.purpose.0;
                // A string that the history does not have yet cannot be watched.
                let stored = |values: Vec<Known>| {
                    values.iter().map(|it| it.to_value(history)).collect::<Option<Vec<_>>>()
                };
                let values = self.values(equality.other).and_then(stored);
                let Some((key, values)) = history.symbols.find(&equality.key.name).zip(values) else {
                    continue;
                };
                let lists = by_value.get(|| index.values(&target.class, equality.key));
                let runs = values.iter().map(|value| lists.with(Some(value))).collect();
                let route = self.route(
                    pattern,
                    target,
                    runs,
                    values.into_iter().map(|it| Watch::Value(key, it)).collect(),
                );
                if route.length <= 1 {
                    return Some(route);
                }
                keep(route);
            }
        }
        for target in targets {
            for by_end in &target.by_end {
                let (end, side) = by_end.purpose;
                let Domain::Listed(nodes) = &self.domains[end.index()] else { continue };
                let lists = by_end.get(|| index.adjacency(&target.class, side));
                let at = |node: &ElementId| each_type(&target.class.types).zip(std::iter::repeat(*node));
                let watches =
                    nodes.iter().flat_map(at).map(|(name, node)| Watch::EdgesAt(node, name)).collect();
                let runs = nodes.iter().map(|node| lists.at(*node)).collect();
                let route = self.route(pattern, target, runs, watches);
                if route.length == 0 {
                    return Some(route);
                }
                keep(route);
            }
        }
        best
    }

    fn route(
        &mut self,
        pattern: &Pattern,
        target: &'a Target<'a>,
        mut runs: SmallVec<[Run<'a>; 2]>,
        watches: SmallVec<[Watch; 2]>,
    ) -> Route<'a> {
        let is_birth = matches!(pattern.anchor, Anchor::Birth(_))
            && self.plan.search(pattern).decisive == [target.variable];
        for run in runs.iter_mut().filter(|run| run.entries().len() > 1) {
            run.cut_to(
                self.history,
                &self.plan.indexed.index.clock,
                &self.stretch,
                is_birth,
                &mut self.last_cuts,
            );
        }
        Route { target, length: runs.iter().map(|run| run.length(MOST_LISTED + 1)).sum(), runs, watches }
    }

    fn follow(&mut self, Route { target, runs, watches, length }: Route<'a>) {
        // Lists leave out what fails a demand, which holds only while its key has never changed.
        let demanded =
            target.class.demands.iter().filter_map(|demand| self.history.symbols.find(&demand.key.0));
        let sees_deletions = matches!(watches.first(), Some(Watch::EdgesAt(..)));
        self.found.watches.extend(watches.into_iter().chain(demanded.map(Watch::Key)));
        match length <= MOST_LISTED {
            true if sees_deletions => self.list(target.variable, runs.into_iter().flatten().collect()),
            true => self.list_mortals(target.variable, runs.into_iter().flatten().collect()),
            false => self.leave_unlisted(target.variable, &target.class.types),
        }
    }

    /// Lists a domain, and watches for the deletion of its living members.
    pub(super) fn list_mortals(&mut self, variable: Variable, elements: Vec<ElementId>) {
        let living = elements.iter().filter(|element| self.history.element(**element).deleted.is_none());
        self.found.watches.extend(living.copied().map(Watch::End));
        self.list(variable, elements);
    }

    fn list(&mut self, variable: Variable, mut elements: Vec<ElementId>) {
        elements.sort_unstable();
        elements.dedup();
        self.found.elements.extend(&elements);
        self.domains[variable.index()] = Domain::Listed(elements.into());
    }

    fn leave_unlisted(&mut self, variable: Variable, types: &Types) {
        self.found.watches.extend(each_type(types).map(Watch::Deleted));
        self.found.unlisted_types.extend(each_type(types));
        self.domains[variable.index()] = Domain::Unlisted;
    }

    /// All values that a term can have, unless they are many or take a search.
    pub(super) fn values(&self, term: &'a Term) -> Option<Vec<Known<'a>>> {
        let (history, clock) = (self.history, &self.plan.indexed.index.clock);
        let listed = |variable: &Variable| match &self.domains[variable.index()] {
            Domain::Listed(elements) => Some(elements),
            _ => None,
        };
        let mut values = Vec::new();
        match term {
            Term::Literal(literal) => values.push(literal.into()),
            Term::Variable(variable) => values = self.frozen[variable.index()].clone()?,
            Term::Attribute { element, key, .. } => {
                for element in listed(element)?.iter() {
                    let steps = self.plan.timelines(key).during(history, clock, *element, &self.stretch);
                    values.extend(steps.iter().filter_map(|(_, value)| Known::of(history, value.as_ref())));
                }
            }
            Term::Created(element) => {
                let births =
                    listed(element)?.iter().filter_map(|it| clock.exact(history.element(*it).created));
                values.extend(births.cloned().map(Known::Number));
            }
            Term::Arithmetic(left, operator, right) => {
                let (lefts, rights) = (self.values(left)?, self.values(right)?);
                values.extend(
                    lefts.iter().flat_map(|left| rights.iter().map(|right| left.combine(*operator, right))),
                );
            }
            Term::Apply(function, arguments) => {
                let mut choices = vec![Vec::new()];
                for argument in arguments {
                    let own = self.values(argument).filter(|own| own.len() * choices.len() <= MOST_VALUES)?;
                    let longer = |so_far: &Vec<Known<'a>>| {
                        Vec::from_iter(own.iter().map(|it| [so_far.clone(), vec![it.clone()]].concat()))
                    };
                    choices = choices.iter().flat_map(longer).collect();
                }
                values.extend(choices.iter().map(|choice| Known::apply(function, &choice[..])));
            }
            Term::Parameter(_) | Term::Identity(_) | Term::Total { .. } => return None,
        }
        values.retain(|value| *value != Known::Missing);
        values.sort_unstable();
        values.dedup();
        (values.len() <= MOST_VALUES).then_some(values)
    }
}

/// Each of some types, or `None` for any.
fn each_type(types: &Types) -> impl Iterator<Item = Option<Symbol>> {
    types.iter().flatten().copied().map(Some).chain(types.is_none().then_some(None))
}
