//! Patterns gain alive constraints and injectivity.

use super::{Context, Reading, Reducer, variable};
use crate::base::Span;
use crate::condition::{Anchor, Condition, Leg, Link, Path, Pattern, Variable};
use crate::mtgl::{self, Direction, Mode};

impl Reducer {
    /// A pattern that is looked for at `now` while `held` is held, and what is held in its body.
    pub(super) fn pattern(
        &mut self,
        mode: &Mode,
        pattern: &mtgl::Pattern,
        held: &[Variable],
        now: Variable,
    ) -> (Pattern, Vec<Variable>) {
        let fresh: Vec<Variable> = pattern.fresh.iter().copied().map(variable).collect();
        let named: Vec<Variable> = pattern.bound.iter().copied().map(variable).collect();
        let own = [&named[..], &fresh].concat();
        let forgotten: Vec<Variable> = named.iter().copied().filter(|name| !held.contains(name)).collect();
        let added = [&forgotten[..], &fresh].concat();
        let all = [held, &added].concat();
        let (anchor, alive, alive_before, held_inside) = match mode {
            // For `becomes`, `now` is the time that the quantifier around the pattern chooses.
            Mode::Now | Mode::Becomes(_) => (Anchor::At, added, Vec::new(), all),
            Mode::New(window) => {
                (Anchor::Birth(self.window(window, Direction::Future, now)), all.clone(), Vec::new(), all)
            }
            Mode::Past(window) => {
                (Anchor::Birth(self.window(window, Direction::Past, now)), own.clone(), Vec::new(), own)
            }
            Mode::Ended(window) => {
                (Anchor::End(self.window(window, Direction::Future, now)), held.to_vec(), own, held.to_vec())
            }
        };
        let time = if matches!(anchor, Anchor::At) { now } else { self.new_time() };
        let context = Context { time, held: &held_inside, reading: Reading::Finished, may_be_future: false };
        let link = |link: &mtgl::Link| Link {
            edge: variable(link.edge),
            from: variable(link.from),
            to: variable(link.to),
            directed: link.directed,
        };
        let apart_from = [held, &forgotten].concat();
        let injective = self.injectivity(&named, &fresh, &apart_from);
        let filter = Condition::all(injective.into_iter().chain([self.formula(&pattern.filter, context)]));
        let reduced = Pattern {
            site: self.new_site(),
            span: pattern.span,
            fresh,
            apart_from,
            types: pattern.types.iter().map(|(typed, types)| (variable(*typed), types.clone())).collect(),
            links: pattern.links.iter().map(link).collect(),
            anchor,
            time,
            alive,
            alive_before,
            filter,
        };
        (reduced, held_inside)
    }

    /// A path of a pattern's filter.
    pub(super) fn path(&mut self, path: &mtgl::Path, span: Span, context: Context) -> Condition {
        let [edge, via] = [&path.edge, &path.via].map(|leg| Leg {
            variable: variable(leg.variable),
            types: leg.types.clone(),
            filter: self.formula(&leg.filter, context),
        });
        let (from, to, directed, most) = (variable(path.from), variable(path.to), path.directed, path.most);
        Condition::Path(
            Path { site: self.new_site(), span, from, to, directed, most, time: context.time, edge, via }
                .into(),
        )
    }

    /// Two names of one pattern never share an element. That needs saying only for two that were bound
    /// before, one of them while the other was not held.
    fn injectivity(
        &mut self,
        named: &[Variable],
        fresh: &[Variable],
        apart_from: &[Variable],
    ) -> Vec<Condition> {
        for variable in fresh {
            self.apart.insert(*variable, [fresh, apart_from].concat());
        }
        let is_apart =
            |a: &Variable, b: &Variable| self.apart.get(a).is_some_and(|others| others.contains(b));
        let pairs =
            named.iter().enumerate().flat_map(|(index, a)| named[..index].iter().map(move |b| (a, b)));
        pairs
            .filter(|(a, b)| self.variables[a.index()].kind == self.variables[b.index()].kind)
            .filter(|(a, b)| a != b && !is_apart(a, b) && !is_apart(b, a))
            .map(|(a, b)| Condition::Same(*a, *b).negated())
            .collect()
    }
}
