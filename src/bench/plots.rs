//! Cactus, scatter and scaling plots as SVG.

use std::ops::Range;
use std::path::Path;

use plotters::coord::Shift;
use plotters::coord::ranged1d::{AsRangedCoord, ValueFormatter};
use plotters::prelude::*;

use super::file_stem;
use super::scores::{Cell, Cost, Series, Summary};
use crate::base::{Diagnostic, files};

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
type Drawn = Result<(), DrawingAreaErrorKind<std::io::Error>>;
type Figure = fn(Cost) -> f64;
type Points = Vec<(f64, f64)>;

const FONT: &str = "sans-serif";
const PANEL: (u32, u32) = (560, 440);
const GRID: RGBColor = RGBColor(225, 225, 225);

/// Okabe and Ito's palette, which colour-blind readers can tell apart, without its yellow.
const COLOURS: [RGBColor; 7] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(0, 0, 0),
];

/// Writes all plots into `folder`, and returns their names.
pub fn write_all(summary: &Summary, folder: &Path) -> Result<Vec<String>, Diagnostic> {
    let mut names: Vec<String> = Vec::new();
    let mut write = |stem: String, width: u32, draw: &dyn Fn(&Area) -> Drawn| {
        let mut svg = String::new();
        let height = PANEL.1.max(60 + 20 * summary.configurations.len() as u32);
        let area = SVGBackend::with_string(&mut svg, (width, height)).into_drawing_area();
        let drawn = area.fill(&WHITE).and_then(|()| draw(&area)).and_then(|()| area.present());
        drawn.map_err(|cause| Diagnostic::error(format!("cannot draw {stem}: {cause}")))?;
        drop(area);
        let name = super::unused_name(&stem, |stem| names.contains(&format!("{stem}.svg"))) + ".svg";
        files::write_text(&folder.join(&name), &svg).map(|()| names.push(name))
    };
    let longest = summary.configurations.iter().map(|score| score.name.chars().count()).max().unwrap_or(0);
    let legend_width = 60 + 8 * longest.min(80) as u32;
    write("cactus".to_owned(), PANEL.0 + legend_width, &|area| cactus(area, summary))?;
    for (index, score) in summary.configurations.iter().enumerate().skip(1) {
        write(format!("scatter-{}", file_stem(&score.name)), PANEL.1 + 30, &|area| {
            scatter(area, summary, index)
        })?;
    }
    for series in &summary.series {
        let stem = format!("scaling-{}", file_stem(&series.name));
        write(stem, 2 * PANEL.0 + legend_width, &|area| scaling(area, summary, series))?;
    }
    Ok(names)
}

/// How many instances each configuration solves within a time for each.
fn cactus(area: &Area, summary: &Summary) -> Drawn {
    let curve = |index: usize| -> Points {
        let costs = summary.instances.iter().filter_map(|instance| instance.cells[index]?.cost);
        let mut times: Vec<f64> = costs.map(|cost| cost.wall_seconds).collect();
        times.sort_by(f64::total_cmp);
        times.into_iter().zip(1..).map(|(time, count)| (f64::from(count), time)).collect()
    };
    let curves: Vec<Points> = (0..summary.configurations.len()).map(curve).collect();
    let (left, right) = area.split_horizontally(PANEL.0);
    let axes = ["instances solved", "wall time (s)"];
    lines(&left, "Solved within a time", axes, 0.0..summary.instances.len().max(5) as f64 + 0.5, &curves)?;
    legend(&right, summary)
}

/// Time and memory against size.
fn scaling(area: &Area, summary: &Summary, series: &Series) -> Drawn {
    let panels = area.split_by_breakpoints([PANEL.0, 2 * PANEL.0], [0_u32; 0]);
    let figures: [(&str, Figure); 2] = [
        ("wall time (s)", |cost| cost.wall_seconds),
        ("peak memory (MiB)", |cost| cost.peak_memory_bytes / f64::from(1 << 20)),
    ];
    let sizes = series.sizes[0] as f64 / 1.25..series.sizes[series.sizes.len() - 1] as f64 * 1.25;
    for (panel, (axis, figure)) in panels.iter().zip(figures) {
        let point = |(size, cell): (&usize, &Option<Cell>)| Some((*size as f64, figure((*cell)?.cost?)));
        let curves: Vec<Points> = series
            .cells
            .iter()
            .map(|column| series.sizes.iter().zip(column).filter_map(point).collect())
            .collect();
        let ticks =
            series.sizes.iter().map(|size| *size as f64).step_by(series.sizes.len().div_ceil(12)).collect();
        let range = sizes.clone().log_scale();
        lines(panel, &series.name, ["size", axis], LogCoord::from(range).with_key_points(ticks), &curves)?;
    }
    legend(&panels[2], summary)
}

