//! Asks the processor to fetch memory before it is needed.
//!
//! A large history is read from its start to its end, but in a dozen vectors at once and with gaps. The processor does
//! not foresee that, and would wait for memory a fifth of the time.

/// How far beyond an item [`beyond`] fetches: 32 cache lines.
const DISTANCE_BYTES: usize = 1 << 11;

/// Fetches the item at a position, which may lie outside the slice.
#[inline(always)]
pub fn at<T>(items: &[T], position: usize) {
    fetch(items.as_ptr().wrapping_add(position).cast());
}

/// Fetches what someone who is at a position, and goes forward, will need a little later.
#[inline(always)]
pub fn beyond<T>(items: &[T], position: usize) {
    at(items, position.wrapping_add(DISTANCE_BYTES / size_of::<T>()));
}

#[inline(always)]
fn fetch(_address: *const i8) {
    // SAFETY: this is only a hint, which reads nothing and is ignored for an invalid address.
    #[cfg(target_arch = "x86_64")]
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(_address);
    }
}
