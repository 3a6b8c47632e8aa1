//! Stands between a client and an SMT solver, so that the client never waits for ever or reads nonsense.
//!
//! The client writes SMT-LIB commands with `:print-success` on, and so is owed one answer for each. It
//! gets each answer as one line of ASCII, and only if it fits its command. Anything else ends the solver
//! and the dialogue with `(error "REASON")`: an error, a death, a stray answer, or a limit that the client
//! has set with [`limits_line`].
//!
//! Before all that, the supervisor prints its process id. A client that cannot wait for an answer any longer
//! sends it `SIGTERM`.

use std::collections::VecDeque;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::os::unix::process::parent_id;
use std::process::{Command, Stdio};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::{Duration, Instant};

use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};

use super::Ending;
use super::census::Census;
use super::expressions::next_expression;
pub use super::failure::Failure;
use super::group::{self, Group};
use crate::base::sync::lock;
use crate::base::{Budget, Exhausted};

const LIMITS: &str = "; limits ";
const LONGEST_EXCERPT: usize = 300;
const TICK: Duration = Duration::from_millis(20);
/// How long the standard error of a solver that has ended may stay open.
const LAST_WORDS: Duration = Duration::from_millis(500);
const BETWEEN_CENSUSES: Duration = Duration::from_millis(100);

/// The line that puts the commands after it under `budget`.
pub fn limits_line(budget: &Budget) -> String {
    format!("{LIMITS}{} {}\n", budget.remaining().as_millis() + 1, budget.memory_bytes().unwrap_or(u64::MAX))
}

/// What a command is answered with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Owed {
    Success,
    Verdict,
    List,
}

#[derive(Default)]
struct Dialogue {
    owed: VecDeque<Owed>,
    budget: Option<Budget>,
}

type Shared = Arc<Mutex<Dialogue>>;

enum End {
    ClientLeft,
    SolverLeft,
    Stopped(Exhausted),
    Failed(String),
}

/// Runs `solver` for the client on this process's standard streams, until either is done.
pub fn supervise(solver: Command) {
    let _ = writeln!(io::stdout(), "{}", std::process::id());
    let failure = converse(solver).unwrap_or_else(|cause| Some(Failure::CannotStart(cause.to_string())));
    if let Some(failure) = failure {
        let _ = writeln!(io::stdout(), "{}", failure.last_line());
    }
}

/// The reason why the dialogue failed, if it did.
fn converse(mut solver: Command) -> io::Result<Option<Failure>> {
    let is_signalled = Arc::new(AtomicBool::new(false));
    for signal in [SIGHUP, SIGINT, SIGTERM] {
        signal_hook::flag::register(signal, is_signalled.clone())?;
    }
    group::adopt_orphans();
    let mut group = Group::new()?;
    let mut child =
        group.spawn(solver.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()))?;
    let (Some(input), Some(output), Some(errors)) =
        (child.stdin.take(), child.stdout.take(), child.stderr.take())
    else {
        return Err(io::ErrorKind::BrokenPipe.into());
    };
    let dialogue = Shared::default();
    let ((ends, end), (last_words_sender, last_words)) = (mpsc::channel(), mpsc::channel());
    let (shared, sender) = (dialogue.clone(), ends.clone());
    thread::Builder::new().spawn(move || sender.send(pass_commands(&shared, input)).is_ok())?;
    let shared = dialogue.clone();
    thread::Builder::new().spawn(move || ends.send(pass_answers(&shared, output)).is_ok())?;
    thread::Builder::new().spawn(move || last_words_sender.send(tail(errors)).is_ok())?;

    let end = watch(&dialogue, &end, &is_signalled);
    // From here on no late answer may get through.
    lock(&dialogue).owed.clear();
    group.kill();
    group::kill_descendants();
    let ending = Ending::from(child.wait()?);
    drop(group);
    Ok(match end {
        End::ClientLeft => None,
        End::Stopped(limit) => Some(Failure::Limit(limit)),
        End::Failed(text) => Some(Failure::Broken(text)),
        End::SolverLeft => Some(Failure::Broken(match last_words.recv_timeout(LAST_WORDS) {
            Ok(words) if !words.is_empty() => format!("ended with {ending}: {words}"),
            _ => format!("ended with {ending}"),
        })),
    })
}

