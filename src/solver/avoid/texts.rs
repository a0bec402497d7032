//! The chance that any of several independent texts holds a phrase.
//!
//! Logarithms of avoiding add up. Those of the texts that reach into the geometric tail add up in one
//! product, so a million lengths cost no more than the steps before the tail.

use std::f64::consts::LN_10;

use super::{RowSums, Walk, Weighed, power, squaring, step_limit};
use crate::error::Result;
use crate::model::Chain;
use crate::number::{Probability, Texts, Wide};
use crate::phrase::PhraseSet;
use crate::settings::Settings;
use crate::transfer::{Form, OnHit, Transfer};

fn ln_avoiding(point: Weighed, copies: u64) -> Wide {
    if copies == 0 { Wide::ZERO } else { point.hit_probability().complement().log10() * (LN_10 * copies as f64) }
}

/// `phrases` must be minimal.
pub(crate) fn hit_in_any(
    chain: &Chain<f64>,
    phrases: &PhraseSet,
    texts: &Texts,
    settings: &Settings,
) -> Result<Probability> {
    let transfer = Transfer::build(chain, phrases, Form::Recursive, OnHit::Stop, settings.max_memory)?;
    if transfer.hits.is_empty() {
        return Ok(Probability::IMPOSSIBLE);
    }
    let longest = texts.longest();
    let (dense_work, _) = squaring::cost(transfer.states, longest.bits(), texts.lengths().len());
    let limit = step_limit(&transfer, longest.steps(), dense_work);
    let curve = Walk::new(&transfer, RowSums::One).run(longest.steps(), limit)?;
    if !curve.reaches(longest) {
        let points = power(&transfer, RowSums::One, texts.lengths(), settings)?.weights;
        let logarithms = points.into_iter().zip(texts.kinds()).map(|(point, kind)| ln_avoiding(point, kind.1));
        return Ok(Probability::from_ln(logarithms.sum()).complement());
    }
    let stepped = texts.kinds().take_while(|kind| kind.0.steps() <= curve.steps());
    let mut ln: Wide = stepped.map(|(length, copies)| ln_avoiding(curve.at(length), copies)).sum();
    let (copies, symbols) = texts.beyond(curve.steps());
    if let Some(tail) = curve.tail.filter(|_| copies > 0) {
        ln += ln_avoiding(curve.points[curve.steps()], copies) + tail.ln_survival * symbols.to_wide();
    }
    Ok(Probability::from_ln(ln).complement())
}
