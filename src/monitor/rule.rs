//! A property as a monitor takes it apart: what its instances are, and the conditions that one fails.

use super::Subject;
use super::discovery::Sources;
use super::reach::{Reach, Read};
use crate::ask::check::Form;
use crate::base::{Diagnostic, Literal, Number, ValueSort};
use crate::condition::{Condition, Pattern, Piece, Reduction, Term, Window};
use crate::mtgl::{
    self, Direction, ExpressionKind, Formula, FormulaKind, Property, ShownSort, Specification,
};
use crate::plan::{Cut, Side, Stretch};
use crate::reduce::{self, Reading};
use crate::trace::stream::Wanted;

/// The properties that are watched.
pub struct Rules {
    pub specification: Specification,
    pub all: Vec<Rule>,
    pub wanted: Wanted,
    /// Each key that is read, with the types that it is read on.
    pub reads: Vec<Read>,
    /// The numbers that are written in them.
    pub numbers: Vec<Number>,
    /// Whether the bound of some window is worked out from the stream.
    pub has_computed_bounds: bool,
}

/// One property.
pub struct Rule {
    pub property: Property,
    pub shape: Shape,
    /// What fails, if an instance does. For a sweep that is the operand, and otherwise the property itself.
    pub claim: Property,
    /// The reductions that have the condition that an instance does not hold yet, and that it is violated.
    pub doubt: Reduction,
    pub violation: Reduction,
    /// That its outer pattern has a match.
    pub trigger: Option<Reduction>,
    pub reach: Reach,
    pub sources: Sources,
}

/// What the instances of a rule are.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Shape {
    /// The matches of an outer pattern, each judged at one time: `forall new` and `forall ended`.
    Events,
    /// The matches of an outer pattern, each judged over its life: `always forall`.
    Lives,
    /// The same, but a match is judged only when it starts to fit: `forall becomes`.
    Onsets,
    /// One instance, judged at each time of a window around the start: `always`, or its dual `eventually`.
    Sweep { offsets: Stretch, is_dual: bool },
    /// One instance, judged at the start.
    Whole,
}

/// Where a reduction says that an instance fails.
#[derive(Clone, Copy)]
pub struct Failing<'a> {
    pub condition: &'a Condition,
    /// The outer pattern and its window.
    pub outer: Option<(&'a Pattern, &'a Window)>,
}

impl Rules {
    /// The rules, given the sorts that a stream has shown so far.
    pub fn new(subject: &Subject, shown: &[ShownSort]) -> Result<Rules, Diagnostic> {
        let specification = subject.file.resolve_with(&subject.parameters, None, shown)?;
        let chosen = specification.select(&subject.names)?.into_iter();
        let all: Vec<Rule> =
            chosen.map(|property| Rule::new(&specification, property)).collect::<Result<_, _>>()?;
        let mut reads: Vec<Read> = all.iter().flat_map(|rule| rule.reach.reads.iter().cloned()).collect();
        reads.sort();
        reads.dedup();
        let mut rules = Rules {
            specification,
            all,
            wanted: Wanted::default(),
            reads,
            numbers: Vec::new(),
            has_computed_bounds: false,
        };
        rules.collect_words();
        Ok(rules)
    }

    fn collect_words(&mut self) {
        let Rules { all, wanted, reads, numbers, has_computed_bounds, .. } = self;
        wanted.keys = reads.iter().map(|read| read.key.clone()).collect();
        wanted.keys.dedup();
        let is_string =
            |key: &&String| reads.iter().all(|read| read.key != **key || read.sort == ValueSort::Text);
        wanted.string_keys = wanted.keys.iter().filter(is_string).cloned().collect();
        for rule in all.iter() {
            wanted
                .words
                .extend(rule.reach.needs.iter().flat_map(|need| need.types.iter().flatten().cloned()));
            *has_computed_bounds |= rule.reach.has_computed_bounds || rule.reach.has_computed_outer_window;
            if let Shape::Sweep { offsets, .. } = &rule.shape {
                numbers.extend([&offsets.from, &offsets.to].into_iter().filter_map(Cut::time).cloned());
            }
            for reduction in [&rule.doubt, &rule.violation] {
                Piece::Condition(&reduction.condition).walk(&mut |piece| match piece {
                    Piece::Term(Term::Literal(Literal::Text(text))) => wanted.words.push(text.clone()),
                    Piece::Term(Term::Literal(Literal::Number(number))) => numbers.push(number.clone()),
                    _ => {}
                });
            }
        }
    }
}

