//! The chance that any of several independent texts holds a phrase.
//!
//! Logarithms of avoiding add up. Those of the texts that reach into the geometric tail add up in one
//! product, so a million lengths cost no more than the steps before the tail.

use std::f64::consts::LN_10;

use super::{RowSums, Walk, Weighed, plan, power, solve};
use crate::error::Result;
use crate::model::Chain;
use crate::number::{Probability, Texts, Wide};
use crate::pattern::Matcher;
use crate::settings::Settings;
use crate::solver::plan::{Planner, Turn};
use crate::transfer::{Form, OnHit, Transfer};

fn ln_avoiding(point: Weighed, copies: u64) -> Wide {
    if copies == 0 { Wide::ZERO } else { point.hit_probability().complement().log10() * (LN_10 * copies as f64) }
}

/// From the odds at each of the texts' lengths.
pub(crate) fn hit_in_any_of(points: Vec<Weighed>, texts: &Texts) -> Probability {
    if texts.lone().is_some() {
        return points[0].hit_probability();
    }
    let logarithms = points.into_iter().zip(texts.kinds()).map(|(point, kind)| ln_avoiding(point, kind.1));
    Probability::from_ln(logarithms.sum()).complement()
}

/// `matcher` must be one that stops.
pub(crate) fn hit_in_any(
    chain: &Chain<f64>,
    matcher: &Matcher,
    texts: &Texts,
    settings: &Settings,
) -> Result<Probability> {
    let build = || Transfer::following(chain, matcher, Form::Recursive, OnHit::Stop, settings.max_memory);
    let (transfer, planner, longest) = (build()?, Planner::new(chain, *settings), texts.longest());
    if !transfer.end_marks.is_empty() {
        return Ok(hit_in_any_of(solve(chain, matcher, RowSums::One, texts.lengths(), settings)?.weights, texts));
    }
    if transfer.hits.is_empty() {
        return Ok(Probability::IMPOSSIBLE);
    }
    let curve = match plan(&transfer, RowSums::One, texts.lengths(), longest, &planner).0.turns.first() {
        Some(&Turn::Stepping { limit }) => Some(Walk::new(&transfer, RowSums::One).run(longest.steps(), limit)?),
        _ => None,
    };
    let Some(curve) = curve.filter(|curve| curve.reaches(longest)) else {
        return Ok(hit_in_any_of(power(&transfer, &build, RowSums::One, texts.lengths(), &planner)?.weights, texts));
    };
    let stepped = texts.kinds().take_while(|kind| kind.0.steps() <= curve.steps());
    let mut ln: Wide = stepped.map(|(length, copies)| ln_avoiding(curve.at(length), copies)).sum();
    let (copies, symbols) = texts.beyond(curve.steps());
    if let Some(tail) = curve.tail.filter(|_| copies > 0) {
        ln += ln_avoiding(curve.points[curve.steps()], copies) + tail.ln_survival * symbols.to_wide();
    }
    Ok(Probability::from_ln(ln).complement())
}
