//! The cells of tables that have types. Their numbers and dates are kept as such, and spelled only if someone asks.

use std::borrow::Cow;
use std::sync::OnceLock;

use rustc_hash::FxHashMap;

use crate::base::Number;
use crate::graph::{TextId, Texts};
use crate::trace::time::{show_time, spell_clock};

/// The most items of a list that become columns.
pub const MAX_LIST_ITEMS: usize = 100;

/// So many numbers are spelled at once.
const BLOCK: usize = 256;

/// After so many different numbers, further ones are stored without a search for repeats.
const MOST_SEARCHED: usize = 1 << 16;

/// A cell with its type.
pub enum Typed<'a> {
    Text(Cow<'a, str>),
    /// A Boolean or a time of day, as a CSV file would have it.
    Spelled(Cow<'a, str>),
    /// `None` for NaN and the infinities.
    Number(Option<Number>),
    /// In seconds since 1970.
    Date(Number),
}

/// The different cells of a column of numbers or of dates. The first stands for the empty cell.
#[derive(Clone)]
pub struct Numbers {
    pub values: Vec<Option<Number>>,
    pub are_dates: bool,
    codes: FxHashMap<Option<Number>, u32>,
    spellings: Vec<OnceLock<Texts>>,
}

impl Typed<'_> {
    /// A Boolean.
    pub fn truth(truth: bool) -> Self {
        Typed::Spelled(if truth { "true" } else { "false" }.into())
    }

    /// A UUID, as a string in its usual form.
    pub fn uuid(bytes: &[u8]) -> Self {
        let dash = |position| if [4, 6, 8, 10].contains(&position) { "-" } else { "" };
        Typed::Text(bytes.iter().enumerate().map(|(at, byte)| format!("{}{byte:02x}", dash(at))).collect())
    }

    /// A time of day, from the ticks since midnight.
    pub fn clock(ticks: i128, per_second: i128) -> Self {
        Typed::Spelled(spell_clock(ticks, per_second).into())
    }

    /// A date, from the ticks since 1970.
    pub fn date(ticks: i128, per_second: i128) -> Self {
        Typed::Date(Number::ratio(ticks, per_second))
    }

    /// A whole number.
    pub fn integer(number: impl Into<i128>) -> Self {
        Typed::Number(Some(Number::ratio(number.into(), 1)))
    }

    /// `digits` divided by ten to the power of `scale`.
    pub fn decimal(digits: &dyn std::fmt::Display, scale: i32) -> Option<Self> {
        Some(Typed::Number(Some(format!("{digits}e{}", -i64::from(scale)).parse().ok()?)))
    }

    /// The shortest decimal that rounds to a float, so that 0.1 is a tenth.
    pub fn float(float: impl std::fmt::LowerExp) -> Self {
        Typed::Number(format!("{float:e}").parse().ok())
    }

    /// The same, and faster for most doubles: no two decimals of up to 15 digits round to the same one.
    pub fn double(double: f64) -> Self {
        let millionths = (double * 1e6).round();
        match millionths.abs() < 1e15 && millionths / 1e6 == double {
            true => Typed::Number(Some(Number::ratio(i128::from(millionths as i64), 1_000_000))),
            false => Typed::float(double),
        }
    }
}

impl Numbers {
    /// None yet.
    pub fn new(are_dates: bool) -> Numbers {
        Numbers {
            values: vec![None],
            are_dates,
            codes: FxHashMap::default(),
            spellings: vec![OnceLock::new()],
        }
    }

    /// Stores a value, and gives its position.
    pub fn push(&mut self, value: Option<Number>) -> u32 {
        let next = self.values.len() as u32;
        if !self.may_repeat() {
            if let Some(code) = self.codes.get(&value) {
                return *code;
            }
            self.codes.insert(value.clone(), next);
        }
        self.values.push(value);
        self.spellings.resize_with(self.values.len().div_ceil(BLOCK), OnceLock::new);
        next
    }

    /// Whether equal values may have different positions.
    pub fn may_repeat(&self) -> bool {
        self.values.len() > MOST_SEARCHED
    }

    /// The value at a position, as a CSV file would have it. No value may be pushed after this.
    pub fn text(&self, code: usize) -> &str {
        let spell_block = || {
            let (mut texts, first) = (Texts::default(), code / BLOCK * BLOCK);
            for (code, value) in self.values.iter().enumerate().skip(first).take(BLOCK) {
                let absent = || if code == 0 { "" } else { "NaN" }.to_owned();
                texts.push(&value.as_ref().map_or_else(absent, |value| show_time(value, self.are_dates)));
            }
            texts
        };
        self.spellings[code / BLOCK].get_or_init(spell_block).get(TextId((code % BLOCK) as u32))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_double_is_its_shortest_decimal() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..20_000 {
            let digits = random.u32(1..18);
            let decimal =
                format!("{}e-{}", random.i64(-10i64.pow(digits)..10i64.pow(digits)), random.u8(..12));
            for double in
                [decimal.parse().unwrap(), f64::from_bits(random.u64(..)), f64::NAN, f64::INFINITY, -0.0]
            {
                let Typed::Number(number) = Typed::double(double) else { panic!("{double} gave no number") };
                assert_eq!(number, double.to_string().parse().ok(), "{double}");
            }
        }
    }

    #[test]
    fn numbers_are_spelled_across_blocks() {
        let mut numbers = Numbers::new(false);
        let codes = Vec::from_iter((0..2000).map(|row| numbers.push(Some(Number::ratio(row % 700, 2)))));
        assert_eq!((numbers.values.len(), numbers.push(None)), (701, 701));
        assert_eq!(
            [0, codes[701], codes[699], 701].map(|code| numbers.text(code as usize)),
            ["", "0.5", "349.5", "NaN"]
        );
    }
}
