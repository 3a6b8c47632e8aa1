//! Linear forms, on whose signs the truth of a formula of linear arithmetic depends.
//!
//! Each comparison is the sign of a linear form. Eliminating a variable keeps the forms without it, and
//! adds for each two forms with it the one that says which has the smaller root. Wherever the remaining
//! forms keep their signs, every formula over the old ones keeps its truth, however it quantifies.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use super::{Node, Operator, Sort, Term, Terms};
use crate::base::{Budget, Number, Reason};

/// With more forms than this, the search gives up.
const MAX_FORMS: usize = 200_000;

/// A sum of multiples of variables, and under `None` a constant. No coefficient is zero.
pub type Form = BTreeMap<Option<Term>, Number>;

type Forms = BTreeSet<Form>;

/// Forms over the constants that are `kept`, whose signs decide the truth of `formulas`, even with their other
/// free constants quantified. The constants in `definitions` stand for their values.
pub fn deciding_forms(
    terms: &Terms,
    formulas: &[Term],
    definitions: &FxHashMap<Term, &Number>,
    is_kept: impl Fn(Term) -> bool,
    budget: &Budget,
) -> Result<Forms, Reason> {
    let (mut values, mut signs) = (FxHashMap::<Term, Forms>::default(), Forms::new());
    for term in terms.subterms(formulas, |_| false) {
        budget.check_time()?;
        match (terms.sort(term), terms.children(term)) {
            (Sort::Real, _) => {
                let defined = definitions.get(&term).map(|value| Ok(Forms::from([single(None, value)])));
                values.insert(term, defined.unwrap_or_else(|| forms_of(terms, term, &values))?);
            }
            (Sort::Bool, [left, right]) if terms.sort(*left) == Sort::Real => {
                let differences =
                    pairs(&values[left], &values[right], |a, b| Ok(plus(a, b, &-&Number::ONE)))?;
                signs.extend(differences.into_iter().filter_map(normal));
            }
            (Sort::Int, _) => {
                return Err(Reason::Unsupported(
                    "an unknown of sort `int` makes the set of values irregular".to_owned(),
                ));
            }
            _ => {}
        }
    }
    // An inner variable is declared after the outer ones, and free constants are outermost.
    let mut variables: Vec<Term> =
        signs.iter().flat_map(Form::keys).flatten().copied().filter(|one| !is_kept(*one)).collect();
    variables
        .sort_unstable_by_key(|variable| (matches!(terms.node(*variable), Node::Variable(_)), *variable));
    variables.dedup();
    for variable in variables.into_iter().rev() {
        budget.check()?;
        let with: Vec<Form> = signs.extract_if(.., |form| form.contains_key(&Some(variable))).collect();
        if with.len() * with.len() > 20 * MAX_FORMS || signs.len() > MAX_FORMS {
            return Err(too_many());
        }
        for (index, a) in with.iter().enumerate() {
            let cancelling =
                |b: &Form| normal(plus(a, b, &(-&a[&Some(variable)]).checked_div(&b[&Some(variable)])?));
            signs.extend(with[..index].iter().filter_map(cancelling));
        }
    }
    Ok(signs)
}

/// The forms that a real term can equal, depending on its conditions.
pub fn forms_of(terms: &Terms, term: Term, values: &FxHashMap<Term, Forms>) -> Result<Forms, Reason> {
    let fold = |operands: &[Term], combine: &dyn Fn(&Form, &Form) -> Result<Form, Reason>| {
        operands[1..]
            .iter()
            .try_fold(values[&operands[0]].clone(), |sum, next| pairs(&sum, &values[next], combine))
    };
    match terms.node(term) {
        Node::Real(value) => Ok(Forms::from([single(None, value)])),
        Node::Operation(Operator::Ite, operands) => Ok(&values[&operands[1]] | &values[&operands[2]]),
        Node::Operation(Operator::Add, operands) => fold(operands, &|a, b| Ok(plus(a, b, &Number::ONE))),
        Node::Operation(Operator::Subtract, operands) => {
            fold(operands, &|a, b| Ok(plus(a, b, &-&Number::ONE)))
        }
        Node::Operation(Operator::Divide, _) => {
            Err(Reason::Unsupported("a division by an unknown is not linear".to_owned()))
        }
        Node::Operation(_, factors) => fold(factors, &|a, b| {
            let (factor, other) = if is_constant(a) { (a, b) } else { (b, a) };
            let product = plus(&Form::new(), other, factor.get(&None).unwrap_or(&Number::ZERO));
            is_constant(factor)
                .then_some(product)
                .ok_or(Reason::Unsupported("a product of two unknowns is not linear".to_owned()))
        }),
        _ => Ok(Forms::from([single(Some(term), &Number::ONE)])),
    }
}

fn pairs(
    left: &Forms,
    right: &Forms,
    combine: impl Fn(&Form, &Form) -> Result<Form, Reason>,
) -> Result<Forms, Reason> {
    if left.len() * right.len() > MAX_FORMS {
        return Err(too_many());
    }
    left.iter().flat_map(|a| right.iter().map(|b| combine(a, b))).collect()
}

fn too_many() -> Reason {
    Reason::TooLarge("the formula has too many cases to list the values at which it can change".to_owned())
}

/// A multiple of one variable, or under `None` a constant.
pub fn single(variable: Option<Term>, coefficient: &Number) -> Form {
    Form::from_iter((!coefficient.is_zero()).then(|| (variable, coefficient.clone())))
}

/// Whether it has no variable.
pub fn is_constant(form: &Form) -> bool {
    form.keys().all(Option::is_none)
}

/// `a + factor * b`.
pub fn plus(a: &Form, b: &Form, factor: &Number) -> Form {
    let mut sum = a.clone();
    for (variable, coefficient) in b {
        let entry = sum.entry(*variable).or_insert(Number::ZERO);
        *entry = &*entry + &(factor * coefficient);
    }
    sum.retain(|_, coefficient| !coefficient.is_zero());
    sum
}

/// The multiple of a form whose last variable has the coefficient 1; `None` for a constant.
pub fn normal(form: Form) -> Option<Form> {
    let (_, lead) = form.last_key_value().filter(|(variable, _)| variable.is_some())?;
    Some(plus(&Form::new(), &form, &Number::ONE.checked_div(lead)?))
}
