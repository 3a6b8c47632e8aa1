//! Totals in the open world, where there is no list of matches to add up.
//!
//! A total is an uninterpreted function of its free variables, which equal totals share. Axioms say a little of
//! what it is. A `count` that is compared with a small number is also spelled out, as that many matches.

use std::collections::BTreeSet;

use super::OpenWorld;
use super::translate::{Block, Polarity, Translated, Translator};
use crate::base::{Comparison, Literal, Number};
use crate::condition::{self, Aggregate, Kind, Pattern, Piece, Variable};
use crate::encode::vocabulary::Partial;
use crate::smt::{Function, Quantifier, Sort, Term};

/// "At least this many matches" is the most that is spelled out.
const MOST_MATCHES: i128 = 5;

/// With more totals than this, they are not compared in pairs.
const MOST_COMPARED: usize = 12;

/// `function(parameters)` is the total of `amount` over all values of the `variables` that meet `guard`.
#[derive(Clone, Debug)]
pub(super) struct Total {
    pub aggregate: Aggregate,
    pub function: Function,
    pub parameters: Vec<Term>,
    pub variables: Vec<Term>,
    pub guard: Term,
    pub amount: Term,
}

impl Translator<'_, '_> {
    /// Binds the free variables of a piece, but for some, to shared parameters. Returns those, and what they stand for.
    pub fn parameters(&mut self, piece: Piece, except: &[Variable]) -> (Vec<Term>, Vec<Term>) {
        let (mut used, mut free) = (Vec::new(), piece.free_variables());
        piece.walk(&mut |piece| used.extend(piece.uses()));
        free.retain(|variable| !except.contains(variable));
        free.sort_by_key(|variable| used.iter().position(|one| one == variable));

        let (mut parameters, mut arguments) = (Vec::new(), Vec::new());
        for variable in free {
            let (actual, kind) = (self.bound[variable.index()], self.reduction.variable(variable).kind);
            let mut pass = |argument: Term| {
                arguments.push(argument);
                parameters.push(self.world.shared_like(argument, "argument", parameters.len()));
                parameters[parameters.len() - 1]
            };
            let present = if kind == Kind::Value { pass(actual.present) } else { Term::TRUE };
            self.bound[variable.index()] = Partial { present, value: pass(actual.value) };
        }
        (parameters, arguments)
    }

    /// The value of `whole`, which is the total of `summand` over `pattern`.
    pub fn total(
        &mut self,
        whole: &condition::Term,
        aggregate: Aggregate,
        pattern: &Pattern,
        summand: &condition::Term,
    ) -> Translated<Partial> {
        let outside = self.bound.clone();
        let (parameters, arguments) = self.parameters(Piece::Term(whole), &[]);
        let mut block = Block::default();
        self.matched(&mut block, pattern, None)?;
        let amount = self.term(summand)?;
        self.bound = outside;

        let share = |(index, own): (usize, &Term)| self.world.shared_like(*own, "match", index);
        let variables: Vec<Term> = block.variables.iter().enumerate().map(share).collect();
        let terms = &mut self.world.vocabulary.terms;
        let guard = terms.and(block.facts.into_iter().chain([amount.present]));
        let renaming = || block.variables.iter().copied().zip(variables.iter().copied());
        let [guard, amount] = [guard, amount.value].map(|term| terms.substitute(term, renaming()));
        let (zero, one, totals) = (terms.real(0), terms.real(1), &mut self.world.totals);
        let mut value = |aggregate: Aggregate, amount: Term| {
            let is_equal = |one: &&Total| {
                (one.aggregate, &one.parameters, &one.variables, one.guard, one.amount)
                    == (aggregate, &parameters, &variables, guard, amount)
            };
            let function = totals.iter().find(is_equal).map(|one| one.function).unwrap_or_else(|| {
                let sorts: Vec<Sort> = parameters.iter().map(|one| terms.sort(*one)).collect();
                let function = terms.declare_function("total", &sorts, Sort::Real);
                let (parameters, variables) = (parameters.clone(), variables.clone());
                totals.push(Total { aggregate, function, parameters, variables, guard, amount });
                function
            });
            terms.apply(function, &arguments)
        };
        let count = matches!(aggregate, Aggregate::Min | Aggregate::Max).then(|| value(Aggregate::Sum, one));
        let value = value(aggregate, amount);
        Ok(Partial { present: count.map_or(Term::TRUE, |count| terms.less(zero, count)), value })
    }

