//! The results of `check` as one web page that needs no other file.
//!
//! The summary is plain HTML. All else is data in the page, of which its scripts show only what is chosen.

mod attributes;
mod drawings;
mod listing;
mod overview;
mod room;
mod scene;
mod steps;
mod surroundings;

use std::io::{self, Write};

use maud::{DOCTYPE, Markup, PreEscaped, html};
use serde::Serialize;
use serde_json::json;

use self::listing::Listing;
use self::surroundings::Surroundings;
use super::text::{Style, summary};
use crate::ask::check::{Detail, Outcome};
use crate::ask::{Problem, View};
use crate::base::Verdict;
use crate::explain::duration;
use crate::graph::{History, Symbol};
use crate::mtgl::Property;
use crate::trace::{show_time, spell_time};

const STYLE: &str = concat!(include_str!("page.css"), include_str!("drawings.css"));

/// The scripts share one scope, and each comes after those whose constants it reads as it starts.
const SCRIPT: &str = concat!(
    "\"use strict\";\n",
    include_str!("scripts/common.js"),
    include_str!("scripts/view.js"),
    include_str!("scripts/address.js"),
    include_str!("scripts/overview.js"),
    include_str!("scripts/table.js"),
    include_str!("scripts/elements.js"),
    include_str!("scripts/timeline.js"),
    include_str!("scripts/layout.js"),
    include_str!("scripts/graph.js"),
    include_str!("scripts/values.js"),
    include_str!("scripts/instance.js"),
    include_str!("scripts/page.js"),
);

/// The bytes that the data of all properties may take.
const ROOM: usize = 18_000_000;

/// The most characters of a label or value that the page has.
const LONGEST_TEXT: usize = 300;

/// From worst to best.
const VERDICTS: [Verdict; 5] =
    [Verdict::Violated, Verdict::Depends, Verdict::Unknown, Verdict::Pending, Verdict::Holds];

/// Has the browser refuse to load anything.
const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'";

