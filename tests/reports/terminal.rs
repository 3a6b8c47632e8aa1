//! Colour, the progress bar, Ctrl-C and closed pipes.

use std::fs::File;
use std::io::{BufRead, BufReader, Read};
use std::os::fd::FromRawFd;
use std::process::{Child, Command, Stdio};
use std::ptr::null_mut;
use std::time::{Duration, Instant};

use crate::support::{self, Scratch};
use crate::{late_jobs, scratch};

/// A pseudo-terminal: the end to read from, and the end for a program.
fn terminal() -> (File, File) {
    let (mut screen, mut device) = (0, 0);
    let mut size = libc::winsize { ws_row: 24, ws_col: 80, ws_xpixel: 0, ws_ypixel: 0 };
    // SAFETY: the pointers are valid or may be null, and nothing else owns the new descriptors.
    let ends = unsafe {
        assert_eq!(libc::openpty(&mut screen, &mut device, null_mut(), null_mut(), &raw mut size), 0);
        [screen, device].map(|descriptor| File::from_raw_fd(descriptor))
    };
    // Unlike the originals, copies are not inherited by the programs of other tests.
    ends.map(|end| end.try_clone().unwrap()).into()
}

fn command(scratch: &Scratch, line: &str) -> Command {
    let mut command = support::command(scratch.path());
    command.args(line.split(' ')).args(["--encoding", "ground"]).env("TERM", "xterm").env_remove("NO_COLOR");
    command
}

/// What is shown until `word` is, or else until the program ends.
fn watch(screen: &mut File, word: Option<&str>) -> String {
    let (mut shown, mut bytes) = (String::new(), [0; 4096]);
    while let Ok(length @ 1..) = screen.read(&mut bytes) {
        shown += &String::from_utf8_lossy(&bytes[..length]);
        if word.is_some_and(|word| shown.contains(word)) {
            break;
        }
    }
    shown
}

fn interrupt(child: &Child) {
    // SAFETY: it only sends a signal, to a child that has not been waited for.
    assert_eq!(unsafe { libc::kill(child.id() as libc::pid_t, libc::SIGINT) }, 0);
}

/// A check that takes many seconds in any build, in many small steps.
fn long_check() -> (Scratch, &'static str) {
    let property =
        |number| format!("property p{number}: forall new (r:Result) {{ exists (r)-[:of]->(:Job) }}\n");
    let properties: String = (0..1000).map(property).collect();
    let scratch = Scratch::with(&[("p.mtgl", &properties), ("t.trace", &late_jobs(500))]);
    (scratch, "check p.mtgl t.trace --no-cache --threads 1")
}

#[test]
fn colour_is_for_terminals_that_want_it() {
    let scratch = scratch();
    let shown = |no_colour: Option<&str>| {
        let (mut screen, device) = terminal();
        let mut child = command(&scratch, "check hostile.mtgl hostile.jsonl --junit j.xml")
            .envs(no_colour.map(|value| ("NO_COLOR", value)))
            .stdout(device)
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        let shown = watch(&mut screen, None);
        assert_eq!(child.wait().unwrap().code(), Some(1));
        shown
    };
    for coloured in [shown(None), shown(Some(""))] {
        let plain = coloured.replace("\x1b[1;31mviolated\x1b[0m", "violated");
        assert!(plain != coloured && !plain.contains('\x1b'), "{coloured:?}");
    }
    assert!(!scratch.read("j.xml").contains("[1;31m"));
    let piped = support::finish(&mut command(&scratch, "check hostile.mtgl hostile.jsonl"), b"");
    assert!(!piped.stdout.contains('\x1b') && !piped.stderr.contains('\x1b'), "{piped:?}");
    assert_eq!(shown(Some("1")).replace("\r\n", "\n"), piped.stdout);
}

#[test]
fn a_terminal_shows_progress() {
    let ((scratch, line), (mut screen, device)) = (long_check(), terminal());
    let mut child = command(&scratch, line).stdout(Stdio::null()).stderr(device).spawn().unwrap();
    let shown = watch(&mut screen, Some(" slices"));
    child.kill().unwrap();
    child.wait().unwrap();
    assert!(shown.contains(" slices"), "{shown:?}");
}

#[test]
fn a_pipe_gets_no_progress_and_an_interrupt_keeps_what_is_known() {
    let (scratch, line) = long_check();
    let errors = File::create(scratch.path().join("errors")).unwrap();
    let mut child = command(&scratch, line)
        .args(["--junit", "j.xml"])
        .stdout(Stdio::piped())
        .stderr(errors)
        .spawn()
        .unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap);
    assert!(lines.next().unwrap().starts_with("p0: holds"));
    // By then a terminal would have its bar.
    let started = Instant::now();
    lines.find(|_| started.elapsed() > Duration::from_secs(1)).unwrap();
    interrupt(&child);
    let rest: Vec<String> = lines.collect();
    let last = rest.iter().rposition(|line| line.starts_with("p999: unknown")).unwrap();
    assert_eq!(rest[last + 1], "  reason: interrupted");
    assert_eq!(child.wait().unwrap().code(), Some(3));
    assert_eq!(scratch.read("errors"), "");
    assert_eq!(scratch.read("j.xml").matches("<testcase ").count(), 1000);
}

#[test]
fn a_closed_pipe_is_no_error() {
    let scratch = scratch();
    for (line, code) in [("check p.mtgl t.trace --report r.html", 1), ("check p.mtgl t.trace --json", 1)] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let run = support::finish(command(&scratch, line).stdout(writer), b"");
        assert_eq!((run.code, run.stderr.as_str()), (code, ""));
    }
    assert!(scratch.read("r.html").ends_with("</html>\n"));
}
