//! Turns a property into a graph condition, in which times are quantified like elements.
//!
//! Each time point becomes a variable. Held elements are alive at the time at which a formula is
//! evaluated, since every step that holds an element or moves in time demands it. So a step needs to ask
//! only for the elements that it adds, unless it moves in time.

mod adapted;
mod becomes;
mod patterns;
mod pending;
mod terms;
#[cfg(test)]
mod tests;

pub use adapted::AdaptedGraph;
pub use pending::is_pending_after_the_end;
use rustc_hash::FxHashMap;

use crate::base::{Diagnostic, Span, ValueSort};
use crate::condition::{
    Bound, Condition, Direction, Kind, Match, Operand, Outer, Parameter, Reduction, Site, Until, Variable,
    VariableInfo, Window,
};
use crate::mtgl::{self, Formula, FormulaKind, Mode, Property, Specification, VariableKind};

/// The most formulas that a condition may stem from. Each `iff` doubles its operands.
const MAX_SIZE: usize = 200_000;

/// What the condition says of the property.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Reading {
    /// It holds on the trace, whose last graph stays for ever.
    Finished,
    /// It holds whatever follows the trace's end.
    Surely,
    /// It holds or is pending.
    Possibly,
}

impl Reading {
    /// The readings of a finished or an `open` trace: first the one for "holds", last that for "not violated".
    pub fn of(open: bool) -> &'static [Reading] {
        if open { &[Reading::Surely, Reading::Possibly] } else { &[Reading::Finished] }
    }

    /// The reading under a negation, where "surely" and "possibly" trade places.
    fn opposite(self) -> Reading {
        match self {
            Reading::Finished => Reading::Finished,
            Reading::Surely => Reading::Possibly,
            Reading::Possibly => Reading::Surely,
        }
    }
}

/// The condition that is true exactly if `property` is, under `reading`.
pub fn reduce(
    specification: &Specification,
    property: &Property,
    reading: Reading,
) -> Result<Reduction, Diagnostic> {
    Reducer::run(specification, property, &property.formula, reading)
}

/// The condition that the property's outer `forall` has a match, if it starts with one.
pub fn reduce_trigger(
    specification: &Specification,
    property: &Property,
) -> Result<Option<Reduction>, Diagnostic> {
    let reduce = |trigger| Reducer::run(specification, property, &trigger, Reading::Finished);
    trigger(&property.formula).map(reduce).transpose()
}

/// The formula that the outer `forall` of a formula has a match, if it starts with one.
pub fn trigger(formula: &Formula) -> Option<Formula> {
    let kind = match &formula.kind {
        FormulaKind::Quantified { universal: true, mode, pattern, .. } => FormulaKind::Quantified {
            universal: false,
            mode: mode.clone(),
            pattern: pattern.clone(),
            body: Box::new(Formula { kind: FormulaKind::Constant(true), span: formula.span }),
        },
        FormulaKind::Always { direction, window, body } => FormulaKind::Eventually {
            direction: *direction,
            window: window.clone(),
            body: Box::new(trigger(body)?),
        },
        _ => return None,
    };
    Some(Formula { kind, span: formula.span })
}

/// How a property starts whose matches are reported one by one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    /// `forall new`
    New,
    /// `forall ended`
    Ended,
    /// `forall becomes`
    Becomes,
    /// `always forall`
    Always,
}

/// The form of a property that starts in one of those ways, and the pattern of that `forall`.
pub fn outer_pattern(formula: &Formula) -> Option<(Form, &mtgl::Pattern)> {
    let (is_invariant, quantifier) = match &formula.kind {
        FormulaKind::Always { direction: mtgl::Direction::Future, body, .. } => (true, &**body),
        _ => (false, formula),
    };
    let FormulaKind::Quantified { universal: true, mode, pattern, .. } = &quantifier.kind else {
        return None;
    };
    match (is_invariant, mode) {
        (false, Mode::New(_)) => Some((Form::New, pattern)),
        (false, Mode::Ended(_)) => Some((Form::Ended, pattern)),
        (false, Mode::Becomes(_)) => Some((Form::Becomes, pattern)),
        (true, Mode::Now) => Some((Form::Always, pattern)),
        _ => None,
    }
}

