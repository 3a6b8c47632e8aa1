//! Limits on time and memory that long computations poll.

use std::fmt;
use std::time::{Duration, Instant};

use super::Cancellation;

/// What each property or question is allowed.
#[derive(Clone, Debug)]
pub struct Limits {
    pub timeout: Duration,
    /// The cap on the process's resident memory.
    pub memory_bytes: Option<u64>,
    pub cancellation: Cancellation,
}

/// How long a piece of work may still run, and how much memory the process may use meanwhile.
#[derive(Clone, Debug)]
pub struct Budget {
    deadline: Instant,
    enclosing_deadline: Instant,
    memory_bytes: Option<u64>,
    cancellation: Cancellation,
}

/// Which limit was hit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exhausted {
    Time,
    Memory,
    /// The work was cancelled, as by Ctrl-C.
    Interrupt,
}

/// Beyond this a deadline is as good as none, and adding it to the clock cannot overflow.
const LONGEST: Duration = Duration::from_secs(10 * 365 * 86_400);

fn after(time: Duration) -> Instant {
    Instant::now() + time.min(LONGEST)
}

impl Limits {
    /// A limit on time alone.
    pub fn new(timeout: Duration) -> Limits {
        Limits { timeout, memory_bytes: None, cancellation: Cancellation::default() }
    }

    /// The budget of one property or question, starting now.
    pub fn budget(&self) -> Budget {
        let deadline = after(self.timeout);
        Budget {
            deadline,
            enclosing_deadline: deadline,
            memory_bytes: self.memory_bytes,
            cancellation: self.cancellation.clone(),
        }
    }
}

impl Budget {
    /// A budget that ends `time` from now.
    pub fn new(time: Duration) -> Budget {
        Limits::new(time).budget()
    }

    /// The same budget with a cap on the process's resident memory.
    pub fn with_memory(self, memory_bytes: Option<u64>) -> Budget {
        Budget { memory_bytes, ..self }
    }

    /// A share of this budget that ends `time` from now at the latest.
    pub fn at_most(&self, time: Duration) -> Budget {
        Budget { deadline: self.deadline.min(after(time)), enclosing_deadline: self.deadline, ..self.clone() }
    }

    /// This budget, extended if need be so that it ends `time` from now at the earliest.
    pub fn at_least(&self, time: Duration) -> Budget {
        let deadline = self.deadline.max(after(time));
        Budget { deadline, enclosing_deadline: self.enclosing_deadline.max(deadline), ..self.clone() }
    }

    /// The budget that this one is a share of, or else this one.
    pub fn enclosing(&self) -> Budget {
        Budget { deadline: self.enclosing_deadline, ..self.clone() }
    }

    /// What is left of this budget, as the limits of further questions.
    pub fn rest(&self) -> Limits {
        Limits {
            timeout: self.remaining(),
            memory_bytes: self.memory_bytes,
            cancellation: self.cancellation.clone(),
        }
    }

    /// Whether the work has been asked to stop.
    pub fn is_cancelled(&self) -> bool {
        self.cancellation.is_cancelled()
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
        self.check_time()?;
        match self.memory_bytes {
            Some(cap) if resident_bytes() > cap => Err(Exhausted::Memory),
            _ => Ok(()),
        }
    }

    /// Fails once the time is up or the work is cancelled. It makes no system call.
    pub fn check_time(&self) -> Result<(), Exhausted> {
        if self.is_cancelled() {
            return Err(Exhausted::Interrupt);
        }
        if self.remaining().is_zero() { Err(Exhausted::Time) } else { Ok(()) }
    }

    /// A cheap way to poll this budget from a hot loop.
    pub fn meter(&self) -> Meter {
        Meter { budget: self.clone(), steps: 0 }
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

/// Hands freed memory back to the system, so that it no longer counts as resident.
pub fn release_free_memory() {
    // SAFETY: `malloc_trim` touches no memory that is in use.
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    unsafe {
        libc::malloc_trim(0);
    }
}

/// Keeps some freed memory from now on, for a process that frees and needs the same amount again and again.
pub fn keep_free_memory() {
    // SAFETY: `mallopt` only sets a parameter of the allocator.
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    unsafe {
        libc::mallopt(libc::M_TRIM_THRESHOLD, 32 << 20);
        libc::mallopt(libc::M_MMAP_THRESHOLD, 8 << 20);
    }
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

/// A positive size with the unit K, M or G, in powers of 1024. Without a unit it counts M.
pub fn parse_bytes(text: &str) -> Result<u64, String> {
    let upper = text.to_uppercase();
    let (digits, unit) = upper.split_at(upper.find(|c: char| !c.is_ascii_digit()).unwrap_or(upper.len()));
    let scale = match unit.trim() {
        "K" | "KB" | "KIB" => Some(1 << 10),
        "" | "M" | "MB" | "MIB" => Some(1 << 20),
        "G" | "GB" | "GIB" => Some(1 << 30),
        _ => None,
    };
    let bytes = scale.and_then(|scale| digits.parse::<u64>().ok()?.checked_mul(scale));
    bytes.filter(|bytes| *bytes > 0).ok_or("expected a size such as 512M or 4G".to_owned())
}

/// The cap on memory where the user sets none: half of what the machine has.
pub fn default_memory_bytes() -> u64 {
    // SAFETY: `sysconf` only reads constants of the system.
    let (pages, page_bytes) =
        unsafe { (libc::sysconf(libc::_SC_PHYS_PAGES), libc::sysconf(libc::_SC_PAGESIZE)) };
    (pages as u64).saturating_mul(page_bytes as u64) / 2
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn cancelling_ends_all_parts_of_one_budget_and_no_other() {
        let minute = Duration::from_secs(60);
        let (cancelled, other) = (Limits::new(minute), Limits::new(minute));
        let whole = cancelled.budget();
        let parts = [whole.at_most(minute / 2), whole.at_least(minute * 2), whole.rest().budget(), whole];
        cancelled.cancellation.cancel();
        assert_eq!(parts.map(|part| part.check()), [Err(Exhausted::Interrupt); 4]);
        assert_eq!(other.budget().check(), Ok(()));
    }
}
