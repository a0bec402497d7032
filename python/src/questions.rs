//! `prob`, `count`, `wait`, `monkey` and `matrix`.

use std::sync::Arc;

use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use wordodds::columns::{self, Sink};
use wordodds::limits::{DEFAULT_MAX_MEMORY, MAX_COUNT, MAX_COUNT_ROWS};
use wordodds::{Experiment, Length, ListOptions, Query, Texts, Trial};

use crate::Refusal;
use crate::arguments::{Any, flag, lengths, maybe_whole, number_of_texts, whole};
use crate::columns::{Answer, Column, Returned};
use crate::jobs::{self, Outcome};
use crate::model::Model;
use crate::request::Request;

/// A request, once its phrases have been read under the model.
struct Asked<'a> {
    model: &'a wordodds::Model,
    request: &'a Request,
    phrases: Vec<String>,
    query: Query<'a>,
}

/// Has `fill` add the columns. `defaults` stand in if no phrase is given.
fn ask<'py>(
    py: Python<'py>,
    (model, request): (&Model, Request),
    defaults: &'static [&'static str],
    fill: impl Fn(&Asked, &mut Answer) -> Outcome<()> + Send + Sync + 'static,
) -> Returned<'py> {
    let is_plain = !request.event.all && request.event.windows.is_empty() && request.event.template.is_none();
    let (may_be_quick, model) = (model.is_small && is_plain && !request.reads_files(), Arc::clone(&model.model));
    let answer = jobs::run_soon(py, request.threads, may_be_quick, move || {
        let (mut answer, matching) = (Answer::default(), request.matching);
        model.check_start()?;
        let spell = |phrase: &str| Query::matching(&model, &[phrase], matching.both_strands(false)).map(drop);
        let phrases = request.phrases(
            defaults,
            ListOptions::for_model(&model),
            |file, most| model.whole_phrase(file, most),
            &mut answer.notes,
            spell,
        )?;
        let query =
            Query::matching(&model, &phrases, matching)?.with_settings(request.settings).given(&request.event)?;
        answer.notes.extend_from_slice(query.notes());
        answer.notes.extend(model.remarks(&phrases, matching).into_iter().map(|remark| remark.1));
        fill(&Asked { model: &model, request: &request, phrases, query }, &mut answer)?;
        Ok(answer)
    })?;
    answer.into_python(py, &[])
}

#[pyfunction]
pub fn prob<'py>(
    py: Python<'py>,
    model: &Model,
    phrases: Option<&Any>,
    text: (Any, Any, Any),
    errors: &Any,
    keywords: &Bound<PyDict>,
) -> Returned<'py> {
    let (n, per_sentence, texts) = text;
    let request = Request::new(phrases, keywords, &["all", "window", "template"])?;
    let lengths = match flag("per_sentence", &per_sentence)? {
        true if n.is_none() => Vec::new(),
        true => return Err(PyTypeError::new_err("give only one of n and per_sentence")),
        false => request.lengths(&n)?,
    };
    let (texts, errors) = (number_of_texts(&texts)?, flag("errors", errors)?);
    ask(py, (model, request), &[], move |asked, answer| {
        let each =
            if lengths.is_empty() { vec![asked.query.odds_per_sentence()?] } else { asked.query.odds(&lengths)? };
        let odds = each.into_iter().map(|one| one.in_any_of(&texts)).collect::<Result<Vec<_>, _>>()?;
        let lengths = &lengths;
        let row = |(index, odds)| move |sink: &mut Sink| columns::prob(sink, lengths.get(index), odds, errors);
        answer.add_rows(odds.into_iter().enumerate().map(row));
        Ok(())
    })
}

#[pyfunction]
pub fn count<'py>(
    py: Python<'py>,
    model: &Model,
    phrases: Option<&Any>,
    text: (Any, Any),
    range: (Option<Any>, Option<Any>),
    errors: &Any,
    keywords: &Bound<PyDict>,
) -> Returned<'py> {
    let mut request = Request::new(phrases, keywords, &["window", "template"])?;
    let (lengths, texts, errors) = (request.lengths(&text.0)?, number_of_texts(&text.1)?, flag("errors", errors)?);
    let (min, max) =
        (maybe_whole("min", range.0.as_ref(), MAX_COUNT)?, maybe_whole("max", range.1.as_ref(), MAX_COUNT)?);
    if min.is_some() && max.is_none() {
        return Err(Refusal("min needs max; give both".to_owned()).into());
    }
    request.settings = request.settings.for_each_of(lengths.len());
    ask(py, (model, request), &[], move |asked, answer| {
        let (mut distributions, mut rows) = (Vec::new(), 0);
        for length in &lengths {
            let found =
                asked.query.count_over(&Texts::repeated(length, &texts)?, max.map(|max| min.unwrap_or(0)..=max))?;
            rows += found.rows.len() as u64;
            if !distributions.is_empty() && rows > MAX_COUNT_ROWS {
                return Err(Refusal(format!(
                    "these lengths and counts make more than the limit of {MAX_COUNT_ROWS} rows; ask for fewer"
                )));
            }
            distributions.push(found);
        }
        answer.add_rows(lengths.iter().zip(&distributions).flat_map(|(length, found)| {
            found.rows.iter().map(move |row| move |sink: &mut Sink| columns::count(sink, length, found, row, errors))
        }));
        Ok(())
    })
}

