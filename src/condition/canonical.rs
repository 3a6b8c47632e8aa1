//! Conditions without their accidents: the numbers of variables, and where they are written.
//!
//! Two rules, or two parts of one, that have the same canonical form mean the same, and can share their work.
//! The form is the whole condition, so anything that is overlooked here only loses such a chance.

use super::*;

/// A condition or pattern that is only good for comparing with another.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Canonical<T>(T);

impl Condition {
    /// Its canonical form, in which the `kept` variables stay what they are.
    pub fn canonical(&self, kept: &[Variable]) -> Canonical<Condition> {
        let mut copy = self.clone();
        Renaming { kept, seen: Vec::new() }.condition(&mut copy);
        Canonical(copy)
    }
}

impl Pattern {
    /// Its canonical form.
    pub fn canonical(&self) -> Canonical<Pattern> {
        let mut copy = self.clone();
        Renaming { kept: &[], seen: Vec::new() }.pattern(&mut copy);
        Canonical(copy)
    }
}

/// Numbers variables in order of appearance, from the top down, where no real one is.
struct Renaming<'k> {
    kept: &'k [Variable],
    seen: Vec<Variable>,
}

impl Renaming<'_> {
    fn variables<'v>(&mut self, variables: impl IntoIterator<Item = &'v mut Variable>) {
        for variable in variables.into_iter().filter(|variable| !self.kept.contains(variable)) {
            let position = self.seen.iter().position(|seen| seen == variable).unwrap_or_else(|| {
                self.seen.push(*variable);
                self.seen.len() - 1
            });
            *variable = Variable(u32::MAX - position as u32);
        }
    }

    fn condition(&mut self, condition: &mut Condition) {
        match condition {
            Condition::Constant(_) => {}
            Condition::Not(inner) => self.condition(inner),
            Condition::All(parts) | Condition::Any(parts) => {
                parts.iter_mut().for_each(|part| self.condition(part))
            }
            Condition::Compare { left, right, .. } => {
                [left, right].into_iter().for_each(|term| self.term(term))
            }
            Condition::Same(first, second) | Condition::Alive { element: first, at: second } => {
                self.variables([first, second])
            }
            Condition::Observed(time) => self.variables([time]),
            Condition::Path(path) => {
                let Path { site, span, from, to, time, edge, via, directed: _, most: _ } = &mut **path;
                (*site, *span) = (Site(0), Span::default());
                self.variables([from, to, time]);
                for leg in [edge, via] {
                    self.variables([&mut leg.variable]);
                    self.condition(&mut leg.filter);
                }
            }
            Condition::Match(found) => {
                self.pattern(&mut found.pattern);
                self.condition(&mut found.body);
            }
            Condition::Until(until) => {
                self.window(&mut until.window);
                self.variables(&mut until.alive);
                for operand in until.left.iter_mut().chain([&mut until.right]) {
                    (operand.site, operand.span) = (Site(0), Span::default());
                    self.variables([&mut operand.time]);
                    self.condition(&mut operand.condition);
                }
            }
            Condition::Let { variable, value, body } => {
                self.variables([variable]);
                self.term(value);
                self.condition(body);
            }
        }
    }

    fn pattern(&mut self, pattern: &mut Pattern) {
        let Pattern {
            site,
            span,
            fresh,
            apart_from,
            types,
            links,
            anchor,
            time,
            alive,
            alive_before,
            filter,
        } = pattern;
        (*site, *span) = (Site(0), Span::default());
        self.variables([fresh, apart_from, alive, alive_before].into_iter().flatten().chain([time]));
        self.variables(types.iter_mut().map(|(typed, _)| typed));
        self.variables(links.iter_mut().flat_map(|link| [&mut link.edge, &mut link.from, &mut link.to]));
        if let Anchor::Birth(window) | Anchor::End(window) = anchor {
            self.window(window);
        }
        self.condition(filter);
    }

    fn window(&mut self, window: &mut Window) {
        self.variables([&mut window.origin]);
        window.far.iter_mut().chain([&mut window.near]).for_each(|bound| self.term(&mut bound.distance));
    }

    fn term(&mut self, term: &mut Term) {
        match term {
            Term::Literal(_) | Term::Parameter(_) => {}
            Term::Variable(variable) | Term::Created(variable) | Term::Identity(variable) => {
                self.variables([variable])
            }
            Term::Attribute { element, key, at } => {
                key.slot = 0;
                self.variables([element, at]);
            }
            Term::Arithmetic(left, _, right) => [left, right].into_iter().for_each(|term| self.term(term)),
            Term::Apply(_, arguments) => arguments.iter_mut().for_each(|term| self.term(term)),
            Term::Total { aggregate: _, pattern, summand } => {
                self.pattern(pattern);
                self.term(summand);
            }
        }
    }
}
