//! A thread that owns a Z3 context, and that its caller can walk away from.
//!
//! Z3 has steps in which it heeds no limit and no interrupt. So the caller never enters Z3 itself. It waits
//! for this thread only while its budget lasts, and then dismisses it. A dismissed thread is interrupted until
//! it stops, and nobody hears what it says: after an interrupt Z3 can answer `sat` wrongly.

use std::cell::RefCell;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex, MutexGuard};
use std::thread::{Builder, JoinHandle};
use std::time::{Duration, Instant};

use super::errors;
use super::session::Session;
use crate::base::limits::STACK_BYTES;
use crate::base::sync::lock;
use crate::base::{Budget, Exhausted};
use crate::solver::{SolverError, Tuning};

/// How often a waiting caller looks at its limits.
const TICK: Duration = Duration::from_millis(10);

/// The longest pause between two interrupts of a thread that does not stop.
const LONGEST_PAUSE: Duration = Duration::from_millis(250);

/// How long to wait for a thread that nobody needs any more. One that is still inside Z3 when the program
/// exits would race with Z3's own clean-up.
pub const PARTING: Duration = Duration::from_millis(100);

thread_local! {
    /// Threads that the calling thread has used and that were never interrupted. A new context costs as much
    /// as a hundred small queries.
    static SPARE: RefCell<Spare> = const { RefCell::new(Spare(Vec::new())) };
}

struct Spare(Vec<Z3Thread>);

type Job = Box<dyn FnOnce(&mut Option<Session>) + Send>;

/// A thread that runs jobs on one [`Session`].
pub struct Z3Thread {
    tuning: Tuning,
    jobs: Sender<Job>,
    handle: JoinHandle<()>,
    context: SharedContext,
    /// Disconnects when the thread has run its last job.
    working: Receiver<()>,
}

/// A thread that has been told to end.
pub struct Dismissed {
    /// Disconnects when the thread has left its last job.
    working: Receiver<()>,
    /// Disconnects when it has also freed its memory.
    alive: Receiver<()>,
}

/// The thread's context, while it takes jobs.
#[derive(Clone, Default)]
struct SharedContext(Arc<Mutex<Option<ContextPointer>>>);

struct ContextPointer(z3_sys::Z3_context);

// SAFETY: other threads only pass it to `Z3_interrupt`, which Z3 allows from any thread.
unsafe impl Send for ContextPointer {}

/// Withdraws a shared context before it is freed, also when its thread panics.
struct Published(SharedContext);

impl Z3Thread {
    /// Takes a spare thread, or starts one. Its session starts with the first job.
    pub fn start(tuning: Tuning) -> Result<Z3Thread, SolverError> {
        if let Some(spare) = SPARE.with_borrow_mut(|spare| spare.0.pop()) {
            return Ok(Z3Thread { tuning, ..spare });
        }
        let ((jobs, queue), (is_working, working)) = (mpsc::channel::<Job>(), mpsc::channel());
        let context = SharedContext::default();
        let shared = context.clone();
        let work = move || {
            let (mut session, published) = (None, shared.publish());
            queue.iter().for_each(|job| job(&mut session));
            drop((published, is_working));
        };
        let handle = Builder::new().name("z3".to_owned()).stack_size(STACK_BYTES).spawn(work);
        let handle =
            handle.map_err(|cause| SolverError::Failed(format!("cannot start a thread for Z3: {cause}")))?;
        Ok(Z3Thread { tuning, jobs, handle, context, working })
    }

    /// Runs `job`, and waits while `budget` lasts and `time_left` is not zero. After a failure the thread may
    /// still be at work, or have lost an assertion, so it must be dismissed.
    pub fn run<T: Send + 'static>(
        &self,
        budget: &Budget,
        time_left: impl Fn() -> Duration,
        job: impl FnOnce(&mut Session) -> T + Send + 'static,
    ) -> Result<T, SolverError> {
        let (tuning, (reply, result)) = (self.tuning, mpsc::sync_channel(1));
        // If the thread is gone, so is `reply`, which shows below.
        let _ = self.jobs.send(Box::new(move |session| {
            let _ = reply.send(errors::guarded(|| job(session.get_or_insert_with(|| Session::new(tuning)))));
        }));
        let result = receive(&result, budget, time_left).map_err(SolverError::Limit)?;
        result.unwrap_or_else(|| Err(SolverError::Failed("Z3's thread has ended".to_owned())))
    }

    /// Ends the session of a thread whose jobs have all succeeded, and keeps the thread as a spare.
    pub fn release(self) {
        if self.jobs.send(Box::new(|session| *session = None)).is_ok() {
            SPARE.with_borrow_mut(|spare| spare.0.push(self));
        }
    }

    /// Ends the thread as soon as Z3 lets it, without waiting for that.
    pub fn dismiss(self) -> Dismissed {
        let Z3Thread { jobs, handle, context, working, .. } = self;
        drop(jobs);
        context.interrupt();
        let ((is_working, still_working), (is_alive, alive)) = (mpsc::channel(), mpsc::channel());
        // Z3 forgets an interrupt that comes before its search has begun, so one is not enough.
        let insist = move || {
            let mut pause = Duration::from_millis(1);
            while working.recv_timeout(pause) == Err(RecvTimeoutError::Timeout) {
                context.interrupt();
                pause = (pause * 2).min(LONGEST_PAUSE);
            }
            drop(is_working);
            let _ = handle.join();
            drop(is_alive);
        };
        // If no thread can be had, the one interrupt must do.
        let _ = Builder::new().spawn(insist);
        Dismissed { working: still_working, alive }
    }
}

impl Dismissed {
    /// Waits, while `budget` lasts, until the thread has stopped searching.
    pub fn await_stop(&self, budget: &Budget) -> Result<(), Exhausted> {
        receive(&self.working, budget, || budget.remaining()).map(drop)
    }

    /// Waits until the thread has freed its memory, but not beyond `deadline`.
    pub fn await_end(&self, deadline: Instant) {
        let _ = self.alive.recv_timeout(deadline.saturating_duration_since(Instant::now()));
    }
}

impl SharedContext {
    /// Shares the calling thread's context.
    fn publish(self) -> Published {
        *self.lock() = Some(ContextPointer(z3::Context::thread_local().get_z3_context()));
        Published(self)
    }

    fn interrupt(&self) {
        if let Some(context) = &*self.lock() {
            // SAFETY: a published context is alive, and stays so while the lock is held.
            unsafe { z3_sys::Z3_interrupt(context.0) };
        }
    }

    fn lock(&self) -> MutexGuard<'_, Option<ContextPointer>> {
        lock(&self.0)
    }
}

impl Drop for Spare {
    fn drop(&mut self) {
        let deadline = Instant::now() + PARTING;
        let dismissed: Vec<Dismissed> = self.0.drain(..).map(Z3Thread::dismiss).collect();
        dismissed.iter().for_each(|thread| thread.await_end(deadline));
    }
}

impl Drop for Published {
    fn drop(&mut self) {
        *self.0.lock() = None;
    }
}

/// The next message, or `None` if the sender is gone, unless a limit comes first.
fn receive<T>(
    channel: &Receiver<T>,
    budget: &Budget,
    time_left: impl Fn() -> Duration,
) -> Result<Option<T>, Exhausted> {
    loop {
        match channel.recv_timeout(time_left().min(TICK)) {
            Ok(message) => return Ok(Some(message)),
            Err(RecvTimeoutError::Disconnected) => return Ok(None),
            Err(RecvTimeoutError::Timeout) => budget.check()?,
        }
        if time_left().is_zero() {
            return Err(Exhausted::Time);
        }
    }
}
