//! Schedules as an SVG Gantt chart, one panel for each result that has one.

use maud::{Markup, html};

use super::{Row, headline, rows, settings};
use crate::base::Number;
use crate::logics::intervals::answer::Answer;
use crate::logics::intervals::linear::whole;
use crate::logics::intervals::problem::Problem;
use crate::logics::intervals::schedule::Schedule;

const MARGIN: usize = 16;
const ROW_HEIGHT: usize = 22;
const PLOT_WIDTH: usize = 640;
/// A generous width for one character of the labels.
const LETTER_WIDTH: usize = 8;
/// Longer names are cut short. The bar's tooltip has all of it.
const LONGEST_LABEL: usize = 32;

/// The times that a panel spans, from one round number to another.
struct Axis {
    ticks: Vec<Number>,
    /// The position of the first tick.
    left: usize,
}

/// The chart. Without any schedule it shows the results' headlines.
pub fn gantt(problem: &Problem, answers: &[Answer]) -> String {
    let any_schedule = answers.iter().any(|answer| answer.schedule.is_some());
    let (mut panels, mut width, mut height) = (Vec::new(), PLOT_WIDTH, MARGIN);
    for answer in answers.iter().filter(|answer| answer.schedule.is_some() || !any_schedule) {
        let title = headline(answer);
        let (body, body_width, body_height) =
            answer.schedule.as_ref().map_or((html! {}, 0, 0), |schedule| panel(problem, schedule));
        panels.push(html! {
            g transform={ "translate(" (MARGIN) " " (height) ")" } {
                text y="14" font-size="14" font-weight="bold" { (title) }
                g transform={ "translate(0 " (ROW_HEIGHT) ")" } { (body) }
            }
        });
        width = width.max(body_width).max((LETTER_WIDTH + 1) * title.len());
        height += ROW_HEIGHT + body_height + MARGIN;
    }
    let width = width + 2 * MARGIN;
    let chart = html! {
        svg xmlns="http://www.w3.org/2000/svg" width=(width) height=(height) viewBox={ "0 0 " (width) " " (height) }
            font-family="sans-serif" font-size="12" fill="#1f2933" {
            rect width=(width) height=(height) fill="white" {}
            @for panel in panels { (panel) "\n" }
        }
    };
    chart.into_string() + "\n"
}

/// One schedule, with its width and height.
fn panel(problem: &Problem, schedule: &Schedule) -> (Markup, usize, usize) {
    let rows = rows(problem, schedule);
    let longest_name = rows.iter().map(|row| row.name.len().min(LONGEST_LABEL)).max().unwrap_or(0);
    let extent = rows.first().map(|row| row.start).zip(rows.iter().map(|row| row.end).max());
    let axis = extent.map(|(first, last)| Axis::over(first, last, longest_name));
    let digits = extent.map_or(0, |(_, last)| last.to_string().len());
    let width = axis.as_ref().map_or(0, |axis| axis.left + PLOT_WIDTH + LETTER_WIDTH * (2 * digits + 3));
    let plot_height = if rows.is_empty() { 0 } else { ROW_HEIGHT * (rows.len() + 1) };
    let settings = settings(problem, schedule);
    let lines: Vec<String> = settings.chunks(4).map(|chunk| chunk.join(", ")).collect();
    let markup = html! {
        @if let Some(axis) = &axis {
            @for tick in &axis.ticks {
                @let x = format!("{:.1}", axis.position(tick));
                line x1=(x) x2=(x) y1="18" y2=(plot_height) stroke="#d9dee4" {}
                text x=(x) y="13" text-anchor="middle" fill="#616e7c" { (tick) }
            }
            @for (index, row) in rows.iter().enumerate() { (bar(row, axis, ROW_HEIGHT * (index + 1))) "\n" }
        }
        @for (index, line) in lines.iter().enumerate() {
            text y=(plot_height + ROW_HEIGHT * index + 15) fill="#616e7c" { (line) }
        }
    };
    let width = lines.iter().map(|line| LETTER_WIDTH * line.len()).fold(width, usize::max);
    (markup, width, plot_height + ROW_HEIGHT * lines.len())
}

fn bar(row: &Row, axis: &Axis, top: usize) -> Markup {
    let left = axis.position(row.start);
    let width = (axis.position(row.end) - left).max(1.0);
    let (inset, colour) = if row.is_group { (8, "#3e4c59") } else { (4, "#3b82c4") };
    let label = match row.name.len() {
        ..=LONGEST_LABEL => row.name.to_owned(),
        _ => format!("{}…", &row.name[..LONGEST_LABEL - 1]),
    };
    html! {
        text x=(axis.left - LETTER_WIDTH) y=(top + 15) text-anchor="end" { (label) }
        rect x=(format!("{left:.1}")) y=(top + inset) width=(format!("{width:.1}")) height=(ROW_HEIGHT - 2 * inset)
            rx="2" fill=(colour) {
            title { (row.name) ": [" (row.start) ", " (row.end) "]" }
        }
        text x=(format!("{:.1}", left + width + 5.0)) y=(top + 15) font-size="11" fill="#616e7c" {
            (row.start) "–" (row.end)
        }
    }
}

impl Axis {
    /// Steps of 1, 2 or 5 times a power of ten, as many as have room for their labels.
    fn over(first: &Number, last: &Number, longest_name: usize) -> Axis {
        let label_width = LETTER_WIDTH * (last.to_string().len() + 2);
        let most_steps = whole((PLOT_WIDTH / label_width).clamp(3, 13) as i128 - 1);
        let powers = std::iter::successors(Some(Number::ONE), |power| Some(power * &whole(10)));
        let mut steps = powers.flat_map(|power| [1, 2, 5].map(|factor| &power * &whole(factor)));
        let step = steps.find(|step| step * &most_steps >= last - first).unwrap_or(Number::ONE);
        let start = &first.checked_div(&step).unwrap_or(Number::ZERO).floor() * &step;
        let ticks = std::iter::successors(Some(start), |tick| (tick < last).then(|| tick + &step)).collect();
        Axis { ticks, left: (LETTER_WIDTH * (longest_name + 1)).max(label_width / 2) }
    }

    fn position(&self, time: &Number) -> f64 {
        let (first, last) = (&self.ticks[0], &self.ticks[self.ticks.len() - 1]);
        let share = (time - first).checked_div(&(last - first)).map_or(0.0, |share| share.approximate());
        self.left as f64 + share * PLOT_WIDTH as f64
    }
}
