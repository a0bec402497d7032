//! SVG plots.

mod axis;

use plotters::coord::Shift;
use plotters::prelude::*;
use wordodds::Wide;

use super::{Output, prose, terminal};
use crate::failure::{Failure, Outcome};
pub use axis::Scale;
use axis::{Axis, Ticked};

/// Okabe and Ito's colours, which stay apart for colour-blind readers.
const COLOURS: [RGBColor; 6] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
];
const GREY: RGBColor = RGBColor(90, 90, 90);
/// A solid line, and then each kind of dash with its gap, in pixels.
const DASHES: [Option<(u32, u32)>; 4] = [None, Some((8, 5)), Some((2, 4)), Some((16, 5))];
pub const MOST_LINES: usize = 24;
const MOST_POINTS: usize = 2000;
/// More marks than this would hide their line.
const MOST_MARKS: usize = 70;

const FONT: &str = "sans-serif";
const TITLE_SIZE: u32 = 19;
const LEGEND_SIZE: u32 = 15;
/// A generous width for a character, as a share of the font's size.
const CHARACTER_WIDTH: f64 = 0.6;
/// In pixels: the panels' height, and in the legend a row's height, the left margin and a sample of a line.
const HEIGHT: u32 = 420;
const LEGEND_ROW: i32 = 20;
const LEGEND_MARGIN: i32 = 40;
const LEGEND_SAMPLE: i32 = 34;

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
type Drawn = Result<(), DrawingAreaErrorKind<std::io::Error>>;

#[derive(Clone, Copy)]
pub struct Stroke {
    colour: RGBColor,
    dash: Option<(u32, u32)>,
}

impl Stroke {
    /// The colour and the dash with these numbers. Once the colours run out, they come round with the next dashes.
    pub fn new(colour: usize, dash: usize) -> Self {
        let round = colour / COLOURS.len();
        Self { colour: COLOURS[colour % COLOURS.len()], dash: DASHES[(dash + 2 * round + round / 2) % DASHES.len()] }
    }

    pub fn grey(dash: usize) -> Self {
        Self { colour: GREY, ..Self::new(0, dash) }
    }
}

impl Default for Stroke {
    fn default() -> Self {
        Self::new(0, 0)
    }
}

/// An estimate, with its confidence interval.
pub struct Interval {
    pub x: Wide,
    pub low: Wide,
    pub estimate: Wide,
    pub high: Wide,
}

#[derive(Default)]
pub struct Line {
    pub name: String,
    pub stroke: Stroke,
    /// The points that are joined, and those that get a dot.
    pub curve: Vec<(Wide, Wide)>,
    pub marks: Vec<(Wide, Wide)>,
    pub intervals: Vec<Interval>,
}

impl Line {
    /// For `points` that have nothing between them.
    pub fn through(name: String, stroke: Stroke, points: Vec<(Wide, Wide)>) -> Self {
        Self { name, stroke, curve: points.clone(), marks: points, intervals: Vec::new() }
    }

    fn points(&self) -> impl Iterator<Item = (Wide, Wide)> + Clone {
        let ends = self.intervals.iter().flat_map(|own| [(own.x, own.low), (own.x, own.high)]);
        self.curve.iter().chain(&self.marks).copied().chain(ends).filter(|own| own.0.is_finite() && own.1.is_finite())
    }
}

pub struct Panel {
    pub x_label: &'static str,
    pub y_label: &'static str,
    pub x_scale: Scale,
    pub y_scale: Scale,
    pub lines: Vec<Line>,
}

impl Panel {
    fn shown(&self) -> &[Line] {
        &self.lines[..self.lines.len().min(MOST_LINES)]
    }
}

/// Draws the panels side by side, over a legend of the first one's lines.
pub fn write(mut output: Output, title: &str, panels: &[Panel]) -> Outcome {
    if panels[0].lines.len() > MOST_LINES {
        terminal::tell("note", &format!("the plot shows only the first {MOST_LINES} lines"));
    }
    let mut svg = String::new();
    draw(&mut svg, title, panels)
        .map_err(|error| Failure::BadInput(format!("the plot can't be drawn: {error}; leave out --plot")))?;
    output.write(svg.as_bytes())?;
    output.finish()
}

/// A `label` that fits in so many `pixels`.
fn fitted(label: &str, pixels: i32, size: u32) -> String {
    prose::shortened(label, (f64::from(pixels) / (CHARACTER_WIDTH * f64::from(size))) as usize)
}

fn draw(svg: &mut String, title: &str, panels: &[Panel]) -> Drawn {
    let (lines, width) = (panels[0].shown(), if panels.len() > 1 { 1000 } else { 800 });
    let named = if lines.len() > 1 { lines } else { &[] };
    let has_intervals = lines.iter().any(|line| !line.intervals.is_empty());
    let legend_rows = (named.len() + usize::from(has_intervals)).div_ceil(2) as u32;
    let root = SVGBackend::with_string(svg, (width, HEIGHT + 10 + LEGEND_ROW as u32 * legend_rows)).into_drawing_area();
    root.fill(&WHITE)?;
    let (upper, lower) = root.split_vertically(HEIGHT);
    let titled = upper.margin(10, 0, 0, 0).titled(&fitted(title, width as i32, TITLE_SIZE), (FONT, TITLE_SIZE))?;
    titled.split_evenly((1, panels.len())).iter().zip(panels).try_for_each(|(area, panel)| draw_panel(area, panel))?;
    draw_legend(&lower, named, has_intervals)?;
    root.present()
}

