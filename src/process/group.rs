//! A process group that cannot outlive its owner.

use std::io::{self, Write};
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, Stdio};

use super::census::Census;

/// A process group that is killed when this value is dropped, or when this process ends in any way.
///
/// Its leader is a shell that waits for the end of a pipe which only we hold, and then kills the group.
/// That works after `SIGKILL` too, reaches grandchildren, and keeps the group's id from being reused.
///
/// A command may leave for a group of its own, as `timeout` and `setsid` do. That group has the command's
/// process id, and counts as a part of this one.
#[derive(Debug)]
pub struct Group {
    leader: Child,
    /// Its own id, and those that its commands may have opened.
    ids: Vec<libc::pid_t>,
}

/// What the leader runs. Each line that it reads is a further group to kill.
const LEADER: &str =
    "trap '' HUP INT TERM; while read -r id; do set -- \"$@\" \"-$id\"; done; kill -s KILL -- \"$@\" 0";

impl Group {
    /// An empty group.
    pub fn new() -> io::Result<Group> {
        let mut leader = Command::new("/bin/sh");
        leader.args(["-c", LEADER]).process_group(0);
        let leader = leader.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null()).spawn()?;
        Ok(Group { ids: vec![leader.id() as libc::pid_t], leader })
    }

    /// Starts a command in the group. The caller waits for it, and then drops the group at once, since the
    /// command's id is free for reuse.
    pub fn spawn(&mut self, command: &mut Command) -> io::Result<Child> {
        // A hook forces a real `fork`. A child of `vfork` would report our peak memory as its own.
        // SAFETY: the hook does nothing.
        unsafe { command.pre_exec(|| Ok(())) };
        let child = command.process_group(self.ids[0]).spawn()?;
        self.ids.push(child.id() as libc::pid_t);
        if let Some(pipe) = &mut self.leader.stdin {
            // A leader that is gone has killed the group, or has been killed with it.
            let _ = writeln!(pipe, "{}", child.id());
        }
        Ok(child)
    }

    /// What the members and their descendants use now.
    pub fn census(&self) -> Census {
        Census::of_groups(&self.ids, self.ids[0])
    }

    /// Kills the members, and the groups that their descendants have opened.
    pub fn kill(&self) {
        kill_groups(&[&self.census().groups[..], &self.ids].concat());
    }
}

/// From now on, descendants of this process that lose their parent stay within reach of [`kill_descendants`].
pub fn adopt_orphans() {
    // SAFETY: this only sets a flag of our own process.
    #[cfg(target_os = "linux")]
    unsafe {
        libc::prctl(libc::PR_SET_CHILD_SUBREAPER, 1 as libc::c_ulong);
    }
}

/// Kills every group, other than our own, that holds a descendant of this process.
pub fn kill_descendants() {
    kill_groups(&Census::of_process(std::process::id()).groups);
}

fn kill_groups(groups: &[libc::pid_t]) {
    // SAFETY: `getpgrp` only reads.
    let ours = unsafe { libc::getpgrp() };
    for &group in groups.iter().filter(|&&group| group > 1 && group != ours) {
        // SAFETY: `killpg` touches no memory, and only descendants of ours have opened these groups.
        unsafe { libc::killpg(group, libc::SIGKILL) };
    }
}

impl Drop for Group {
    fn drop(&mut self) {
        self.kill();
        let _ = self.leader.wait();
    }
}
