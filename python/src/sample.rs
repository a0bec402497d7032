//! `sample`, with or without conditions.

use std::sync::Arc;

use pyo3::prelude::*;
use pyo3::types::PyDict;
use wordodds::limits::DEFAULT_MAX_MEMORY;
use wordodds::{Conditions, ListOptions, Query, columns, interrupt};

use crate::arguments::{Any, maybe_whole, unknown_keyword, whole};
use crate::columns::{Answer, Column, Returned};
use crate::jobs::{self, Outcome};
use crate::model::Model;
use crate::request::{Request, template_length};

const USUAL_LENGTH: u64 = 200;
/// What a sampled symbol takes, here and then in Python.
const BYTES_PER_SYMBOL: u64 = 16;
const PIECES_BETWEEN_CHECKS: usize = 1 << 12;

/// The keywords that only a sample has, as Python's side gathers them.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Keywords<'py> {
    n: Option<Any<'py>>,
    per_sentence: bool,
    lines: Any<'py>,
    seed: Option<Any<'py>>,
    wanted: Option<Any<'py>>,
    unwanted: Option<Any<'py>>,
    unwanted_file: Option<Any<'py>>,
}

#[pyfunction]
pub fn sample<'py>(py: Python<'py>, model: &Model, own: Keywords<'py>, keywords: &Bound<PyDict>) -> Returned<'py> {
    if keywords.contains("phrase_file")? {
        return Err(unknown_keyword("phrase_file"));
    }
    let shared = Request::new(None, keywords, &["window", "template"])?;
    let reading = |phrases: &Option<Any>| {
        let mut request = shared.clone();
        request.set_phrases(phrases.as_ref()).map(|()| request)
    };
    let (wanted, unwanted) = (reading(&own.wanted)?, [reading(&own.unwanted)?, reading(&own.unwanted_file)?]);
    let most = DEFAULT_MAX_MEMORY / BYTES_PER_SYMBOL;
    let length = match (maybe_whole("n", own.n.as_ref(), most)?, &shared.event.template) {
        _ if own.per_sentence => None,
        (None, Some(template)) => Some(template_length(template)?),
        (length, _) => length.or(Some(USUAL_LENGTH)),
    };
    let lines = whole("lines", &own.lines, most / length.unwrap_or(0).max(BYTES_PER_SYMBOL))?;
    let seed = maybe_whole("seed", own.seed.as_ref(), u64::MAX)?;
    let model = Arc::clone(&model.model);
    let answer = jobs::run(py, shared.threads, move || {
        let (mut answer, mut conditions) = (Answer::default(), Conditions::default());
        model.check_start()?;
        conditions.with = phrases(&model, &wanted, &mut answer.notes)?;
        for request in &unwanted {
            conditions.without.extend(phrases(&model, request, &mut answer.notes)?);
        }
        (conditions.matching, conditions.windows) = (shared.matching, shared.event.windows);
        conditions.template = shared.event.template;
        let texts = if conditions.is_empty() {
            type_freely(&model, seed, length, lines)?
        } else {
            let mut sampler = model.conditioned(&conditions, length, shared.settings)?;
            answer.notes.extend_from_slice(sampler.notes());
            sampler.texts(seed, lines)?
        };
        answer.add(columns::SAMPLE[0], Column::Texts(texts));
        Ok(answer)
    })?;
    answer.into_python(py, &[])
}

fn phrases(model: &wordodds::Model, request: &Request, notes: &mut Vec<wordodds::Message>) -> Outcome<Vec<String>> {
    if !request.has_phrases() {
        return Ok(Vec::new());
    }
    let spell = |phrase: &str| Query::matching(model, &[phrase], request.matching.both_strands(false)).map(drop);
    let phrases = request.phrases(
        &[],
        ListOptions::for_model(model),
        |file, most| model.whole_phrase(file, most),
        notes,
        spell,
    )?;
    notes.extend(model.remarks(&phrases, request.matching).into_iter().map(|remark| remark.1));
    Ok(phrases)
}

/// With no `length`, each text is a sentence.
fn type_freely(
    model: &wordodds::Model,
    seed: Option<u64>,
    length: Option<u64>,
    lines: u64,
) -> wordodds::Result<Vec<String>> {
    let mut sampler = model.sampler(seed);
    let checked = |(index, piece)| {
        if index % PIECES_BETWEEN_CHECKS == 0 {
            interrupt::checkpoint();
        }
        piece
    };
    let text = |_| match length {
        Some(length) => Ok(sampler.text(length).enumerate().map(checked).collect()),
        None => {
            interrupt::checkpoint();
            sampler.sentence()
        }
    };
    (0..lines).map(text).collect()
}