fn draw_panel(area: &Area, panel: &Panel) -> Drawn {
    let points = panel.shown().iter().flat_map(Line::points);
    let x = Axis::fitting(points.clone().map(|point| point.0), panel.x_scale);
    let y = Axis::fitting(points.map(|point| point.1), panel.y_scale);
    let (x_ticks, y_ticks) = (x.ticks(), y.ticks());
    let span = |ticks: &[(f64, String)]| (-0.03..1.03).with_key_points(ticks.iter().map(|tick| tick.0).collect());
    let label = |ticks: &[(f64, String)], at: &f64| {
        ticks.iter().find(|tick| tick.0 == *at).map_or(String::new(), |tick| tick.1.clone())
    };
    let y_room = 40 + 8 * y_ticks.iter().map(|tick| tick.1.len() as u32).max().unwrap_or(0);
    let mut builder = ChartBuilder::on(area);
    builder.margin(14).margin_right(30).x_label_area_size(44).y_label_area_size(y_room);
    let mut chart = builder.build_cartesian_2d(Ticked(span(&x_ticks)), Ticked(span(&y_ticks)))?;
    chart
        .configure_mesh()
        .bold_line_style(BLACK.mix(0.1))
        .label_style((FONT, 14))
        .axis_desc_style((FONT, 16))
        .x_desc(panel.x_label)
        .y_desc(panel.y_label)
        .x_label_formatter(&|at| label(&x_ticks, at))
        .y_label_formatter(&|at| label(&y_ticks, at))
        .draw()?;

    let placed = |points: &[(Wide, Wide)]| -> Vec<(f64, f64)> {
        points.iter().filter_map(|point| x.position(point.0).zip(y.position(point.1))).collect()
    };
    for Line { stroke: Stroke { colour, dash }, curve, marks, intervals, .. } in panel.shown() {
        let mut curve = placed(curve);
        curve.sort_by(|one, other| one.0.total_cmp(&other.0));
        let thinned = curve.iter().copied().step_by(curve.len() / MOST_POINTS + 1);
        match *dash {
            Some((size, gap)) => {
                chart.draw_series(DashedLineSeries::new(thinned, size, gap, colour.stroke_width(2)))?
            }
            None => chart.draw_series(LineSeries::new(thinned, colour.stroke_width(2)))?,
        };
        if marks.len() <= MOST_MARKS || curve.is_empty() {
            chart.draw_series(placed(marks).into_iter().map(|point| Circle::new(point, 3, colour.filled())))?;
        }
        let bar = |own: &Interval| {
            // On a logarithmic axis, 0 is drawn at the bottom.
            let [low, estimate, high] = [own.low, own.estimate, own.high].map(|end| y.position(end).unwrap_or(-0.03));
            Some(ErrorBar::new_vertical(x.position(own.x)?, low, estimate, high, colour.stroke_width(1), 9))
        };
        chart.draw_series(intervals.iter().filter_map(bar))?;
    }
    Ok(())
}

/// In two columns.
fn draw_legend(area: &Area, lines: &[Line], has_intervals: bool) -> Drawn {
    let (column, rows) =
        (area.dim_in_pixel().0 as i32 / 2 - LEGEND_MARGIN / 2, (lines.len() as i32 + i32::from(has_intervals) + 1) / 2);
    let corner = |index: i32| (LEGEND_MARGIN + index / rows * column, LEGEND_ROW * (index % rows));
    let name = |name: &str, (left, top): (i32, i32)| {
        let name = fitted(name, column - LEGEND_SAMPLE - 12, LEGEND_SIZE);
        area.draw(&Text::new(name, (left + LEGEND_SAMPLE + 8, top), (FONT, LEGEND_SIZE)))
    };
    for (index, line) in (0..).zip(lines) {
        let ((left, top), Stroke { colour, dash }) = (corner(index), line.stroke);
        let (size, gap) = dash.map_or((LEGEND_SAMPLE, 0), |(size, gap)| (size as i32, gap as i32));
        for start in (0..LEGEND_SAMPLE).step_by((size + gap) as usize) {
            let ends = [start, LEGEND_SAMPLE.min(start + size)].map(|end| (left + end, top + 7));
            area.draw(&PathElement::new(ends, colour.stroke_width(2)))?;
        }
        name(&line.name, (left, top))?;
    }
    if has_intervals {
        let (left, top) = corner(lines.len() as i32);
        area.draw(&ErrorBar::new_vertical(
            left + LEGEND_SAMPLE / 2,
            top - 1,
            top + 7,
            top + 15,
            GREY.stroke_width(1),
            9,
        ))?;
        name("simulated, with its 95% interval", (left, top))?;
    }
    Ok(())
}
