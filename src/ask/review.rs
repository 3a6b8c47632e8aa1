//! `review`: the useful questions about a set of properties, in one go.

use std::rc::Rc;
use std::time::{Duration, Instant};

use super::model_search::{Demand, Finding, Inquiry, Question, Role, Search};
use crate::base::{Diagnostic, Exhausted, Reason, Verdict};
use crate::mtgl::Property;

/// Each question gets this long at first, and each round gives those that are left so many times as long.
const FIRST_ROUND: Duration = Duration::from_secs(1);
const ROUND_GROWTH: u32 = 2;

/// What was found out. Each finding says whether there is a trace.
#[derive(Debug)]
pub struct Review {
    /// A trace that meets all properties and triggers each.
    pub together: Finding,
    pub properties: Vec<Reviewed>,
}

/// What was found out about one property.
#[derive(Debug)]
pub struct Reviewed {
    pub name: String,
    /// If it starts with a `forall`: a trace that meets all properties, in which that has a match.
    pub triggered: Option<Finding>,
    /// A trace that violates it, whatever it does to the others.
    pub violated: Finding,
    /// A trace that violates it and meets the others. If there is none, it follows from them.
    pub violated_alone: Finding,
}

/// A question on the agenda.
struct Item<'a> {
    inquiry: Inquiry<'a>,
    /// An earlier item that demands all that this one does. Its trace serves here too.
    stricter: Option<usize>,
    spent: Duration,
    finding: Option<Finding>,
}

/// Asks all questions within the search's one budget. The easy ones are answered first.
pub fn review(search: &Search, properties: &[&Property]) -> Result<Review, Diagnostic> {
    let [met, exercised, violated] =
        [Role::Met, Role::Exercised, Role::Violated].map(|role| search.demands(properties, role));
    let (met, exercised, violated) = (met?, exercised?, violated?);
    let mut agenda = Vec::new();
    let mut add = |demands: Vec<Rc<Demand>>, stricter| {
        let inquiry = Inquiry::new(Question::new(search, demands));
        agenda.push(Item { inquiry, stricter, spent: Duration::ZERO, finding: None });
        agenda.len() - 1
    };
    let together = add(exercised.clone(), None);
    let mut positions = Vec::new();
    for (index, (exercised, violated)) in exercised.iter().zip(&violated).enumerate() {
        let with_others =
            |own: &Rc<Demand>| [&met[..index], std::slice::from_ref(own), &met[index + 1..]].concat();
        let alone = add(with_others(violated), None);
        let triggered = exercised.has_trigger().then(|| add(with_others(exercised), Some(together)));
        positions.push((triggered, add(vec![violated.clone()], Some(alone)), alone));
    }
    let findings = work_through(search, agenda);
    let reviewed =
        |(property, (triggered, violated, alone)): (&&Property, (Option<usize>, usize, usize))| Reviewed {
            name: property.name.clone(),
            triggered: triggered.map(|position| findings[position].clone()),
            violated: findings[violated].clone(),
            violated_alone: findings[alone].clone(),
        };
    Ok(Review {
        together: findings[together].clone(),
        properties: properties.iter().zip(positions).map(reviewed).collect(),
    })
}

fn work_through(search: &Search, mut agenda: Vec<Item>) -> Vec<Finding> {
    let mut round = FIRST_ROUND;
    loop {
        let open: Vec<usize> =
            (0..agenda.len()).filter(|position| agenda[*position].finding.is_none()).collect();
        if open.is_empty() {
            return agenda.into_iter().filter_map(|item| item.finding).collect();
        }
        for (done, position) in open.iter().copied().enumerate() {
            let inherited = agenda[position].stricter.and_then(|stricter| agenda[stricter].finding.clone());
            let (item, started) = (&mut agenda[position], Instant::now());
            if let Some(Finding::Trace(example)) = inherited {
                item.finding = Some(Finding::Trace(example));
                continue;
            }
            // In the last round, those that are left share what time there is.
            let fair = search.budget.remaining() / (open.len() - done) as u32;
            let outcome = item.inquiry.advance(&search.budget.at_most(round.min(fair.max(FIRST_ROUND / 4))));
            item.spent += started.elapsed();
            let is_paused =
                matches!(outcome, Err(Reason::Limit(Exhausted::Time))) && search.budget.check_time().is_ok();
            if !is_paused {
                item.finding = Some(search.conclude(&item.inquiry, outcome, item.spent));
            }
        }
        round = round.saturating_mul(ROUND_GROWTH);
    }
}

impl Review {
    /// `violated` if properties conflict, or one can never be triggered or violated. That one follows from
    /// others is no fault.
    pub fn verdict(&self) -> Verdict {
        let verdict = |finding: &Finding, is_fault: bool| match finding {
            Finding::Proof(_) if is_fault => Verdict::Violated,
            Finding::Unsettled(_) => Verdict::Unknown,
            _ => Verdict::Holds,
        };
        let of_property = |one: &Reviewed| {
            let needed = one.triggered.iter().chain([&one.violated]).map(|finding| verdict(finding, true));
            needed.fold(verdict(&one.violated_alone, false), Verdict::min)
        };
        self.properties.iter().map(of_property).fold(verdict(&self.together, true), Verdict::min)
    }
}
