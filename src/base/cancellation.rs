//! A request to stop, which one thread makes and others heed.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// Ends every budget that carries it or one of its clones, and no other.
#[derive(Clone, Debug, Default)]
pub struct Cancellation(Arc<AtomicBool>);

impl Cancellation {
    /// Asks the work to stop. That cannot be taken back.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::SeqCst);
    }

    /// Whether [`Cancellation::cancel`] has been called.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::SeqCst)
    }
}
