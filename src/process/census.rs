//! What processes and their descendants use now. Without `/proc` there is nothing to see.

use std::fs;
use std::time::Duration;

/// Some processes, and all that descend from them.
#[derive(Debug, Default)]
pub struct Census {
    pub resident_bytes: u64,
    /// Their CPU time, with that of the children that they have waited for.
    pub cpu_time: Duration,
    /// The groups that they are in, since a descendant may have opened its own.
    pub groups: Vec<libc::pid_t>,
}

struct Process {
    id: libc::pid_t,
    parent: libc::pid_t,
    group: libc::pid_t,
    ticks: u64,
    pages: u64,
}

impl Census {
    /// Counts the members of some groups, without the process `except`.
    pub fn of_groups(groups: &[libc::pid_t], except: libc::pid_t) -> Census {
        Census::of(|process| groups.contains(&process.group) && process.id != except)
    }

    /// Counts one process.
    pub fn of_process(id: u32) -> Census {
        Census::of(|process| process.id as u32 == id)
    }

    fn of(is_root: impl Fn(&Process) -> bool) -> Census {
        let entries = fs::read_dir("/proc").into_iter().flatten().flatten();
        let all = entries.filter_map(|entry| Process::read(entry.file_name().to_str()?.parse().ok()?));
        let (mut members, mut others): (Vec<_>, Vec<_>) = all.partition(is_root);
        let mut next = 0;
        while let Some(parent) = members.get(next).map(|member| member.id) {
            members.extend(others.extract_if(.., |process| process.parent == parent));
            next += 1;
        }
        // SAFETY: `sysconf` only reads constants of the system.
        let (page_bytes, ticks_per_second) =
            unsafe { (libc::sysconf(libc::_SC_PAGESIZE) as u64, libc::sysconf(libc::_SC_CLK_TCK) as u64) };
        let ticks: u64 = members.iter().map(|member| member.ticks).sum();
        Census {
            resident_bytes: members.iter().map(|member| member.pages * page_bytes).sum(),
            cpu_time: Duration::from_millis(ticks * 1000 / ticks_per_second.max(1)),
            groups: members.iter().map(|member| member.group).collect(),
        }
    }
}

impl Process {
    fn read(id: libc::pid_t) -> Option<Process> {
        let stat = fs::read(format!("/proc/{id}/stat")).ok()?;
        let stat = String::from_utf8_lossy(&stat);
        // The second field is the name in brackets, which may hold anything. proc(5) numbers the rest.
        let fields: Vec<&str> = stat.rsplit_once(") ")?.1.split(' ').collect();
        let field = |number: usize| fields.get(number - 3)?.parse::<u64>().ok();
        Some(Process {
            id,
            parent: field(4)? as libc::pid_t,
            group: field(5)? as libc::pid_t,
            ticks: (14..=17).map(field).sum::<Option<u64>>()?,
            pages: field(24)?,
        })
    }
}