/// Each instance under the first configuration and under another.
fn scatter(area: &Area, summary: &Summary, other: usize) -> Drawn {
    let unsolved = 2.0 * summary.timeout_seconds;
    let time = |cell: Option<Cell>| Some(cell?.cost.map_or(unsolved, |cost| cost.wall_seconds));
    let points: Points =
        summary.instances.iter().filter_map(|row| time(row.cells[0]).zip(time(row.cells[other]))).collect();
    let range = decades(points.iter().flat_map(|(x, y)| [*x, *y]).chain([1.2 * unsolved]));
    let (low, high, limit) = (range.start, range.end, summary.timeout_seconds);
    let mut chart = frame(area, "Wall time (s); unsolved beyond the dashes")
        .build_cartesian_2d(range.clone().log_scale(), range.log_scale())?;
    mesh(&mut chart, [0, other].map(|index| summary.configurations[index].name.as_str()))?;
    let grey = RGBColor(130, 130, 130);
    chart.draw_series(LineSeries::new([(low, low), (high, high)], grey))?;
    chart.draw_series(DashedLineSeries::new(
        [(low, limit), (limit, limit), (limit, low)],
        5,
        4,
        grey.into(),
    ))?;
    chart.draw_series(points.into_iter().map(|point| Circle::new(point, 4, COLOURS[0].mix(0.6).filled())))?;
    Ok(())
}

/// A curve for each configuration, on a logarithmic vertical axis.
fn lines<X>(area: &Area, title: &str, axes: [&str; 2], horizontal: X, curves: &[Points]) -> Drawn
where
    X: AsRangedCoord<Value = f64>,
    X::CoordDescType: ValueFormatter<f64>,
{
    let vertical = decades(curves.iter().flatten().map(|(_, y)| *y)).log_scale();
    let mut chart = frame(area, title).build_cartesian_2d(horizontal, vertical)?;
    mesh(&mut chart, axes)?;
    for (index, curve) in curves.iter().enumerate() {
        chart.draw_series(LineSeries::new(curve.iter().copied(), colour(index).stroke_width(2)))?;
        curve.iter().try_for_each(|point| {
            let (x, y) = chart.backend_coord(point);
            let (left, top) = area.get_base_pixel();
            marker(area, index, (x - left, y - top))
        })?;
    }
    Ok(())
}

fn frame<'a, 'b, 'c>(area: &'a Area<'c>, title: &str) -> ChartBuilder<'a, 'b, SVGBackend<'c>> {
    let mut builder = ChartBuilder::on(area);
    builder.caption(title, (FONT, 18)).margin(14).x_label_area_size(44).y_label_area_size(62);
    builder
}

fn mesh<X, Y>(
    chart: &mut ChartContext<SVGBackend, Cartesian2d<X, Y>>,
    [horizontal, vertical]: [&str; 2],
) -> Drawn
where
    X: Ranged<ValueType = f64> + ValueFormatter<f64>,
    Y: Ranged<ValueType = f64> + ValueFormatter<f64>,
{
    let plain = |value: &f64| ((value * 1e6).round() / 1e6).to_string();
    let mut mesh = chart.configure_mesh();
    mesh.x_desc(horizontal).y_desc(vertical).label_style((FONT, 15)).axis_desc_style((FONT, 16));
    mesh.x_label_formatter(&plain).y_label_formatter(&plain).x_labels(8).y_labels(8);
    mesh.bold_line_style(GRID).max_light_lines(0).draw()
}

/// It stands beside the plot, where it hides no curve.
fn legend(area: &Area, summary: &Summary) -> Drawn {
    for (index, score) in summary.configurations.iter().enumerate() {
        let y = 50 + 20 * index as i32;
        area.draw(&PathElement::new([(4, y), (32, y)], colour(index).stroke_width(2)))?;
        marker(area, index, (18, y))?;
        area.draw(&Text::new(score.name.as_str(), (40, y - 6), (FONT, 16)))?;
    }
    Ok(())
}

fn colour(index: usize) -> RGBColor {
    COLOURS[index % COLOURS.len()]
}

/// Shapes repeat after 3 and colours after 7, so 21 curves look different.
fn marker(area: &Area, index: usize, (x, y): (i32, i32)) -> Drawn {
    let style = colour(index).filled();
    match index % 3 {
        0 => area.draw(&Circle::new((x, y), 3, style)),
        1 => area.draw(&TriangleMarker::new((x, y), 5, style)),
        _ => area.draw(&Rectangle::new([(x - 3, y - 3), (x + 3, y + 3)], style)),
    }
}

/// The whole powers of ten around the values.
fn decades(values: impl Iterator<Item = f64>) -> Range<f64> {
    let exponents: Vec<f64> = values.filter(|value| *value > 0.0).map(f64::log10).collect();
    let low = exponents.iter().copied().reduce(f64::min).unwrap_or(0.0).floor();
    let high = exponents.iter().copied().fold(low + 1.0, f64::max).ceil();
    // The margin keeps rounding from dropping the outermost labels.
    0.999 * 10_f64.powf(low)..1.001 * 10_f64.powf(high)
}
