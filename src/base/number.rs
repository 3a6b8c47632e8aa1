//! Exact rational numbers, in machine integers wherever they fit.

use std::cmp::Ordering;
use std::fmt;
use std::mem::ManuallyDrop;
use std::ops::{Add, Deref, Mul, Neg, Sub};
use std::str::FromStr;

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, Signed, ToPrimitive, Zero};

use super::limits::MAX_DIGITS;

/// An exact rational number. It never passes through a float.
///
/// It parses from `12`, `-1.05`, `2e-3` and `1/3`, and prints as a decimal where one is exact.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Number(Repr);

/// Always in lowest terms, and `Small` whenever that fits, so that equality is structural.
#[derive(PartialEq, Eq, Hash)]
enum Repr {
    Small(i64, u32),
    Big(Big),
}

/// A number that does not fit machine integers.
#[derive(PartialEq, Eq, Hash)]
struct Big(ManuallyDrop<Box<BigRational>>);

// Here and below, all that concerns big numbers is kept out of line, so that the rest is inlined.
impl Clone for Repr {
    #[inline(always)]
    fn clone(&self) -> Repr {
        match self {
            Repr::Small(top, bottom) => Repr::Small(*top, *bottom),
            Repr::Big(big) => Repr::Big(rarely(|| Big::new(BigRational::clone(big)))),
        }
    }
}

impl Big {
    fn new(value: BigRational) -> Big {
        Big(ManuallyDrop::new(Box::new(value)))
    }
}

impl Deref for Big {
    type Target = BigRational;

    fn deref(&self) -> &BigRational {
        &self.0
    }
}

impl Drop for Big {
    #[cold]
    #[inline(never)]
    fn drop(&mut self) {
        // SAFETY: the box is dropped only here, and never read afterwards.
        unsafe { ManuallyDrop::drop(&mut self.0) }
    }
}

#[cold]
#[inline(never)]
fn rarely<T>(work: impl FnOnce() -> T) -> T {
    work()
}

/// Why a text is no number.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum NumberError {
    /// It is neither a decimal nor a fraction.
    Malformed,
    /// It has more digits, or a larger exponent, than the stated limit.
    TooLong,
}

impl Number {
    pub(crate) const ZERO: Number = Number(Repr::Small(0, 1));
    pub(crate) const ONE: Number = Number(Repr::Small(1, 1));

    /// `numerator / denominator`, for a positive denominator.
    pub(crate) fn ratio(numerator: i128, denominator: i128) -> Number {
        debug_assert!(denominator > 0);
        if let (Ok(top), Ok(bottom)) = (i64::try_from(numerator), u32::try_from(denominator)) {
            if bottom == 1 {
                return Number(Repr::Small(top, 1));
            }
            if matches!(bottom, 10 | 100 | 1_000 | 1_000_000 | 1_000_000_000) {
                return Number::from_decimal(top, bottom);
            }
            let divisor = ((top.unsigned_abs() % u64::from(bottom)) as u32).gcd(&bottom);
            return Number(Repr::Small(top / i64::from(divisor), bottom / divisor));
        }
        let divisor = numerator.gcd(&denominator);
        let (top, bottom) = (numerator / divisor, denominator / divisor);
        match (i64::try_from(top), u32::try_from(bottom)) {
            (Ok(top), Ok(bottom)) => Number(Repr::Small(top, bottom)),
            _ => Number(Repr::Big(Big::new(BigRational::new_raw(top.into(), bottom.into())))),
        }
    }

    /// The same for a power of ten. Logs have millions of these, and only twos and fives can cancel.
    #[inline]
    fn from_decimal(top: i64, bottom: u32) -> Number {
        let twos = top.trailing_zeros().min(bottom.trailing_zeros());
        let (mut top, mut bottom) = (top >> twos, bottom >> twos);
        while top % 5 == 0 && bottom % 5 == 0 {
            (top, bottom) = (top / 5, bottom / 5);
        }
        Number(Repr::Small(top, bottom))
    }

    pub(crate) fn from_big(value: BigRational) -> Number {
        match (value.numer().to_i64(), value.denom().to_u32()) {
            (Some(top), Some(bottom)) => Number(Repr::Small(top, bottom)),
            _ => Number(Repr::Big(Big::new(value))),
        }
    }

