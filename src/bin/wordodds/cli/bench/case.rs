//! Measuring one set of phrases on one model, and showing the measurements.

use std::time::Instant;

use wordodds::{Diagnostics, Length, Matching, Method, Model, Odds, Probability, Query, Settings, Table, Wide};

use super::memory::with_peak;
use crate::failure::Outcome;
use crate::report::plot::{self, Line, Panel, Scale, Stroke};
use crate::report::terminal::tell;
use crate::report::{Format, Output, Row, prose};

pub const COLUMNS: [&str; 18] = [
    "symbols",
    "order",
    "followers",
    "transitions",
    "phrases",
    "method",
    "states",
    "entries",
    "model_s",
    "build_s",
    "solve_s",
    "matrix_mib",
    "peak_mib",
    "table_rows",
    "table_s",
    "table_peak_mib",
    "difference",
    "log10_hit",
];
pub const FORMS: [(Method, &str); 2] = [(Method::Cluster, "cluster"), (Method::Recursive, "recursive")];

/// A model, and how it was made.
pub struct Made {
    pub model: Model,
    pub density: Option<f64>,
    pub followers: Option<usize>,
    pub seconds: f64,
    pub peak: Option<u64>,
}

/// The odds of any of the phrases, in one form. Each peak takes in the making of the model.
struct OfSet {
    odds: Odds,
    run: Diagnostics,
    peak: Option<u64>,
}

/// The odds of each phrase alone.
struct OfTable {
    rows: usize,
    seconds: f64,
    peak: Option<u64>,
}

pub struct Case {
    symbols: usize,
    order: usize,
    density: Option<f64>,
    followers: Option<usize>,
    transitions: usize,
    phrases: usize,
    model_seconds: f64,
    /// In each of [`FORMS`]. What was refused is `None`, and has had a note.
    forms: [Option<OfSet>; 2],
    table: Option<OfTable>,
}

fn mebibytes(bytes: u64) -> f64 {
    bytes as f64 / f64::from(1 << 20)
}

impl Case {
    /// The table has up to so many `rows`.
    pub fn measure(
        made: &Made,
        (phrases, matching): (&[String], Matching),
        rows: usize,
        length: &Length,
        settings: Settings,
    ) -> Self {
        let (model, lengths) = (&made.model, std::slice::from_ref(length));
        let note = |what: &str, error: &wordodds::Error| {
            tell("note", &format!("{} symbols, {} phrases, {what}: {error}", model.symbols(), phrases.len()));
        };
        let forms = FORMS.map(|(method, name)| {
            let mut settings = settings;
            settings.method = method;
            let solve =
                || Query::matching(model, phrases, matching)?.with_settings(settings).odds_with_diagnostics(lengths);
            let (solved, peak) = with_peak(solve);
            let (odds, run) = solved.inspect_err(|error| note(name, error)).ok()?;
            Some(OfSet { odds: odds[0], run, peak: peak.max(made.peak) })
        });
        let (clock, listed) = (Instant::now(), &phrases[..rows.min(phrases.len())]);
        let (solved, peak) = with_peak(|| {
            let rows =
                Table::new(model, lengths, settings)?.with_matching(matching)?.expecting(listed.len()).solve(listed);
            (0..listed.len()).try_for_each(|row| rows.get(row).map(drop).map_err(Clone::clone))
        });
        let table = OfTable { rows: listed.len(), seconds: clock.elapsed().as_secs_f64(), peak: peak.max(made.peak) };
        Self {
            symbols: model.symbols(),
            order: model.order(),
            density: made.density,
            followers: made.followers,
            transitions: model.transitions(),
            phrases: phrases.len(),
            model_seconds: made.seconds,
            forms,
            table: solved.inspect_err(|error| note("the table", error)).ok().map(|()| table),
        }
    }

