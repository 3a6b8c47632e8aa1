//! Ends the process where the work cannot stop itself at a limit: readers poll no budget, Z3 can ignore a
//! request to stop, and a single step on a large trace can be long.

use std::path::PathBuf;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use super::{Exit, output};
use crate::base::budget::resident_bytes;
use crate::base::sync::lock;
use crate::base::{Diagnostic, Exhausted, files};

const TICK: Duration = Duration::from_millis(10);

/// How long after its time-out the work may take to wind down.
const GRACE: Duration = Duration::from_millis(1_900);

/// A trace that takes less than this is never blamed, so that a tiny cap does not race with a short read.
const SMALL_TRACE_BYTES: u64 = 16 << 20;

/// Work that polls its budget may pass the cap by a quarter and this much, while it winds down.
const SLACK_BYTES: u64 = 64 << 20;

/// Prints what is known, given the limit and a hint on it, and tells how the process is to end.
type LastWords = Box<dyn FnOnce(Exhausted, &str) -> Exit + Send>;

/// Watches the resident memory and the clock until it is dropped.
pub struct Watchdog {
    timeout: Duration,
    cap: u64,
    state: Arc<Mutex<State>>,
}

#[derive(Default)]
struct State {
    /// The resident memory at which the process ends.
    ceiling: u64,
    /// The time after which it ends, if answers are awaited.
    time_left: Option<Duration>,
    is_reading: bool,
    reading_time: Duration,
    /// The hint on memory, if it is the trace that takes it.
    trace_hint: Option<String>,
    last_words: Option<LastWords>,
}

impl Watchdog {
    /// Starts to watch work that has `timeout` for each answer, and polls a `cap` on memory.
    pub fn start(timeout: Duration, cap: u64) -> Watchdog {
        let state = Arc::new(Mutex::new(State { ceiling: ceiling_above(cap), ..State::default() }));
        let watched = Arc::downgrade(&state);
        std::thread::spawn(move || {
            let mut last = Instant::now();
            while let Some(state) = watched.upgrade() {
                // A longer gap means that the process was suspended, which is no fault of the work.
                lock(&state).tick(std::mem::replace(&mut last, Instant::now()).elapsed().min(TICK * 20));
                drop(state);
                std::thread::sleep(TICK);
            }
        });
        Watchdog { timeout, cap, state }
    }

    /// Runs `read`, which loads or indexes the trace in `paths` and polls nothing, strictly under the cap.
    pub fn reading<T>(&self, paths: &[PathBuf], read: impl FnOnce() -> T) -> T {
        let (before, started) = (resident_bytes(), Instant::now());
        let name = |path: &PathBuf| match files::is_standard_stream(path) {
            true => "standard input".to_owned(),
            false => format!("`{}`", path.display()),
        };
        let name = paths.iter().map(name).collect::<Vec<_>>().join(", ");
        let mut state = lock(&self.state);
        (state.is_reading, state.ceiling) = (true, self.cap.max(before + SMALL_TRACE_BYTES));
        state.trace_hint = Some(format!(
            "the trace from {name} takes most of the memory: raise `--memory`, or use a shorter trace"
        ));
        drop(state);

        let result = read();

        let mut state = lock(&self.state);
        (state.is_reading, state.ceiling, state.reading_time) =
            (false, ceiling_above(self.cap), started.elapsed());
        let (taken, room) = (resident_bytes().saturating_sub(before), self.cap.saturating_sub(before));
        state.trace_hint.take_if(|_| taken < (room / 2).max(SMALL_TRACE_BYTES));
        result
    }

    /// Allows a time-out from now for each of `count` answers. With none the clock stops, as it must for output,
    /// which may wait for its reader.
    pub fn await_answers(&self, count: usize) {
        let mut state = lock(&self.state);
        // Indexing a trace and sorting its results take time in proportion to its length, as reading does.
        let grace = GRACE + state.reading_time;
        state.time_left =
            (count > 0).then(|| self.timeout.saturating_mul(count as u32).saturating_add(grace));
    }

    /// What to say at the memory limit, if the trace has taken more than half of the room.
    pub fn trace_hint(&self) -> Option<String> {
        lock(&self.state).trace_hint.clone()
    }

    /// Sets what to print before the process is ended.
    pub fn set_last_words(&self, last_words: Option<LastWords>) {
        lock(&self.state).last_words = last_words;
    }
}

impl State {
    /// Ends the process if a limit is passed. The lock stays held, so that the work prints nothing more.
    fn tick(&mut self, elapsed: Duration) {
        self.time_left = self.time_left.map(|left| left.saturating_sub(elapsed));
        let (limit, message, hint) = if resident_bytes() > self.ceiling {
            let message = match self.is_reading {
                true => "the memory limit was reached while the trace was read",
                false => "the work ran far past the memory limit, so the rest is unknown",
            };
            let hint = self
                .trace_hint
                .as_deref()
                .unwrap_or("raise `--memory`, or choose another method or encoding");
            (Exhausted::Memory, message, hint)
        } else if self.time_left == Some(Duration::ZERO) {
            let message = "the work did not stop at its timeout, so the rest is unknown";
            (Exhausted::Time, message, "raise `--timeout`, or choose another encoding")
        } else {
            return;
        };
        output::report(&Diagnostic::error(message).with_help(hint));
        self.last_words.take().map_or(Exit::Unknown, |print| print(limit, hint)).end_process();
    }
}

/// The ceiling for work that polls `cap` itself.
fn ceiling_above(cap: u64) -> u64 {
    cap.max(resident_bytes()).saturating_add(cap / 4 + SLACK_BYTES)
}
