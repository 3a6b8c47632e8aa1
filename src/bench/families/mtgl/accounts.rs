//! Withdrawals that stay for ever, from a few accounts, under operators that look back without a bound.
//!
//! A withdrawal comes every 100 s and has at most 100, so an account's total of the last hour stays under 3,700.

use super::draft::{Draft, Violations, plant, verdict};
use crate::bench::families::{Benchmark, Request};

const PROPERTIES: &str =
    "# An account was verified before its first withdrawal, and has not been frozen since.
property Allowed:
  forall new (w:Withdrawal)-[:from]->(a:Account) {
    forget { a.state != \"frozen\" since a.state = \"verified\" }
  }

# At no time do the withdrawals of the last hour exceed the account's limit.
property Hourly:
  always forall (a:Account) { sum(w.amount for past[0, 1h) (w:Withdrawal)-[:from]->(a)) <= a.limit }
";

const ACCOUNTS: u64 = 3;

#[derive(Clone, Copy, PartialEq)]
enum Fault {
    /// The account is frozen, and verified again only after the withdrawal.
    Frozen,
    /// One withdrawal is over the limit on its own.
    Large,
}

/// Makes an instance.
pub fn generate(request: &Request) -> Result<Benchmark, String> {
    let (mut random, faults) = plant(request, request.size, &[Fault::Frozen, Fault::Large])?;
    let (mut trace, mut frozen) = (Draft::new(), Violations::default());
    for account in (0..ACCOUNTS).map(|account| format!("A{account}")) {
        trace.node(0, &account, "Account", r#""limit":3700,"state":"verified""#);
    }
    for &(index, fault) in &faults {
        let (time, id, account) =
            (100 * index + 100, format!("W{index}"), format!("A{}", random.u64(..ACCOUNTS)));
        let amount = if fault == Some(Fault::Large) { 3701 } else { random.u64(1..=100) };
        trace.set(time - 20, &account, &format!(r#""state":"used{}""#, index % 2));
        if fault == Some(Fault::Frozen) {
            trace.set(time - 10, &account, r#""state":"frozen""#);
            trace.set(time + 10, &account, r#""state":"verified""#);
            frozen.add(time, &[("w", &id), ("a", &account)]);
        }
        trace.node(time, &id, "Withdrawal", &format!(r#""amount":{amount}"#));
        trace.edge(time, &id, "from", &account);
    }
    let is_within_limit = faults.iter().all(|(_, fault)| *fault != Some(Fault::Large));
    Ok(trace.finish(PROPERTIES, vec![frozen.result("Allowed"), verdict("Hourly", is_within_limit)]))
}