    pub(crate) fn to_big(&self) -> BigRational {
        match &self.0 {
            Repr::Small(top, bottom) => BigRational::new_raw((*top).into(), (*bottom).into()),
            Repr::Big(value) => (**value).clone(),
        }
    }

    /// Its numerator and denominator, if they are as small as those of most values in a trace.
    #[inline]
    pub(crate) fn to_short(&self) -> Option<(i32, u16)> {
        let Repr::Small(top, bottom) = self.0 else { return None };
        top.try_into().ok().zip(bottom.try_into().ok())
    }

    /// The number for which [`Number::to_short`] gave these.
    #[inline]
    pub(crate) fn from_short(numerator: i32, denominator: u16) -> Number {
        Number(Repr::Small(numerator.into(), denominator.into()))
    }

    /// The value, if it is whole and fits.
    #[inline]
    pub(crate) fn to_i128(&self) -> Option<i128> {
        match &self.0 {
            Repr::Small(top, 1) => Some((*top).into()),
            Repr::Small(..) => None,
            Repr::Big(value) => value.is_integer().then(|| value.numer().to_i128()).flatten(),
        }
    }

    /// The nearest float, for drawing only.
    pub(crate) fn approximate(&self) -> f64 {
        self.to_big().to_f64().unwrap_or(0.0)
    }

    pub(crate) fn is_integer(&self) -> bool {
        match &self.0 {
            Repr::Small(_, bottom) => *bottom == 1,
            Repr::Big(value) => value.is_integer(),
        }
    }

    pub(crate) fn is_zero(&self) -> bool {
        matches!(self.0, Repr::Small(0, _))
    }

    pub(crate) fn abs(&self) -> Number {
        if self.is_negative() { -self } else { self.clone() }
    }

    pub(crate) fn is_negative(&self) -> bool {
        match &self.0 {
            Repr::Small(top, _) => *top < 0,
            Repr::Big(value) => value.is_negative(),
        }
    }

    pub(crate) fn floor(&self) -> Number {
        match &self.0 {
            Repr::Small(top, bottom) => Number(Repr::Small(top.div_euclid((*bottom).into()), 1)),
            Repr::Big(value) => Number::from_big(value.floor()),
        }
    }

    /// The quotient, or `None` for a divisor of zero.
    pub(crate) fn checked_div(&self, divisor: &Number) -> Option<Number> {
        (!divisor.is_zero()).then(|| match (&self.0, &divisor.0) {
            (Repr::Small(a, b), Repr::Small(c, d)) => {
                let [a, b, c, d] = [(*a).into(), (*b).into(), (*c).into(), i128::from(*d)];
                Number::ratio(a * d * c.signum(), b * c.abs())
            }
            _ => Number::from_big(self.to_big() / divisor.to_big()),
        })
    }

    /// The number halfway between this one and `other`.
    pub(crate) fn midpoint(&self, other: &Number) -> Number {
        &(self + other) * &Number(Repr::Small(1, 2))
    }

    /// The exact decimal spelling, if there is a finite one.
    pub(crate) fn to_decimal(&self) -> Option<String> {
        match self.0 {
            Repr::Small(top, 1) => return Some(top.to_string()),
            Repr::Small(top, bottom) if 1_000_000_000 % bottom == 0 => {
                let (size, bottom) = (top.unsigned_abs(), u64::from(bottom));
                let text = format!(
                    "{}{}.{:09}",
                    if top < 0 { "-" } else { "" },
                    size / bottom,
                    size % bottom * (1_000_000_000 / bottom)
                );
                return Some(text.trim_end_matches('0').to_owned());
            }
            _ => {}
        }
        let value = self.to_big();
        let twos = value.denom().trailing_zeros().unwrap_or(0);
        let (mut rest, mut fives) = (value.denom() >> twos, 0);
        while (&rest % 5u8).is_zero() {
            rest /= 5u8;
            fives += 1;
        }
        if !rest.is_one() {
            return None;
        }
        let places = twos.max(fives) as usize;
        let scaled = value.numer().abs() * num_traits::pow(BigInt::from(10), places) / value.denom();
        let digits = format!("{:0>width$}", scaled.to_string(), width = places + 1);
        let (whole, fraction) = digits.split_at(digits.len() - places);
        let sign = if value.is_negative() { "-" } else { "" };
        Some(if places == 0 { format!("{sign}{whole}") } else { format!("{sign}{whole}.{fraction}") })
    }

