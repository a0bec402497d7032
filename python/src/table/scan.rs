//! The keywords of a scan: a table whose phrases are counted in a real sequence or text.

use pyo3::prelude::*;
use pyo3::types::PyList;
use wordodds::{Model, ObservedCounts, Settings, Table};

use crate::arguments::{Any, File};
use crate::jobs::Outcome;
use crate::request::Request;

/// No alphabet has this character, so it stands for a masked residue.
const UNKNOWN: &str = "\u{fffd}";

pub enum ObservedIn {
    File(File),
    Texts(Vec<String>),
}

impl ObservedIn {
    pub fn of(value: &Any) -> PyResult<Self> {
        if value.is_instance_of::<PyList>() {
            value.extract().map(Self::Texts)
        } else {
            File::of("observed_in", value).map(Self::File)
        }
    }
}

pub struct Scan {
    pub is_fitted: bool,
    /// The fit's, unless that is the model's.
    pub order: Option<usize>,
    pub is_by_records: bool,
    pub skips_masked: bool,
}

impl Scan {
    pub fn read<'a>(
        &mut self,
        model: &'a Model,
        observed_in: ObservedIn,
        request: &Request,
        notes: &mut Vec<wordodds::Message>,
    ) -> Outcome<ObservedCounts<'a>> {
        let sequence = match observed_in {
            ObservedIn::File(file) => {
                let source = file.open(request.encoding.as_deref())?.skipping_masked(self.skips_masked);
                ObservedCounts::read(model, source, &request.settings)?
            }
            ObservedIn::Texts(mut texts) => {
                if self.skips_masked {
                    texts.iter_mut().for_each(|text| *text = text.replace(char::is_lowercase, UNKNOWN));
                }
                ObservedCounts::from_texts(model, &texts, &request.settings)?
            }
        };
        notes.extend_from_slice(sequence.notes());
        self.is_fitted = self.is_fitted || !self.is_by_records && sequence.trained_the_model();
        Ok(sequence)
    }

    pub fn table<'a>(&self, model: &'a Model, sequence: &ObservedCounts, settings: Settings) -> Outcome<Table<'a>> {
        let table = Table::over(model, sequence.texts(), settings)?;
        let table =
            if self.is_fitted { table.fitted_at_order(sequence, self.order.unwrap_or(model.order()))? } else { table };
        Ok(if self.is_by_records { table.counting_records(sequence)? } else { table })
    }

    pub fn counts(&self, sequence: &ObservedCounts, phrases: &[&str], request: &Request) -> Outcome<Vec<Option<u64>>> {
        let counts = match self.is_by_records {
            true => sequence.count_records(phrases, request.matching, &request.settings)?,
            false => sequence.count_matching(phrases, request.matching, &request.settings)?,
        };
        Ok(counts.into_iter().map(Result::ok).collect())
    }
}
