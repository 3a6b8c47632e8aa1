use super::*;
use crate::testing::load;

fn reduced(formula: &str, reading: Reading) -> Reduction {
    let specification = load(&format!("property p: {formula}"), "@0").0;
    reduce(&specification, &specification.properties[0], reading).unwrap()
}

#[test]
fn until_keeps_its_two_operands() {
    let reduction = reduced("exists (a:A) { a.x = 1 since[0, 5] a.x = 2 }", Reading::Finished);
    let Condition::Match(found) = &reduction.condition else { panic!("{reduction}") };
    let Condition::Until(until) = &found.body else { panic!("{reduction}") };
    assert_eq!((until.window.direction, &until.alive), (Direction::Earlier, &found.pattern.fresh));
    assert!(until.operands().all(|operand| matches!(operand.condition, Condition::Compare { .. })));
    assert_eq!(until.operands().count(), 2);
}

#[test]
fn the_outer_pattern_leads_exactly_one_root_under_every_reading() {
    let table = [
        ("forall new (a:A) { exists (:B) }", true),
        ("forall ended[0, 5] (a:A) { forall new (:B) { false } }", true),
        ("always forall (a:A) where count((:B)) > 0 { eventually exists (:B) }", true),
        ("always[0, count((:B))] forall (a:A) { true }", true),
        ("forall (a:A) { true }", false),
        ("exists new (a:A)", false),
        ("historically forall (a:A) { true }", false),
        ("always forall new (a:A) { true }", false),
    ];
    for (formula, has_outer) in table {
        for reading in [Reading::Finished, Reading::Surely, Reading::Possibly] {
            let reduction = reduced(formula, reading);
            let roots = reduction.condition.roots();
            let leading = roots.iter().filter_map(|root| root.leading_pattern());
            let outer: Vec<_> =
                leading.filter(|one| reduction.outer.is_some_and(|outer| outer.site == one.site)).collect();
            assert_eq!(
                (outer.len(), reduction.outer.is_some()),
                (has_outer.into(), has_outer),
                "{formula}: {reduction}"
            );
            assert!(outer.iter().all(|pattern| reduction.variable(pattern.fresh[0]).name == "a"));
        }
    }
}

#[test]
fn after_the_end_only_constants_are_sure() {
    let table = [
        ("true", [true, true]),
        ("exists (:A)", [false, true]),
        ("not exists (:A)", [false, true]),
        ("false or not true", [false, false]),
        ("exists (:A) or true", [true, true]),
        ("exists (:A) and false", [false, false]),
        ("false implies exists (:A)", [true, true]),
        ("exists (:A) implies false", [false, true]),
        ("false iff false", [true, true]),
        ("true iff exists (:A)", [false, true]),
    ];
    for (formula, expected) in table {
        let specification = load(&format!("property p: {formula}"), "@0").0;
        let holds = |reading: Reading| reading.holds_after_the_end(&specification.properties[0].formula);
        assert_eq!([Reading::Surely, Reading::Possibly].map(holds), expected, "{formula}");
    }
}

#[test]
fn a_property_that_doubles_too_often_is_refused() {
    let formula = (0..18).fold("exists (:A)".to_owned(), |inner, _| format!("({inner}) iff exists (:B)"));
    let specification = load(&format!("property p: {formula}"), "@0").0;
    let error = reduce(&specification, &specification.properties[0], Reading::Finished).unwrap_err();
    assert!(error.message().contains("too large"));
}
