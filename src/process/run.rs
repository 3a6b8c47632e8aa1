//! Runs a command to its end or to a limit, and measures it.

use std::fmt;
use std::io::{self, Read};
use std::os::unix::process::ExitStatusExt;
use std::process::{Command, ExitStatus, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use super::group::Group;
use crate::base::{Budget, Exhausted, budget};

/// The most that is kept of each output stream.
const MAX_CAPTURED_BYTES: u64 = 256 << 20;

/// How long the streams may stay open after the group is dead: only a daemon can still hold them.
const DRAINING: Duration = Duration::from_secs(5);

/// A command that has ended. Its figures include its children.
#[derive(Debug)]
pub struct Finished {
    pub ending: Ending,
    pub stdout: String,
    pub stderr: String,
    /// Whether the end of either stream was too long to keep.
    pub truncated: bool,
    pub cpu_time: Duration,
    pub wall_time: Duration,
    pub peak_memory_bytes: u64,
}

/// How a command ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    /// By itself, with this exit code.
    Exited(i32),
    /// By this signal, which we did not send.
    Signalled(i32),
    /// We killed it at this limit.
    Stopped(Exhausted),
}

/// Runs a command with no input, in a process group of its own, of which nothing is left afterwards.
///
/// The budget's memory caps the sum over the command and its descendants. It fails only if the command
/// cannot start, with [`io::ErrorKind::NotFound`] if it is missing.
pub fn run(mut command: Command, budget: &Budget) -> io::Result<Finished> {
    lower_own_peak();
    let mut group = Group::new()?;
    let start = Instant::now();
    let mut child =
        group.spawn(command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped()))?;
    let (stdout, stderr) = (capture(child.stdout.take())?, capture(child.stderr.take())?);
    let ended = in_background(move || (reap(child.id()), start.elapsed()))?;

    let (mut stopped, mut cpu_time, mut peak_memory_bytes) = (None, Duration::ZERO, 0);
    let (reaped, wall_time) = loop {
        let pause = (start.elapsed() / 4).clamp(Duration::from_millis(10), Duration::from_millis(50));
        match ended.recv_timeout(if stopped.is_some() { pause } else { pause.min(budget.remaining()) }) {
            Ok(end) => break end,
            Err(RecvTimeoutError::Disconnected) => return Err(io::Error::other("lost track of a child")),
            Err(RecvTimeoutError::Timeout) => {}
        }
        let census = group.census();
        cpu_time = cpu_time.max(census.cpu_time);
        peak_memory_bytes = peak_memory_bytes.max(census.resident_bytes);
        let too_large = budget.memory_bytes().is_some_and(|cap| census.resident_bytes > cap);
        stopped = stopped.or(too_large.then_some(Exhausted::Memory)).or(budget.check_time().err());
        if stopped.is_some() {
            group.kill();
        }
    };
    drop(group);

    let (status, usage) = reaped?;
    let duration = |time: libc::timeval| Duration::new(time.tv_sec as u64, time.tv_usec as u32 * 1000);
    let largest_process = usage.ru_maxrss as u64 * if cfg!(target_os = "macos") { 1 } else { 1024 };
    let [(stdout, cut_out), (stderr, cut_err)] =
        [stdout, stderr].map(|stream| stream.recv_timeout(DRAINING).unwrap_or((String::new(), true)));
    Ok(Finished {
        ending: stopped.map_or(status.into(), Ending::Stopped),
        stdout,
        stderr,
        truncated: cut_out || cut_err,
        cpu_time: cpu_time.max(duration(usage.ru_utime) + duration(usage.ru_stime)),
        wall_time,
        peak_memory_bytes: peak_memory_bytes.max(largest_process),
    })
}

fn in_background<T: Send + 'static>(work: impl FnOnce() -> T + Send + 'static) -> io::Result<Receiver<T>> {
    let (sender, receiver) = mpsc::channel();
    thread::Builder::new().spawn(move || drop(sender.send(work())))?;
    Ok(receiver)
}

/// Reads a stream to its end, so that the writer never blocks. It yields the text and whether it was cut.
fn capture(stream: Option<impl Read + Send + 'static>) -> io::Result<Receiver<(String, bool)>> {
    let mut stream = stream.ok_or(io::ErrorKind::BrokenPipe)?;
    in_background(move || {
        let mut kept = Vec::new();
        let read = stream.by_ref().take(MAX_CAPTURED_BYTES).read_to_end(&mut kept);
        let is_whole = read.is_ok() && matches!(io::copy(&mut stream, &mut io::sink()), Ok(0));
        (String::from_utf8_lossy(&kept).into_owned(), !is_whole)
    })
}

/// Waits for a child. Unlike `Child::wait`, it also tells what the child has used.
fn reap(child: u32) -> io::Result<(ExitStatus, libc::rusage)> {
    loop {
        let mut status = 0;
        // SAFETY: all zeros are a valid `rusage`, and `wait4` writes only into the two locals.
        let (result, usage) = unsafe {
            let mut usage: libc::rusage = std::mem::zeroed();
            (libc::wait4(child as libc::pid_t, &mut status, 0, &mut usage), usage)
        };
        match io::Error::last_os_error() {
            _ if result >= 0 => return Ok((ExitStatus::from_raw(status), usage)),
            cause if cause.kind() == io::ErrorKind::Interrupted => {}
            cause => return Err(cause),
        }
    }
}

/// On Linux a child's peak memory starts from ours, so ours is brought down to what we really use now.
fn lower_own_peak() {
    budget::release_free_memory();
    let _ = std::fs::write("/proc/self/clear_refs", "5");
}

impl From<ExitStatus> for Ending {
    fn from(status: ExitStatus) -> Ending {
        status.code().map_or_else(|| Ending::Signalled(status.signal().unwrap_or(0)), Ending::Exited)
    }
}

impl fmt::Display for Ending {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Ending::Exited(code) => write!(f, "exit code {code}"),
            Ending::Signalled(signal) => write!(f, "signal {signal}"),
            Ending::Stopped(limit) => limit.fmt(f),
        }
    }
}
