//! Finds multiples of inequalities that add up to a contradiction, by Fourier-Motzkin elimination.
//!
//! That extends a positive cycle to arcs whose weights have parameters, as in `len(A) >= a`.

use std::collections::BTreeMap;

use crate::base::{Budget, Exhausted, Number};
use crate::logics::intervals::linear::{Linear, Unknown, whole};

/// With more inequalities than this, the search gives up.
const MOST_ROWS: usize = 2_000;

type Vector = BTreeMap<usize, Number>;

/// That `parts + constant` is at least 0. It is the sum of the given inequalities, each times its factor.
struct Row {
    parts: Vector,
    constant: Number,
    factors: Vector,
}

/// Positions among terms that are to be at least 0, and positive factors for which their sum is a negative
/// constant. Each leads on to the next where it can, as the arcs of a cycle do.
pub fn contradiction(terms: &[&Linear], budget: &Budget) -> Result<Option<Vec<(usize, Number)>>, Exhausted> {
    let row = |(position, term): (usize, &&Linear)| Row {
        parts: term.parts().iter().map(|(unknown, factor)| (*unknown, whole(*factor))).collect(),
        constant: term.constant().clone(),
        factors: Vector::from([(position, Number::ONE)]),
    };
    let mut rows: Vec<Row> = terms.iter().enumerate().map(row).collect();
    loop {
        budget.check_time()?;
        if let Some(row) = rows.iter().find(|row| row.parts.is_empty() && row.constant.is_negative()) {
            return Ok(Some(chained(terms, &row.factors)));
        }
        // For each unknown, how many rows bound it from below and from above.
        let mut bounds = BTreeMap::<Unknown, [usize; 2]>::new();
        for (unknown, factor) in rows.iter().flat_map(|row| &row.parts) {
            bounds.entry(*unknown).or_default()[usize::from(factor.is_negative())] += 1;
        }
        let cheapest = bounds.into_iter().map(|(unknown, [below, above])| (below * above, unknown)).min();
        match cheapest.filter(|(pairs, _)| rows.len() + pairs <= MOST_ROWS) {
            Some((_, unknown)) => rows = eliminate(rows, unknown),
            None => return Ok(None),
        }
    }
}

/// Of rows that differ only in their constants, it keeps the strongest.
fn eliminate(rows: Vec<Row>, unknown: Unknown) -> Vec<Row> {
    let (with, mut rest): (Vec<Row>, Vec<Row>) =
        rows.into_iter().partition(|row| row.parts.contains_key(&unknown));
    let (above, below): (Vec<Row>, Vec<Row>) =
        with.into_iter().partition(|row| row.parts[&unknown].is_negative());
    for (low, high) in below.iter().flat_map(|low| above.iter().map(move |high| (low, high))) {
        let nothing = Row { parts: Vector::new(), constant: Number::ZERO, factors: Vector::new() };
        rest.push(nothing.plus(low, &-&high.parts[&unknown]).plus(high, &low.parts[&unknown]));
    }
    rest.sort_by(|a, b| {
        (&a.parts, &a.constant, a.factors.len()).cmp(&(&b.parts, &b.constant, b.factors.len()))
    });
    rest.dedup_by(|weaker, stronger| weaker.parts == stronger.parts);
    rest
}

impl Row {
    fn plus(mut self, other: &Row, factor: &Number) -> Row {
        for (sum, added) in [(&mut self.parts, &other.parts), (&mut self.factors, &other.factors)] {
            for (key, value) in added {
                let entry = sum.entry(*key).or_insert(Number::ZERO);
                *entry = &*entry + &(value * factor);
            }
            sum.retain(|_, value| !value.is_zero());
        }
        Row { constant: &self.constant + &(&other.constant * factor), ..self }
    }
}

/// The factors, scaled so that the least is 1, with each term after one whose unknown it cancels.
fn chained(terms: &[&Linear], factors: &Vector) -> Vec<(usize, Number)> {
    let least = factors.values().min().unwrap_or(&Number::ONE);
    let scaled = |(position, factor): (&usize, &Number)| Some((*position, factor.checked_div(least)?));
    let (mut waiting, mut chain) =
        (Vec::from_iter(factors.iter().filter_map(scaled)), Vec::<(usize, Number)>::new());
    while !waiting.is_empty() {
        let raised = chain.last().map_or(&[][..], |(last, _)| terms[*last].parts());
        let leads_on = |(position, _): &(usize, Number)| {
            let lowered = || terms[*position].parts().iter().filter(|(_, factor)| *factor < 0);
            raised.iter().any(|(unknown, factor)| *factor > 0 && lowered().any(|(other, _)| other == unknown))
        };
        chain.push(waiting.remove(waiting.iter().position(leads_on).unwrap_or(0)));
    }
    chain
}
