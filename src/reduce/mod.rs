//! Turns a property into a graph condition without temporal operators.
//!
//! Each time point becomes a variable. Held elements are alive at the time at which a formula is
//! evaluated, since every step that holds an element or moves in time demands it. So a step needs to ask
//! only for the elements that it adds, unless it moves in time.

mod adapted;
mod patterns;

pub use adapted::AdaptedGraph;
use rustc_hash::FxHashMap;

use crate::base::{Diagnostic, Span, ValueSort};
use crate::condition::{
    Bound, Condition, Direction, Instant, Kind, Match, Parameter, Range, Reduction, Site, Variable,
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

fn trigger(formula: &Formula) -> Option<Formula> {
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
    /// The context under a negation, where "surely" and "possibly" trade places.
    fn opposite(self) -> Self {
        let reading = match self.reading {
            Reading::Finished => Reading::Finished,
            Reading::Surely => Reading::Possibly,
            Reading::Possibly => Reading::Surely,
        };
        Context { reading, ..self }
    }
}

#[derive(Default)]
struct Reducer {
    /// For each bound variable, those from which its pattern keeps it apart.
    apart: FxHashMap<Variable, Vec<Variable>>,
    variables: Vec<VariableInfo>,
    keys: Vec<(String, ValueSort)>,
    sites: u32,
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
        let context =
            Context { time: origin, held: &[], reading, may_be_future: reading != Reading::Finished };
        let condition = reducer.formula(formula, context);
        if reducer.size > MAX_SIZE {
            let error = specification.source.error(property.span, "this property is too large to reduce");
            return Err(error.with_help("each `iff` doubles its operands: nest fewer of them"));
        }
        let parameter = |open: &mtgl::Parameter| Parameter { name: open.name.clone(), sort: open.sort };
        let parameters = specification.open_parameters.iter().map(parameter).collect();
        let Reducer { variables, keys, sites, .. } = reducer;
        Ok(Reduction { variables, origin, parameters, condition, keys: keys.len(), sites: sites as usize })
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

    fn formula(&mut self, formula: &Formula, context: Context) -> Condition {
        self.size += 1;
        if self.size > MAX_SIZE {
            return Condition::Constant(false);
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
            // After the end of an unfinished trace, everything else is pending.
            _ if context.may_be_future => {
                let observed = Condition::Observed(context.time);
                let present = self.operator(formula, Context { may_be_future: false, ..context });
                match context.reading {
                    Reading::Possibly => Condition::any([observed.negated(), present]),
                    _ => Condition::all([observed, present]),
                }
            }
            _ => self.operator(formula, context),
        }
    }

    fn negation(&mut self, formula: &Formula, context: Context) -> Condition {
        match self.formula(formula, context.opposite()) {
            // Keeping the test for the future outermost lets `sometime` split it off.
            Condition::All(parts) if matches!(parts[0], Condition::Observed(_)) => {
                Condition::any(parts.into_iter().map(Condition::negated))
            }
            Condition::Any(parts) if parts[0].is_future_test() => {
                Condition::all(parts.into_iter().map(Condition::negated))
            }
            other => other.negated(),
        }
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
            FormulaKind::Alive(element) => Condition::Alive { element: variable(*element), at: context.time },
            FormulaKind::Quantified { universal: false, mode, pattern, body } => {
                self.exists(mode, pattern, (true, body), context)
            }
            FormulaKind::Quantified { mode, pattern, body, .. } => {
                self.exists(mode, pattern, (false, body), context.opposite()).negated()
            }
            FormulaKind::Until { direction, left, window, right } => {
                self.sometime((window, *direction), Some(left), (true, right), span, context)
            }
            FormulaKind::Eventually { direction, window, body } => {
                self.sometime((window, *direction), None, (true, body), span, context)
            }
            FormulaKind::Always { direction, window, body } => {
                self.sometime((window, *direction), None, (false, body), span, context.opposite()).negated()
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
        let (reduced, held) = self.pattern(mode, pattern, context.held, context.time);
        let body = self.signed(sign, body, Context { time: reduced.time, held: &held, ..context });
        let found = Condition::Match(Box::new(Match { pattern: reduced, body }));
        match mode {
            // A match may yet appear, or end, in the part of the window that has not been observed.
            Mode::New(window) | Mode::Ended(window) if context.reading == Reading::Possibly => {
                let (window, time) =
                    (self.window(window, mtgl::Direction::Future, context.time), self.new_time());
                let unobserved = Condition::Observed(time).negated();
                let later = self.instant(time, Range::Window(window), context.held, unobserved, pattern.span);
                Condition::any([later, found])
            }
            _ => found,
        }
    }

    /// `way until goal`: some time in the window meets the goal, and no time before it fails `way`.
    fn sometime(
        &mut self,
        (window, towards): (&mtgl::Window, mtgl::Direction),
        way: Option<&Formula>,
        (sign, goal): (bool, &Formula),
        span: Span,
        context: Context,
    ) -> Condition {
        let (direction, time) = (direction(towards), self.new_time());
        let may_be_future = context.reading != Reading::Finished && direction == Direction::Later;
        let context = Context { may_be_future, ..context };
        let mut goal = self.signed(sign, goal, Context { time, ..context });
        let is_observed =
            matches!(&goal, Condition::All(parts) if matches!(parts[0], Condition::Observed(_)));
        if may_be_future && context.reading == Reading::Surely && !context.held.is_empty() && !is_observed {
            goal = Condition::all([Condition::Observed(time), goal]);
        }
        let Some(way) = way else {
            // Apart from the test for the future, the rest can be sliced as on a finished trace.
            let goals = match goal {
                Condition::Any(parts) if parts[0].is_future_test() => parts,
                whole => vec![whole],
            };
            return Condition::any(goals.into_iter().map(|goal| {
                let range = Range::Window(self.window(window, towards, context.time));
                self.instant(time, range, context.held, goal, span)
            }));
        };
        let before = self.new_time();
        let failure = self.negation(way, Context { time: before, ..context.opposite() });
        let between = Range::Between { origin: context.time, direction, goal: time };
        let clear = self.instant(before, between, &[], failure, way.span).negated();
        let range = Range::Window(self.window(window, towards, context.time));
        self.instant(time, range, context.held, Condition::all([goal, clear]), span)
    }

    fn instant(
        &mut self,
        time: Variable,
        range: Range,
        alive: &[Variable],
        body: Condition,
        span: Span,
    ) -> Condition {
        if matches!(body, Condition::Constant(false)) {
            return body;
        }
        Condition::Instant(Box::new(Instant {
            site: self.new_site(),
            span,
            time,
            range,
            alive: alive.to_vec(),
            body,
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