    fn parse_decimal(text: &str) -> Result<Number, NumberError> {
        let unsigned = text.strip_prefix(['-', '+']).unwrap_or(text);
        let (mantissa, exponent) = match unsigned.bytes().position(|byte| byte | 0x20 == b'e') {
            Some(at) => (&unsigned[..at], parse_exponent(&unsigned[at + 1..])?),
            None => (unsigned, 0),
        };
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let digits = || whole.bytes().chain(fraction.bytes());
        let length = whole.len() + fraction.len();
        if length == 0 || !digits().all(|byte| byte.is_ascii_digit()) {
            return Err(NumberError::Malformed);
        }
        if length > MAX_DIGITS {
            return Err(NumberError::TooLong);
        }
        let scale = exponent - fraction.len() as i32;
        let magnitude = if length <= 36 && (-36..=0).contains(&scale) {
            let top = digits().fold(0i128, |sum, byte| sum * 10 + i128::from(byte - b'0'));
            Number::ratio(top, 10i128.pow(scale.unsigned_abs()))
        } else {
            let top = digits().fold(BigInt::zero(), |sum, byte| sum * 10 + (byte - b'0'));
            let ten = BigRational::from_integer(10.into());
            Number::from_big(BigRational::from_integer(top) * ten.pow(scale))
        };
        Ok(if text.starts_with('-') { -&magnitude } else { magnitude })
    }
}

fn parse_exponent(text: &str) -> Result<i32, NumberError> {
    let digits = text.strip_prefix(['-', '+']).unwrap_or(text);
    if digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return Err(NumberError::Malformed);
    }
    let within_limit = |exponent: &i32| exponent.unsigned_abs() as usize <= MAX_DIGITS;
    text.parse().ok().filter(within_limit).ok_or(NumberError::TooLong)
}

impl FromStr for Number {
    type Err = NumberError;

    fn from_str(text: &str) -> Result<Number, NumberError> {
        if let Ok(whole) = text.parse::<i64>() {
            return Ok(whole.into());
        }
        match text.split_once('/') {
            None => Number::parse_decimal(text),
            Some((top, bottom)) => Number::parse_decimal(top.trim())?
                .checked_div(&Number::parse_decimal(bottom.trim())?)
                .ok_or(NumberError::Malformed),
        }
    }
}

impl From<i64> for Number {
    fn from(whole: i64) -> Number {
        Number(Repr::Small(whole, 1))
    }
}

impl Ord for Number {
    #[inline]
    fn cmp(&self, other: &Number) -> Ordering {
        match (&self.0, &other.0) {
            (Repr::Small(a, b), Repr::Small(c, d)) if b == d => a.cmp(c),
            (Repr::Small(a, b), Repr::Small(c, d)) => {
                (i128::from(*a) * i128::from(*d)).cmp(&(i128::from(*c) * i128::from(*b)))
            }
            _ => rarely(|| self.to_big().cmp(&other.to_big())),
        }
    }
}

impl PartialOrd for Number {
    #[inline]
    fn partial_cmp(&self, other: &Number) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

macro_rules! arithmetic {
    ($operator:ident, $method:ident, $checked:ident, |$a:ident, $b:ident, $c:ident, $d:ident| $top:expr, $is_reduced:expr) => {
        impl $operator for &Number {
            type Output = Number;

            #[inline]
            fn $method(self, other: &Number) -> Number {
                let (Repr::Small($a, $b), Repr::Small($c, $d)) = (&self.0, &other.0) else {
                    return rarely(|| Number::from_big(self.to_big().$method(other.to_big())));
                };
                if let (1, 1, Some(whole)) = (*$b, *$d, $a.$checked(*$c)) {
                    return whole.into();
                }
                let ($a, $b, $c, $d) = (i128::from(*$a), i128::from(*$b), i128::from(*$c), i128::from(*$d));
                match i64::try_from($top) {
                    Ok(top) if $is_reduced => Number(Repr::Small(top, ($b * $d) as u32)),
                    _ => Number::ratio($top, $b * $d),
                }
            }
        }
    };
}

// A fraction that is moved by a whole number stays in lowest terms.
arithmetic!(Add, add, checked_add, |a, b, c, d| a * d + c * b, b == 1 || d == 1);
arithmetic!(Sub, sub, checked_sub, |a, b, c, d| a * d - c * b, b == 1 || d == 1);
arithmetic!(Mul, mul, checked_mul, |a, b, c, d| a * c, b == 1 && d == 1);

impl Neg for &Number {
    type Output = Number;