/// Where and how a formula is evaluated.
#[derive(Clone, Copy)]
struct Context<'a> {
    time: Variable,
    held: &'a [Variable],
    reading: Reading,
    /// Whether `time` can lie after the end of an unfinished trace.
    may_be_future: bool,
}

impl Context<'_> {
    /// The context under a negation.
    fn opposite(self) -> Self {
        Context { reading: self.reading.opposite(), ..self }
    }
}

#[derive(Default)]
struct Reducer {
    /// For each bound variable, those from which its pattern keeps it apart.
    apart: FxHashMap<Variable, Vec<Variable>>,
    variables: Vec<VariableInfo>,
    keys: Vec<(String, ValueSort)>,
    sites: u32,
    /// The site of the first `exists` or `forall`, which is the outermost one.
    first_quantifier: Option<Site>,
    times: usize,
    size: usize,
}

impl Reducer {
    fn run(
        specification: &Specification,
        property: &Property,
        formula: &Formula,
        reading: Reading,
    ) -> Result<Reduction, Diagnostic> {
        let mut reducer = Reducer::default();
        for (index, variable) in property.variables.iter().enumerate() {
            let kind = match variable.kind {
                VariableKind::Node => Kind::Node,
                VariableKind::Edge => Kind::Edge,
                VariableKind::Value => Kind::Value,
            };
            reducer.declare(variable.name.clone().unwrap_or_else(|| format!("_{index}")), kind);
        }
        let origin = reducer.new_time();
        let outer = outer_pattern(&property.formula);
        // No match appears after the end, so nothing there can violate a `forall` over the outer pattern.
        let may_be_future = reading == Reading::Surely || reading == Reading::Possibly && outer.is_none();
        let context = Context { time: origin, held: &[], reading, may_be_future };
        let condition = reducer.formula(formula, context);
        if reducer.size > MAX_SIZE {
            let error = specification.source.error(property.span, "this property is too large to reduce");
            return Err(error.with_help(
                "each `iff`, `avg`, `in` and `is null` repeats its operands: nest fewer of them",
            ));
        }
        let parameter = |open: &mtgl::Parameter| Parameter { name: open.name.clone(), sort: open.sort };
        let parameters = specification.open_parameters.iter().map(parameter).collect();
        let Reducer { variables, keys, sites, first_quantifier, .. } = reducer;
        let outer = outer.zip(first_quantifier).map(|((form, _), site)| Outer {
            site,
            is_negated: outer_pattern(formula).is_some(),
            by_onsets: form == Form::Becomes,
        });
        Ok(Reduction {
            variables,
            origin,
            parameters,
            condition,
            outer,
            keys: keys.len(),
            sites: sites as usize,
        })
    }

    fn declare(&mut self, mut name: String, kind: Kind) -> Variable {
        // Past a few thousand variables nobody reads the names, and comparing them all would be slow.
        if self.variables.len() > 2000 {
            name = format!("{name}'{}", self.variables.len());
        }
        while self.variables.iter().take(2001).any(|other| other.name == name) {
            name.push('\'');
        }
        self.variables.push(VariableInfo { name, kind });
        Variable(self.variables.len() as u32 - 1)
    }

    fn new_time(&mut self) -> Variable {
        self.times += 1;
        self.declare(format!("t{}", self.times - 1), Kind::Time)
    }

    fn new_site(&mut self) -> Site {
        self.sites += 1;
        Site(self.sites - 1)
    }

    /// Counts one more formula or term.
    fn grows_too_large(&mut self) -> bool {
        self.size += 1;
        self.size > MAX_SIZE
    }

