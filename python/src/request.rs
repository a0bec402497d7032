//! What every question is given: its phrases, and the keywords that they all share.

use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use wordodds::{Event, Length, ListOptions, Matching, Method, PhraseReader, Route, Settings, Syntax, Template};

use crate::Refusal;
use crate::arguments::{
    Any, File, Given, choice, flag, lengths, no_phrase, size, string, text_of, threads, unknown_keyword, whole,
    wrong_type,
};
use crate::jobs::Outcome;

const ROWS_AT_A_TIME: usize = 1 << 16;

/// The phrases of one question, and the keywords that say how to answer it.
#[derive(Clone, Default)]
pub struct Request {
    typed: Vec<String>,
    list: Option<File>,
    whole_file: Option<File>,
    pub encoding: Option<String>,
    pub column: Option<String>,
    pub matching: Matching,
    pub event: Event,
    pub settings: Settings,
    pub threads: usize,
}

impl Request {
    /// Of the keywords `all`, `window` and `template`, the question takes these `events`.
    pub fn new(phrases: Option<&Any>, keywords: &Bound<PyDict>, events: &[&str]) -> PyResult<Self> {
        let mut request = Self::default();
        request.set_phrases(phrases)?;
        for (name, value) in keywords {
            match name.extract()? {
                name if events.contains(&name) => request.set_event(name, &value)?,
                name => request.set(name, &value)?,
            }
        }
        request.settings.check().map_err(Refusal::from)?;
        Ok(request)
    }

    pub fn set_phrases(&mut self, phrases: Option<&Any>) -> PyResult<()> {
        match phrases.map(Given::of).transpose()? {
            Some(Given::Strings(strings)) => {
                self.typed = strings.iter().map(|string| text_of(string).map(str::to_owned)).collect::<Outcome<_>>()?;
            }
            Some(Given::List(file)) => self.list = Some(file),
            None => {}
        }
        Ok(())
    }

    fn set_event(&mut self, name: &str, value: &Any) -> PyResult<()> {
        match name {
            _ if value.is_none() => {}
            "all" => self.event.all = flag(name, value)?,
            "template" => self.event.template = Some(Template::new(&string(name, value)?).map_err(Refusal::from)?),
            _ => {
                let windows = value.extract().map(|one| vec![one]).or_else(|_: PyErr| value.extract());
                self.event.windows = windows.map_err(|_| wrong_type(name, "a string or several", value))?;
            }
        }
        Ok(())
    }

    /// The lengths `n`, or else the template's one length.
    pub fn lengths(&self, n: &Any) -> PyResult<Vec<Length>> {
        match &self.event.template {
            Some(template) if n.is_none() => Ok(vec![template_length(template)?.into()]),
            _ => lengths(n),
        }
    }

    pub fn has_phrases(&self) -> bool {
        !self.typed.is_empty() || self.reads_files()
    }

    fn set(&mut self, name: &str, value: &Any) -> PyResult<()> {
        let is_on = || flag(name, value);
        match name {
            "regex" => self.set_syntax(Syntax::Regex, is_on()?)?,
            "iupac" => self.set_syntax(Syntax::Iupac, is_on()?)?,
            "prosite" => self.set_syntax(Syntax::Prosite, is_on()?)?,
            "ignore_case" => self.matching.ignore_case = is_on()?,
            "non_overlapping" => self.matching.non_overlapping = is_on()?,
            "both_strands" => self.matching.both_strands = is_on()?,
            "mismatches" => self.matching.mismatches = whole(name, value, u32::MAX.into())? as u32,
            "method" => {
                let methods = [("auto", Method::Auto), ("cluster", Method::Cluster), ("recursive", Method::Recursive)];
                self.settings.method = choice(name, value, &methods)?;
            }
            "route" => self.settings.route = choice(name, value, Route::NAMES)?,
            "digits" => self.settings.digits = whole(name, value, u32::MAX.into())? as u32,
            "max_work" if value.extract::<&str>().is_ok_and(|text| text == "none") => {
                self.settings.max_work = Some(f64::INFINITY);
            }
            "max_work" => {
                let seconds = value.extract().map_err(|_| wrong_type(name, "some seconds or \"none\"", value));
                self.settings.max_work = seconds?;
            }
            "phrase_file" | "column" | "encoding" | "threads" | "max_memory" if value.is_none() => {}
            "phrase_file" => (self.whole_file, self.matching.allows_escapes) = (Some(File::of(name, value)?), true),
            "column" => self.column = Some(value.extract()?),
            "encoding" => self.encoding = Some(value.extract()?),
            "threads" => self.threads = threads(value)?,
            "max_memory" => self.settings.max_memory = size(value)?,
            _ => return Err(unknown_keyword(name)),
        }
        Ok(())
    }