    fn neg(self) -> Number {
        &Number::ZERO - self
    }
}

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.to_decimal().unwrap_or_else(|| self.to_big().to_string()))
    }
}

impl fmt::Debug for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// In JSON: a number if it is a finite decimal, else a fraction in a string.
impl serde::Serialize for Number {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if let Repr::Small(whole, 1) = self.0 {
            return serializer.serialize_i64(whole);
        }
        match self.to_decimal().and_then(|text| text.parse::<serde_json::Number>().ok()) {
            Some(exact) => exact.serialize(serializer),
            None => serializer.collect_str(self),
        }
    }
}

impl<'de> serde::Deserialize<'de> for Number {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Number, D::Error> {
        let text = match serde_json::Value::deserialize(deserializer)? {
            serde_json::Value::String(fraction) => fraction,
            other => other.to_string(),
        };
        text.parse().map_err(serde::de::Error::custom)
    }
}

impl fmt::Display for NumberError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            NumberError::Malformed => write!(f, "not a number"),
            NumberError::TooLong => write!(f, "a number may have at most {MAX_DIGITS} digits"),
        }
    }
}

impl std::error::Error for NumberError {}

#[cfg(test)]
mod tests {
    use super::*;

    fn number(text: &str) -> Number {
        text.parse().unwrap()
    }

    #[test]
    fn parses_and_prints_exactly() {
        for (text, printed) in [
            ("1.05", "1.05"),
            ("-0.50", "-0.5"),
            ("2e-3", "0.002"),
            ("1.5E3", "1500"),
            ("2/6", "1/3"),
            ("-1/8", "-0.125"),
            ("1700000000.123456789012", "1700000000.123456789012"),
            ("123456789012345678901234567890", "123456789012345678901234567890"),
        ] {
            assert_eq!(number(text).to_string(), printed);
        }
        assert_eq!(&number("0.1") + &number("0.2"), number("0.3"));
        assert_eq!(serde_json::to_string(&[number("0.1"), number("1/3")]).unwrap(), r#"[0.1,"1/3"]"#);
    }

    #[test]
    fn refuses_what_is_no_number() {
        for text in ["", "-", ".", "1/0", "1e", "NaN", "1.2.3", "--1", "1 2"] {
            assert_eq!(text.parse::<Number>(), Err(NumberError::Malformed), "{text}");
        }
        assert_eq!("1e99999999999".parse::<Number>(), Err(NumberError::TooLong));
        assert_eq!("9".repeat(MAX_DIGITS + 1).parse::<Number>(), Err(NumberError::TooLong));
    }

    #[test]
    fn machine_integers_agree_with_big_rationals() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut draw = || {
            let round = random.i64(-9..9) * 5_i64.pow(random.u32(..12));
            let top = [random.i64(-9..9), round, random.i64(..), i64::MIN, i64::MAX][random.usize(..5)];
            let bottom =
                [1, random.i64(1..9), 10_i64.pow(random.u32(..12)), u32::MAX.into(), random.i64(1..)]
                    [random.usize(..5)];
            let number = Number::ratio(top.into(), bottom.into());
            assert_eq!(number, Number::from_big(BigRational::new(top.into(), bottom.into())));
            number
        };
        for _ in 0..2000 {
            let (a, b) = (draw(), draw());
            assert_eq!(&a + &b, Number::from_big(a.to_big() + b.to_big()));
            assert_eq!(&a - &b, Number::from_big(a.to_big() - b.to_big()));
            assert_eq!(&a * &b, Number::from_big(a.to_big() * b.to_big()));
            assert_eq!(a.cmp(&b), a.to_big().cmp(&b.to_big()));
            assert_eq!(a.floor(), Number::from_big(a.to_big().floor()));
            assert_eq!(number(&a.to_string()), a);
        }
    }
}
