//! The report, in headless Chromium. `CHROMIUM` names the browser if it is not `chromium` on the PATH.

use std::io::Write;
use std::process::Command;

use serde_json::{Value, json};

use crate::support::{self, Scratch};
use crate::{HOSTILE, PROPERTIES, late_jobs, run, scratch};

/// What the tests' scripts use. `tour` opens each finding on the list's page, and goes through all its times.
const TOOLS: &str = r##"
const all = (selector) => [...document.querySelectorAll(selector)];
const texts = (selector) => all(selector).map((node) => node.textContent);
const type = (selector, value) => { all(selector)[0].value = value; all(selector)[0].dispatchEvent(new Event("input")); };
const frame = () => `${texts("#now")}: ${texts(".node.alive .id")} ${texts("#values .changed")}`.trim();
const frames = () => [...Array(Number(all("#slider")[0].max) + 1).keys()].map((stop) => {
  type("#slider", stop);
  if (/NaN|undefined|Infinity/.test(all("article")[0].innerHTML)) errors.push(all("article")[0].innerHTML);
  return frame();
});
const tour = () => all("[data-property]").flatMap((property) => {
  property.click();
  return all("[data-finding]").map((finding) => {
    finding.click();
    const [heading, opensAt] = [texts("#heading > *").join(" "), frame()];
    return { heading, notes: texts("#claims p").length, rows: texts(".row title").join(" | "), opensAt, frames: frames() };
  });
});
"##;

/// Writes a report, opens it at an address, and gives the value of a script's expression there.
fn visit(scratch: &Scratch, check: &str, address: &str, expression: &str) -> Option<Value> {
    let checked = run(scratch, &format!("check {check} --report report.html"));
    assert!(checked.code != 2, "{checked:?}");
    let page = scratch.read("report.html");
    assert!(!page.contains("http:") && !page.contains("https:"));
    let listen = "<script>const errors = []; onerror = (message) => errors.push(message);
        addEventListener('securitypolicyviolation', (event) => errors.push(event.blockedURI));</script></head>";
    let ask = format!(
        r#"<script>{{ {TOOLS} let value; try {{ value = {expression}; }} catch (error) {{ errors.push(error.stack); }}
        const escape = (c) => "\\u" + c.charCodeAt(0).toString(16).padStart(4, "0");
        document.body.textContent = "ANSWER" + JSON.stringify({{ value, errors }}).replace(/[<>&\xa0]/g, escape); }}</script></body>"#
    );
    scratch.write("visited.html", page.replace("</head>", listen).replace("</body>", &ask));

    let profile = tempfile::tempdir().unwrap();
    let mut browser = Command::new(std::env::var_os("CHROMIUM").unwrap_or("chromium".into()));
    if Command::new(browser.get_program()).arg("--version").output().is_err() {
        std::io::stderr().write_all(b"skipped: chromium is not installed\n").unwrap();
        return None;
    }
    browser.args(["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"]);
    browser.args(["--disable-background-networking", "--disable-component-update", "--dump-dom"]);
    // SAFETY: it only reads the process's user. Chromium does not start as root with its sandbox.
    browser.args((unsafe { libc::geteuid() } == 0).then_some("--no-sandbox"));
    browser.arg(format!("--user-data-dir={}", profile.path().display()));
    browser.arg(format!("file://{}/visited.html{address}", scratch.path().display()));
    let shown = support::finish(&mut browser, b"");
    let answer = shown.stdout.split_once("<body>ANSWER").unwrap_or_else(|| panic!("{shown:?}")).1;
    let answer: Value = serde_json::from_str(answer.split('<').next().unwrap()).unwrap();
    assert_eq!(answer["errors"], json!([]));
    Some(answer["value"].clone())
}

#[test]
fn the_slider_changes_the_drawing_of_every_kind_of_finding() {
    let Some(tour) = visit(&scratch(), "p.mtgl t.trace --open", "", "tour()") else { return };
    assert_eq!(tour[0]["opensAt"], "at 17: H,b,rb,a");
    insta::assert_snapshot!(serde_json::to_string_pretty(&tour).unwrap());
}

#[test]
fn unknown_times_and_witnesses_are_shown() {
    let scratch = scratch();
    scratch
        .write("p.mtgl", format!("{PROPERTIES}property early: forall new (r:Result) {{ created(r) < 12 }}"));
    let expression = r#"[texts(".remark").length, tour()]"#;
    let Some(seen) = visit(&scratch, "p.mtgl unsure.trace", "", expression) else { return };
    assert_eq!(seen[0], 6, "each of three properties has two witnesses");
    insta::assert_snapshot!(serde_json::to_string_pretty(&seen[1]).unwrap());
}

#[test]
fn an_unknown_verdict_has_its_reason() {
    let expression = r##"[texts(".remark")[0], texts("#heading .badge"), all("#drawings")[0].hidden]"##;
    let Some(seen) = visit(&scratch(), "p.mtgl t.trace --timeout 0.000000001", "", expression) else {
        return;
    };
    assert_eq!(seen, json!(["reason: timeout", ["unknown"], false]));
}

#[test]
fn text_stays_text() {
    let expression =
        r##"[all("img, b, i").length, texts("#heading strong"), texts(".node title")[0].split(" : ")[0]]"##;
    let Some(seen) = visit(&scratch(), "hostile.mtgl hostile.jsonl", "", expression) else { return };
    let id: String = serde_json::from_str(HOSTILE).unwrap();
    assert_eq!(seen, json!([0, ["<b>\"&]]>"], format!("x = {id}")]));
}

#[test]
fn long_lists_have_pages_and_a_filter_and_hubs_are_cut() {
    let scratch = scratch();
    scratch.write("late.trace", late_jobs(120));
    let expression = r##"[
        texts("#range"), texts(".node.involved .id"), texts(".more"),
        (all("#later")[0].click(), texts("#range")),
        (type("#filter", "J117"), all("[data-finding]")[0].click(), texts("#range")),
        texts(".node.involved .id"), location.hash]"##;
    let Some(seen) = visit(&scratch, "p.mtgl late.trace --property done", "#1-70", expression) else {
        return;
    };
    let (first, second) = (["H", "j70", "r70"], ["H", "j117", "r117"]);
    assert_eq!(
        seen,
        json!([["51–100 of 120"], first, ["+117 edges"], ["101–120 of 120"], ["1–1 of 1"], second, "#1-117"])
    );
}
