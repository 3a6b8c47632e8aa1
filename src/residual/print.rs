//! Residuals as one line of text, for tests and for reports of a disagreement.

use std::fmt;

use super::{Node, Operation, Residual, Until, Value};
use crate::condition::Direction;
use crate::plan::{Cut, Stretch};

impl fmt::Display for Stretch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.from {
            Cut::At(time, _) => write!(f, "{}{time}, ", if self.from.is_after() { '(' } else { '[' })?,
            _ => write!(f, "(-inf, ")?,
        }
        match &self.to {
            Cut::At(time, _) => write!(f, "{time}{}", if self.to.is_after() { ']' } else { ')' }),
            _ => write!(f, "inf)"),
        }
    }
}

fn joined<T: fmt::Display>(parts: impl IntoIterator<Item = T>, word: &str) -> String {
    parts.into_iter().map(|part| part.to_string()).collect::<Vec<_>>().join(word)
}

impl fmt::Display for Residual {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Residual::Constant(truth) => write!(f, "{truth}"),
            Residual::During(signal) => write!(f, "during {}", joined(signal.stretches(), " ")),
            Residual::Node(interned) => match &interned.node {
                Node::Not(inner) => write!(f, "not {inner}"),
                Node::All(parts) => write!(f, "({})", joined(parts, " and ")),
                Node::Any(parts) => write!(f, "({})", joined(parts, " or ")),
                Node::Until(until) => until.fmt(f),
                Node::At(time, body) => write!(f, "at {time}: {body}"),
                Node::Reached { time, strictly } => {
                    write!(f, "now {} {time}", if *strictly { ">" } else { ">=" })
                }
                Node::Compare(left, comparison, right) => write!(f, "{left} {} {right}", comparison.symbol()),
                Node::TooManyWalks => write!(f, "some walk"),
                Node::Remark(..) => write!(f, "true"),
                Node::Freeze(variable, value, body) => {
                    write!(f, "let frozen{} = {value}: {body}", variable.0)
                }
            },
        }
    }
}

impl fmt::Display for Until {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (distances, unary, binary) = match self.direction {
            Direction::Later => (self.offsets.clone(), "eventually", "until"),
            Direction::Earlier => (self.offsets.mirrored(), "once", "since"),
        };
        let bounds = self.bounds.iter().map(|bound| {
            let order = [[">", ">="], ["<", "<="]][usize::from(bound.is_far)][usize::from(bound.closed)];
            format!("[{order} {}]", bound.distance)
        });
        let window = format!("{distances}{}", joined(bounds, ""));
        match self.left.is(true) {
            true => write!(f, "{unary}{window} {}", self.right),
            false => write!(f, "({} {binary}{window} {})", self.left, self.right),
        }
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Value::Literal(literal) => write!(f, "{literal}"),
            Value::Recorded(assigned) => write!(f, "{}", assigned.literal),
            Value::Unknown(unknown) => write!(f, "unknown{}", unknown.0),
            Value::Parameter(index) => write!(f, "parameter{index}"),
            Value::Time(moment) => write!(f, "time{}", moment.0),
            Value::Frozen(variable) => write!(f, "frozen{}", variable.0),
            Value::Operation(operation) => match &**operation {
                Operation::Arithmetic(left, operator, right) => {
                    write!(f, "({left} {} {right})", ["+", "-", "*"][*operator as usize])
                }
                Operation::Apply(function, parts) => {
                    f.write_str(&function.spell(&Vec::from_iter(parts.iter().map(Value::to_string))))
                }
                Operation::Sum(parts) => write!(f, "({})", joined(parts, " + ")),
                Operation::Cases(first, cases) => {
                    let cases = cases.iter().map(|(when, value)| format!(", {value} if {when}"));
                    write!(f, "({first}{})", joined(cases, ""))
                }
                Operation::At(time, value) => write!(f, "({value} at {time})"),
            },
        }
    }
}
