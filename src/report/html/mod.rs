//! The results of `check` as one web page that needs no other file.
//!
//! The summary is plain HTML. The findings are data in the page, and its script draws only the one that is
//! chosen, so their number hardly matters.

mod data;
mod surroundings;

use std::io::{self, Write};

use maud::{DOCTYPE, Markup, PreEscaped, html};

use super::count;
use super::text::{Style, summary};
use crate::ask::check::Outcome;
use crate::ask::{Problem, View};
use crate::base::Verdict;
use crate::graph::History;
use crate::trace::{show_time, spell_time};

const STYLE: &str = include_str!("page.css");
const SCRIPT: &str = concat!(
    "\"use strict\";\n",
    include_str!("common.js"),
    include_str!("timeline.js"),
    include_str!("layout.js"),
    include_str!("graph.js"),
    include_str!("page.js"),
);

/// The page draws at most this many instances of one property.
pub const MOST_FINDINGS: usize = 1_000;

/// Has the browser refuse to load anything.
const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'";

/// Writes the page.
pub fn write(problem: &Problem, view: &View, outcomes: &[Outcome], out: &mut dyn Write) -> io::Result<()> {
    let style = Style { colour: false, dates: problem.history.has_dates, unabridged: false };
    // In JSON a `<` can only be in a string, where this escape keeps it from ending the script.
    let data = serde_json::to_string(&data::Data::new(problem, outcomes, style))?.replace('<', "\\u003c");
    let (properties, trace) = (problem.specification.source.name(), &problem.history.source);
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta http-equiv="Content-Security-Policy" content=(POLICY);
                meta name="viewport" content="width=device-width, initial-scale=1";
                meta name="generator" content={ "tempograph " (env!("CARGO_PKG_VERSION")) };
                title { (properties) " on " (trace) }
                style { (PreEscaped(STYLE)) }
            }
            body {
                header {
                    div { h1 { (properties) span { " on " } (trace) } p { (extent(problem.history, view)) } }
                    (totals(outcomes))
                }
                section #summary .card {
                    @for (index, outcome) in outcomes.iter().enumerate() { (row(index, outcome, style)) }
                }
                noscript { p { "The findings and their drawings need JavaScript." } }
                (browser())
                script #data type="application/json" { (PreEscaped(data)) }
                script { (PreEscaped(SCRIPT)) }
            }
        }
    };
    writeln!(out, "{}", page.into_string())
}

/// What the trace spans, and how it was seen.
fn extent(history: &History, view: &View) -> String {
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
    parts.extend(view.skew.iter().map(|skew| format!("times may be off by {skew}")));
    parts.join(" · ")
}

fn totals(outcomes: &[Outcome]) -> Markup {
    let verdicts = [Verdict::Violated, Verdict::Depends, Verdict::Unknown, Verdict::Pending, Verdict::Holds];
    html! {
        div #totals {
            @for verdict in verdicts {
                @let total = count(outcomes, &[verdict]);
                @if total > 0 { span class={ "badge " (verdict) } { (verdict) ": " (total) } }
            }
        }
    }
}

fn row(index: usize, outcome: &Outcome, style: Style) -> Markup {
    html! {
        div.property {
            button data-property=(index) {
                span class={ "badge " (outcome.verdict) } { (outcome.verdict) }
                strong { (outcome.name) }
                span { (summary(outcome).trim_start_matches(", ")) }
                small { (outcome.encoding) " · " (format!("{:.2}", outcome.elapsed.as_secs_f64())) " s" }
            }
            @for remark in style.remarks(outcome) { p.remark { (remark) } }
            @if outcome.listed().len() > MOST_FINDINGS {
                p.remark {
                    "This page shows the first " (MOST_FINDINGS) " and leaves out " (outcome.listed().len() - MOST_FINDINGS)
                    "; --json has them all."
                }
            }
            @for warning in &outcome.warnings {
                details.remark { summary { "warning: " (warning.message()) } pre { (warning) } }
            }
        }
    }
}

/// The frame that the script fills.
fn browser() -> Markup {
    html! {
        main hidden {
            nav.card {
                input #filter type="search" placeholder="Filter by id, time or verdict" aria-label="Filter";
                div #findings {}
                footer {
                    button #earlier aria-label="Previous page" { "‹" }
                    span #range {}
                    button #later aria-label="Next page" { "›" }
                }
            }
            article.card {
                h2 #heading {}
                div #why { div #claims {} div #source {} }
                div #drawings {
                    svg #timeline role="img" aria-label="Lifetimes" {}
                    div #clock {
                        input #slider type="range" min="0" step="1" aria-label="Time";
                        output #now for="slider" {}
                    }
                    div #state { svg #graph role="img" aria-label="The graph at the chosen time" {} div #values {} }
                    p #legend {}
                }
            }
        }
    }
}
