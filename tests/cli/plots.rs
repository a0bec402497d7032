//! Plots, read back from their SVG.

use crate::*;

fn plot(line: &str) -> (Run, String) {
    let folder = tempfile::tempdir().unwrap();
    let run = finish(command(&format!("{line} --plot plot.svg")).current_dir(&folder)).ok();
    (run, std::fs::read_to_string(folder.path().join("plot.svg")).unwrap())
}

/// The pixels of the first curve.
fn curve(svg: &str) -> Vec<(f64, f64)> {
    let line = svg.lines().find(|line| line.starts_with("<polyline") && line.contains("#0072B2")).unwrap();
    let points = line.split("points=\"").nth(1).unwrap().split('"').next().unwrap().split_whitespace();
    points.map(|point| point.split_once(',').unwrap()).map(|(x, y)| (x.parse().unwrap(), y.parse().unwrap())).collect()
}

/// The chance is 0.986 at 1e24, which is 21/27 of the way along, so the curve has all but reached its top there.
#[test]
fn the_curve_between_two_lengths_is_the_true_one() {
    let curve = curve(&plot("prob 'to be or not to be' -n 1e3,1e30").1);
    let (first, last) = (curve[0], curve[curve.len() - 1]);
    let there = curve.iter().find(|point| point.0 >= first.0 + (last.0 - first.0) * 21.0 / 27.0).unwrap();
    assert!((there.1 - last.1) / (first.1 - last.1) < 0.01, "{first:?} {there:?} {last:?}");
}

/// The mean wait for this phrase is 2⁴⁰, or 1.1e12.
#[test]
fn without_lengths_the_range_shows_the_rise() {
    let (run, _) = plot(&format!("prob {}T --uniform HT --format csv", "H".repeat(39)));
    let powers: Vec<usize> = run.column("length").iter().map(|length| length.len() - 1).collect();
    assert_eq!(powers, [9, 10, 11, 12, 13]);
    assert!(plot("monkey").1.contains("1e25"));
}

#[test]
fn labels_fit_and_intervals_are_drawn() {
    let (_, svg) = plot(&format!("monkey {} the --simulate 100", "banana".repeat(9)));
    let label = svg.lines().find(|line| line.contains("banana") && line.ends_with("even-keyed")).unwrap();
    assert!(label.contains('…') && label.replace("&quot;", "\"").chars().count() < 40, "{label}");
    assert!(svg.contains("95% interval") && svg.matches("<circle").count() > 4);
}
