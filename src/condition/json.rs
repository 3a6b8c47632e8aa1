//! What `reduce --json` writes in a form of its own: an [`Until`] as two time quantifiers, as the paper has it,
//! and a total under the name of its aggregate.

use serde::{Serialize, Serializer};

use super::{Aggregate, Condition, Direction, Pattern, Term, Until, Variable, Window};

/// Some time in a range, at which the elements `alive` are alive, meets `body`.
#[derive(Serialize)]
struct ExistsTime<'a> {
    time: Variable,
    range: Range<'a>,
    alive: &'a [Variable],
    body: Body<'a>,
}

#[derive(Serialize)]
#[serde(rename_all = "snake_case")]
enum Range<'a> {
    Window(&'a Window),
    /// From `origin`, which is included, towards `goal`, which is not.
    Between {
        origin: Variable,
        direction: Direction,
        goal: Variable,
    },
}

#[derive(Serialize)]
#[serde(rename_all = "snake_case")]
enum Body<'a> {
    All(Vec<Body<'a>>),
    Not(Box<Body<'a>>),
    ExistsTime(Box<ExistsTime<'a>>),
    #[serde(untagged)]
    Condition(Condition),
}

#[derive(Serialize)]
struct Total<'a> {
    pattern: &'a Pattern,
    summand: &'a Term,
}

pub(super) fn total<S: Serializer>(
    aggregate: &Aggregate,
    pattern: &Pattern,
    summand: &Term,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    serializer.collect_map([(aggregate, Total { pattern, summand })])
}

impl Serialize for Until {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let (window, time) = (&self.window, self.right.time);
        let observed = self.observed.then_some(Condition::Observed(time));
        let mut body =
            Body::Condition(Condition::all(observed.into_iter().chain([self.right.condition.clone()])));
        if let Some(left) = &self.left {
            let failure = ExistsTime {
                time: left.time,
                range: Range::Between { origin: window.origin, direction: window.direction, goal: time },
                alive: &[],
                body: Body::Condition(left.condition.clone().negated()),
            };
            body = Body::All(vec![body, Body::Not(Box::new(Body::ExistsTime(Box::new(failure))))]);
        }
        ExistsTime { time, range: Range::Window(window), alive: &self.alive, body }.serialize(serializer)
    }
}
