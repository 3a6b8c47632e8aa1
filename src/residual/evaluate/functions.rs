//! Functions are worked out where their arguments are known, or are one of a few known values.

use super::steps::Steps;
use super::terms::TermValue;
use super::{Evaluated, PartialEvaluator};
use crate::base::{Comparison, Function, Literal, Number, ValueSort};
use crate::condition::Term;
use crate::plan::{Known, Stretch};
use crate::residual::{Node, Operation, Residual, Value};

impl<'a> PartialEvaluator<'a> {
    /// A function of one or two terms.
    pub(super) fn call(
        &mut self,
        function: &Function,
        arguments: &'a [Term],
        now: &Stretch,
    ) -> Evaluated<Steps<TermValue<'a>>> {
        let first = self.folded_term(&arguments[0], now)?;
        let second = arguments.get(1).map(|second| self.folded_term(second, now)).transpose()?;
        Ok(first.zip(second.as_ref().unwrap_or(&first), |first, second| {
            self.apply(function, &[first, second][..arguments.len()])
        }))
    }

    fn apply(&mut self, function: &Function, arguments: &[&TermValue<'a>]) -> TermValue<'a> {
        let Some(parts) = arguments.iter().map(|argument| argument.parts()).collect::<Option<Vec<_>>>()
        else {
            return TermValue::Known(Known::Missing);
        };
        let (mut present, values): (Vec<Residual>, Vec<Value>) = parts.into_iter().unzip();
        if arguments.iter().all(|argument| matches!(argument, TermValue::Known(_))) {
            return TermValue::Known(Known::owning(result(function, values.iter()).flatten()));
        }
        let yes = Value::Literal(Literal::Bool(true));
        let (value, has_result) = match by_cases(function, &values) {
            Some([value, has_result]) => (value, Some((has_result, Comparison::Equal, yes))),
            None => {
                let value = Value::from(Operation::Apply(function.clone(), values.clone()));
                let has_result = match function {
                    Function::Abs => None,
                    Function::Divide => {
                        Some((values[1].clone(), Comparison::NotEqual, Value::of(Number::ZERO)))
                    }
                    // Nobody can tell. The encoder refuses this too, so the verdict is `unknown` if it matters.
                    _ => Some((value.clone(), Comparison::Equal, value.clone())),
                };
                (value, has_result)
            }
        };
        present.extend(
            has_result
                .map(|(left, comparison, right)| self.builder.node(Node::Compare(left, comparison, right))),
        );
        TermValue::Open { present: self.builder.all(present), value }
    }
}

/// The result, which may be missing, if all arguments are literals.
fn result<'v>(function: &Function, arguments: impl Iterator<Item = &'v Value>) -> Option<Option<Literal>> {
    let literal =
        |value: &Value| if let Value::Literal(literal) = value { Some(literal.clone()) } else { None };
    Some(function.apply(&arguments.map(literal).collect::<Option<Vec<_>>>()?))
}

/// The result, and whether there is one, if all that is unknown is which of its literals one argument is. So it is
/// with an attribute that changes at an unknown time.
fn by_cases(function: &Function, arguments: &[Value]) -> Option<[Value; 2]> {
    let open = arguments.iter().find(|argument| !matches!(argument, Value::Literal(_)))?;
    let Value::Operation(operation) = open else { return None };
    let Operation::Cases(first, cases) = &**operation else { return None };
    let with = |case| {
        result(function, arguments.iter().map(|argument| if argument == open { case } else { argument }))
    };
    let results: Vec<Option<Literal>> =
        std::iter::once(first).chain(cases.iter().map(|(_, case)| case)).map(with).collect::<Option<_>>()?;
    let joined = |literals: Vec<Literal>| {
        let values: Vec<Value> = literals.into_iter().map(Value::Literal).collect();
        let later = cases.iter().zip(&values[1..]).map(|((when, _), value)| (when.clone(), value.clone()));
        Value::from(Operation::Cases(values[0].clone(), later.collect()))
    };
    // Where the result is missing, any value of its sort will do. A string is a number to the solver.
    let filler =
        if function.sort() == ValueSort::Bool { Literal::Bool(false) } else { Literal::Number(Number::ZERO) };
    let has_result = results.iter().map(|result| Literal::Bool(result.is_some())).collect();
    Some(
        [results.into_iter().map(|result| result.unwrap_or_else(|| filler.clone())).collect(), has_result]
            .map(joined),
    )
}
