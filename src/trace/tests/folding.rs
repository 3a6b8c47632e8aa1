//! Fold against replaying the trace graph by graph (Theorem 1 of Giese et al.), and restriction.

use super::sample::{graph_at, random_trace};
use super::written;
use crate::graph::{ElementId, History};
use crate::trace::{read_text, write_text};

#[test]
fn the_history_has_every_graph_of_the_trace() {
    for seed in 0..300 {
        let (history, graphs) = random_trace(seed);
        assert_eq!(history.times.len(), graphs.len());
        for (time, graph) in graphs {
            assert_eq!(graph_at(&history, history.moment_at(&time).unwrap()), graph, "seed {seed} at {time}");
        }
    }
}

#[test]
fn a_restriction_agrees_with_the_whole_on_what_it_keeps() {
    let describe = |history: &History, id: ElementId| {
        let (element, time) = (history.element(id), |moment| history.time(moment).clone());
        let assignments = history.assignments_of(id).iter().map(|it| {
            (
                history.symbols.text(it.key),
                time(it.moment),
                history.value_of(it).as_ref().map(|it| history.literal(it)),
                it.line,
            )
        });
        let renames =
            history.renames_of(id).iter().map(|it| (history.ids.get(it.id), time(it.moment), it.line));
        let life =
            (time(element.created), element.deleted.map(time), element.created_line, element.deleted_line);
        let names = (history.ids.get(element.id), history.type_of(id));
        format!("{names:?} {life:?} {:?} {:?}", assignments.collect::<Vec<_>>(), renames.collect::<Vec<_>>())
    };
    for seed in 0..200 {
        let (whole, mut random, mut kept) =
            (random_trace(seed).0, fastrand::Rng::with_seed(seed), Vec::new());
        for id in whole.element_ids() {
            let has_ends =
                whole.element(id).ends.is_none_or(|(from, to)| kept.contains(&from) && kept.contains(&to));
            kept.extend((has_ends && random.bool()).then_some(id));
        }
        let part = whole.restricted_to(&kept);
        assert_eq!((part.times.first(), part.times.last()), (whole.times.first(), whole.times.last()));
        assert_eq!(part.elements.len(), kept.len());
        for (new, old) in part.element_ids().zip(&kept) {
            assert_eq!(describe(&part, new), describe(&whole, *old));
            let ends = part.element(new).ends.map(|(from, to)| (kept[from.0 as usize], kept[to.0 as usize]));
            assert_eq!(ends, whole.element(*old).ends);
        }
    }
}

#[test]
fn a_restriction_drops_idle_moments_but_not_those_around_an_unknown() {
    let whole =
        read_text("t", "unknown u: real\n@0\n@1\n@2\n@u + (a:A)\n@5\n@6\n@7 + (b:B)\n@8\n@9").unwrap();
    let part = whole.restricted_to(&[ElementId(1)]);
    assert_eq!(written(write_text, &part), "unknown u: real\n@0\n@2\n@u\n@5\n@7 + (b:B)\n@9\n");
}
