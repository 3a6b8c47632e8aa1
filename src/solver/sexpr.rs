//! Reads the values that solvers print.

use super::ModelValue;
use crate::base::Number;
use crate::smt::Sort;

/// A printed value of `sort`, or `None` if it is not one.
pub fn parse_value(text: &str, sort: Sort) -> Option<ModelValue> {
    match sort {
        Sort::Bool => text.trim().parse().ok().map(ModelValue::Bool),
        Sort::Int | Sort::Real => {
            let spaced = text.replace('(', " ( ").replace(')', " ) ");
            let mut tokens = spaced.split_whitespace();
            let number = parse_number(&mut tokens, 0)?;
            tokens.next().is_none().then_some(ModelValue::Number(number))
        }
        Sort::Declared(_) => Some(ModelValue::Member(text.split_whitespace().collect::<Vec<_>>().join(" "))),
    }
}

/// Solvers nest `-` and `/` in either order: `(- (/ 1.0 3.0))` or `(/ (- 1) 3)`.
fn parse_number<'a>(tokens: &mut impl Iterator<Item = &'a str>, depth: usize) -> Option<Number> {
    let first = tokens.next()?;
    if first != "(" || depth > 4 {
        return first.parse().ok();
    }
    let value = match tokens.next()? {
        "-" => -&parse_number(tokens, depth + 1)?,
        "/" => parse_number(tokens, depth + 1)?.checked_div(&parse_number(tokens, depth + 1)?)?,
        _ => return None,
    };
    (tokens.next()? == ")").then_some(value)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_every_solvers_numbers() {
        for (text, value) in
            [("1.05", "21/20"), ("3", "3"), ("(- (/ 1.0 3.0))", "-1/3"), ("(/ (- 1) 3)", "-1/3")]
        {
            assert_eq!(parse_value(text, Sort::Real), Some(ModelValue::Number(value.parse().unwrap())));
        }
        for text in ["(root-obj (+ (^ x 2) (- 2)) 1)", "(/ 1 0)", "1 2", "(- 1", "x"] {
            assert_eq!(parse_value(text, Sort::Real), None, "{text}");
        }
    }
}
