//! `prob`, `count`, `wait` and `monkey`.

use std::sync::Arc;

use pyo3::prelude::*;
use pyo3::types::PyDict;
use wordodds::limits::{MAX_COUNT, MAX_COUNT_ROWS};
use wordodds::{Experiment, Frequency, ListOptions, Monkey, Query, Trial, Wait, Wide};

use crate::Refusal;
use crate::arguments::{Any, lengths, maybe_whole, whole};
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
    let (may_be_quick, model) = (model.is_small && !request.reads_files(), Arc::clone(&model.model));
    let answer = jobs::run_soon(py, request.threads, may_be_quick, move || {
        let (mut answer, matching) = (Answer::default(), request.matching);
        let spell = |phrase: &str| Query::matching(&model, &[phrase], matching.both_strands(false)).map(drop);
        let phrases = request.phrases(defaults, ListOptions::for_model(&model), &mut answer.notes, spell)?;
        let query = Query::matching(&model, &phrases, matching)?.with_settings(request.settings);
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
    n: &Any,
    keywords: &Bound<PyDict>,
) -> Returned<'py> {
    let lengths = lengths(n)?;
    ask(py, (model, Request::new(phrases, keywords)?), &[], move |asked, answer| {
        let odds = asked.query.odds(&lengths)?;
        answer.lengths(&lengths, 0..lengths.len());
        answer.chances(["avoid", "hit"], &odds, |odds| [odds.avoid(), odds.hit()]);
        Ok(())
    })
}

#[pyfunction]
pub fn count<'py>(
    py: Python<'py>,
    model: &Model,
    phrases: Option<&Any>,
    n: &Any,
    min: Option<&Any>,
    max: Option<&Any>,
    keywords: &Bound<PyDict>,
) -> Returned<'py> {
    let (lengths, min, max) = (lengths(n)?, maybe_whole("min", min, MAX_COUNT)?, maybe_whole("max", max, MAX_COUNT)?);
    if min.is_some() && max.is_none() {
        return Err(Refusal("min needs max; give both".to_owned()).into());
    }
    ask(py, (model, Request::new(phrases, keywords)?), &[], move |asked, answer| {
        let mut rows = Vec::new();
        for (index, length) in lengths.iter().enumerate() {
            let found = asked.query.count(length, max.map(|max| min.unwrap_or(0)..=max))?;
            rows.extend(found.rows.into_iter().map(|row| (index, row, [found.mean, found.sd])));
            if index > 0 && rows.len() as u64 > MAX_COUNT_ROWS {
                return Err(Refusal(format!(
                    "these lengths and counts make more than the limit of {MAX_COUNT_ROWS} rows; ask for fewer"
                )));
            }
        }
        answer.lengths(&lengths, rows.iter().map(|row| row.0));
        answer.add("count", Column::Counts(rows.iter().map(|row| row.1.count as i64).collect()));
        answer
            .chances(["exactly", "at_least", "at_most"], &rows, |(_, row, _)| [row.exactly, row.at_least, row.at_most]);
        answer.numbers("mean", &rows, |row| Some(row.2[0]));
        answer.numbers("sd", &rows, |row| Some(row.2[1]));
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
    let levels = [&[0.5], &quantiles[..]].concat();
    let mut names = ["first", "mean", "sd", "median"].map(String::from).to_vec();
    names.extend(quantiles.iter().map(|level| format!("q{level}")));
    ask(py, (model, Request::new(phrases, keywords)?), &[], move |asked, answer| {
        let race = asked.query.race(&levels)?;
        let numbers = |first: Wide, wait: &Wait| [&[first, wait.mean, wait.sd], &wait.quantiles[..]].concat();
        let mut rows = vec![numbers(race.any.ever, &race.any)];
        rows.extend(race.entrants.iter().map(|own| numbers(own.first, &own.alone)));
        answer.notes.extend(race.note());
        answer.add("phrase", Column::Texts([&[String::new()], &asked.phrases[..]].concat()));
        names.iter().enumerate().for_each(|(index, name)| answer.numbers(name, &rows, |row| Some(row[index])));
        names.iter().enumerate().for_each(|(index, name)| answer.logarithms(name, &rows, |row| Some(row[index])));
        Ok(())
    })
}

#[pyfunction]
pub fn monkey<'py>(
    py: Python<'py>,
    model: &Model,
    phrases: Option<&Any>,
    n: &Any,
    speed: f64,
    simulation: (Option<Any>, Any),
    keywords: &Bound<PyDict>,
) -> Returned<'py> {
    let (simulate, seed) = simulation;
    let (texts, seed) = (maybe_whole("simulate", simulate.as_ref(), u64::MAX / 2)?, whole("seed", &seed, u64::MAX)?);
    let lengths = lengths(n)?;
    ask(py, (model, Request::new(phrases, keywords)?), &Experiment::PHRASES, move |asked, answer| {
        let experiment = Experiment::new(asked.model, asked.request.matching, asked.request.settings)?;
        let experiment = experiment.at_speed(speed)?.simulating(texts, seed);
        let trials =
            asked.phrases.iter().map(|phrase| experiment.trial(phrase, &lengths)).collect::<Result<Vec<_>, _>>()?;
        answer.notes.extend(trials.iter().flat_map(Trial::notes));
        let phrases = asked.phrases.iter().flat_map(|phrase| std::iter::repeat_n(phrase.clone(), lengths.len()));
        answer.add("phrase", Column::Texts(phrases.collect()));
        let rows: Vec<(&Trial, usize)> =
            trials.iter().flat_map(|trial| (0..lengths.len()).map(move |index| (trial, index))).collect();
        answer.lengths(&lengths, rows.iter().map(|row| row.1));
        add_monkeys(answer, &rows, texts.is_some());
        Ok(())
    })
}

/// Each row is a phrase's trial and the index of a length.
fn add_monkeys(answer: &mut Answer, rows: &[(&Trial, usize)], is_simulated: bool) {
    type Choice = fn(&Trial) -> &Monkey;
    let monkeys: [(&str, Choice); 2] = [("", |trial| &trial.trained), ("uniform_", |trial| &trial.even)];
    answer.numbers("avoid", rows, |&(trial, length)| Some(trial.trained.odds[length].avoid().value()));
    for (prefix, monkey) in monkeys {
        answer.chances([&format!("{prefix}hit")], rows, |&(trial, length)| [monkey(trial).odds[length].hit()]);
    }
    for (prefix, monkey) in monkeys {
        answer.numbers(&format!("{prefix}wait"), rows, |row| monkey(row.0).wait.clone().ok());
        answer.numbers(&format!("{prefix}wait_years"), rows, |row| monkey(row.0).years);
    }
    let shares = |found: Frequency| [found.share(), found.interval().0, found.interval().1];
    for (index, name) in
        ["simulated", "simulated_low", "simulated_high"].into_iter().enumerate().filter(|_| is_simulated)
    {
        answer.numbers(name, rows, |&(trial, length)| Some(shares(trial.simulated[length])[index].into()));
    }
    for (prefix, monkey) in monkeys {
        answer.logarithms(&format!("{prefix}wait"), rows, |row| monkey(row.0).wait.clone().ok());
    }
}
