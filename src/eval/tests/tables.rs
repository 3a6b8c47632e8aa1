//! The tables that evaluators share: they change no answer, and spare steps.

use super::*;

/// Hosts with two links each, to a ring of switches of which one has the gateway. Each fault lasts two seconds.
fn flapping_network(random: &mut fastrand::Rng, switches: usize, hosts: usize, times: usize) -> String {
    let (mut trace, mut ids) = ("@0 + (g:Gateway)\n".to_owned(), Vec::new());
    for (prefix, kind, count) in [("s", "Switch", switches), ("h", "Host", hosts)] {
        trace.extend((0..count).map(|index| format!("+ ({prefix}{index}:{kind} {{up: true}})\n")));
    }
    let ring = (0..switches).map(|index| (format!("s{index}"), format!("s{}", (index + 1) % switches)));
    let access =
        (0..2 * hosts).map(|index| (format!("h{}", index / 2), format!("s{}", random.usize(..switches))));
    for (from, to) in ring.chain(access).chain([("s0".to_owned(), "g".to_owned())]) {
        ids.push(format!("l{}", ids.len()));
        trace += &format!("+ ({from})-[{}:link {{up: true}}]->({to})\n", ids[ids.len() - 1]);
    }
    ids.extend((0..switches).map(|index| format!("s{index}")));
    let mut down = [0; 2];
    for time in 1..times {
        let (failing, mended) = (random.usize(..ids.len()), down[time % 2]);
        trace += &format!("@{time} set {} {{up: true}}\nset {} {{up: false}}\n", ids[mended], ids[failing]);
        down[time % 2] = failing;
    }
    trace
}

#[test]
fn tables_of_arrivals_cut_paths_rightly() {
    let mut random = fastrand::Rng::with_seed(11);
    for _ in 0..rounds(12) {
        let trace =
            flapping_network(&mut random, 4, 2, 40) + "@40 - l1\n@41 + (s0)-[:link {up: true}]->(s2)\n@42";
        for path in [
            "(h)-[l:link* where l.up = true via (s:Switch where s.up = true)]-(:Gateway)",
            "(h)-[l:link* where l.up = true]->(:Gateway)",
            "(:Gateway)<-[l:link*..3 where l.up = true]-(h)",
            "(h)-[:link*..4 via (s where s.up = true)]->(:Switch)",
            "(h)-[l:link*..1 where l.up = true]-(:Switch)",
            "(h)-[:link]->(s), (s)-[l:link* where l.up = true]->(s)",
        ] {
            let properties = format!("property P: forall new (h:Host) {{ exists {path} }}\n");
            let (specification, history) = load(&properties, &trace);
            let property = &specification.properties[0];
            let evaluator = || Evaluator::new(&history, property, options(false));
            let evaluators = [&Evaluator { steps_before_arrivals: 1, ..evaluator() }, &evaluator().naive()];
            compare(evaluators, &property.formula, &Binding::default(), &(properties.clone() + &trace));
        }
    }
}

#[test]
fn the_way_to_a_gateway_is_not_searched_for_each_host() {
    let property = "property P: exists (:Host)-[l:link* where l.up = true via (:Switch)]-(:Gateway)";
    let (specification, history) =
        load(property, &flapping_network(&mut fastrand::Rng::with_seed(12), 12, 30, 3000));
    let (timeline, property) = (Timeline::new(&history), &specification.properties[0]);
    let (_, path) = Quantifier::of(&property.formula).unwrap().pattern.paths().next().unwrap();
    let binding =
        Binding::default().with_element(path.from, ElementId(20)).with_element(path.to, ElementId(0));
    let cuts = |steps_before_arrivals| {
        let evaluator =
            Evaluator { steps_before_arrivals, ..Evaluator::on(&timeline, property, options(false)) };
        let mut cuts = Vec::new();
        evaluator.cut_path(path, &binding, &timeline.lifetime([]), &mut cuts).unwrap();
        (cuts, evaluator.steps())
    };
    let [searching, building, sharing] = [u64::MAX, 100, 100].map(cuts);
    assert_eq!((&building, &sharing.0), (&sharing, &searching.0));
    assert!(5 * sharing.1 < searching.1, "{} and {} steps", sharing.1, searching.1);
}