    /// The formula of a comparison, if that is between a `count` and a number.
    pub fn count_against_constant(
        &mut self,
        left: &condition::Term,
        comparison: Comparison,
        right: &condition::Term,
        polarity: Polarity,
    ) -> Translated<Option<Term>> {
        use condition::Term::{Literal as Constant, Total};
        let (count, pattern, limit, is_mirrored) = match (left, right) {
            (
                count @ Total { aggregate: Aggregate::Sum, pattern, summand },
                Constant(Literal::Number(limit)),
            )
            | (
                Constant(Literal::Number(limit)),
                count @ Total { aggregate: Aggregate::Sum, pattern, summand },
            ) if matches!(&**summand, Constant(Literal::Number(one)) if *one == Number::ONE) => {
                (count, pattern, limit, std::ptr::eq(count, right))
            }
            _ => return Ok(None),
        };
        let value = self.term(count)?.value;
        // The least counts that are not below the limit, and that are above it.
        let (reaching, exceeding) = (-&(-limit).floor(), &limit.floor() + &Number::ONE);
        let mut at_least = |least: &Number, truth: bool| {
            let formula = self.at_least(value, pattern, least, polarity.map(|positive| positive == truth))?;
            Ok(self.terms().signed(truth, formula))
        };
        Ok(Some(match (comparison, is_mirrored) {
            (Comparison::AtLeast, false) | (Comparison::AtMost, true) => at_least(&reaching, true)?,
            (Comparison::Less, false) | (Comparison::Greater, true) => at_least(&reaching, false)?,
            (Comparison::Greater, false) | (Comparison::Less, true) => at_least(&exceeding, true)?,
            (Comparison::AtMost, false) | (Comparison::AtLeast, true) => at_least(&exceeding, false)?,
            (Comparison::Equal, _) => {
                let both = [at_least(&reaching, true)?, at_least(&exceeding, false)?];
                self.terms().and(both)
            }
            (Comparison::NotEqual, _) => {
                let either = [at_least(&reaching, false)?, at_least(&exceeding, true)?];
                self.terms().or(either)
            }
        }))
    }

    /// That a count is at least a whole number. The two ways to say so agree on every trace, and are joined
    /// so that the solver learns both.
    fn at_least(&mut self, count: Term, pattern: &Pattern, least: &Number, polarity: Polarity) -> Translated {
        // The solver does not know that a count is whole. Denying "more than 9" tells it that one is at most 9.
        let terms = self.terms();
        let [limit, below] = [least.clone(), least - &Number::ONE].map(|number| terms.real(number));
        let by_function =
            if polarity == Some(false) { terms.less(below, count) } else { terms.at_most(limit, count) };
        let (Some(positive), Some(least @ 1..=MOST_MATCHES)) = (polarity, least.to_i128()) else {
            return Ok(by_function);
        };
        let (mut block, mut matches) = (Block::default(), Vec::<Vec<Term>>::new());
        for _ in 0..least {
            let known = block.variables.len();
            self.matched(&mut block, pattern, None)?;
            let (this, terms) = (block.variables[known..].to_vec(), self.terms());
            for other in &matches {
                let alike: Vec<Term> = this.iter().zip(other).map(|(a, b)| terms.equal(*a, *b)).collect();
                let is_same = terms.and(alike);
                block.facts.push(terms.not(is_same));
            }
            matches.push(this);
        }
        let both = [by_function, block.close(self.terms())];
        Ok(if positive { self.terms().and(both) } else { self.terms().or(both) })
    }
}

