//! Transfers between a few accounts, whose balances keep changing. Sums are kept in cents.

use super::draft::{Draft, Violations, plant};
use crate::bench::families::{Benchmark, Request};

const PROPERTIES: &str = "# Within 5 s the amount has moved, and the sender has paid the fee.
property Settled:
  forall new (a:Account)<-[:from]-(t:Transfer)-[:to]->(b:Account) {
    let had_a = a.balance {
      let had_b = b.balance {
        eventually[0, 5] (a.balance = had_a - t.amount - t.fee and b.balance = had_b + t.amount)
      }
    }
  }

# The fee is 1% and 30 cents.
property Fee:
  forall new (t:Transfer) { t.fee = 0.01 * t.amount + 0.3 }
";

#[derive(Clone, Copy, PartialEq)]
enum Fault {
    LostCent,
    Late,
    WrongFee,
}

/// Makes an instance.
pub fn generate(request: &Request) -> Result<Benchmark, String> {
    use Fault::*;
    let (mut random, faults) = plant(request, request.size, &[LostCent, Late, WrongFee])?;
    let (mut trace, mut unsettled, mut overcharged) =
        (Draft::new(), Violations::default(), Violations::default());
    let accounts = request.size.clamp(2, 50) as u64;
    let mut balances: Vec<i64> = (0..accounts).map(|_| random.i64(0..1_000_000)).collect();
    let balance = |cents: i64| format!(r#""balance":{}"#, decimal(cents));
    for (index, cents) in balances.iter().enumerate() {
        trace.node(0, &format!("A{index}"), "Account", &balance(*cents));
    }
    for (index, fault) in faults {
        let (transfer, start, sender) = (format!("T{index}"), 10 * index + 10, random.u64(..accounts));
        let ends = [sender, (sender + random.u64(1..accounts)) % accounts];
        let [from, to] = ends.map(|account| format!("A{account}"));
        let amount = random.i64(1..=500);
        let fee = amount + 30 + i64::from(fault == Some(WrongFee));
        trace.node(start, &transfer, "Transfer", &format!(r#""amount":{amount},"fee":{}"#, decimal(fee)));
        trace.edge(start, &transfer, "from", &from);
        trace.edge(start, &transfer, "to", &to);
        let changes = [-100 * amount - fee, 100 * amount - i64::from(fault == Some(LostCent))];
        let delays = [random.u64(1..=5), if fault == Some(Late) { 6 } else { random.u64(1..=5) }];
        for ((account, change), delay) in ends.into_iter().zip(changes).zip(delays) {
            balances[account as usize] += change;
            trace.set(start + delay, &format!("A{account}"), &balance(balances[account as usize]));
        }
        trace.delete(start + 8, &transfer);
        match fault {
            Some(WrongFee) => overcharged.add(start, &[("t", &transfer)]),
            Some(_) => unsettled.add(start, &[("a", &from), ("t", &transfer), ("b", &to)]),
            None => {}
        }
    }
    Ok(trace.finish(PROPERTIES, vec![unsettled.result("Settled"), overcharged.result("Fee")]))
}

fn decimal(cents: i64) -> String {
    format!("{}{}.{:02}", if cents < 0 { "-" } else { "" }, cents.abs() / 100, cents.abs() % 100)
}
