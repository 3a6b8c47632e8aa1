use std::process::Command;
use std::time::Duration;

use super::*;
use crate::base::{Budget, Exhausted};

fn shell(script: &str, budget: Budget) -> Finished {
    let mut command = Command::new("sh");
    command.args(["-c", script]);
    run(command, &budget).unwrap()
}

fn minute() -> Budget {
    Budget::new(Duration::from_secs(60))
}

#[test]
fn tells_how_a_command_ended_and_what_it_printed() {
    let finished = shell("echo out; echo err >&2; exit 7", minute());
    assert_eq!(
        (finished.ending, &*finished.stdout, &*finished.stderr),
        (Ending::Exited(7), "out\n", "err\n")
    );
    assert_eq!(shell("kill -s TERM $$", minute()).ending, Ending::Signalled(libc::SIGTERM));
    let missing = run(Command::new("no-such-program"), &minute());
    assert_eq!(missing.unwrap_err().kind(), std::io::ErrorKind::NotFound);
}

#[test]
fn drains_both_streams() {
    let finished = shell("head -c 300000 /dev/zero >&2; head -c 200000 /dev/zero", minute());
    assert_eq!((finished.stdout.len(), finished.stderr.len(), finished.truncated), (200_000, 300_000, false));
}

#[test]
fn nothing_outlives_the_command_or_the_deadline() {
    // A survivor would hold the streams open, which shows as `truncated`.
    let left_behind = shell("sleep 100 &", minute());
    assert_eq!((left_behind.ending, left_behind.truncated), (Ending::Exited(0), false));
    let late = shell("sleep 100 & sleep 100", Budget::new(Duration::from_millis(100)));
    assert_eq!((late.ending, late.truncated), (Ending::Stopped(Exhausted::Time), false));
}

#[cfg(target_os = "linux")]
#[test]
fn a_command_that_opens_its_own_group_is_stopped_too() {
    let late = shell("exec timeout 600 sleep 600", Budget::new(Duration::from_millis(300)));
    assert_eq!((late.ending, late.truncated), (Ending::Stopped(Exhausted::Time), false));
}

#[cfg(target_os = "linux")]
#[test]
fn the_memory_cap_covers_grandchildren() {
    let hoard = "(head -c 100000000 /dev/zero; sleep 100) | tail -c 100000000";
    let finished = shell(hoard, minute().with_memory(Some(40 << 20)));
    assert_eq!(finished.ending, Ending::Stopped(Exhausted::Memory));
    assert!(finished.peak_memory_bytes > 40 << 20);
}