    fn set_syntax(&mut self, syntax: Syntax, is_chosen: bool) -> PyResult<()> {
        if is_chosen && std::mem::replace(&mut self.matching.syntax, syntax) != Syntax::Literal {
            return Err(PyTypeError::new_err("give only one of regex, iupac and prosite"));
        }
        Ok(())
    }

    pub fn reads_files(&self) -> bool {
        self.list.is_some() || self.whole_file.is_some()
    }

    pub fn reader(&self, file: File, options: ListOptions) -> Outcome<PhraseReader> {
        Ok(PhraseReader::with_options(
            file.open(self.encoding.as_deref())?,
            &options.column(self.column.as_deref()).patterns(self.matching.syntax != Syntax::Literal),
        )?)
    }

    /// The phrases, or else `defaults`. An entry of a file that `spell` rules out is left out, with a note.
    pub fn phrases(
        &self,
        defaults: &[&str],
        options: ListOptions,
        whole: impl Fn(wordodds::Source, u64) -> wordodds::Result<String>,
        notes: &mut Vec<wordodds::Message>,
        spell: impl Fn(&str) -> wordodds::Result<()>,
    ) -> Outcome<Vec<String>> {
        let mut phrases = self.typed.clone();
        if let Some(file) = self.list.clone() {
            let (mut reader, mut left_out) = (self.reader(file, options.clone())?, Vec::new());
            while let Some(batch) = reader.next_batch(ROWS_AT_A_TIME)? {
                for row in 0..batch.len() {
                    batch.fault(row).map_or(Ok(()), |fault| Err(fault.clone()))?;
                    let placed = |error| format!("{}, line {}: {error}", reader.name(), batch.line(row));
                    match spell(batch.phrase(row)) {
                        Ok(()) => phrases.push(batch.phrase(row).to_owned()),
                        Err(error) if self.matching.rules_out(&error) && !self.event.all => {
                            left_out.push(placed(error))
                        }
                        Err(error) => return Err(Refusal(placed(error))),
                    }
                }
            }
            match left_out.first() {
                Some(first) if phrases.is_empty() => {
                    return Err(Refusal(format!("the alphabet can spell no entry of the list. The first: {first}")));
                }
                Some(first) => notes.push(
                    format!(
                        "left out {} of the list's entries, which the alphabet can't spell. The first: {first}",
                        left_out.len()
                    )
                    .into(),
                ),
                None => {}
            }
            notes.extend(reader.into_notes());
        }
        if let Some(file) = self.whole_file.clone() {
            phrases.push(whole(file.open(self.encoding.as_deref())?, self.settings.max_memory)?);
        }
        if phrases.is_empty() {
            phrases.extend(defaults.iter().map(|&phrase| phrase.to_owned()));
        }
        if phrases.is_empty() && self.event.windows.is_empty() {
            return Err(no_phrase());
        }
        Ok(phrases)
    }
}

pub fn template_length(template: &Template) -> Outcome<u64> {
    template.length().ok_or_else(|| Refusal("the template has more than one length; give n".to_owned()))
}