impl OpenWorld<'_> {
    /// The shared variable with a role and a position, of the sort of `model`.
    pub(super) fn shared_like(&mut self, model: Term, role: &'static str, position: usize) -> Term {
        let terms = &mut self.vocabulary.terms;
        let sort = terms.sort(model);
        *self.shared_variables.entry((role, position, sort)).or_insert_with(|| terms.variable(role, sort))
    }

    /// A sum is above or below zero only if some amount is, and without negative amounts it is at least each. A minimum or
    /// maximum is an amount that none beats, and different values are there exactly if matches are.
    pub(super) fn signs_of_totals(&mut self) -> Vec<Term> {
        let terms = &mut self.vocabulary.terms;
        let (zero, one, mut axioms) = (terms.real(0), terms.real(1), Vec::new());
        for Total { aggregate, function, parameters, variables, guard, amount } in &self.totals {
            let value = terms.apply(*function, parameters);
            let facts = [
                terms.less(zero, *amount),
                terms.less(*amount, zero),
                terms.less(value, *amount),
                terms.less(*amount, value),
                terms.equal(value, *amount),
                Term::TRUE,
            ];
            let [has_positive, has_negative, has_greater, has_smaller, has_equal, has_any] = facts
                .map(|fact| Block { variables: variables.clone(), facts: vec![*guard, fact] }.close(terms));
            let (is_positive, is_negative) = (terms.less(zero, value), terms.less(value, zero));
            let implications = match aggregate {
                Aggregate::Sum => vec![
                    (is_positive, has_positive),
                    (is_negative, has_negative),
                    (has_greater, has_negative),
                ],
                Aggregate::Min => vec![(has_any, has_equal), (has_smaller, Term::FALSE)],
                Aggregate::Max => vec![(has_any, has_equal), (has_greater, Term::FALSE)],
                Aggregate::Distinct => vec![
                    (is_positive, has_any),
                    (is_negative, Term::FALSE),
                    (has_any, terms.at_most(one, value)),
                ],
            };
            let facts = Vec::from_iter(
                implications.into_iter().map(|(premise, conclusion)| terms.implies(premise, conclusion)),
            );
            let (variables, body) = (parameters.clone(), terms.and(facts));
            axioms.push(terms.quantify(Quantifier {
                universal: true,
                variables,
                trigger: vec![value],
                body,
            }));
        }
        axioms
    }

    /// Of two sums over elements of the same kinds, one is greater only if some match adds more to it. They
    /// are compared for the same arguments only, since all pairs of arguments would swamp the solver.
    pub(super) fn order_of_totals(&mut self) -> Vec<Term> {
        let (totals, terms) = (&self.totals[..], &mut self.vocabulary.terms);
        let totals = if totals.len() > MOST_COMPARED { &[] } else { totals };
        let (zero, mut axioms) = (terms.real(0), Vec::new());
        for (one, other) in totals.iter().flat_map(|one| totals.iter().map(move |other| (one, other))) {
            if one.variables != other.variables
                || one.function == other.function
                || [one.aggregate, other.aggregate] != [Aggregate::Sum; 2]
            {
                continue;
            }
            let variables: BTreeSet<Term> = one.parameters.iter().chain(&other.parameters).copied().collect();
            let [adds, other_adds] = [one, other].map(|total| terms.ite(total.guard, total.amount, zero));
            let values = [one, other].map(|total| terms.apply(total.function, &total.parameters));
            let (is_greater, adds_more) = (terms.less(values[1], values[0]), terms.less(other_adds, adds));
            let some_adds_more = terms.exists(&one.variables, adds_more);
            let (variables, body) = (Vec::from_iter(variables), terms.implies(is_greater, some_adds_more));
            axioms.push(terms.quantify(Quantifier {
                universal: true,
                variables,
                trigger: values.into(),
                body,
            }));
        }
        axioms
    }
}
