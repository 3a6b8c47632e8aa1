//! A binary search that is quick when its answer is near a known place.

/// The first number below `count` that passes a test which, once passed, stays passed; else `count`.
/// It searches outwards from `last`, and leaves its result there.
#[inline]
pub fn first_near(last: &mut u32, count: u32, test: impl Fn(u32) -> bool) -> u32 {
    let (mut low, mut high, mut step) = ((*last).min(count), (*last).min(count), 1_u32);
    while high < count && !test(high) {
        (low, high, step) = (high + 1, count.min(high.saturating_add(step)), step.saturating_mul(2));
    }
    let has_risen = step > 1;
    while !has_risen && low > 0 && test(low - 1) {
        (high, low, step) = (low - 1, low.saturating_sub(step), step.saturating_mul(2));
    }
    while low < high {
        let middle = low.midpoint(high);
        if test(middle) { high = middle } else { low = middle + 1 }
    }
    *last = low;
    low
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_search_finds_the_first_from_wherever_it_starts() {
        for (count, first, start) in
            (0..20).flat_map(|n| (0..=n).flat_map(move |a| (0..22).map(move |b| (n, a, b))))
        {
            let passes = |number| {
                assert!(number < count);
                number >= first
            };
            assert_eq!(super::first_near(&mut { start }, count, passes), first);
        }
    }
}