#[pyfunction]
pub fn wait<'py>(
    py: Python<'py>,
    model: &Model,
    phrases: Option<&Any>,
    quantiles: Vec<f64>,
    keywords: &Bound<PyDict>,
) -> Returned<'py> {
    // A level that is given twice gets one column.
    let is_first = |&(place, level): &(usize, &f64)| !quantiles[..place].contains(level);
    let quantiles: Vec<f64> = quantiles.iter().enumerate().filter(is_first).map(|(_, &level)| level).collect();
    let levels = [&[0.5], &quantiles[..]].concat();
    ask(py, (model, Request::new(phrases, keywords, &["all", "window"])?), &[], move |asked, answer| {
        let (race, quantiles) = (&asked.query.race(&levels)?, &quantiles[..]);
        let labels = [&asked.phrases[..], &asked.request.event.windows].concat();
        let label = |entrant: Option<usize>| entrant.map_or("", |own| labels[own].as_str());
        let row = |entrant| move |sink: &mut Sink| columns::wait(sink, label(entrant), race, entrant, quantiles);
        answer.add_rows([None].into_iter().chain((0..race.entrants.len()).map(Some)).map(row));
        answer.notes.extend(race.note());
        Ok(())
    })
}

#[pyfunction]
pub fn monkey<'py>(
    py: Python<'py>,
    model: &Model,
    phrases: Option<&Any>,
    text: (Any, Any),
    speed: f64,
    simulation: (Option<Any>, Any, bool),
    keywords: &Bound<PyDict>,
) -> Returned<'py> {
    let (simulate, seed, with_example) = simulation;
    let (texts, seed) = (maybe_whole("simulate", simulate.as_ref(), u64::MAX / 2)?, whole("seed", &seed, u64::MAX)?);
    let (n, monkeys) = (text.0, number_of_texts(&text.1)?);
    let lengths = match n.extract::<&str>() {
        Ok(list) => Length::parse_list_within(list, Some(speed), DEFAULT_MAX_MEMORY).map_err(Refusal::from)?,
        Err(_) => lengths(&n)?,
    };
    ask(py, (model, Request::new(phrases, keywords, &[])?), &Experiment::PHRASES, move |asked, answer| {
        let settings = asked.request.settings.for_each_of(asked.phrases.len());
        let experiment = Experiment::new(asked.model, asked.request.matching, settings)?;
        let experiment = experiment.at_speed(speed)?.with_monkeys(monkeys.clone()).simulating(texts, seed);
        let experiment = experiment.with_examples(with_example.then_some(seed));
        answer.notes.extend(asked.model.keyboard_note());
        let trials =
            asked.phrases.iter().map(|phrase| experiment.trial(phrase, &lengths)).collect::<Result<Vec<_>, _>>()?;
        answer.notes.extend(trials.iter().flat_map(Trial::notes));
        let lengths = &lengths[..];
        answer.add_rows(asked.phrases.iter().zip(&trials).flat_map(|(phrase, trial)| {
            (0..lengths.len())
                .map(move |index| move |sink: &mut Sink| columns::monkey(sink, phrase, trial, lengths, index))
        }));
        Ok(())
    })
}

/// Beside the columns, `states` names every state, in the matrix's order.
#[pyfunction]
pub fn matrix<'py>(py: Python<'py>, model: &Model, phrases: Option<&Any>, keywords: &Bound<PyDict>) -> Returned<'py> {
    ask(py, (model, Request::new(phrases, keywords, &[])?), &[], |asked, answer| {
        let transfer = asked.query.matrix()?;
        answer.add_rows(columns::matrix(&transfer));
        answer.add("states", Column::Texts(transfer.states));
        Ok(())
    })
}