    fn formula(&mut self, formula: &Formula, context: Context) -> Condition {
        if self.grows_too_large() {
            return Condition::Constant(false);
        }
        if context.may_be_future {
            let observed = Condition::Observed(context.time);
            let so_far = self.formula(formula, Context { may_be_future: false, ..context });
            return match context.reading.holds_after_the_end(formula) {
                true => Condition::any([observed.negated(), so_far]),
                false => Condition::all([observed, so_far]),
            };
        }
        match &formula.kind {
            FormulaKind::Constant(truth) => Condition::Constant(*truth),
            FormulaKind::Not(inner) => self.negation(inner, context),
            FormulaKind::And(parts) => Condition::all(parts.iter().map(|part| self.formula(part, context))),
            FormulaKind::Or(parts) => Condition::any(parts.iter().map(|part| self.formula(part, context))),
            FormulaKind::Implies(premise, conclusion) => {
                Condition::any([self.negation(premise, context), self.formula(conclusion, context)])
            }
            FormulaKind::Iff(left, right) => Condition::any([
                Condition::all([self.formula(left, context), self.formula(right, context)]),
                Condition::all([self.negation(left, context), self.negation(right, context)]),
            ]),
            _ => self.operator(formula, context),
        }
    }

    fn negation(&mut self, formula: &Formula, context: Context) -> Condition {
        self.formula(formula, context.opposite()).negated()
    }

    fn signed(&mut self, positive: bool, formula: &Formula, context: Context) -> Condition {
        if positive { self.formula(formula, context) } else { self.negation(formula, context) }
    }

    /// A formula that is no Boolean connective, at a time that has been observed.
    fn operator(&mut self, formula: &Formula, context: Context) -> Condition {
        let span = formula.span;
        match &formula.kind {
            FormulaKind::Compare { left, comparison, right } => {
                let (left, right) = (self.term(left, context.time), self.term(right, context.time));
                Condition::Compare { left, comparison: *comparison, right }
            }
            FormulaKind::Same { left, right, equal } => {
                let same = Condition::Same(variable(*left), variable(*right));
                if *equal { same } else { same.negated() }
            }
            FormulaKind::Test { test, arguments } => self.test(test, arguments, context.time),
            FormulaKind::Path(path) => self.path(path, span, context),
            FormulaKind::Alive(element) => Condition::Alive { element: variable(*element), at: context.time },
            FormulaKind::Quantified { universal: false, mode, pattern, body } => {
                self.exists(mode, pattern, (true, body), context)
            }
            FormulaKind::Quantified { mode, pattern, body, .. } => {
                self.exists(mode, pattern, (false, body), context.opposite()).negated()
            }
            FormulaKind::Until { direction, left, window, right } => {
                self.until((window, *direction), Some(left), (true, right), span, context)
            }
            FormulaKind::Eventually { direction, window, body } => {
                self.until((window, *direction), None, (true, body), span, context)
            }
            FormulaKind::Always { direction, window, body } => {
                self.until((window, *direction), None, (false, body), span, context.opposite()).negated()
            }
            FormulaKind::Forget { released, body } => {
                let stays = |held: &Variable| !released.iter().any(|released| variable(*released) == *held);
                let held: Vec<Variable> = context.held.iter().copied().filter(stays).collect();
                self.formula(body, Context { held: &held, ..context })
            }
            FormulaKind::Let { variable: name, value, body } => Condition::Let {
                variable: variable(*name),
                value: self.term(value, context.time),
                body: Box::new(self.formula(body, context)),
            },
            _ => self.formula(formula, context),
        }
    }

