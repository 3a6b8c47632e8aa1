//! Formulas, relations with their conditions, and the holes of queries.

use super::names::Meaning;
use super::terms::with_endpoints;
use super::{Parsed, Parser};
use crate::base::{Comparison, Diagnostic, Span};
use crate::logics::intervals::linear::Linear;
use crate::logics::intervals::problem::{Declared, Formula, Objective};
use crate::logics::intervals::relation::{Interval, Relation};
use crate::syntax::TokenKind;

/// The most pairs that all `disjoint` lists of a file may have together. Each pair becomes a formula.
const MAX_DISJOINT_PAIRS: usize = 1_000_000;

/// A `?name` and the optimum that fills it.
#[derive(Clone, Debug)]
pub struct Hole {
    pub name: Span,
    pub objective: Objective,
}

enum Side {
    Term(Linear),
    Hole(Span),
}

impl Parser<'_> {
    pub(super) fn formula(&mut self) -> Parsed<Formula> {
        let holes = self.hole_count();
        let mut formula = self.implication()?;
        let mut links = 0;
        while self.cursor.eat("iff") {
            self.cursor.enter()?;
            links += 1;
            formula = Formula::Iff(Box::new(formula), Box::new(self.implication()?));
            self.no_holes_since(holes, "under `iff`")?;
        }
        (0..links).for_each(|_| self.cursor.leave());
        Ok(formula)
    }

    /// `a implies b implies c` is `not a or not b or c`.
    fn implication(&mut self) -> Parsed<Formula> {
        self.junction("implies", Parser::disjunction, |mut parts| {
            let conclusion = parts.pop();
            Formula::Or(parts.into_iter().map(Formula::negated).chain(conclusion).collect())
        })
    }

    fn disjunction(&mut self) -> Parsed<Formula> {
        self.junction("or", |parser| parser.junction("and", Parser::unary, Formula::And), Formula::Or)
    }

    fn junction(
        &mut self,
        keyword: &str,
        operand: fn(&mut Self) -> Parsed<Formula>,
        join: fn(Vec<Formula>) -> Formula,
    ) -> Parsed<Formula> {
        let holes = self.hole_count();
        let first = operand(self)?;
        if !self.cursor.is(keyword) {
            return Ok(first);
        }
        let mut parts = vec![first];
        while self.cursor.eat(keyword) {
            parts.push(operand(self)?);
        }
        if keyword != "and" {
            self.no_holes_since(holes, &format!("under `{keyword}`"))?;
        }
        Ok(join(parts))
    }

    fn unary(&mut self) -> Parsed<Formula> {
        let holes = self.hole_count();
        let is_negation = self.cursor.is("not");
        if !is_negation && !self.cursor.is("(") {
            return self.atom();
        }
        self.cursor.enter()?;
        self.cursor.advance();
        let formula = if is_negation { self.unary()?.negated() } else { self.formula()? };
        if is_negation {
            self.no_holes_since(holes, "under `not`")?;
        } else {
            self.cursor.expect(")")?;
        }
        self.cursor.leave();
        Ok(formula)
    }

    fn atom(&mut self) -> Parsed<Formula> {
        let word = self.cursor.spelling();
        let formula = match (word, self.meaning()) {
            ("true", _) => Formula::TRUE,
            ("false", _) => Formula::TRUE.negated(),
            (_, Some(Meaning::Declared(Declared::Bool(index)))) => Formula::Bool(index),
            ("disjoint", _) => return self.disjoint(),
            ("{", _) | (_, Some(Meaning::Declared(Declared::Interval(_) | Declared::Group(_)))) => {
                let left = self.span()?;
                return self.relations(left, None);
            }
            (_, meaning) => {
                let begins_term = matches!(word, "start" | "end" | "len" | "-" | "?")
                    || match self.cursor.peek().kind {
                        TokenKind::Word => {
                            !self.reserved.contains(&word) && !matches!(meaning, Some(Meaning::Item(_)))
                        }
                        ref kind => *kind == TokenKind::Number,
                    };
                if !begins_term {
                    return Err(self.not_a("a formula"));
                }
                let links = self.chain()?.into_iter();
                return Ok(Formula::And(links.map(|(term, sign)| Formula::Compare(term, sign)).collect()));
            }
        };
        self.cursor.advance();
        Ok(formula)
    }

    fn disjoint(&mut self) -> Parsed<Formula> {
        let keyword = self.cursor.advance().span;
        self.cursor.expect("(")?;
        let mut members = vec![self.span()?];
        self.cursor.expect(",")?;
        members.extend(self.spans()?);
        self.cursor.expect(")")?;
        self.disjoint_pairs += members.len().saturating_mul(members.len() - 1) / 2;
        if self.disjoint_pairs > MAX_DISJOINT_PAIRS {
            let message =
                format!("the `disjoint` lists have more than the limit of {MAX_DISJOINT_PAIRS} pairs");
            return Err(self.error(keyword, message));
        }
        Ok(Formula::Disjoint(members))
    }

    /// `r1(conditions)|r2...`, and then the second operand unless it is known already.
    pub(super) fn relations(&mut self, left: Interval, right: Option<Interval>) -> Parsed<Formula> {
        let holes = self.hole_count();
        let mut alternatives = vec![self.relation()?];
        while self.cursor.eat("|") {
            alternatives.push(self.relation()?);
            self.no_holes_since(holes, "in a relation with `|`")?;
        }
        let right = right.map_or_else(|| self.span(), Ok)?;
        for (relation, conditions) in &mut alternatives {
            let own_holes = self.holes.iter_mut().flat_map(|all| &mut all[holes..]);
            let terms = conditions.iter_mut().map(|(term, _)| term);
            for term in terms.chain(own_holes.map(|hole| &mut hole.objective.term)) {
                *term = with_endpoints(term, relation.ascending(left, right));
            }
        }
        Ok(Formula::Related(left, alternatives, right))
    }

    fn relation(&mut self) -> Parsed<(Relation, Vec<(Linear, Comparison)>)> {
        let word = self.cursor.spelling();
        let Some(relation) = Relation::all().find(|relation| relation.name() == word) else {
            let error = self.cursor.expected("a relation such as `before` or `during`");
            return Err(error.suggesting(word, Relation::all().map(Relation::name)));
        };
        self.cursor.advance();
        let mut conditions = Vec::new();
        if self.cursor.eat("(") {
            self.in_conditions = true;
            conditions = self.chain()?;
            while self.cursor.eat(";") {
                conditions.extend(self.chain()?);
            }
            self.in_conditions = false;
            if !self.cursor.eat(")") {
                return Err(self.cursor.expected("`;` or `)`"));
            }
        }
        Ok((relation, conditions))
    }

    /// The links of `a <= b < c`, each as a term to compare with 0. Those with a hole go to `self.holes`.
    fn chain(&mut self) -> Parsed<Vec<(Linear, Comparison)>> {
        let mut left = self.side()?;
        let (mut links, mut is_first) = (Vec::new(), true);
        while let Some(comparison) = self.cursor.eat_comparison() {
            let right = self.side()?;
            match (&left, &right) {
                (Side::Term(left), Side::Term(right)) => links.push((left.minus(right), comparison)),
                (Side::Hole(name), _) if !is_first => {
                    return Err(self.misplaced_hole(*name, "in the middle of a chain"));
                }
                (Side::Hole(_), Side::Hole(name)) => {
                    return Err(self.misplaced_hole(*name, "next to another hole"));
                }
                (Side::Hole(name), Side::Term(term)) => {
                    self.hole(*name, comparison, term, Comparison::AtLeast)?
                }
                (Side::Term(term), Side::Hole(name)) => {
                    self.hole(*name, comparison, term, Comparison::AtMost)?
                }
            }
            (left, is_first) = (right, false);
        }
        if is_first { Err(self.cursor.expected("a comparison such as `<=` or `=`")) } else { Ok(links) }
    }

    fn side(&mut self) -> Parsed<Side> {
        if !self.cursor.eat("?") {
            return Ok(Side::Term(self.term()?));
        }
        let (_, name) = self.cursor.name("the name of a hole", &self.reserved)?;
        if self.holes.is_none() {
            return Err(self.misplaced_hole(name, "outside the formula of a `query`"));
        }
        if ["+", "-", "*"].iter().any(|operator| self.cursor.is(operator)) {
            return Err(self.misplaced_hole(name, "inside a term"));
        }
        Ok(Side::Hole(name))
    }

    /// Notes a hole. It bounds `term` from above if it is joined to it by `upper`.
    fn hole(&mut self, name: Span, comparison: Comparison, term: &Linear, upper: Comparison) -> Parsed<()> {
        if !matches!(comparison, Comparison::AtMost | Comparison::AtLeast) {
            return Err(self.misplaced_hole(name, &format!("next to `{}`", comparison.symbol())));
        }
        if self.holes.iter().flatten().any(|hole| self.text(hole.name) == self.text(name)) {
            return Err(self.error(name, format!("the hole `?{}` occurs twice", self.text(name))));
        }
        let objective = Objective { term: term.clone(), maximize: comparison == upper };
        self.holes.get_or_insert_default().push(Hole { name, objective });
        Ok(())
    }

    fn hole_count(&self) -> usize {
        self.holes.as_ref().map_or(0, Vec::len)
    }

    fn no_holes_since(&self, count: usize, place: &str) -> Parsed<()> {
        let first = self.holes.as_ref().and_then(|holes| holes.get(count));
        first.map_or(Ok(()), |hole| Err(self.misplaced_hole(hole.name, place)))
    }

    pub(super) fn misplaced_hole(&self, span: Span, place: &str) -> Diagnostic {
        self.error(span, format!("a hole cannot stand {place}"))
            .with_help("a query is a conjunction, and each hole bounds one term, as in `?x <= len(A) <= ?y`")
    }
}
