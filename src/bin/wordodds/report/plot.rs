//! SVG plots. Logarithmic axes are drawn over the logarithms themselves, so they work at any size.

use plotters::prelude::*;
use wordodds::Wide;

use super::{Output, prose};
use crate::failure::{Failure, Outcome};

/// Okabe and Ito's colours, which stay apart for colour-blind readers.
const COLOURS: [RGBColor; 6] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
];
const MOST_POINTS: usize = 2000;
const MOST_LINES: usize = 12;
const FONT: &str = "sans-serif";

pub struct Line {
    pub name: String,
    pub points: Vec<(Wide, Wide)>,
}

pub struct Panel {
    pub x_label: &'static str,
    pub y_label: &'static str,
    /// Whether the shape of the largest values matters more than the size of the smallest.
    pub prefers_plain_y: bool,
    pub lines: Vec<Line>,
}

/// Maps values to positions from 0 to 1.
struct Axis {
    logarithmic: bool,
    low: f64,
    high: f64,
}

impl Axis {
    fn fitting(values: impl Iterator<Item = Wide> + Clone, prefers_plain: bool) -> Self {
        let range = |values: &mut dyn Iterator<Item = f64>| {
            values.fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), value| (low.min(value), high.max(value)))
        };
        let (low, high) = range(&mut values.clone().filter(|value| !value.is_zero()).map(Wide::log10));
        // Evenly spaced values, such as the counts from 0 to 400, read best on a plain axis.
        let mut distinct: Vec<f64> = values.clone().map(Wide::to_f64).collect();
        distinct.sort_by(f64::total_cmp);
        distinct.dedup();
        let is_even = low > -200.0
            && distinct.len() > 2
            && distinct.windows(3).all(|three| three[2] - three[1] == three[1] - three[0]);
        if high.is_finite() && (high - low >= 2.0 && !is_even && !prefers_plain || high < -200.0) {
            return Self {
                logarithmic: true,
                low: low.floor() - if high - low < 1.0 { (low.abs() * 1e-3).max(1.0) } else { 0.0 },
                high: high.ceil(),
            };
        }
        match range(&mut distinct.into_iter()) {
            (low, high) if high - low > 1e-4 * high => Self { logarithmic: false, low, high },
            (_, high) => Self { logarithmic: false, low: 0.0, high: if high > 0.0 { high } else { 1.0 } },
        }
    }

    /// `None` for a zero on a logarithmic axis.
    fn position(&self, value: Wide) -> Option<f64> {
        let along = if self.logarithmic { value.log10() } else { value.to_f64() };
        Some((along - self.low) / (self.high - self.low)).filter(|position| position.is_finite())
    }

    /// Round values, with their positions.
    fn ticks(&self) -> Vec<(f64, String)> {
        let rough = (self.high - self.low) / 7.0;
        let unit = 10f64.powf(rough.log10().floor());
        let step = [1.0, 2.0, 5.0, 10.0]
            .into_iter()
            .map(|multiple| multiple * unit)
            .find(|&step| step >= rough)
            .unwrap_or(rough);
        let step = if self.logarithmic { step.max(1.0) } else { step };
        let label = |value: f64| match (self.logarithmic, prose::digits(value.into(), 9)) {
            (false, plain) => plain,
            (true, _) if (-2.0..=3.0).contains(&value) => prose::digits(10f64.powf(value).into(), 3),
            (true, exponent) if value.abs() < 1e7 => format!("1e{exponent}"),
            (true, _) => format!("10^({:.8})", Wide::from(value)),
        };
        let values = (0..12).map(|index| ((self.low / step - 1e-9).ceil() + f64::from(index)) * step);
        values
            .map(|value| ((value - self.low) / (self.high - self.low), label(value)))
            .filter(|tick| tick.0 <= 1.0 + 1e-9)
            .collect()
    }
}

/// Draws the panels side by side.
pub fn write(mut output: Output, title: &str, panels: &[Panel]) -> Outcome {
    let mut svg = String::new();
    draw(&mut svg, title, panels)
        .map_err(|error| Failure::BadInput(format!("the plot can't be drawn: {error}; leave out --plot")))?;
    output.write(svg.as_bytes())?;
    output.finish()
}