    /// `exists pattern { body }`, with the body negated unless its sign is true.
    fn exists(
        &mut self,
        mode: &Mode,
        pattern: &mtgl::Pattern,
        (sign, body): (bool, &Formula),
        context: Context,
    ) -> Condition {
        let now = if matches!(mode, Mode::Becomes(_)) { self.new_time() } else { context.time };
        let (reduced, held) = self.pattern(mode, pattern, context.held, now);
        self.first_quantifier.get_or_insert(reduced.site);
        let body = self.signed(sign, body, Context { time: reduced.time, held: &held, ..context });
        let found = match (mode, Match { pattern: reduced, body }) {
            (Mode::Becomes(window), found) => self.at_onset(window, pattern, found, context),
            (_, found) => Condition::Match(Box::new(found)),
        };
        match mode {
            // A match may yet appear, or end, in the part of the window that has not been observed.
            Mode::New(window) | Mode::Ended(window) | Mode::Becomes(window)
                if context.reading == Reading::Possibly =>
            {
                let time = self.new_time();
                let later =
                    self.outlasts_the_trace((window, mtgl::Direction::Future), time, pattern.span, context);
                Condition::any([later, found])
            }
            _ => found,
        }
    }

    /// `left until right`, with `right` negated unless its sign is true.
    fn until(
        &mut self,
        (window, towards): (&mtgl::Window, mtgl::Direction),
        left: Option<&Formula>,
        (sign, right): (bool, &Formula),
        span: Span,
        context: Context,
    ) -> Condition {
        let (reading, time) = (context.reading, self.new_time());
        let may_be_future = reading != Reading::Finished && towards == mtgl::Direction::Future;
        let holds_after_the_end = match sign {
            true => reading.holds_after_the_end(right),
            false => !reading.opposite().holds_after_the_end(right),
        };
        // What is held may be deleted as soon as the trace goes on.
        let is_met_after_the_end =
            may_be_future && holds_after_the_end && (reading == Reading::Possibly || context.held.is_empty());
        let mut right = self.signed(sign, right, Context { time, ..context });
        let left = left.map(|left| {
            let time = self.new_time();
            let condition = self.formula(left, Context { time, may_be_future, ..context });
            Operand { site: self.new_site(), span: left.span, time, condition }
        });
        let left = left.filter(|left| !matches!(left.condition, Condition::Constant(true)));
        let mut later = Condition::Constant(false);
        if is_met_after_the_end && left.is_some() {
            right = Condition::any([Condition::Observed(time).negated(), right]);
        } else if is_met_after_the_end {
            // With this case apart, the rest splits into slices as it does on a finished trace.
            later = self.outlasts_the_trace((window, towards), time, span, context);
        }
        if matches!(right, Condition::Constant(false)) {
            return later;
        }
        let until = Until {
            window: self.window(window, towards, context.time),
            left,
            right: Operand { site: self.new_site(), span, time, condition: right },
            alive: context.held.to_vec(),
            observed: may_be_future && !is_met_after_the_end,
        };
        Condition::any([later, Condition::Until(Box::new(until))])
    }

    /// That a window has a time after the trace's end, and nothing that is held is deleted by then.
    fn outlasts_the_trace(
        &mut self,
        (window, towards): (&mtgl::Window, mtgl::Direction),
        time: Variable,
        span: Span,
        context: Context,
    ) -> Condition {
        Condition::Until(Box::new(Until {
            window: self.window(window, towards, context.time),
            left: None,
            right: Operand {
                site: self.new_site(),
                span,
                time,
                condition: Condition::Observed(time).negated(),
            },
            alive: context.held.to_vec(),
            observed: false,
        }))
    }

    fn window(&mut self, window: &mtgl::Window, towards: mtgl::Direction, origin: Variable) -> Window {
        let mut bound = |bound: &mtgl::Bound| Bound {
            distance: self.term(&bound.distance, origin),
            closed: bound.closed,
        };
        Window {
            origin,
            direction: direction(towards),
            near: bound(&window.lower),
            far: window.upper.as_ref().map(bound),
        }
    }
}

/// A property's variables keep their numbers.
fn variable(of_property: mtgl::Variable) -> Variable {
    Variable(of_property.0)
}

fn direction(towards: mtgl::Direction) -> Direction {
    if towards == mtgl::Direction::Future { Direction::Later } else { Direction::Earlier }
}
