//! Reads on two threads: one parses batches of the input while the other takes them in.

use std::sync::mpsc;
use std::thread;

use super::input::Input;
use crate::base::Diagnostic;

const BATCHES_IN_FLIGHT: usize = 16;
const PARSER_STACK_BYTES: usize = 16 << 20;

/// An input that is shorter than this is not worth a thread.
const SHORT_BYTES: usize = 1 << 16;

/// Where a parser hands its batches.
pub type Sink<'s, T> = &'s mut dyn FnMut(T) -> Result<(), Diagnostic>;

/// Gives `take` the batches that `parse` makes of an input, in order. `threads` is the most that may be used.
/// An error of `take` is about an earlier line than one of `parse`, and so comes first.
pub fn run<T: Send>(
    input: &mut Input,
    threads: Option<usize>,
    parse: impl FnOnce(&mut Input, Sink<T>) -> Result<(), Diagnostic> + Send,
    mut take: impl FnMut(T) -> Result<(), Diagnostic>,
) -> Result<(), Diagnostic> {
    if threads == Some(1) || input.head().len() < SHORT_BYTES {
        return parse(input, &mut take);
    }
    thread::scope(|scope| {
        let (sender, batches) = mpsc::sync_channel(BATCHES_IN_FLIGHT);
        let mut send = move |batch| sender.send(batch).map_err(|_| Diagnostic::error("reading has failed"));
        let parsing = thread::Builder::new()
            .stack_size(PARSER_STACK_BYTES)
            .spawn_scoped(scope, move || parse(input, &mut send))
            .map_err(|cause| Diagnostic::error(format!("cannot start a thread: {cause}")))?;
        batches.into_iter().try_for_each(take)?;
        parsing.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}
