//! The report. Its tests in a real browser are scripts in the folder `browser`, which this runs.

use std::io::Write;
use std::process::Command;

use serde_json::Value;

use crate::{late_jobs, run, scratch, support};

#[test]
fn the_page_works_in_chromium() {
    let chromium =
        Command::new(std::env::var_os("CHROMIUM").unwrap_or("chromium".into())).arg("--version").output();
    if chromium.is_err() || !support::root().join("node_modules/playwright-core").exists() {
        return std::io::stderr()
            .write_all(b"skipped: the browser tests need chromium and `npm ci`\n")
            .unwrap();
    }
    let mut node = Command::new("node");
    node.args(["--test", "--test-reporter=spec", "tests/reports/browser/report.test.js"])
        .current_dir(support::root());
    let tests = support::finish(node.env("TEMPOGRAPH", env!("CARGO_BIN_EXE_tempograph")), b"");
    assert_eq!(tests.code, 0, "{}{}", tests.stdout, tests.stderr);
}

#[test]
fn a_page_has_a_limit_and_says_what_it_leaves_out_but_counts_it() {
    let scratch = scratch();
    // With ids this long, a few violations weigh as much as very many.
    scratch.write("late.trace", late_jobs(300).replace("(j", &format!("(j{}", "x".repeat(30_000))));
    run(&scratch, "check p.mtgl late.trace --property done --report page.html");
    let page = scratch.read("page.html");
    assert!(page.len() < 20_000_000 && !page.contains("http:") && !page.contains("https:"));
    let listing = page.split_once(r#"class="listing" type="application/json">"#).unwrap().1;
    let listing: Value = serde_json::from_str(listing.split_once("</script>").unwrap().0).unwrap();
    let (rows, charts) = (listing["rows"].as_array().unwrap().len(), listing["charts"].as_array().unwrap());
    assert!(
        rows < 300 && listing["omissions"][0].as_str().unwrap().contains(&format!("worst {rows} of 300"))
    );
    assert_eq!(charts.len(), 3);
    for chart in charts {
        let groups = chart["groups"].as_array().unwrap();
        assert_eq!(
            groups.iter().map(|group| group["failing"].as_u64().unwrap()).sum::<u64>(),
            300,
            "{chart}"
        );
    }
}
