//! Works through numbered jobs on several threads, with results that do not depend on their timing.

use std::sync::atomic::{AtomicUsize, Ordering};

use super::{Engine, common_solver};
use crate::base::Budget;
use crate::base::budget::resident_bytes;
use crate::base::limits::STACK_BYTES;
use crate::graph::History;

/// Fewer jobs than this are not worth another thread and its solver.
const JOBS_PER_THREAD: usize = 4;

/// What a job yields.
pub enum Next<T> {
    Skip,
    Keep(T),
    /// Keep this, and drop all later jobs.
    Stop(T),
}

/// The kept results with their jobs' numbers, in order.
pub type Sweep<T> = Vec<(usize, T)>;

impl Engine<'_> {
    /// Whether another thread is allowed, the trace is so large that building its indexes leaves one idle, and
    /// memory is not so short that it should be kept for what is surely needed.
    pub fn has_spare_core(&self, history: &History, budget: &Budget) -> bool {
        self.settings.threads > 1
            && !history.is_within(self.settings.thresholds.small_trace)
            && budget.memory_bytes().is_none_or(|cap| cap / 2 > resident_bytes())
    }

    /// Has a spare core start the first solver, while this thread gets a history ready for it.
    pub fn prepare_for(&self, history: &History, budget: &Budget) {
        if self.has_spare_core(history, budget) {
            drop(self.settings.solver.start_ahead(common_solver::TUNING));
        }
    }

    /// Does some work, and beside it on another thread something that only saves time later.
    pub fn beside<T>(&self, preparation: impl FnOnce() + Send, work: impl FnOnce() -> T) -> T {
        std::thread::scope(|scope| {
            let _ = std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, preparation);
            work()
        })
    }

    /// Runs the jobs `0..count`. Each thread has a state of its own.
    pub fn sweep<S, T: Send>(
        &self,
        count: usize,
        new_state: impl Fn() -> S + Sync,
        job: impl Fn(&mut S, usize) -> Next<T> + Sync,
    ) -> Sweep<T> {
        let threads = self.settings.threads.min(count / JOBS_PER_THREAD).max(1);
        let chunk = (count / (threads * 64)).clamp(1, 256);
        let (next, end) = (AtomicUsize::new(0), AtomicUsize::new(count));
        self.progress.inspect(|progress| progress.start(count));
        let work = || {
            let (mut state, mut kept) = (new_state(), Vec::new());
            loop {
                let first = next.fetch_add(chunk, Ordering::Relaxed);
                for index in first..first + chunk {
                    if index >= end.load(Ordering::Relaxed) {
                        return kept;
                    }
                    match job(&mut state, index) {
                        Next::Skip => {}
                        Next::Keep(result) => kept.push((index, result)),
                        Next::Stop(result) => {
                            kept.push((index, result));
                            end.fetch_min(index + 1, Ordering::Relaxed);
                        }
                    }
                }
                self.progress.inspect(|progress| progress.advance(chunk));
            }
        };
        let mut kept = std::thread::scope(|scope| {
            // A thread that cannot start leaves its share to the others.
            let spawn =
                |_| std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work).ok();
            let others: Vec<_> = (1..threads).filter_map(spawn).collect();
            let mut kept = work();
            for other in others {
                kept.extend(other.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
            }
            kept
        });
        kept.retain(|(index, _)| *index < end.load(Ordering::Relaxed));
        kept.sort_unstable_by_key(|(index, _)| *index);
        kept
    }
}
