//! A login each second, by a few dozen users who each have three addresses. The events stay for ever.

use super::draft::{Draft, Violations, plant};
use crate::bench::families::{Benchmark, Request};

const PROPERTIES: &str = "# Nobody logs in from more than three addresses in an hour.
property FewAddresses:
  forall new (l:Login) { count(distinct x.address for past[0, 1h] (x:Login {user: l.user})) <= 3 }
";

const USERS: u64 = 40;

/// A round has this many logins.
const ROUND: u64 = 10;

/// Makes an instance.
pub fn generate(request: &Request) -> Result<Benchmark, String> {
    let (mut random, faults) = plant(request, request.size, &[()])?;
    let (mut trace, mut violations) = (Draft::new(), Violations::default());
    for (round, fault) in faults {
        for turn in 0..ROUND {
            // The account that is broken into has no other logins.
            let is_stolen = fault.is_some() && turn < 4;
            let (user, address) =
                if is_stolen { (USERS + round, turn) } else { (random.u64(..USERS), random.u64(..3)) };
            let (id, time) = (format!("L{round}_{turn}"), ROUND * round + turn + 1);
            trace.node(
                time,
                &id,
                "Login",
                &format!(r#""user":"u{user}","address":"10.0.{}.{address}""#, user % 256),
            );
            if is_stolen && turn == 3 {
                violations.add(time, &[("l", &id)]);
            }
        }
    }
    Ok(trace.finish(PROPERTIES, vec![violations.result("FewAddresses")]))
}
