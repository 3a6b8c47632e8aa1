//! Linear terms over the integer unknowns of a file.

use crate::base::Number;

/// The number of an endpoint or a parameter. Every unknown is at least 0.
pub type Unknown = usize;

/// The point that is fixed at time 0. Terms leave it out; differences use it as their missing side.
pub const ORIGIN: Unknown = 0;

/// A sum of multiples of unknowns, plus a constant.
///
/// Coefficients are sums of the file's own numbers, so `i128` holds them. Values have no such bound.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Linear {
    parts: Vec<(Unknown, i128)>,
    constant: Number,
}

/// The inequality `plus - minus >= bound`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Difference {
    pub plus: Unknown,
    pub minus: Unknown,
    pub bound: i128,
}

/// An integer as an exact number.
pub fn whole(value: i128) -> Number {
    Number::ratio(value, 1)
}

impl Linear {
    /// The sum of `parts`, which may repeat unknowns, and `constant`.
    pub fn new(mut parts: Vec<(Unknown, i128)>, constant: Number) -> Linear {
        parts.sort_unstable();
        parts.dedup_by(|later, first| {
            let repeats = later.0 == first.0;
            if repeats {
                first.1 += later.1;
            }
            repeats
        });
        parts.retain(|(unknown, factor)| *unknown != ORIGIN && *factor != 0);
        Linear { parts, constant }
    }

    /// The term `plus - minus`.
    pub fn between(plus: Unknown, minus: Unknown) -> Linear {
        Linear::new(vec![(plus, 1), (minus, -1)], Number::ZERO)
    }

    /// Its unknowns in ascending order, each with a factor other than 0.
    pub fn parts(&self) -> &[(Unknown, i128)] {
        &self.parts
    }

    /// Its value when all unknowns are 0.
    pub fn constant(&self) -> &Number {
        &self.constant
    }

    /// `-self`.
    pub fn negated(&self) -> Linear {
        let parts = self.parts.iter().map(|(unknown, factor)| (*unknown, -factor)).collect();
        Linear { parts, constant: -&self.constant }
    }

    /// `self - other`.
    pub fn minus(&self, other: &Linear) -> Linear {
        let subtracted = other.parts.iter().map(|(unknown, factor)| (*unknown, -factor));
        Linear::new(self.parts.iter().copied().chain(subtracted).collect(), &self.constant - &other.constant)
    }

    /// `self + amount`.
    pub fn shifted(self, amount: &Number) -> Linear {
        Linear { constant: &self.constant + amount, ..self }
    }

    /// The same term over other unknowns.
    pub fn renamed(&self, rename: impl Fn(Unknown) -> Unknown) -> Linear {
        let parts = self.parts.iter().map(|(unknown, factor)| (rename(*unknown), *factor)).collect();
        Linear::new(parts, self.constant.clone())
    }

    /// Its exact value.
    pub fn value(&self, value_of: impl Fn(Unknown) -> Number) -> Number {
        let add = |sum: Number, (unknown, factor): &(Unknown, i128)| {
            &sum + &(&whole(*factor) * &value_of(*unknown))
        };
        self.parts.iter().fold(self.constant.clone(), add)
    }

    /// Whether no factor is negative, so that the earliest schedule makes it least.
    pub fn never_falls(&self) -> bool {
        self.parts.iter().all(|(_, factor)| *factor > 0)
    }

    /// `(plus, minus)`, if it grows and falls with `plus - minus` and with nothing else.
    pub fn ends(&self) -> Option<(Unknown, Unknown)> {
        let (first, second, factor) = match self.parts[..] {
            [(only, factor)] => (only, ORIGIN, factor),
            [(first, factor), (second, opposite)] if factor == -opposite => (first, second, factor),
            _ => return None,
        };
        Some(if factor > 0 { (first, second) } else { (second, first) })
    }

    /// A term with coprime factors that is at least 0 for just the same integers.
    pub fn tightened(self) -> Linear {
        let divisor = self.parts.iter().fold(0, |divisor, (_, factor)| num_integer::gcd(divisor, *factor));
        if divisor <= 1 {
            return self;
        }
        let parts = self.parts.iter().map(|(unknown, factor)| (*unknown, factor / divisor)).collect();
        Linear { parts, constant: (&self.constant * &Number::ratio(1, divisor)).floor() }
    }
}

impl Difference {
    /// The inequality that holds just when this one fails.
    pub fn negated(self) -> Difference {
        Difference { plus: self.minus, minus: self.plus, bound: 1 - self.bound }
    }

    /// The term that is at least 0 just when it holds.
    pub fn slack(self) -> Linear {
        Linear::between(self.plus, self.minus).shifted(&whole(-self.bound))
    }
}
