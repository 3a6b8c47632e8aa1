//! A progress bar for long runs on a terminal, Ctrl-C, and the last line of defence for memory.

use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use signal_hook::consts::SIGINT;
use signal_hook::iterator::Signals;

use super::{Exit, output};
use crate::base::{Cancellation, Diagnostic, budget};
use crate::engine::Progress;

/// A run that is shorter than this shows no bar.
const PATIENCE: Duration = Duration::from_millis(400);

/// How far past one and a half times its cap the memory may grow before the process ends.
const SLACK_BYTES: u64 = 512 << 20;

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

/// Watches over the solving from now on, under a cap on memory.
pub fn guard(memory_bytes: u64, cancellation: Cancellation) {
    stop_on_interrupt(cancellation);
    // Z3 has steps in which it heeds no limit. Ending the process is then the only way to spare the machine.
    let ceiling = memory_bytes.max(budget::resident_bytes()).saturating_add(memory_bytes / 2 + SLACK_BYTES);
    std::thread::spawn(move || {
        while budget::resident_bytes() <= ceiling {
            std::thread::sleep(Duration::from_millis(100));
        }
        output::report(
            &Diagnostic::error("the solver ran far past the memory limit, so the rest is unknown")
                .with_help("try `--encoding ground`, or raise `--memory`"),
        );
        std::process::exit(Exit::Unknown as i32);
    });
}

/// From now on Ctrl-C ends all budgets, so that what is known gets printed. A second one ends the process.
fn stop_on_interrupt(cancellation: Cancellation) {
    let Ok(mut signals) = Signals::new([SIGINT]) else { return };
    std::thread::spawn(move || {
        let mut signals = signals.forever();
        signals.next();
        cancellation.cancel();
        signals.next();
        std::process::exit(INTERRUPTED);
    });
}