/// Waits for the dialogue to end, for a signal, or for a limit to pass while an answer is owed.
fn watch(dialogue: &Shared, end: &Receiver<End>, is_signalled: &AtomicBool) -> End {
    let (client, mut counted) = (parent_id(), Instant::now());
    let running = || Some(lock(dialogue)).filter(|dialogue| !dialogue.owed.is_empty())?.budget.clone();
    loop {
        match end.recv_timeout(running().map_or(TICK, |budget| budget.remaining().min(TICK))) {
            Ok(end) => return end,
            Err(RecvTimeoutError::Timeout)
                if parent_id() == client && !is_signalled.load(Ordering::SeqCst) => {}
            Err(_) => return End::ClientLeft,
        }
        let Some(budget) = running() else { continue };
        if budget.remaining().is_zero() {
            return End::Stopped(Exhausted::Time);
        }
        if counted.elapsed() >= BETWEEN_CENSUSES {
            counted = Instant::now();
            // The cap is on the client together with all its solvers, of which each thread may have some.
            if budget.memory_bytes().is_some_and(|cap| Census::of_process(client).resident_bytes > cap) {
                return End::Stopped(Exhausted::Memory);
            }
        }
    }
}

/// Passes the client's commands on. Each starts on a new line, and none has brackets inside quotes.
fn pass_commands(dialogue: &Shared, mut solver: impl Write) -> End {
    let (mut command, mut depth) = (String::new(), 0);
    for line in io::stdin().lock().lines().map_while(Result::ok) {
        if let Some((time, memory)) = line.strip_prefix(LIMITS).and_then(|limits| limits.split_once(' ')) {
            let time = time.parse().map_or(Duration::MAX, Duration::from_millis);
            lock(dialogue).budget = Some(Budget::new(time).with_memory(memory.parse().ok()));
            continue;
        }
        let count = |bracket| memchr::memchr_iter(bracket, line.as_bytes()).count() as isize;
        depth += count(b'(') - count(b')');
        command.push_str(line.trim());
        if depth > 0 || command.is_empty() {
            command.extend((depth > 0).then_some(' '));
            continue;
        }
        let owed = match command.as_str() {
            "(exit)" => break,
            command if command.starts_with("(check-sat") => Owed::Verdict,
            command if command.starts_with("(get-") => Owed::List,
            _ => Owed::Success,
        };
        lock(dialogue).owed.push_back(owed);
        command.push('\n');
        // If the solver is gone, the end of its answers tells, after any last words of its own.
        let _ = solver.write_all(command.as_bytes());
        command.clear();
    }
    End::ClientLeft
}

fn pass_answers(dialogue: &Shared, solver: impl Read) -> End {
    let mut solver = BufReader::new(solver);
    loop {
        let answer = match next_expression(&mut solver) {
            Ok(Some(answer)) => answer,
            Ok(None) => return End::SolverLeft,
            Err(cause) => return End::Failed(format!("cannot be read: {cause}")),
        };
        let excerpt = &answer[..answer.len().min(LONGEST_EXCERPT)];
        if let Some(message) = excerpt.strip_prefix("(error") {
            return End::Failed(format!("reported an error: {}", message.trim_matches([' ', '"', ')'])));
        }
        let fits = match lock(dialogue).owed.pop_front() {
            Some(Owed::Success) => matches!(excerpt, "success" | "unsupported"),
            Some(Owed::Verdict) => matches!(excerpt, "sat" | "unsat" | "unknown"),
            Some(Owed::List) => excerpt.starts_with('(') || excerpt == "unsupported",
            None => false,
        };
        if !fits {
            return End::Failed(format!("printed something unexpected: {excerpt}"));
        }
        if io::stdout().write_all((answer + "\n").as_bytes()).is_err() {
            return End::ClientLeft;
        }
    }
}

/// Reads a stream to its end, so that the writer never blocks, and keeps its last words.
fn tail(mut stream: impl Read) -> String {
    let (mut kept, mut chunk) = (Vec::new(), [0; 8192]);
    while let Ok(length @ 1..) = stream.read(&mut chunk) {
        kept.extend_from_slice(&chunk[..length]);
        kept.drain(..kept.len().saturating_sub(LONGEST_EXCERPT));
    }
    String::from_utf8_lossy(&kept).trim().to_owned()
}
