use super::adjacency::Adjacency;
use super::index::{Members, ValueIndex};
use super::postings::Run;
use super::*;
use crate::base::{Number, ValueSort};
use crate::graph::{ElementId, History, Value};
use crate::testing::{load, random_long_lived_trace, random_trace, rounds};

/// The entries of a list that have not been deleted before the history's end.
fn living(history: &History, mut run: Run) -> Vec<ElementId> {
    let clock = Clock::new(history, None);
    run.cut_to(history, &clock, &clock.stretch(history.end()), false, &mut Default::default());
    run.collect()
}

#[test]
fn indexes_that_take_one_change_at_a_time_say_what_the_history_does() {
    let mut random = fastrand::Rng::with_seed(1);
    for round in 0..rounds(6) {
        let trace = if round % 2 == 0 {
            random_trace(&mut random, 120)
        } else {
            random_long_lived_trace(&mut random, 120)
        };
        let ends = trace.match_indices('\n').map(|(end, _)| end);
        let mut before = load("property p: true", "@0").1;
        let (mut members, mut edges, mut values) =
            (Members::default(), Adjacency::new(&before, Incidence::Both, &[]), ValueIndex::default());
        let mut timelines = Timelines::new(&before, "x", ValueSort::Number, &[]);
        members.deleted(&before);
        for history in ends.map(|end| load("property p: true", &trace[..end]).1) {
            let state =
                |history: &History, id| (history.element(id).deleted, history.assignments_of(id).len());
            let is_touched = |id: &ElementId| {
                id.0 as usize >= before.elements.len() || state(&before, *id) != state(&history, *id)
            };
            for id in history.element_ids().filter(is_touched) {
                timelines.take(&history, id, history.end());
                values.take(&history, id, &timelines.of(&history, id));
                members.take(&history, id);
                edges.take(&history, id);
            }
            if random.u8(..40) == 0 {
                edges = Adjacency::new(&history, Incidence::Both, members.all().entries());
            }
            let is_living =
                |id: &ElementId| history.element(*id).deleted.is_none_or(|end| end == history.end());
            let all = |test: &dyn Fn(ElementId) -> bool| {
                history.element_ids().filter(is_living).filter(|id| test(*id)).collect::<Vec<_>>()
            };
            assert_eq!(living(&history, members.all()), all(&|_| true));
            let deletions: Vec<_> = members.deleted(&history).map(|id| history.element(id).deleted).collect();
            assert!(
                deletions.is_sorted()
                    && deletions.len() == history.elements.iter().filter(|one| one.deleted.is_some()).count()
            );
            let (fresh, one) = (
                Timelines::new(&history, "x", ValueSort::Number, &Timelines::notable(&history)),
                Value::Number(Number::ONE),
            );
            for id in history.element_ids() {
                let has_end =
                    |edge| history.element(edge).ends.is_some_and(|(from, to)| from == id || to == id);
                assert_eq!(living(&history, edges.at(id)), all(&has_end));
                let changes = |timelines: &Timelines| {
                    timelines
                        .of(&history, id)
                        .iter()
                        .skip_while(|(_, value)| value.is_none())
                        .cloned()
                        .collect::<Vec<_>>()
                };
                assert_eq!(changes(&timelines), changes(&fresh));
            }
            // A value that was overwritten within its moment may stay listed. The search tests each entry anyway.
            let listed = living(&history, values.with(Some(&one)));
            assert!(listed.is_sorted());
            assert!(
                all(&|id| fresh.of(&history, id).iter().any(|(_, value)| value.as_ref() == Some(&one)))
                    .iter()
                    .all(|id| listed.contains(id))
            );
            before = history;
        }
    }
}
