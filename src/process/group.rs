//! A process group that cannot outlive its owner.

use std::io;
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, Stdio};

use super::census::Census;

/// A process group that is killed when this value is dropped, or when this process ends in any way.
///
/// Its leader is a shell that waits for the end of a pipe which only we hold, and then kills the group.
/// That works after `SIGKILL` too, reaches grandchildren, and keeps the group's id from being reused.
#[derive(Debug)]
pub struct Group {
    leader: Child,
}

impl Group {
    /// An empty group.
    pub fn new() -> io::Result<Group> {
        let mut leader = Command::new("/bin/sh");
        leader.args(["-c", "trap '' HUP INT TERM; read -r line; kill -s KILL 0"]).process_group(0);
        leader.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null());
        Ok(Group { leader: leader.spawn()? })
    }

    /// Starts a command in the group. The caller waits for it.
    pub fn spawn(&self, command: &mut Command) -> io::Result<Child> {
        // A hook forces a real `fork`. A child of `vfork` would report our peak memory as its own.
        // SAFETY: the hook does nothing.
        unsafe { command.pre_exec(|| Ok(())) };
        command.process_group(self.id()).spawn()
    }

    /// What the members and their descendants use now.
    pub fn census(&self) -> Census {
        Census::of_group(self.id())
    }

    /// Kills the members, and the groups that their descendants have opened.
    pub fn kill(&self) {
        // SAFETY: `getpgrp` only reads.
        let ours = unsafe { libc::getpgrp() };
        for group in self.census().groups.into_iter().chain([self.id()]) {
            if group > 1 && group != ours {
                // SAFETY: `killpg` touches no memory, and each group holds a descendant of ours.
                unsafe { libc::killpg(group, libc::SIGKILL) };
            }
        }
    }

    fn id(&self) -> libc::pid_t {
        self.leader.id() as libc::pid_t
    }
}

impl Drop for Group {
    fn drop(&mut self) {
        self.kill();
        let _ = self.leader.wait();
    }
}
