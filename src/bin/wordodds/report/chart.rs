//! Small bar charts for a terminal.

use super::Output;
use crate::failure::Outcome;

const WIDTH: f64 = 40.0;
const EIGHTHS: [&str; 8] = ["", "▏", "▎", "▍", "▌", "▋", "▊", "▉"];

/// A bar for each label, where `full` fills the width.
pub fn bars(output: &mut Output, bars: &[(String, f64)], full: f64) -> Outcome {
    let width = bars.iter().map(|bar| bar.0.len()).max().unwrap_or(0);
    for (label, size) in bars {
        let eighths = ((size / full).clamp(0.0, 1.0) * WIDTH * 8.0).round() as usize;
        output.line(&format!("  {label:>width$} │{}{}", "█".repeat(eighths / 8), EIGHTHS[eighths % 8]))?;
    }
    Ok(())
}
