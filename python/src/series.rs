//! `series` and `gf`, on a model or on general weights.

use std::sync::Arc;

use pyo3::prelude::*;
use pyo3::types::PyDict;
use wordodds::columns::{self, Cell, Sink};
use wordodds::limits::MAX_COUNT;
use wordodds::{Length, ListOptions, Scheme, Series, Template};

use crate::Refusal;
use crate::arguments::{Any, File, choice, lengths, maybe_whole};
use crate::columns::{Answer, Returned};
use crate::jobs::{self, Outcome};
use crate::model::Model;
use crate::request::Request;

const EVENTS: [&str; 2] = ["window", "template"];
const USUAL_LENGTHS: std::ops::RangeInclusive<u64> = 0..=10;
const SCHEMES: [(&str, Scheme); 6] = [
    ("single", Scheme::Single),
    ("double", Scheme::Double),
    ("triple", Scheme::Triple),
    ("prob-double", Scheme::ProbDouble),
    ("prob-triple", Scheme::ProbTriple),
    ("double-if", Scheme::DoubleIf),
];

#[pyclass(frozen, module = "wordodds._native")]
pub struct Weights {
    weights: Arc<wordodds::Weights>,
    is_symbolic: bool,
}

impl Weights {
    fn made(
        py: Python<'_>,
        is_symbolic: bool,
        make: impl FnOnce() -> Outcome<wordodds::Weights> + Send + 'static,
    ) -> PyResult<Self> {
        Ok(Self { weights: Arc::new(jobs::run(py, 0, make)?), is_symbolic })
    }

    fn ask<'py>(
        &self,
        py: Python<'py>,
        request: Request,
        fill: impl FnOnce(&Series, &mut Answer) -> Outcome<()> + Send + 'static,
    ) -> Returned<'py> {
        let weights = Arc::clone(&self.weights);
        let answer = jobs::run(py, request.threads, move || {
            let (mut answer, matching) = (Answer::default(), request.matching);
            let spell = |phrase: &str| Series::matching(&weights, &[phrase], matching).map(drop);
            let phrases = match request.event.template {
                Some(_) if !request.has_phrases() => Vec::new(),
                _ => request.phrases(
                    &[],
                    ListOptions::for_weights(&weights),
                    |file, most| weights.whole_phrase(file, most),
                    &mut answer.notes,
                    spell,
                )?,
            };
            let series = Series::matching(&weights, &phrases, matching)?
                .with_settings(request.settings)
                .given(&request.event)?;
            answer.notes.extend_from_slice(series.notes());
            fill(&series, &mut answer)?;
            Ok(answer)
        })?;
        answer.into_python(py, &[])
    }
}

#[pymethods]
impl Weights {
    #[staticmethod]
    fn of(model: &Model) -> Self {
        Self { weights: Arc::new(Arc::clone(&model.model).into()), is_symbolic: false }
    }

    #[staticmethod]
    fn counting(py: Python<'_>, alphabet: String) -> PyResult<Self> {
        Self::made(py, false, move || Ok(wordodds::Weights::counting(&alphabet)?))
    }

    #[staticmethod]
    fn symbolic(py: Python<'_>, alphabet: String, scheme: &Any) -> PyResult<Self> {
        let scheme = choice("scheme", scheme, &SCHEMES)?;
        Self::made(py, true, move || Ok(wordodds::Weights::symbolic(&alphabet, scheme)?))
    }

    #[staticmethod]
    fn read(py: Python<'_>, file: &Any, scheme: Option<&Any>, encoding: Option<String>) -> PyResult<Self> {
        let (file, scheme) =
            (File::of("file", file)?, scheme.map(|scheme| choice("scheme", scheme, &SCHEMES)).transpose()?);
        Self::made(py, false, move || Ok(wordodds::Weights::from_file(file.open(encoding.as_deref())?, scheme)?))
    }

    fn after(&self, py: Python<'_>, prompt: String) -> PyResult<Self> {
        let weights = Arc::clone(&self.weights);
        Self::made(py, self.is_symbolic, move || Ok(wordodds::Weights::clone(&weights).after(&prompt)?))
    }

    fn notes(&self) -> Vec<String> {
        self.weights.notes().iter().map(crate::spelling::in_python).collect()
    }

    fn series<'py>(
        &self,
        py: Python<'py>,
        phrases: Option<&Any>,
        n: &Any,
        flags: (bool, bool),
        max: Option<&Any>,
        keywords: &Bound<PyDict>,
    ) -> Returned<'py> {
        let (exact, occurrences) = flags;
        let request = Request::new(phrases, keywords, &EVENTS)?;
        let lengths = match request.event.template.as_ref().and_then(Template::length) {
            _ if !n.is_none() => lengths(n)?,
            Some(length) => vec![length.into()],
            None => USUAL_LENGTHS.map(Length::from).collect(),
        };
        let (max, is_exact) = (maybe_whole("max", max, MAX_COUNT)?, exact || self.is_symbolic);
        if max.is_some() && !occurrences {
            return Err(Refusal("max is a number of occurrences; add occurrences=True".to_owned()).into());
        }
        self.ask(py, request, move |series, answer| {
            if is_exact {
                let terms =
                    if occurrences { series.exact_by_count(&lengths)? } else { singly(series.exact(&lengths)?) };
                answer.add_rows(columns::series(&lengths, &terms, (occurrences, max), |term| Cell::Exact(term)));
            } else {
                let terms =
                    if occurrences { series.values_by_count(&lengths, max)? } else { singly(series.values(&lengths)?) };
                answer.add_rows(columns::series(&lengths, &terms, (occurrences, max), |&term| Cell::Number(term)));
            }
            Ok(())
        })
    }

    fn gf<'py>(
        &self,
        py: Python<'py>,
        phrases: Option<&Any>,
        occurrences: bool,
        keywords: &Bound<PyDict>,
    ) -> Returned<'py> {
        self.ask(py, Request::new(phrases, keywords, &EVENTS)?, move |series, answer| {
            let function = if occurrences { series.occurrence_function() } else { series.generating_function() }?;
            // A polynomial stays text even where it is a constant.
            answer.add_rows([|sink: &mut Sink| {
                columns::gf(
                    &mut |name, cell| match cell {
                        Cell::Exact(polynomial) => sink(name, Cell::Text(&polynomial.to_string())),
                        cell => sink(name, cell),
                    },
                    &function,
                );
            }]);
            Ok(())
        })
    }

    fn growth<'py>(&self, py: Python<'py>, phrases: Option<&Any>, keywords: &Bound<PyDict>) -> Returned<'py> {
        self.ask(py, Request::new(phrases, keywords, &EVENTS)?, |series, answer| {
            let growth = series.growth()?;
            answer.add_rows([|sink: &mut Sink| columns::growth(sink, &growth)]);
            Ok(())
        })
    }
}

fn singly<T>(terms: Vec<T>) -> Vec<Vec<T>> {
    terms.into_iter().map(|term| vec![term]).collect()
}
