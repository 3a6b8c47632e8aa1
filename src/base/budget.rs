//! Limits on time and memory that long computations poll.

use std::fmt;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// How long a piece of work may still run, and how much memory the process may use meanwhile.
#[derive(Clone, Copy, Debug)]
pub struct Budget {
    deadline: Instant,
    memory_bytes: Option<u64>,
}

/// Which limit was hit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exhausted {
    Time,
    Memory,
    /// The user has asked to stop.
    Interrupt,
}

static INTERRUPTED: AtomicBool = AtomicBool::new(false);

/// Ends every budget of this process, for good.
pub fn interrupt() {
    INTERRUPTED.store(true, Ordering::SeqCst);
}

/// Whether [`interrupt`] has been called.
pub fn is_interrupted() -> bool {
    INTERRUPTED.load(Ordering::SeqCst)
}

/// Beyond this a deadline is as good as none, and adding it to the clock cannot overflow.
const LONGEST: Duration = Duration::from_secs(10 * 365 * 86_400);

impl Budget {
    /// A budget that ends `time` from now.
    pub fn new(time: Duration) -> Budget {
        Budget { deadline: Instant::now() + time.min(LONGEST), memory_bytes: None }
    }

    /// The same budget with a cap on the process's resident memory.
    pub fn with_memory(self, memory_bytes: Option<u64>) -> Budget {
        Budget { memory_bytes, ..self }
    }

    /// A part of this budget that ends `time` from now at the latest.
    pub fn at_most(&self, time: Duration) -> Budget {
        Budget { deadline: self.deadline.min(Instant::now() + time.min(LONGEST)), ..*self }
    }

    /// The time that is left.
    pub fn remaining(&self) -> Duration {
        self.deadline.saturating_duration_since(Instant::now())
    }

    /// The cap on memory, if there is one.
    pub fn memory_bytes(&self) -> Option<u64> {
        self.memory_bytes
    }

    /// Fails once a limit is passed. With a memory cap it costs a system call, so hot loops use a [`Meter`].
    pub fn check(&self) -> Result<(), Exhausted> {
        if is_interrupted() {
            return Err(Exhausted::Interrupt);
        }
        if self.remaining().is_zero() {
            return Err(Exhausted::Time);
        }
        match self.memory_bytes {
            Some(cap) if resident_bytes() > cap => Err(Exhausted::Memory),
            _ => Ok(()),
        }
    }

    /// A cheap way to poll this budget from a hot loop.
    pub fn meter(&self) -> Meter {
        Meter { budget: *self, steps: 0 }
    }
}

/// Polls a budget once in every few thousand steps.
#[derive(Clone, Debug)]
pub struct Meter {
    budget: Budget,
    steps: u32,
}

impl Meter {
    /// Counts one small step of work.
    #[inline]
    pub fn step(&mut self) -> Result<(), Exhausted> {
        self.steps = self.steps.wrapping_add(1);
        if self.steps.is_multiple_of(8192) { self.budget.check() } else { Ok(()) }
    }
}

/// The process's resident memory now, or its peak where the system tells only that.
pub fn resident_bytes() -> u64 {
    let pages = std::fs::read_to_string("/proc/self/statm")
        .ok()
        .and_then(|fields| fields.split(' ').nth(1)?.parse::<u64>().ok());
    // SAFETY: `sysconf` only reads a constant of the system.
    let page_bytes = unsafe { libc::sysconf(libc::_SC_PAGESIZE) } as u64;
    pages.map_or_else(peak_memory_bytes, |pages| pages * page_bytes)
}

/// The most memory that this process has had resident.
pub fn peak_memory_bytes() -> u64 {
    // SAFETY: all zeros are a valid `rusage`, and `getrusage` writes only into it.
    let usage = unsafe {
        let mut usage: libc::rusage = std::mem::zeroed();
        libc::getrusage(libc::RUSAGE_SELF, &mut usage);
        usage
    };
    usage.ru_maxrss as u64 * if cfg!(target_os = "macos") { 1 } else { 1024 }
}

impl fmt::Display for Exhausted {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Exhausted::Time => "timeout",
            Exhausted::Memory => "memory limit",
            Exhausted::Interrupt => "interrupted",
        })
    }
}

/// The cap on memory where the user sets none: half of what the machine has.
pub fn default_memory_bytes() -> u64 {
    // SAFETY: `sysconf` only reads constants of the system.
    let (pages, page_bytes) =
        unsafe { (libc::sysconf(libc::_SC_PHYS_PAGES), libc::sysconf(libc::_SC_PAGESIZE)) };
    (pages as u64).saturating_mul(page_bytes as u64) / 2
}