/// Accounts, and payments from them that come, change and go. Some lack their amount or user.
fn payments(random: &mut fastrand::Rng, times: usize) -> String {
    let (mut trace, mut living) =
        ("@0 + (a0:Account {user: 0}), (a1:Account {user: 1})\n".to_owned(), Vec::new());
    for time in 1..times {
        let (amount, user, account) = (random.i8(-3..9), random.u8(..2), random.u8(..2));
        let all = format!("amount: {amount}, user: {user}");
        let values =
            [&all, &all, &format!("amount: {amount}"), &format!("user: {user}")][random.usize(..4)].clone();
        let change = match random.u8(..8) {
            0 if living.len() > 2 => format!("- p{}", living.swap_remove(random.usize(..living.len()))),
            1 if living.len() > 2 => format!("set p{} {{{values}}}", living[random.usize(..living.len())]),
            _ => {
                living.push(time);
                format!("+ (p{time}:Payment {{{values}}})-[:from]->(a{account})")
            }
        };
        trace += &format!("@{} {change}\n", time / 2);
    }
    trace
}

/// The total on the left of `forall new (p:Payment)-[:from]->(a) { TOTAL > 0 }`, and the binding of each match.
fn total_and_bindings<'a>(evaluator: &Evaluator<'a>) -> (&'a Expression, Vec<Binding>) {
    let quantifier = Quantifier::of(&evaluator.property().formula).unwrap();
    let matches = evaluator.outer_matches(&Number::ZERO).unwrap().unwrap();
    let binding = |id: crate::graph::MatchId| {
        let all = quantifier.pattern.fresh.iter().zip(id.elements);
        all.fold(Binding::default(), |binding, (variable, element)| binding.with_element(*variable, *element))
    };
    (quantifier.body.expressions()[0], matches.iter().map(binding).collect())
}

#[test]
fn tables_of_totals_give_the_values_and_matches_of_each_time() {
    let mut random = fastrand::Rng::with_seed(13);
    for round in 0..rounds(4) {
        let (trace, open) = (payments(&mut random, 36), round % 2 == 1);
        for total in [
            "sum(q.amount for (q:Payment)-[:from]->(a))",
            "avg(q.amount for past[1, 6) (q:Payment)-[:from]->(a))",
            "max(q.amount for (q:Payment {user: p.user}))",
            "min(q.amount for past (q:Payment {user: a.user}) where q.amount > 0)",
            "count((q:Payment) where q.amount > 2)",
            "count(distinct q.amount for (q:Payment)-[:from]->(a))",
            // These read more than an anchor.
            "count((q:Payment)-[:from]->(a) where q.amount > p.amount)",
            "count((q:Payment) where q.amount > p.amount)",
            "count((q:Payment {user: p.user, amount: p.amount}))",
            "sum(q.amount - p.amount for (q:Payment)-[:from]->(a))",
            "count(past[0, p.amount] (:Payment)-[:from]->(a))",
        ] {
            let rule = format!("property P: forall new (p:Payment)-[:from]->(a) {{ {total} > 0 }}");
            let (specification, history) = load(&rule, &trace);
            let (timeline, property) = (Timeline::new(&history), &specification.properties[0]);
            let evaluator = |steps_before_table| Evaluator {
                steps_before_table,
                ..Evaluator::on(&timeline, property, options(open))
            };
            let (term, bindings) = total_and_bindings(&evaluator(0));
            for (binding, halves) in
                bindings.iter().flat_map(|binding| (0..38).step_by(3).map(move |it| (binding, it)))
            {
                let at = Number::ratio(halves, 2);
                let [shared, direct] = [0, usize::MAX].map(evaluator).map(|evaluator| {
                    let (foremost, count) = evaluator.foremost_counted(term, binding, &at).unwrap();
                    let foremost =
                        Vec::from_iter(foremost.into_iter().map(|found| (found.time, found.binding)));
                    (evaluator.total(term, binding, &at), foremost, count)
                });
                assert_eq!(shared, direct, "{total} at {at} under {binding:?}, open {open}: {trace}");
            }
        }
    }
}

#[test]
fn a_balance_is_not_added_up_for_each_payment() {
    let trace = payments(&mut fastrand::Rng::with_seed(14), 3000);
    for pattern in ["(q:Payment)-[:from]->(a)", "past (q:Payment {user: a.user})", "(q:Payment)"] {
        let rule =
            format!("property P: forall new (p:Payment)-[:from]->(a) {{ sum(q.amount for {pattern}) > 0 }}");
        let (specification, history) = load(&rule, &trace);
        let timeline = Timeline::new(&history);
        let evaluator = || Evaluator::on(&timeline, &specification.properties[0], options(false));
        let (term, bindings) = total_and_bindings(&evaluator());
        let [direct, building, sharing] =
            [Evaluator { steps_before_table: usize::MAX, ..evaluator() }, evaluator(), evaluator()].map(
                |evaluator| {
                    evaluator.total(term, &bindings[0], timeline.end()).unwrap();
                    evaluator.foremost_counted(term, &bindings[0], timeline.end()).unwrap();
                    evaluator.steps()
                },
            );
        assert_eq!(building, sharing);
        assert!(5 * sharing < direct, "{pattern}: {sharing} and {direct} steps");
    }
}
