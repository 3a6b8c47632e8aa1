//! A request to stop, which one thread makes and others heed.

use std::io::{self, Read};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// Stops all work that was given it or one of its clones, and no other.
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

    /// A reader that fails once the work is cancelled.
    pub(crate) fn guard<R: Read>(&self, reader: R) -> impl Read + use<R> {
        Guarded { reader, cancellation: self.clone() }
    }
}

struct Guarded<R> {
    reader: R,
    cancellation: Cancellation,
}

impl<R: Read> Read for Guarded<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self.cancellation.is_cancelled() {
            // After an error of the kind `Interrupted`, callers would try again.
            true => Err(io::Error::other("interrupted")),
            false => self.reader.read(buffer),
        }
    }
}