    fn difference(&self) -> Option<f64> {
        let [Some(cluster), Some(recursive)] = &self.forms else { return None };
        let of = |side: fn(Odds) -> Probability| match (side(cluster.odds).value(), side(recursive.odds).value()) {
            (left, right) if left == right => 0.0,
            (left, right) => (left / right).ln().abs() / right.ln().abs().max(1.0),
        };
        Some(of(Odds::hit).max(of(Odds::avoid)))
    }

    /// The row for one of [`FORMS`].
    pub fn fill(&self, row: &mut Row, form: usize, format: Format) {
        let short = |value: f64| {
            if format == Format::Text { prose::digits(value.into(), 3).parse().unwrap_or(value) } else { value }
        };
        let (set, table) = (self.forms[form].as_ref(), self.table.as_ref());
        row.whole(self.symbols).whole(self.order).maybe(self.followers.map(|followers| followers as f64));
        row.whole(self.transitions).whole(self.phrases).text(FORMS[form].1);
        match set {
            Some(set) => row.whole(set.run.states).whole(set.run.entries),
            None => row.empty().empty(),
        };
        let measures = [
            Some(self.model_seconds),
            set.map(|set| set.run.build_time.as_secs_f64()),
            set.map(|set| set.run.solve_time.as_secs_f64()),
            set.map(|set| mebibytes(set.run.bytes as u64)),
            set.and_then(|set| set.peak).map(mebibytes),
        ];
        measures.into_iter().for_each(|measure| _ = row.maybe(measure.map(short)));
        match table {
            Some(table) => {
                row.whole(table.rows).number(short(table.seconds)).maybe(table.peak.map(mebibytes).map(short))
            }
            None => row.empty().empty().empty(),
        };
        row.maybe(self.difference().map(short));
        row.maybe(set.map(|set| set.odds.hit().log10()));
    }
}

/// Plots against the alphabet's size, or else the number of phrases, or else the order: whichever varies.
pub fn draw(plot: Output, cases: &[Case]) -> Outcome {
    type Coordinate = fn(&Case) -> usize;
    let axes: [(&'static str, Coordinate); 3] =
        [("symbols", |case| case.symbols), ("phrases", |case| case.phrases), ("order", |case| case.order)];
    let varies = |of: Coordinate| cases.iter().any(|case| of(case) != of(&cases[0]));
    let (x_label, x_of) = axes.into_iter().find(|axis| varies(axis.1)).unwrap_or(axes[1]);
    let series_of = |case: &Case| {
        let phrases = (x_label != "phrases").then(|| format!(", {} phrases", prose::grouped(case.phrases as u64)));
        let order = (x_label != "order" && varies(axes[2].1)).then(|| format!(", order {}", case.order));
        let density = case.density.filter(|_| cases.iter().any(|other| other.density != case.density));
        [phrases, order, density.map(|density| format!(", density {density}"))]
            .into_iter()
            .flatten()
            .collect::<String>()
    };
    let mut series: Vec<String> = Vec::new();
    for name in cases.iter().map(series_of) {
        series.extend((!series.contains(&name)).then_some(name));
    }
    let panel = |y_label, measure: fn(&Diagnostics) -> f64| {
        let mut lines = Vec::new();
        for (colour, name) in series.iter().enumerate() {
            for (form, (_, label)) in FORMS.into_iter().enumerate() {
                let point = |case: &Case| {
                    Some((Wide::from(x_of(case) as f64), measure(&case.forms[form].as_ref()?.run).into()))
                };
                let points = cases.iter().filter(|case| series_of(case) == *name).filter_map(point).collect();
                lines.push(Line::through(format!("{label}{name}"), Stroke::new(colour, form), points));
            }
        }
        Panel { x_label, y_label, x_scale: Scale::Fitted, y_scale: Scale::Fitted, lines }
    };
    let panels = [
        panel("seconds to build and solve", |run| (run.build_time + run.solve_time).as_secs_f64()),
        panel("MiB of matrix and vectors", |run| mebibytes(run.bytes as u64)),
    ];
    plot::write(plot, "Time and memory of the two forms", &panels)
}