/// Writes the page, one property after the other.
pub fn write(
    problem: &Problem,
    view: &View,
    results: &[(&Property, &Outcome)],
    detail: Detail,
    out: &mut dyn Write,
) -> io::Result<()> {
    let style = Style::plain(problem.history.has_dates);
    let (source, trace) = (&problem.specification.source, &problem.history.source);
    let head = html! {
        meta charset="utf-8";
        meta http-equiv="Content-Security-Policy" content=(POLICY);
        meta name="viewport" content="width=device-width, initial-scale=1";
        meta name="generator" content={ "tempograph " (env!("CARGO_PKG_VERSION")) };
        title { (source.name()) " on " (trace) }
        style { (PreEscaped(STYLE)) }
    };
    let body = html! {
        header {
            div { h1 { (path(source.name())) span { " on " } (path(trace)) } p { (extent(problem.history, view)) } }
            (totals(results))
        }
        section #summary .card { @for (_, outcome) in results { (row(outcome, style)) } }
        noscript { p { "The charts, the list and the drawings need JavaScript." } }
        (browser())
    };
    writeln!(out, "{}<html lang=\"en\"><head>{}</head><body>{}", DOCTYPE.0, head.0, body.0)?;
    write_data(r#"id="data""#, &json!({"source": source.text(), "open": problem.open}), out)?;

    // Those with the fewest instances go first, so that the others get the room that they leave.
    let mut waiting = Vec::from_iter(results.iter().enumerate());
    waiting.sort_by_key(|(_, (_, outcome))| std::cmp::Reverse(outcome.listed().len()));
    let (surroundings, mut room) = (Surroundings::new(problem.history), ROOM);
    while let Some((position, (property, outcome))) = waiting.pop() {
        let share = room / (waiting.len() + 1);
        let listing = Listing::new(problem, (position, property, outcome), detail, &surroundings, share);
        room = room.saturating_sub(write_data(r#"class="listing""#, &listing, out)?);
    }
    writeln!(out, "<script>{SCRIPT}</script></body></html>")
}

/// Writes data for the scripts, and tells its size.
fn write_data(attribute: &str, data: &impl Serialize, out: &mut dyn Write) -> io::Result<usize> {
    let json = room::escaped(&serde_json::to_string(data)?);
    writeln!(out, r#"<script {attribute} type="application/json">{json}</script>"#)?;
    Ok(json.len())
}

/// The keys that the trace has on some types, in order of appearance.
fn keys_of(problem: &Problem, is_wanted: impl Fn(&str) -> bool) -> Vec<Symbol> {
    let types = problem.specification.census.iter().flat_map(|census| &census.types);
    let mut keys = Vec::new();
    for key in types.filter(|seen| is_wanted(&seen.name)).flat_map(|seen| &seen.keys) {
        keys.extend(problem.history.symbols.find(&key.name).filter(|key| !keys.contains(key)));
    }
    keys
}

fn shortened(text: String) -> String {
    text.char_indices().nth(LONGEST_TEXT).map(|(cut, _)| format!("{}…", &text[..cut])).unwrap_or(text)
}

/// What the trace spans, and how it was seen.
fn extent(history: &History, view: &View) -> Markup {
    let [start, end] =
        [History::START, history.end()].map(|moment| spell_time(history, history.time(moment)));
    let edges = history.elements.iter().filter(|element| element.ends.is_some()).count();
    let counted = |count: usize, noun: &str| format!("{count} {noun}{}", if count == 1 { "" } else { "s" });
    let mut parts = vec![
        format!("from {start} to {end}"),
        counted(history.elements.len() - edges, "node"),
        counted(edges, "edge"),
    ];
    parts.extend(view.open.then(|| "unfinished".to_owned()));
    parts.extend(view.at.iter().map(|at| format!("evaluated at {}", show_time(at, history.has_dates))));
    parts.extend(view.skew.iter().map(|skew| format!("times may be off by {}", duration(skew))));
    // A line would otherwise break at a date's hyphen.
    html! { @for word in parts.join(" · ").split(' ') { span.word { (word) } " " } }
}

/// A file's name, which may break after each folder.
fn path(name: &str) -> Markup {
    html! { @for part in name.split_inclusive('/') { (part) wbr; } }
}

fn totals(results: &[(&Property, &Outcome)]) -> Markup {
    html! {
        div #totals {
            @for verdict in VERDICTS {
                @let total = results.iter().filter(|(_, outcome)| outcome.verdict == verdict).count();
                @if total > 0 { span class={ "badge " (verdict) } { (verdict) ": " (total) } }
            }
        }
    }
}

fn row(outcome: &Outcome, style: Style) -> Markup {
    html! {
        div.property {
            button {
                span class={ "badge " (outcome.verdict) } { (outcome.verdict) }
                strong { (outcome.name) }
                span { (summary(outcome).trim_start_matches(", ")) }
                small { (outcome.encoding) " · " (format!("{:.2}", outcome.elapsed.as_secs_f64())) " s" }
            }
            @for remark in style.remarks(outcome) { p.remark { (remark) } }
            @for warning in &outcome.warnings {
                details.remark { summary { "warning: " (warning.message()) } pre { (warning) } }
            }
        }
    }
}

/// The frame that the scripts fill.
fn browser() -> Markup {
    html! {
        main #browser hidden {
            div #overview {}
            nav.card aria-label="Instances" {
                div #tools {
                    input #filter type="search" placeholder="Filter by id, time or result" aria-label="Filter";
                    button #save { "Save as CSV" }
                }
                div #groups {}
                div #scroller { table role="grid" { thead { tr #columns {} } tbody #rows {} } }
                footer {
                    button #earlier aria-label="Previous page" { "‹" }
                    span #range role="status" {}
                    button #later aria-label="Next page" { "›" }
                }
                p #omissions {}
            }
            article.card {
                h2 #heading {}
                div #source {}
                label #stretches { span #stretch-count {} " " select #stretch {} }
                div #claims {}
                div #drawings {
                    div #clock {
                        input #slider type="range" min="0" step="1" aria-label="Time";
                        output #now for="slider" {}
                    }
                    svg #timeline role="img" aria-label="Lifetimes" {}
                    div #values {}
                    div #graph-holder { svg #graph role="img" aria-label="The graph at the chosen time" {} }
                    p #legend {
                        "Times are in order, but not to scale. Bold values are those that the verdict turns on. "
                        "Grey: nearby, but no part of the explanation. Dashed: not alive at this time."
                    }
                }
            }
        }
    }
}
