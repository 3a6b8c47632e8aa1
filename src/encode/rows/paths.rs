//! Paths: the solver searches breadth first, and keeps the numbers of the nodes that it has reached in a set.

use std::rc::Rc;

use super::definitions::{AtCut, Axiom, First};
use super::goals::Goal;
use super::search::{Element, Scope, Search, Step};
use super::symbols::declare;
use super::tables::{Class, Column, Domain, Entry, Layout, Source, Spans};
use super::turns::Turns;
use super::walk::{Fold, Walk};
use super::{Rows, Translated};
use crate::base::Reason;
use crate::condition::{Kind, Path, Piece};
use crate::smt::{Sort, Term};

/// A path that is followed from one of its ends, which is bound.
#[derive(Clone, Copy)]
pub struct Route<'t> {
    pub path: &'t Path,
    /// 0 for the end at which its edges start, and 1 for the other.
    pub end: usize,
}

impl Route<'_> {
    /// The edges that it can take.
    fn edges(self) -> Class {
        let (types, directed) = (self.path.edge.types.clone(), self.path.directed);
        Class { kind: Kind::Edge, types, ends: [None, None], directed }
    }

    fn start<'s>(self, scope: &'s Scope) -> &'s Element {
        scope.element([self.path.from, self.path.to][self.end])
    }
}

impl<'t> Rows<'t> {
    /// The truth of a path at the point of a search.
    pub(super) fn path(&mut self, path: &'t Path, scope: &Rc<Scope<'t>>, search: &Search) -> Translated {
        let route = self.route(path, scope);
        let (reached, goal) = (self.reached(route, scope, search)?, [path.to, path.from][route.end]);
        Ok(self.has_number(reached, scope.element(goal).number))
    }

