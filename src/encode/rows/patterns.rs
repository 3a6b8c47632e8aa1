//! Matching: a walk for each node or link of a pattern, each inside the one before.

use std::rc::Rc;

use super::Rows;
use super::goals::Goal;
use super::order::{Lead, Open, Way};
use super::search::{Element, Scope, Search};
use super::tables::{Class, Column, Domain, Entry, Layout, Row, Source, Spans, Types, common};
use super::time::{Point, Range};
use super::walk::{Fold, Walk};
use crate::base::{Reason, Span};
use crate::condition::{Anchor, Condition, Kind, Link, Pattern, Piece, Variable};
use crate::encode::Rule;
use crate::encode::vocabulary::{Partial, smt_sort};
use crate::smt::{Sort, Term};

/// A match, as far as a search has found it.
pub struct Found<'t> {
    pub scope: Rc<Scope<'t>>,
    /// What it must meet besides.
    pub goals: Vec<Goal<'t>>,
}

impl<'t> Rows<'t> {
    /// Leads a search to each match of a pattern. For a pattern with a window, the search starts with the
    /// times of that window, and ends at the match's birth or end. Only a total has a `fold`.
    pub(super) fn find(
        &mut self,
        pattern: &'t Pattern,
        scope: &Scope<'t>,
        search: &mut Search,
        fold: Option<Fold>,
    ) -> Result<Found<'t>, Reason> {
        let mut scope = Rc::new(scope.clone());
        Rc::make_mut(&mut scope).elements.retain(|variable, _| !pattern.fresh.contains(variable));
        self.check_bound(pattern, &scope, search);
        let (mut links, mut tests) = (Vec::from_iter(&pattern.links), pattern.filter.conjuncts());
        loop {
            let open = Open { pattern, links: &links, scope: &scope };
            let ready: Vec<_> =
                tests.extract_if(.., |test| self.is_ready(&open, Piece::Condition(test))).collect();
            self.meet(ready.into_iter().map(|test| Goal::new(test, true, &scope)).collect(), search)?;
            let Some(way) = self.next_way(&open) else { break };
            let class = self.class(&open, way);
            self.follow(pattern, (way, class), &mut scope, search, fold)?;
            if let (Lead::Path(route), true) = (way.lead, search.is_at_point) {
                tests.retain(|test| !matches!(test, Condition::Path(path) if path.site == route.path.site));
            }
            links.retain(|link| way.link.is_none_or(|done| !std::ptr::eq(done, *link)));
        }
        if pattern.window().is_some() {
            self.anchor(pattern, &scope, search);
        }
        let mut goals: Vec<Goal> = tests.into_iter().map(|test| Goal::new(test, true, &scope)).collect();
        goals.extend(self.exception(pattern, &scope));
        Ok(Found { scope, goals })
    }

    /// What a pattern asks of the elements that are bound already, and that none of its links will test.
    fn check_bound(&mut self, pattern: &Pattern, scope: &Scope<'t>, search: &mut Search) {
        for (variable, types) in &pattern.types {
            let is_linked = |link: &Link| [link.edge, link.from, link.to].contains(variable);
            if let Some(node) = scope.elements.get(variable).filter(|_| !pattern.links.iter().any(is_linked))
            {
                self.check_types((*variable, node), &Some(types.clone()), pattern.span, search);
            }
        }
        if pattern.anchor == Anchor::At {
            let bound: Vec<Variable> =
                pattern.alive.iter().copied().filter(|one| !pattern.fresh.contains(one)).collect();
            self.decisive(&bound, scope)
                .into_iter()
                .for_each(|one| self.confine(search, scope.element(one).life));
        }
    }

    /// Goes on only if a node has one of some types.
    pub(super) fn check_types(
        &mut self,
        (variable, node): (Variable, &Element),
        types: &Types,
        span: Span,
        search: &mut Search,
    ) {
        let fitting = common(&node.class.types, types);
        if fitting != node.class.types {
            let layout = Layout::new(Source::Members(Class::of_nodes(fitting)), Entry::Element);
            let (list, name) =
                (self.list(layout, &[node.member], Domain::of_class(&node.class)), self.name(variable));
            Walk::new(list, search, format!("type_of_{name}"), (span, format!("the type of {name}")))
                .add_to(search);
        }
    }

    /// Binds what a way finds, and tests its life and that it is none of the other elements.
    fn follow(
        &mut self,
        pattern: &'t Pattern,
        (way, class): (Way<'t>, Class),
        scope: &mut Rc<Scope<'t>>,
        search: &mut Search,
        fold: Option<Fold>,
    ) -> Result<(), Reason> {
        let mut walk = self.walk_of(pattern, (way, &class), scope, search, fold)?;
        let (mut tests, mut ends) = (Vec::new(), Vec::new());
        let is_new = !scope.elements.contains_key(&way.variable);
        if is_new {
            let identity = self.identity(&mut walk.row, None, way.variable);
            let element = self.described(&mut walk.row, way.variable, identity, class.clone());
            let element = Element { ends: way.link.map(|link| [link.from, link.to]), ..element };
            tests.extend(self.bind(pattern, way.variable, element, scope));
        }
        for (end, node) in way.link.into_iter().flat_map(|link| [link.from, link.to]).enumerate() {
            if matches!(way.lead, Lead::End(entry) if entry == end) {
                continue;
            }
            let identity = self.identity(&mut walk.row, Some(end), node);
            if let Some(bound) = scope.elements.get(&node) {
                tests.push(self.terms().equal(identity[1], bound.number));
            } else {
                let class = Class::of_nodes(class.ends[end].clone());
                let (element, look_up) = self.look_up(node, identity, class, pattern.span, search);
                ends.push((look_up, element.life));
                tests.extend(self.bind(pattern, node, element, scope));
            }
        }
        let (times, has_own_times) = (walk.times, !walk.given.is_empty());
        walk.add_to(search);
        tests.into_iter().for_each(|test| search.test(test));
        let life = scope.element(way.variable).life;
        match pattern.anchor {
            Anchor::At if has_own_times => search.test(times.overlaps(self.terms(), life)),
            _ if has_own_times => search.times = times,
            _ if is_new => self.needs_alive(pattern, life, search),
            _ => {}
        }
        for (look_up, life) in ends {
            look_up.add_to(search);
            if !(is_new && self.rules.has(Rule::Lean)) {
                self.needs_alive(pattern, life, search);
            }
        }
        Ok(())
    }

    fn needs_alive(&mut self, pattern: &Pattern, life: Range, search: &mut Search) {
        match pattern.anchor {
            Anchor::At => self.confine(search, life),
            // The exact test has to wait for the whole match.
            _ if pattern.decisive().len() > 1 => search.test(life.touches(self.terms(), search.times)),
            _ => {}
        }
    }

    /// The walk through the list in which a way finds its elements.
    fn walk_of(
        &mut self,
        pattern: &'t Pattern,
        (way, class): (Way<'t>, &Class),
        scope: &Rc<Scope<'t>>,
        search: &mut Search,
        fold: Option<Fold>,
    ) -> Result<Walk, Reason> {
        let mut layout = Layout::new(Source::Members(class.clone()), Entry::Whole);
        let (mut argument, mut domain, mut sought) = (None, Domain::default(), None);
        let mut words = format!("each {}", self.name(way.variable));
        match (way.lead, way.link) {
            (Lead::Known, _) => {
                layout.entry = Entry::Element;
                if let Some(bound) = scope.elements.get(&way.variable) {
                    (argument, domain) = (Some(bound.member), Domain::of_class(&bound.class));
                } else if let Some(named) = self.named(pattern, way.variable) {
                    (argument, domain.elements) = (Some(named.member), named.choices.clone());
                }
            }
            (Lead::End(end), Some(link)) => {
                let (ends, other) = ([link.from, link.to], 1 - end);
                let node = scope.element(ends[end]);
                (layout.entry, argument, domain) =
                    (Entry::End(end), Some(node.member), Domain::of_class(&node.class));
                sought = scope
                    .elements
                    .get(&ends[other])
                    .filter(|_| self.rules.has(Rule::Lookups))
                    .map(|it| it.number);
                layout.sorted_by = sought.map(|_| Column::Number(Some(other)));
                words += &format!(" at {}", self.name(ends[end]));
            }
            (Lead::Path(route), _) => {
                let (node, stops) = self.along(route, scope, search, fold.unwrap_or(Fold::Sum))?;
                (layout.entry, argument, domain) = (Entry::Element, Some(node), stops);
                words += " that the path reaches";
            }
            (Lead::Value(equality), _) => {
                let value = self.value(equality.other, scope, search)?;
                search.test(value.present);
                if self.is_from_trace(equality.other, scope) {
                    domain.values =
                        self.possible(equality.other, scope)?.into_iter().map(|one| vec![one]).collect();
                    (layout.entry, argument) = (Entry::Value(equality.key.clone()), Some(value.value));
                } else {
                    (layout.sorted_by, sought) =
                        (Some(Column::Value(equality.key.clone())), Some(value.value));
                }
                words += &format!(" with that {}", equality.key.name);
            }
            _ => {}
        }
        let spans = match pattern.anchor {
            Anchor::Birth(_) if pattern.decisive() == [way.variable] => Spans::Creations,
            Anchor::End(_) if pattern.decisive() == [way.variable] => Spans::Deletions,
            Anchor::At if fold.is_some() && self.rules.has(Rule::Sharing) => Spans::LivesAndCores,
            _ => Spans::Lives,
        };
        let spans = Some(spans).filter(|_| layout.entry != Entry::Element && self.skips_by_time(search));
        layout.spans = spans;
        let (name, list) =
            (format!("each_{}", layout.row_name()), self.list(layout, argument.as_slice(), domain));
        let mut walk = Walk {
            sought,
            fold: fold.unwrap_or(Fold::Sum),
            ..Walk::new(list, search, name, (pattern.span, words))
        };
        if let Some(spans) = spans.filter(|_| self.rules.has(Rule::Sharing)) {
            self.own_times(&mut walk, spans);
        }
        Ok(walk)
    }

    /// The columns for the constant and the number of a row's element, or of the node at one of its ends.
    pub(super) fn identity(&mut self, row: &mut Row, end: Option<usize>, variable: Variable) -> [Term; 2] {
        let (name, kind) = (self.name(variable), self.plan.reduction.variable(variable).kind);
        let sort =
            self.symbols.elements(&mut self.vocabulary.terms, if end.is_some() { Kind::Node } else { kind });
        [
            self.column(row, Column::Member(end), &name, sort),
            self.column(row, Column::Number(end), &format!("{name}_number"), Sort::Real),
        ]
    }

    /// An element whose life and steady keys are columns of a row.
    pub(super) fn described(
        &mut self,
        row: &mut Row,
        variable: Variable,
        [member, number]: [Term; 2],
        class: Class,
    ) -> Element {
        let name = self.name(variable);
        let life = self.life(row, [&format!("{name}_cts"), &format!("{name}_ends"), &format!("{name}_dts")]);
        let mut steady = Vec::new();
        for key in self.keys.get(&variable).cloned().unwrap_or_default() {
            if !self.changes(key) {
                let name = format!("{name}_{}", key.name);
                let present =
                    self.column(row, Column::Present(key.clone()), &format!("has_{name}"), Sort::Bool);
                let value = self.column(row, Column::Value(key.clone()), &name, smt_sort(key.sort));
                steady.push((key.slot, Partial { present, value }));
            }
        }
        Element { member, number, life, steady, class, ends: None, rank: 0 }
    }

    /// The columns for the life of a row's element or version.
    pub(super) fn life(&mut self, row: &mut Row, [from, ends, to]: [&str; 3]) -> Range {
        let from = self.column(row, Column::From, from, Sort::Real);
        let present = self.column(row, Column::Ends, ends, Sort::Bool);
        let value = self.column(row, Column::To, to, Sort::Real);
        Range::life(self.terms(), from, Partial { present, value })
    }

    /// A node of a class, and the step that reads its row. That step comes to nothing unless the row is needed.
    pub(super) fn look_up(
        &mut self,
        node: Variable,
        identity: [Term; 2],
        class: Class,
        span: Span,
        search: &Search,
    ) -> (Element, Walk) {
        let layout = Layout::new(Source::Members(class.clone()), Entry::Element);
        let (list, name) = (self.list(layout, &identity[..1], Domain::of_class(&class)), self.name(node));
        let mut walk = Walk::new(list, search, format!("with_{name}"), (span, format!("the row of {name}")));
        (self.described(&mut walk.row, node, identity, class), Walk { is_one_row: true, ..walk })
    }

    /// Binds a fresh variable, and returns the tests that it stands for an element that it may.
    fn bind(
        &mut self,
        pattern: &Pattern,
        variable: Variable,
        element: Element,
        scope: &mut Rc<Scope<'t>>,
    ) -> Vec<Term> {
        let mut tests = Vec::new();
        for other in
            pattern.apart_from.iter().chain(&pattern.fresh).filter_map(|other| scope.elements.get(other))
        {
            let same = self.same(&element, other);
            tests.push(self.terms().not(same));
        }
        if let Some(number) = self.named(pattern, variable).map(|named| named.number) {
            tests.push(self.terms().equal(element.number, number));
        }
        *scope = scope.with_element(variable, element);
        tests
    }

    /// That two elements are one.
    pub(super) fn same(&mut self, first: &Element, second: &Element) -> Term {
        let are_apart = self.rules.has(Rule::Lean) && first.class.is_apart_from(&second.class);
        if are_apart || first.class.kind != second.class.kind {
            return Term::FALSE;
        }
        self.terms().equal(first.number, second.number)
    }

    /// Moves a search from the window of a whole match to its birth or end.
    fn anchor(&mut self, pattern: &Pattern, scope: &Scope, search: &mut Search) {
        let Some(life) = self.common_life(&pattern.fresh, scope) else { return search.test(Term::FALSE) };
        let is_end = matches!(pattern.anchor, Anchor::End(_));
        let time = if is_end { life.to.time } else { life.from.time };
        search.test(if is_end { life.bounded } else { Term::TRUE });
        let point = Point::new(self.terms(), time, 0);
        search.test(search.times.contains(self.terms(), point));
        for (elements, side) in [(&pattern.alive, 0), (&pattern.alive_before, -1)] {
            if let Some(life) = self.common_life(elements, scope) {
                let point = Point::new(self.terms(), time, side);
                search.test(life.contains(self.terms(), point));
            }
        }
        *search = Search { steps: std::mem::take(&mut search.steps), ..Search::at(point) };
    }
}
