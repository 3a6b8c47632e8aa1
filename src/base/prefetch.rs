//! Asks the processor to fetch memory before it is needed. Only x86-64 is asked.
//!
//! A large history is read from its start to its end, but in a dozen vectors at once and with gaps. The processor does
//! not foresee that, and would wait for memory a fifth of the time.

/// How far ahead to fetch: 32 cache lines.
const DISTANCE_BYTES: usize = 1 << 11;

/// Fetches the item at a position, if there is one. Asking for memory that was never used would cost much.
#[inline(always)]
pub fn at<T>(items: &[T], position: usize) {
    if let Some(_item) = items.get(position) {
        // SAFETY: this is only a hint, and every x86-64 processor has it.
        #[cfg(target_arch = "x86_64")]
        unsafe {
            use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
            _mm_prefetch::<_MM_HINT_T0>(std::ptr::from_ref(_item).cast());
        }
    }
}

/// Fetches what someone who is at a position, and goes forward, will need a little later.
#[inline(always)]
pub fn beyond<T>(items: &[T], position: usize) {
    at(items, position + DISTANCE_BYTES / size_of::<T>());
}

/// Takes over the memory behind some items, which another core may have read and this one is about to write.
#[inline(always)]
pub fn behind<T>(_items: &[T]) {
    // SAFETY: this is only a hint, for any address. A processor that does not know it does nothing.
    #[cfg(target_arch = "x86_64")]
    unsafe {
        std::arch::asm!("prefetchw [{} + 512]", in(reg) _items.as_ptr_range().end, options(nostack, readonly, preserves_flags));
    }
}