fn draw(svg: &mut String, title: &str, panels: &[Panel]) -> Result<(), DrawingAreaErrorKind<std::io::Error>> {
    let legend: Vec<&str> =
        panels.iter().take(1).flat_map(|panel| &panel.lines).take(MOST_LINES).map(|line| line.name.as_str()).collect();
    let (width, legend_rows) =
        (if panels.len() > 1 { 1000 } else { 760 }, if legend.len() > 1 { legend.len().div_ceil(2) } else { 0 });
    let root = SVGBackend::with_string(svg, (width, 430 + 20 * legend_rows as u32)).into_drawing_area();
    root.fill(&WHITE)?;
    let (upper, lower) = root.split_vertically(420);
    let title: String = title.chars().take(100).collect();
    for (area, panel) in
        upper.margin(10, 0, 0, 0).titled(&title, (FONT, 19))?.split_evenly((1, panels.len())).iter().zip(panels)
    {
        let points = || {
            panel
                .lines
                .iter()
                .take(MOST_LINES)
                .flat_map(|line| &line.points)
                .filter(|point| point.0.is_finite() && point.1.is_finite())
        };
        let (x, y) = (
            Axis::fitting(points().map(|point| point.0), false),
            Axis::fitting(points().map(|point| point.1), panel.prefers_plain_y),
        );
        let (x_ticks, y_ticks) = (x.ticks(), y.ticks());
        let span = |ticks: &[(f64, String)]| (-0.03..1.03).with_key_points(ticks.iter().map(|tick| tick.0).collect());
        let label = |ticks: &[(f64, String)], at: &f64| {
            ticks.iter().find(|tick| tick.0 == *at).map_or(String::new(), |tick| tick.1.clone())
        };
        let y_room = 40 + 7 * y_ticks.iter().map(|tick| tick.1.len() as u32).max().unwrap_or(0);
        let mut builder = ChartBuilder::on(area);
        let mut chart = builder
            .margin(14)
            .margin_right(30)
            .x_label_area_size(44)
            .y_label_area_size(y_room)
            .build_cartesian_2d(Ticked(span(&x_ticks)), Ticked(span(&y_ticks)))?;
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
        for (line, colour) in panel.lines.iter().take(MOST_LINES).zip(COLOURS.iter().cycle()) {
            let mut placed: Vec<(f64, f64)> =
                line.points.iter().filter_map(|point| x.position(point.0).zip(y.position(point.1))).collect();
            placed.sort_by(|a, b| a.0.total_cmp(&b.0));
            let thinned = placed.iter().copied().step_by(placed.len() / MOST_POINTS + 1);
            chart.draw_series(LineSeries::new(thinned, colour.stroke_width(2)))?;
            chart.draw_series(
                placed.iter().filter(|_| placed.len() <= 70).map(|&point| Circle::new(point, 3, colour.filled())),
            )?;
        }
    }
    for (index, (name, colour)) in (0..).zip(legend.iter().zip(COLOURS.iter().cycle())).filter(|_| legend_rows > 0) {
        let (left, top) = (70 + index % 2 * (width as i32 / 2 - 50), 20 * (index / 2));
        lower.draw(&PathElement::new([(left, top + 7), (left + 22, top + 7)], colour.stroke_width(3)))?;
        lower.draw(&Text::new(name.to_string(), (left + 30, top), (FONT, 15)))?;
    }
    root.present()
}

/// A range with its own ticks. plotters gives such a range no labels unless it is wrapped.
struct Ticked<R>(R);

impl<R: Ranged<ValueType = f64>> Ranged for Ticked<R> {
    type FormatOption = plotters::coord::ranged1d::DefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, limit: (i32, i32)) -> i32 {
        self.0.map(value, limit)
    }

    fn key_points<Hint: plotters::coord::ranged1d::KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        self.0.key_points(hint)
    }

    fn range(&self) -> std::ops::Range<f64> {
        self.0.range()
    }
}
