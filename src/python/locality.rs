//! Which properties of an event log can be checked case by case.
//!
//! Every edge of such a log stays within one case. So a match of a connected pattern lies in one case, and so does
//! a match of any pattern whose new elements are all connected to bound ones. If that is so of all patterns, an instance
//! reads only its own case, and has the same verdict in every piece of the log that has this case.

use crate::ask::check::Outer;
use crate::base::{Diagnostic, Span};
use crate::mtgl::{ExpressionKind, Formula, FormulaKind, Pattern, Property, Specification, Variable};

const ELSEWHERE: &str = "or check this rule on one machine";

/// Fails unless a property is the conjunction of its instances, and each of those reads only its own case.
pub fn ensure_local(specification: &Specification, property: &Property) -> Result<(), Diagnostic> {
    let refuse = |span: Span, cause: String, help: &str| {
        let error = specification
            .source
            .error(span, format!("`{}` cannot be checked case by case: {cause}", property.name));
        Err(error.with_help(format!("{help}, {ELSEWHERE}")))
    };
    let outer = Outer::of(property);
    let mut patterns = Vec::new();
    collect_patterns(&property.formula, &mut patterns);
    patterns.sort_by_key(|pattern| pattern.span.start);
    for (position, pattern) in patterns.iter().enumerate() {
        // The outer pattern chooses the case. In a property without one, the first would be meant to.
        let chooses = outer.map_or(position == 0, |outer| std::ptr::eq(outer.pattern, *pattern));
        let anchors = if chooses && pattern.bound.is_empty() { &pattern.fresh[..1] } else { &pattern.bound };
        if !is_connected(pattern, anchors) {
            let cause =
                format!("the pattern `{}` leaves the case", specification.source.excerpt(pattern.span, 70));
            return refuse(
                pattern.span,
                cause,
                "tie all its elements to the case by edges, as in `(e)-[:of]->(c)`",
            );
        }
    }
    let Some(outer) = outer else {
        let cause = "it has one verdict for the whole log, and no instances".to_owned();
        return refuse(property.formula.span, cause, "start it with `forall new` or `always forall`");
    };
    // Matches with one time and the same names are one instance, so without names those of all cases would be.
    if outer.names().next().is_none() {
        return refuse(
            outer.pattern.span,
            "its outer pattern names no element".to_owned(),
            "name one, as in `(e:Event)`",
        );
    }
    match property.formula.find_expression(|term| matches!(term, ExpressionKind::Parameter(_))) {
        Some(term) => {
            refuse(term.span, "all cases would have to agree on this parameter".to_owned(), "give it a value")
        }
        None => Ok(()),
    }
}

/// Whether a property reads `index`, which counts the events of all cases.
pub fn reads_index(property: &Property) -> bool {
    property
        .formula
        .find_expression(|term| matches!(term, ExpressionKind::Attribute { key, .. } if key == "index"))
        .is_some()
}

/// The patterns of all quantifiers and totals.
fn collect_patterns<'a>(formula: &'a Formula, patterns: &mut Vec<&'a Pattern>) {
    let mut waiting = vec![formula];
    while let Some(part) = waiting.pop() {
        if let FormulaKind::Quantified { pattern, .. } = &part.kind {
            patterns.push(pattern);
        }
        waiting.extend(part.children());
    }
    formula.each_expression(&mut |term| {
        if let ExpressionKind::Total { pattern, .. } = &term.kind {
            patterns.push(pattern);
        }
    });
}

/// Whether edges, paths and equalities of elements lead from the `anchors` to all new elements of a pattern.
fn is_connected(pattern: &Pattern, anchors: &[Variable]) -> bool {
    let links = pattern.links.iter().flat_map(|link| [(link.edge, link.from), (link.edge, link.to)]);
    let conjuncts = pattern.filter.conjuncts().into_iter().filter_map(|conjunct| match &conjunct.kind {
        FormulaKind::Path(path) => Some((path.from, path.to)),
        FormulaKind::Same { left, right, equal: true } => Some((*left, *right)),
        _ => None,
    });
    let ties = Vec::from_iter(links.chain(conjuncts));
    let mut unreached = Vec::from_iter(pattern.fresh.iter().filter(|variable| !anchors.contains(variable)));
    while let Some(position) = unreached.iter().position(|variable| {
        let reaches = |from, to| to == **variable && !unreached.contains(&&from);
        ties.iter().any(|(one, other)| reaches(*one, *other) || reaches(*other, *one))
    }) {
        unreached.swap_remove(position);
    }
    unreached.is_empty()
}
