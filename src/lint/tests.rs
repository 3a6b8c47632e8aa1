//! Each warning, and near relatives that deserve none.

use super::warnings;
use crate::testing::{TASK_PROPERTY, TASK_STARTED, load};

const LOG: &str = r#"@0 + (c:Case), (a:Event {activity: "Create Fine"})-[:of]->(c)
@4 + (b:Event {activity: "Send Fine"})-[:of]->(c)
@5 + (:approve {x: 1})
@6 + (:publish {x: 1})
"#;

const SOCIAL: &str = r#"@0 + (p:Person {state: "idle"})-[k:knows]->(f:Person), (t:Tag), (r:Set)-[:owns]->(o:Pod)
@1 + (f)-[:uses]->(t)
@2 + (p)-[:uses]->(t)
@3 set p {state: "busy"}
@4 - r
"#;

const CALLS: &str = r#"@1750000000 + (a:Call {took: 2, due: 1750000005000, sent: 1749999999}), (g:Gateway)
@1750000001 + (b:Call {took: 950, error: "busy", due: 1750000009000, sent: 1750000000})-[:to]->(g)
"#;

fn warnings_at(properties: &str, trace: &str, at: i64) -> String {
    let (specification, history) = load(properties, trace);
    let found = warnings(&specification, &specification.properties[0], &history, &at.into());
    found.iter().map(|warning| format!("{warning}\n\n")).collect()
}

#[test]
fn each_warning_has_its_remedy() {
    let mut all = String::new();
    for (formula, trace) in [
        ("forall new (e:Evnt) { true }", LOG),
        ("forall new (e:Event|Invoice) { true }", LOG),
        ("forall new (e:of) { true }", LOG),
        ("forall new (e:Event)-[:in]->() { true }", LOG),
        ("forall new (e:Event) { e.Activity = 1 }", LOG),
        ("count((c) where c.cost > 0) = 0", LOG),
        ("forall new (c:Case)-[:of]->(e:Event) { true }", LOG),
        ("forall (e:Event) { false }", LOG),
        ("forall new (p:publish) { eventually[0, 5] exists (:approve) }", LOG),
        ("always once[0, 5] exists (:approve)", LOG),
        (r#"forall new (p:Person {state: "busy"}) { false }"#, SOCIAL),
        ("forall new (a:Event) { exists new[0, 9] (a)-[:of]->(c:Case)<-[:of]-(b:Event) }", LOG),
        ("forall new (p:publish) { true since[1, 5] exists (:approve {x: p.x}) }", LOG),
        ("forall new (a:Event)-[:of]->(c) { exists (a)-[:of]->(c) }", LOG),
        ("forall new (a:Event)-[:of]->(c) { exists (c)-[e]-(a) }", LOG),
        (
            "forall new (f)<-[:knows]-(p)-[:uses]->(t) { not exists (p)-[:knows]->(g:Person)-[:uses]->(t) }",
            SOCIAL,
        ),
        ("eventually[0, d] true\nparam d: real = -2", LOG),
        (r#"forall new (c:Call) where c.error != "denied" { false }"#, CALLS),
        ("forall new (c:Call) { not exists past[0, 1min] (x:Call) where x.took > 900 }", CALLS),
        (r#"always forall (p:Person) { p.state = "busy" since p.state = "idle" }"#, SOCIAL),
        ("forall new (c:Call) { created(c) <= c.due }", CALLS),
        ("forall new (c:Call) { eventually[0, c.due - created(c)] true }", CALLS),
        ("forall new (c:Call) { created(c) >= 2025-6-30 }", CALLS),
        ("forall new (c:Call) { exists (c)-[:too*]->(:Gateway) }", CALLS),
        ("forall new (c:Call) { exists (c)-[e:to* where e.up = true]->(:Gateway) }", CALLS),
        ("forall new (c:Call) { not exists (c)<-[:to*]-(:Gateway) }", CALLS),
    ] {
        let found = warnings_at(&format!("property P: {formula}"), trace, 0);
        assert_eq!(found.matches("warning:").count(), 1, "{formula}\n{found}");
        all += &found;
    }
    insta::assert_snapshot!(all);
}

#[test]
fn sound_properties_get_none() {
    let finished = TASK_STARTED.to_owned()
        + "@12 set T {priority: 3}\n@13 + (H)<-[e3:by]-(R:Result {value: \"success\"})-[e4:for]->(T)\n@15 - e3";
    assert_eq!(warnings_at(TASK_PROPERTY, &finished, 0), "");
    assert_eq!(warnings_at("property P: forall (e:Event) { true }", LOG, 4), "");
    let supertype = "node M\nnode A extends M\nnode B extends M\nproperty P: exists (:M)";
    assert_eq!(warnings_at(supertype, "@0 + (:A)", 0), "");
    for (formula, trace) in [
        ("forall new (t:Task) { exists new (t)<-[:for]-(r:Result)-[:by]->(h:Handler) }", finished.as_str()),
        ("forall new (p:publish) { exists past[0, 7d] (:approve {x: p.x}) }", LOG),
        ("forall new (p:publish) { forget p { once[1, 5] exists (:approve {x: p.x}) } }", LOG),
        ("forall new (p:publish) { eventually[0, 5] historically[0, 1] p.x = 1 }", LOG),
        (
            "forall new (a:Event) { exists (a)-[:of]->(c:Case) { exists new[0, 90d] (:Event)-[:of]->(c) } }",
            LOG,
        ),
        ("forall new (a:Event)-[e:of]->(c) { not exists (a)-[other:of]->(c) }", LOG),
        (
            "forall new (a:Event)-[:of]->(c) { count((a)-[:of]->(c)) = 1 and forget a { exists (a)-[:of]->(c) } }",
            LOG,
        ),
        ("eventually[0, 9] exists (:approve)", LOG),
        (r#"forall new (c:Call) where c.error is not null and c.error != "denied" { c.took != 1 }"#, CALLS),
        ("forall new (c:Call) { not exists past[0, 1min] (x:Call) where x != c and x.took > 900 }", CALLS),
        ("forall new (c:Call) { not exists past(0, 1min] (x:Call) where x.took > 900 }", CALLS),
        ("forall new (c:Call {took: 2}) { not exists past (x:Call {took: 950}) }", CALLS),
        ("forall new (c:Call) { created(c) - c.sent <= c.took and created(c) <= c.due / 1000 }", CALLS),
        (
            "forall new (c:Call)-[:to]->(g) { created(c) - c.took >= created(g) and exists (c)-[:to*]->(g) }",
            CALLS,
        ),
        (r#"forall becomes (p:Person {state: "busy"}) { once p.state = "idle" }"#, SOCIAL),
        ("always eventually[0, 9] exists (:Set)", SOCIAL),
        (
            "forall ended (r:Set)-[:owns]->(p:Pod) { not alive(r) implies eventually[0, 30] not alive(p) }",
            SOCIAL,
        ),
        ("always forall (v:Set) { forget v { exists ended (v)-[:owns]->(w) } }", SOCIAL),
        (
            "forall new (f)<-[:knows]-(p)-[:uses]->(t) { forget f { not exists (p)-[:knows]->()-[:uses]->(t) } }",
            SOCIAL,
        ),
    ] {
        assert_eq!(warnings_at(&format!("property P: {formula}"), trace, 0), "", "{formula}");
    }
}
