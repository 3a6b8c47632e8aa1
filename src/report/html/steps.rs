//! Round numbers at which the overview's charts are cut.

use crate::base::Number;

/// Round durations from a second to a year, in seconds.
const DURATIONS: [i64; 25] = {
    let (minute, hour, day) = (60, 3600, 86_400);
    [
        1,
        2,
        5,
        10,
        30,
        minute,
        2 * minute,
        5 * minute,
        10 * minute,
        30 * minute,
        hour,
        2 * hour,
        4 * hour,
        8 * hour,
        12 * hour,
        day,
        2 * day,
        4 * day,
        7 * day,
        14 * day,
        28 * day,
        56 * day,
        91 * day,
        182 * day,
        365 * day,
    ]
};

/// The round numbers, or round durations, in rising order.
fn ladder(of_durations: bool) -> Vec<Number> {
    let decade = |power: i32| {
        let scale = 10_i128.pow(power.unsigned_abs());
        [1, 2, 5].map(
            |digit| if power < 0 { Number::ratio(digit, scale) } else { Number::ratio(digit * scale, 1) },
        )
    };
    let mut steps: Vec<Number> = (-9..0).flat_map(decade).collect();
    if of_durations {
        let year = Number::from(DURATIONS[DURATIONS.len() - 1]);
        steps.extend(DURATIONS.map(Number::from));
        steps.extend((0..12).flat_map(decade).skip(1).map(|years| &years * &year));
    } else {
        steps.extend((0..24).flat_map(decade));
    }
    steps
}

/// The bounds of at most about `most` bins of one round width, from at most `low` to beyond `high`.
pub fn even(low: &Number, high: &Number, most: i64, of_durations: bool) -> Vec<Number> {
    let least = if low == high { Number::ONE } else { &(high - low) * &Number::ratio(1, most.into()) };
    let least = if low.is_integer() && high.is_integer() { least.max(Number::ONE) } else { least };
    let width = ladder(of_durations).into_iter().find(|step| *step >= least).unwrap_or(least);
    let first = &low.checked_div(&width).unwrap_or(Number::ZERO).floor() * &width;
    std::iter::successors(Some(first), |last| (last <= high).then(|| last + &width)).collect()
}

/// The same for amounts that are not negative. If they differ by orders of magnitude, the bins grow.
pub fn growing(low: &Number, high: &Number, most: i64, of_durations: bool) -> Vec<Number> {
    let (ladder, smallest) = (ladder(of_durations), low.clone().max(high * &Number::ratio(1, 2000)));
    let inner: Vec<&Number> = ladder.iter().filter(|step| smallest < **step && *step <= high).collect();
    let Some(last) = ladder.iter().find(|step| *step > high).filter(|_| inner.len() > 4) else {
        return even(low, high, most, of_durations);
    };
    let thinned = inner.iter().rev().step_by(inner.len().div_ceil(most as usize)).rev().copied();
    std::iter::once(&Number::ZERO).chain(thinned).chain([last]).cloned().collect()
}

/// The bin that a number falls into.
pub fn bin_of(bounds: &[Number], number: &Number) -> usize {
    bounds.partition_point(|bound| bound <= number).saturating_sub(1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_bins_are_few_and_cover_both_ends() {
        let mut random = fastrand::Rng::with_seed(1);
        for round in 0..400 {
            let mut number =
                || Number::ratio(random.i128(0..10) * 10_i128.pow(random.u32(0..30)), random.i128(1..2000));
            let (one, other) = (number(), number());
            let (low, high) = (one.clone().min(other.clone()), one.max(other));
            for bounds in [even, growing].map(|bins| bins(&low, &high, 10, round % 2 == 0)) {
                assert!(bounds.is_sorted_by(|one, next| one < next) && bounds.len() <= 13, "{bounds:?}");
                assert!(
                    bounds[0] <= low && bin_of(&bounds, &high) < bounds.len() - 1,
                    "{low} {high} {bounds:?}"
                );
            }
        }
    }
}
