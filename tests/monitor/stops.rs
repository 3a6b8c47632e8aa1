//! Followed files, rotation, and going on from a state.

use std::collections::BTreeSet;
use std::fs::{self, File};

use super::*;

fn append(scratch: &Scratch, name: &str, text: &str) {
    let mut file = File::options().append(true).create(true).open(scratch.path().join(name)).unwrap();
    file.write_all(text.as_bytes()).unwrap();
}

#[test]
fn a_file_is_followed_through_rotation_also_while_the_monitor_is_down() {
    let scratch = Scratch::with(&[("rules.mtgl", RULE)]);
    let (arguments, path) = (["log", "--state", "state"], |name: &str| scratch.path().join(name));
    let live = Live::start(&scratch, &arguments);
    append(&scratch, "log", &(task(0, 1) + &task(15, 2)));
    assert_eq!(live.next(), "P/0/T1");
    fs::rename(path("log"), path("log.1")).unwrap();
    append(&scratch, "log.1", &task(16, 3));
    append(&scratch, "log", &(reply(17, 2) + &task(30, 4)));
    assert_eq!(live.next(), "P/16/T3");
    assert_eq!(live.stop(libc::SIGINT), (Some(0), Vec::new()));

    append(&scratch, "log", &task(31, 5));
    fs::copy(path("log"), path("log.2")).unwrap();
    scratch.write("log", reply(32, 4) + &tick(50));
    let live = Live::start(&scratch, &arguments);
    assert_eq!(live.next(), "P/31/T5");
    assert_eq!(live.stop(libc::SIGTERM), (Some(0), Vec::new()));
    assert!(scratch.read("errors").ends_with("P: 3 violated, 2 holds\n"), "{}", scratch.read("errors"));
}

#[test]
fn no_alert_is_lost_to_kills_at_random_moments() {
    let rules = format!(
        "{RULE}\nproperty Q: always forall (t:Task) {{ eventually[0, 5] exists (:Reply {{to: t.id}}) }}"
    );
    let (scratch, mut random) =
        (Scratch::with(&[("rules.mtgl", &rules), ("log", "")]), fastrand::Rng::with_seed(9));
    let (arguments, mut given) = (["log", "--state", "state", "--record", "record"], BTreeSet::new());
    let (draft, mut id, mut while_saving) = (scratch.path().join("state/state.draft"), 0, 0);
    let rounds = 12 * std::env::var("TEMPOGRAPH_ROUNDS").map_or(1, |factor| factor.parse().unwrap());
    for round in 0..rounds {
        let mut lines = String::new();
        for _ in 0..40 {
            id += 1;
            lines += &task(10 * id, id);
            lines.extend((random.u8(..4) > 0).then(|| reply(10 * id + random.u32(..10), id)));
        }
        // A kill may also find half a line.
        let (first, second) = lines.split_at(random.usize(..lines.len()));
        append(&scratch, "log", first);
        let _ = fs::remove_file(&draft);
        let mut live = Live::start(&scratch, &arguments);
        if round % 3 == 0 {
            // The state is written at the start, and on the way out.
            given.extend(
                (round % 2 == 0).then(|| live.ids.recv_timeout(Duration::from_secs(1)).ok()).flatten(),
            );
            // SAFETY: the id is that of our own child, which has not been waited for.
            unsafe { libc::kill(live.child.id() as i32, if round % 2 == 0 { libc::SIGTERM } else { 0 }) };
            let started = Instant::now();
            while !draft.exists()
                && live.child.try_wait().unwrap().is_none()
                && started.elapsed().as_secs() < 2
            {}
        } else {
            std::thread::sleep(Duration::from_millis(random.u64(..1_300)));
        }
        let _ = live.child.kill();
        live.child.wait().unwrap();
        given.extend(live.ids.iter());
        while_saving += usize::from(draft.exists());
        append(&scratch, "log", second);
    }
    append(&scratch, "log", &(tick(10 * id + 50) + &tick(10 * id + 51)));
    let due = BTreeSet::from_iter(ids(&monitor(&scratch, &["--json"], &scratch.read("log"))));
    let live = Live::start(&scratch, &arguments);
    wait_until("all is recorded", || {
        fs::read_to_string(scratch.path().join("record"))
            .is_ok_and(|it| it.contains(&format!("{}}}", 10 * id + 50)))
    });
    given.extend(live.stop(libc::SIGTERM).1);
    println!("{} alerts; {while_saving} of {rounds} kills came while the state was being written", due.len());
    assert!(due.len() > 100);
    assert_eq!(given, due);
    assert_eq!(BTreeSet::from_iter(ids(&monitor(&scratch, &["--json"], &scratch.read("record")))), due);
    assert!(!scratch.read("errors").contains("left out"), "{}", scratch.read("errors"));
}

#[test]
fn an_alert_that_nobody_reads_is_an_error_and_comes_again() {
    let scratch = Scratch::with(&[("rules.mtgl", RULE), ("log", &(task(0, 1) + &tick(20)))]);
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let arguments = ["monitor", "rules.mtgl", "log", "--state", "state"];
    let run = support::finish(support::command(scratch.path()).args(arguments).stdout(writer), b"");
    assert!(run.code == 2 && run.stderr.contains("cannot write the alert `P/0/T1`"), "{run:?}");
    assert_eq!(Live::start(&scratch, &arguments[2..]).next(), "P/0/T1");
}

#[test]
fn a_state_is_refused_for_other_rules_or_if_it_is_damaged_newer_or_in_use() {
    let scratch = Scratch::with(&[("rules.mtgl", RULE)]);
    assert_eq!(monitor(&scratch, &["--state", "state"], &task(0, 1)).code, 0);
    let refusal =
        || Some(monitor(&scratch, &["--state", "state"], "")).filter(|run| run.code == 2).unwrap().stderr;
    let state = scratch.read("state/state.json");
    for (changed, message) in [
        (state.replace("\"version\":1", "\"version\":2"), "has version 2"),
        (state.replace("[0, 10]", "[0, 11]"), "for other rules"),
        (state.replace("T1", "T2"), "damaged"),
        (state[..state.len() / 2].to_owned(), "damaged"),
    ] {
        scratch.write("state/state.json", &changed);
        assert!(refusal().contains(message), "{message}");
        assert_eq!(scratch.read("state/state.json"), changed);
    }
    scratch.write("state/state.json", &state);
    let mut live = Live::start(&scratch, &["--state", "state"]);
    live.write(&tick(11));
    assert_eq!(live.next(), "P/0/T1");
    assert!(refusal().contains("another monitor"));
}

#[test]
fn a_state_of_version_1_goes_on_with_its_open_instances() {
    let scratch = Scratch::with(&[("rules.mtgl", RULE)]);
    fs::create_dir(scratch.path().join("state")).unwrap();
    scratch.write("state/state.json", include_str!("fixtures/state-1.json"));
    let run = monitor(&scratch, &["--state", "state", "--json"], &(reply(5, 1) + &tick(20)));
    assert_eq!(Vec::from_iter(alerts(&run).iter().map(|alert| alert["id"].clone())), ["P/2/T2"], "{run:?}");
}
