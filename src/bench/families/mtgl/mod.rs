//! Families for `tempograph check`. Each plants faults in a trace that is otherwise right by design.

mod accounts;
mod approvals;
mod churn;
mod claims;
mod dense;
mod draft;
mod followers;
mod hospital;
mod hosts;
mod ledger;
mod locks;
mod logins;
mod network;
mod pipeline;
mod quota;
mod rollouts;
mod spans;
mod tasks;
#[cfg(test)]
mod tests;
mod waits;

use super::Family;

/// The families of this logic.
pub const FAMILIES: &[Family] = &[
    Family {
        name: "tasks",
        summary: "the paper's property P around one hub; size: tasks, of about 10 changes each",
        generate: tasks::with_passing_handlers,
    },
    Family {
        name: "tasks-kept",
        summary: "the same with handlers that are never deleted; size: tasks",
        generate: tasks::with_kept_handlers,
    },
    Family {
        name: "hospital",
        summary: "the paper's hospital, with pumps that are used again; size: procedures",
        generate: hospital::generate,
    },
    Family {
        name: "pipeline",
        summary: "`until` nested four deep; size: jobs",
        generate: pipeline::with_many_jobs,
    },
    Family {
        name: "nesting",
        summary: "`until` nested ever deeper, on three jobs; size: depth",
        generate: pipeline::with_many_stages,
    },
    Family {
        name: "dense",
        summary: "a pattern of six nodes in a dense bipartite graph; size: nodes on each side",
        generate: dense::generate,
    },
    Family {
        name: "ledger",
        summary: "decimal arithmetic on attributes that change, with `let`; size: transfers",
        generate: ledger::generate,
    },
    Family {
        name: "churn",
        summary: "deletion and re-creation under a few ids, with `ended`; size: generations",
        generate: churn::generate,
    },
    Family {
        name: "quota",
        summary: "`count` and a sliding `sum` around one hub; size: requests",
        generate: quota::generate,
    },
    Family {
        name: "approvals",
        summary: "`past` over a log whose events stay for ever; size: publications",
        generate: approvals::generate,
    },
    Family {
        name: "locks",
        summary: "`always forall`: mutual exclusion and progress; size: leases",
        generate: locks::generate,
    },
    Family {
        name: "rollouts",
        summary: "windows nested three deep over attributes that change; size: releases",
        generate: rollouts::generate,
    },
    Family {
        name: "hosts",
        summary: "long lives with many changes; size: rounds of 20 reports",
        generate: hosts::generate,
    },
    Family {
        name: "accounts",
        summary: "an endless `since` and a sliding `sum` on three hubs; size: withdrawals",
        generate: accounts::generate,
    },
    Family {
        name: "claims",
        summary: "a process log with nested `new` and joins by value; size: claims",
        generate: claims::generate,
    },
    Family {
        name: "followers",
        summary: "one hub whose edges stay for ever; size: users",
        generate: followers::generate,
    },
    Family {
        name: "spans",
        summary: "an ancestor in trees that stay for ever; size: requests, of about 10 changes each",
        generate: spans::generate,
    },
    Family {
        name: "waits",
        summary: "`becomes` on cycles in a waits-for graph; size: transactions, of about 10 changes each",
        generate: waits::generate,
    },
    Family {
        name: "network",
        summary: "up to 1,000 hosts stay connected while links flap; size: rounds of 10 changes",
        generate: network::generate,
    },
    Family {
        name: "logins",
        summary: "distinct values in a sliding window; size: rounds of 10 logins",
        generate: logins::generate,
    },
];