    /// A path is followed from the end that was bound first, so that one search serves all choices of the other.
    fn route(&self, path: &'t Path, scope: &Scope) -> Route<'t> {
        Route { path, end: usize::from(scope.element(path.to).rank < scope.element(path.from).rank) }
    }

    /// Leads a search to each node that a route may reach. Returns its constant, and which nodes it can be.
    pub(super) fn along(
        &mut self,
        route: Route<'t>,
        scope: &Rc<Scope<'t>>,
        search: &mut Search,
        fold: Fold,
    ) -> Result<(Term, Domain), Reason> {
        let (reached, number) = (self.reached(route, scope, search)?, self.variable("reached", Sort::Real));
        search.steps.push(Step::Each(reached, number, fold));
        search.runs_once = false;
        Ok((self.numbered(number), self.stops(route, scope)))
    }

    /// That `wanted` holds at a cut where a path can turn: where an edge or a node that it may meet does.
    pub(super) fn turns_of_path(
        &mut self,
        path: &'t Path,
        scope: &Rc<Scope<'t>>,
        turns: Turns,
        search: &Search,
        wanted: AtCut,
    ) -> Translated {
        let (route, number) = (self.route(path, scope), self.variable("reached", Sort::Real));
        let around = Search { runs_once: false, ..search.branch() };
        let (mut at_edge, mut at_node) = (around.branch(), around.branch());
        let (inside, _) = self.each_edge(route, number, scope, &mut at_edge);
        let goals = vec![
            Goal::During(inside.element(path.edge.variable).life),
            Goal::new(&path.edge.filter, true, &inside),
        ];
        let found = self.turns(goals, turns, &at_edge, wanted)?;
        let mut found = vec![self.close(at_edge.steps, found)?];
        if self.varies(Piece::Condition(&path.via.filter)) {
            let inside = self.inner_node(route, number, scope, &mut at_node);
            let turned =
                self.turns(vec![Goal::new(&path.via.filter, true, &inside)], turns, &at_node, wanted)?;
            found.push(self.close(at_node.steps, turned)?);
        }
        let (reached, start) = (self.reached(route, scope, search)?, self.only(route.start(scope).number));
        let (nodes, found) = (self.union(start, reached), self.terms().or(found));
        self.through_set("turns_along", (nodes, number), Fold::Sum, found)
    }

    /// The set of the nodes that a route reaches at the point of a search. Over a range it may have more: each
    /// edge and inner node need only fit at some time of it.
    fn reached(&mut self, route: Route<'t>, scope: &Rc<Scope<'t>>, search: &Search) -> Translated {
        let (path, number) = (route.path, self.variable("reached", Sort::Real));
        let around = Search { runs_once: false, ..search.branch() };
        let (mut at_edge, mut at_node) = (around.branch(), around.branch());
        let (inside, head) = self.each_edge(route, number, scope, &mut at_edge);
        self.confine(&mut at_edge, inside.element(path.edge.variable).life);
        self.meet(vec![Goal::new(&path.edge.filter, true, &inside)], &mut at_edge)?;
        let head = self.only(head);
        let neighbours = self.close(at_edge.steps, head)?;
        let neighbours =
            self.define("neighbours", &[number], neighbours, Some((path.span, "one edge further")))?;
        let first = self.call(&neighbours, &[route.start(scope).number]);

        let inside = self.inner_node(route, number, scope, &mut at_node);
        self.meet(vec![Goal::new(&path.via.filter, true, &inside)], &mut at_node)?;
        let onward = self.call(&neighbours, &[number]);
        let onward = self.close(at_node.steps, onward)?;
        self.breadth_first(path, first, (number, onward))
    }

    /// All that is reached from the set `first`, where `onward` is the set that a `number` leads to.
    fn breadth_first(&mut self, path: &Path, first: Term, (number, onward): (Term, Term)) -> Translated {
        let sets = self.terms().sort(first);
        let [others, seen] = ["others", "seen"].map(|name| self.variable(name, sets));
        let [least, edges] = ["least", "edges"].map(|name| self.variable(name, Sort::Real));
        let (newest, one) = (self.with_least(least, others), self.terms().real(1));
        let next = self.through_set("onward", (newest, number), Fold::Sum, onward)?;
        let next = self.difference(next, seen);
        let (all, more_edges) = (self.union(seen, next), self.terms().add(edges, one));
        let captured = self.captured(&[next], &[least, others, seen]);
        let arguments = |own: [Term; 3]| [&own[..], &captured].concat();
        let function = declare(self.terms(), "reached_from", &arguments([newest, seen, edges]), sets);
        let mut further = self.terms().apply(function, &arguments([next, all, more_edges]));
        if let Some(most) = path.most {
            let terms = self.terms();
            let most = terms.real(i64::from(most));
            let has_room = terms.less(edges, most);
            further = terms.ite(has_room, further, seen);
        }
        let about =
            Some((path.span, "the nodes seen so far, and all that the newest of them lead to".to_owned()));
        for (form, body, about) in [(self.no_numbers(), seen, None), (newest, further, about)] {
            let parameters = [&[seen, edges][..], &captured].concat();
            self.add(Axiom { function, first: First::Built(form), parameters, body, about })?;
        }
        Ok(self.terms().apply(function, &arguments([first, first, one])))
    }

    /// Leads a search to each edge by which a route can leave the node with a number. Returns the scope of the
    /// edge's filter, and the number of the node at its other end.
    fn each_edge(
        &mut self,
        route: Route<'t>,
        number: Term,
        scope: &Rc<Scope<'t>>,
        search: &mut Search,
    ) -> (Rc<Scope<'t>>, Term) {
        let (path, class, variable) = (route.path, route.edges(), route.path.edge.variable);
        let spans = self.skips_by_time(search).then_some(Spans::Lives);
        let layout = Layout { spans, ..Layout::new(Source::Members(class.clone()), Entry::End(route.end)) };
        let (name, node, stops) =
            (format!("each_{}", layout.row_name()), self.numbered(number), self.stops(route, scope));
        let list = self.list(layout, &[node], stops);
        let mut walk = Walk::new(list, search, name, (path.span, "each edge at a node".to_owned()));
        let identity = self.identity(&mut walk.row, None, variable);
        let edge = self.described(&mut walk.row, variable, identity, class);
        let head = self.column(&mut walk.row, Column::Number(Some(1 - route.end)), "next_number", Sort::Real);
        walk.add_to(search);
        (scope.with_element(variable, edge), head)
    }

    /// Goes on only if the node with a number has a type that a route may pass. Returns the scope of its filter.
    fn inner_node(
        &mut self,
        route: Route<'t>,
        number: Term,
        scope: &Rc<Scope<'t>>,
        search: &mut Search,
    ) -> Rc<Scope<'t>> {
        let (path, variable, node) = (route.path, route.path.via.variable, self.numbered(number));
        let (class, stops) = (Class::of_nodes(path.via.types.clone()), self.stops(route, scope));
        let list = self.list(Layout::new(Source::Members(class.clone()), Entry::Element), &[node], stops);
        let mut walk = Walk::new(list, search, "via".to_owned(), (path.span, "an inner node".to_owned()));
        let identity = self.identity(&mut walk.row, None, variable);
        let node = self.described(&mut walk.row, variable, identity, class);
        Walk { is_one_row: path.via.types.is_none(), ..walk }.add_to(search);
        scope.with_element(variable, node)
    }

    /// The nodes at which a route can be. The facts will give each of them its number.
    fn stops(&mut self, route: Route<'t>, scope: &Scope) -> Domain {
        let ends = self.members(&route.edges()).into_iter().flat_map(|member| member.ends);
        let elements = ends.chain(self.elements(&route.start(scope).class)).collect();
        let stops = Domain { elements, ..Domain::default() };
        self.numbered_nodes.extend(&stops.elements);
        stops
    }

    /// The node with a number.
    pub(super) fn numbered(&mut self, number: Term) -> Term {
        let nodes = self.symbols.elements(&mut self.vocabulary.terms, Kind::Node);
        self.symbols.call(&mut self.vocabulary.terms, "numbered", &[number], nodes)
    }
}
