//! A progress bar for long runs on a terminal, and Ctrl-C.

use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use signal_hook::consts::SIGINT;
use signal_hook::iterator::Signals;

use crate::base::Cancellation;
use crate::engine::Progress;

/// A run that is shorter than this shows no bar.
const PATIENCE: Duration = Duration::from_millis(400);

/// The status of a process that Ctrl-C has ended, by the shells' convention.
const INTERRUPTED: i32 = 130;

/// A bar on standard error, which draws only on a terminal.
pub struct Bar {
    bar: ProgressBar,
    started: Instant,
}

impl Bar {
    /// A bar that is not shown yet.
    pub fn new() -> Bar {
        let style = ProgressStyle::with_template("{bar:30} {human_pos}/{human_len} slices, {elapsed}");
        Bar {
            bar: ProgressBar::hidden().with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar())),
            started: Instant::now(),
        }
    }

    /// Takes the bar off the screen until the next progress.
    pub fn clear(&self) {
        self.bar.finish_and_clear();
    }
}

impl Progress for Bar {
    fn start(&self, total: usize) {
        self.bar.reset();
        self.bar.set_length(total as u64);
    }

    fn advance(&self, steps: usize) {
        if self.started.elapsed() > PATIENCE && self.bar.is_hidden() {
            self.bar.set_draw_target(ProgressDrawTarget::stderr());
        }
        self.bar.inc(steps as u64);
    }
}

impl Drop for Bar {
    fn drop(&mut self) {
        self.clear();
    }
}

/// From now on Ctrl-C cancels the work, so that what is known gets printed. A second one ends the process.
pub fn cancel_on_ctrl_c(cancellation: Cancellation) {
    let Ok(mut signals) = Signals::new([SIGINT]) else { return };
    std::thread::spawn(move || {
        let mut signals = signals.forever();
        signals.next();
        cancellation.cancel();
        signals.next();
        signal_hook::low_level::exit(INTERRUPTED);
    });
}
