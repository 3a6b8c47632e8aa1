//! Reachability on a concrete graph. A shortest derivation repeats no node, and so no edge: although
//! the recursion spends its edges, a plain graph search decides it.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::network::{Network, Tree};
use super::{Checker, Key};
use crate::logics::spatial::analysis::{Reachability, Situation, Step};
use crate::logics::spatial::assignments::Quantifier;
use crate::logics::spatial::environment::Values;
use crate::logics::spatial::graph::{Edge, distinct};
use crate::logics::spatial::index::Part;
use crate::logics::spatial::program::{Atom, Call, Formula, FormulaId};
use crate::logics::spatial::rules::Rule;
use crate::logics::spatial::session::Attempt;

/// Searches that are kept, so that a quantifier over either end of a route costs one search.
#[derive(Default)]
pub struct Searches {
    networks: FxHashMap<(usize, Values), Rc<Network>>,
    from_start: FxHashMap<(Key, usize), Tree>,
    /// `None` for goals that were asked for only once.
    to_goals: FxHashMap<Key, Option<Tree>>,
    /// About how many bytes all this takes.
    bytes: usize,
}

/// A question of reachability that its start does not settle.
pub struct Journey {
    pub network: Rc<Network>,
    pub start: usize,
    /// The nodes at which a base case holds.
    pub goals: Vec<usize>,
}

const MAX_BYTES: usize = 128 << 20;

impl<'a> Checker<'a, '_> {
    /// The reachability that a call asks for, if it does and the rule is on.
    pub(super) fn reachability(&self, call: &Call) -> Option<&'a Reachability> {
        self.analysis.shapes[call.definition]
            .reachability
            .as_ref()
            .filter(|_| self.session.uses(Rule::Reachability))
    }

    /// The value of a call whose arguments are bound.
    pub(super) fn reaches(&mut self, definition: usize, reach: &Reachability, part: &Part) -> Attempt<bool> {
        let goal_key = self.key(definition, &reach.inputs, part);
        if self.is_at_goal(definition)? {
            return Ok(true);
        }
        let network = self.network(definition, reach)?;
        let Some(start) = network.number(self.environment.value(Atom::Variable(reach.here))) else {
            return Ok(false);
        };
        if let Some(Some(tree)) = self.searches.to_goals.get(&goal_key) {
            return Ok(tree.reaches(start));
        }
        let goals = self.goals(definition, reach, &network)?;
        let start_key = (self.key(definition, &reach.step_inputs, part), start);
        let usable = |position: usize| self.index.keeps(part, network.moves[position].edge);
        if !self.searches.from_start.contains_key(&start_key) {
            self.session.work(network.moves.len())?;
            self.searches.reserve(network.names.len() * 4 + 256);
            if self.searches.to_goals.insert(goal_key.clone(), None).is_some() {
                let tree = network.search(&goals, false, usable);
                let reaches = tree.reaches(start);
                self.searches.to_goals.insert(goal_key, Some(tree));
                return Ok(reaches);
            }
        }
        let tree = self
            .searches
            .from_start
            .entry(start_key)
            .or_insert_with(|| network.search(&[start], true, usable));
        Ok(goals.iter().any(|goal| tree.reaches(*goal)))
    }

    /// Where a call whose arguments are bound must get to, or its value on every graph.
    pub(super) fn journey(
        &mut self,
        definition: usize,
        reach: &Reachability,
    ) -> Attempt<Result<Journey, bool>> {
        if self.is_at_goal(definition)? {
            return Ok(Err(true));
        }
        let network = self.network(definition, reach)?;
        let start = network.number(self.environment.value(Atom::Variable(reach.here)));
        let goals = self.goals(definition, reach, &network)?;
        Ok(start.map(|start| Journey { network, start, goals }).ok_or(false))
    }

    /// If a formula is a call of reachability that holds of `part`, the edges of a shortest route.
    pub(super) fn route(&mut self, formula: FormulaId, part: &Part) -> Attempt<Option<Vec<Edge>>> {
        let Formula::Call(call) = self.analysis.program.formula(formula) else { return Ok(None) };
        let Some(reach) = self.reachability(call) else { return Ok(None) };
        Ok(match self.with_arguments(call, |this| this.journey(call.definition, reach))? {
            Ok(Journey { network, start, goals }) => network
                .route(start, &goals, |position| self.index.keeps(part, network.moves[position].edge))
                .map(|moves| moves.iter().map(|step| step.edge).collect()),
            Err(holds) => holds.then(Vec::new),
        })
    }

    /// On the empty graph only the base cases can hold.
    fn is_at_goal(&mut self, definition: usize) -> Attempt<bool> {
        self.holds(self.analysis.program.definitions[definition].body, &Part::nil())
    }

    fn goals(&mut self, definition: usize, reach: &Reachability, network: &Network) -> Attempt<Vec<usize>> {
        let need = self.analysis.facts(self.analysis.program.definitions[definition].body).need(true);
        let start = self.environment.set(reach.here, None);
        let at = Situation { index: self.index, part: &Part::nil(), environment: self.environment };
        let candidates = match need.estimate(reach.here, at) {
            Some(_) => need.candidates(reach.here, at),
            None => network.names.clone(),
        };
        let mut goals = Vec::new();
        for name in candidates {
            self.environment.set(reach.here, Some(name));
            if self.is_at_goal(definition)? {
                goals.extend(network.number(name));
            }
        }
        self.environment.set(reach.here, start);
        Ok(goals)
    }

    /// The moves over the whole graph. Loops lead nowhere and are left out.
    fn network(&mut self, definition: usize, reach: &Reachability) -> Attempt<Rc<Network>> {
        let key = (definition, self.environment.values(&reach.step_inputs));
        if let Some(network) = self.searches.networks.get(&key) {
            return Ok(network.clone());
        }
        let mut network = Network::default();
        for edge in distinct(self.index.graph().edges()).filter(|edge| edge[1] != edge[2]) {
            for (direction, ends) in [[edge[1], edge[2]], [edge[2], edge[1]]].into_iter().enumerate() {
                for step in reach.steps.iter().filter(|step| step.directions[direction]) {
                    let saved = self.environment.bind(&[reach.here, step.next], &ends);
                    let crosses = self.crosses(step, edge)?;
                    self.environment.restore(&[reach.here, step.next], &saved);
                    if crosses {
                        network.add(ends[0], ends[1], edge);
                        break;
                    }
                }
            }
        }
        self.searches.reserve((network.moves.len() + network.names.len()) * 100 + 256);
        Ok(self.searches.networks.entry(key).or_insert(Rc::new(network)).clone())
    }

    fn crosses(&mut self, step: &Step, edge: Edge) -> Attempt<bool> {
        let part = Part::only(&[edge]);
        let quantifier = Quantifier {
            visible: &step.free,
            ..self.quantifier(&step.others, step.formulas[0], true, &part)
        };
        self.try_assignments(quantifier, |this| this.all_are(true, &step.formulas, &part))
    }
}

impl Searches {
    /// Makes room for something new. A network that is built again numbers its nodes as before.
    fn reserve(&mut self, bytes: usize) {
        if self.bytes > MAX_BYTES {
            *self = Searches::default();
        }
        self.bytes += bytes;
    }
}