impl Rule {
    fn new(specification: &Specification, property: &Property) -> Result<Rule, Diagnostic> {
        let with = |formula: Formula| Property { formula, ..property.clone() };
        let negation = |formula: &Formula| Formula {
            kind: FormulaKind::Not(formula.clone().into()),
            span: formula.span,
        };
        let (shape, claim) = match (reduce::outer_pattern(&property.formula), sweep(&property.formula)) {
            (Some((Form::New | Form::Ended, _)), _) => (Shape::Events, property.clone()),
            (Some((Form::Becomes, _)), _) => (Shape::Onsets, property.clone()),
            (Some((Form::Always, _)), _) => (Shape::Lives, property.clone()),
            (None, Some((offsets, is_dual, body))) => {
                (Shape::Sweep { offsets, is_dual }, with(if is_dual { negation(body) } else { body.clone() }))
            }
            (None, None) => (Shape::Whole, property.clone()),
        };
        // An outer pattern's slices say that a match fails. Other rules are negated to say that.
        let (reduced, readings) = match shape {
            Shape::Events | Shape::Lives | Shape::Onsets => {
                (claim.clone(), [Reading::Surely, Reading::Possibly])
            }
            _ => (with(negation(&claim.formula)), [Reading::Possibly, Reading::Surely]),
        };
        let [doubt, violation] = readings.map(|reading| reduce::reduce(specification, &reduced, reading));
        let (doubt, violation) = (doubt?, violation?);
        if doubt.is_parametric() || violation.is_parametric() {
            let error = specification
                .source
                .error(property.span, "this property reads a parameter that has no value");
            return Err(error.with_help("give it one with `--param NAME=VALUE`"));
        }
        let trigger = reduce::reduce_trigger(specification, property)?;
        let reach = Reach::of([&doubt, &violation]);
        let sources = Failing::of(&doubt).outer.map(|(pattern, _)| Sources::of(pattern)).unwrap_or_default();
        Ok(Rule { property: property.clone(), shape, claim, doubt, violation, trigger, reach, sources })
    }

    /// Whether each of its instances is judged over a stretch of time.
    pub fn is_lasting(&self) -> bool {
        matches!(self.shape, Shape::Lives | Shape::Onsets | Shape::Sweep { .. })
    }

    /// Says what is kept for ever for its sake, if anything is.
    pub fn memory_warning(&self, specification: &Specification) -> Option<Diagnostic> {
        let name = &self.property.name;
        let (message, help) = if self.shape == Shape::Whole && self.reach.looks_ahead_for_ever {
            (
                format!(
                    "`{name}` is judged as a whole, so all that it reads is kept until its verdict is final"
                ),
                "a property that starts with `forall new`, `ended` or `becomes`, or with `always`, is judged piece by piece",
            )
        } else if self.shape != Shape::Whole {
            let kept = self.reach.kept_for_ever()?;
            (
                format!("`{name}` looks back without bound, so {kept} kept for ever"),
                "give each window into the past a constant length, as in `past[0, 7d]`",
            )
        } else {
            return None;
        };
        Some(specification.source.warning(self.property.span, message).with_help(help))
    }
}

impl<'a> Failing<'a> {
    /// That part of one of a rule's reductions.
    pub fn of(reduction: &'a Reduction) -> Failing<'a> {
        let root = reduction.outer_root();
        let (condition, window) = match root {
            Some(root @ Condition::Match(found)) => (root, found.pattern.window()),
            Some(Condition::Until(until)) => (&until.right.condition, Some(&until.window)),
            _ => (&reduction.condition, None),
        };
        Failing { condition, outer: root.and_then(Condition::leading_pattern).zip(window) }
    }
}

/// Of an `always` or `eventually` with constant bounds: its window, whether it is the latter, and its operand.
fn sweep(formula: &Formula) -> Option<(Stretch, bool, &Formula)> {
    let (FormulaKind::Always { direction: Direction::Future, window, body }
    | FormulaKind::Eventually { direction: Direction::Future, window, body }) = &formula.kind
    else {
        return None;
    };
    let cut = |bound: &mtgl::Bound, sides: [Side; 2]| match &bound.distance.kind {
        ExpressionKind::Literal(Literal::Number(distance)) if !distance.is_negative() => {
            Some(Cut::At(distance.clone(), sides[usize::from(bound.closed)]))
        }
        _ => None,
    };
    let from = cut(&window.lower, [Side::After, Side::Before])?;
    let to =
        window.upper.as_ref().map_or(Some(Cut::Infinity), |upper| cut(upper, [Side::Before, Side::After]))?;
    let is_dual = matches!(formula.kind, FormulaKind::Eventually { .. });
    reduce::is_pending_after_the_end(body).then_some((Stretch { from, to }, is_dual, body))
}
