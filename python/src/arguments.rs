//! Python's values to the library's: numbers, lengths, files and phrases.

use std::path::PathBuf;

use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyBytes, PyFloat, PyList, PyMapping, PyString};
use wordodds::limits::MAX_LENGTHS;
use wordodds::{Length, Source};

use crate::Refusal;
use crate::cli::common::parse_size;
use crate::jobs::Outcome;
use crate::report::prose;

pub type Any<'py> = Bound<'py, PyAny>;

const MOST_THREADS: u64 = 1024;
/// Python won't write a much longer integer in decimal, and every limit is far below this.
const MOST_BITS: u64 = 2000;

pub fn wrong_type(name: &str, wanted: &str, value: &Any) -> PyErr {
    let found = value.get_type().name().map_or_else(|_| "that".to_owned(), |name| name.to_string());
    PyTypeError::new_err(format!("{name} must be {wanted}, not {found}"))
}

/// A number as it would be typed, so that 1e24 is that power of ten. `None` if it is no number.
fn as_typed(value: &Any) -> PyResult<Option<String>> {
    if value.is_instance_of::<PyBool>() {
        return Ok(None);
    }
    if let Ok(small) = value.extract::<i64>() {
        return Ok(Some(small.to_string()));
    }
    // NumPy's integers are indices, and its floats can say whether they are whole.
    let Ok(value) = value.call_method0("__index__") else {
        let is_float =
            value.is_instance_of::<PyFloat>() || value.hasattr("is_integer")? && !value.hasattr("__len__")?;
        return is_float.then(|| Ok(format!("{:e}", value.extract::<f64>()?))).transpose();
    };
    let bits: u64 = value.call_method0("bit_length")?.extract()?;
    Ok(Some(if bits > MOST_BITS { "1e999".to_owned() } else { value.str()?.to_string() }))
}

pub fn whole(name: &str, value: &Any, limit: u64) -> PyResult<u64> {
    let typed = as_typed(value)?.ok_or_else(|| wrong_type(name, "a whole number", value))?;
    let number = typed.parse::<Length>().ok().and_then(|number| number.to_u64()).filter(|&number| number <= limit);
    let shown =
        || if typed.len() > 20 { format!("{:e}", typed.parse().unwrap_or(f64::INFINITY)) } else { value.to_string() };
    Ok(number
        .ok_or_else(|| Refusal(format!("{name}={} is out of range; give a whole number from 0 to {limit}", shown())))?)
}

pub fn flag(name: &str, value: &Any) -> PyResult<bool> {
    value.extract().map_err(|_| wrong_type(name, "True or False", value))
}

pub fn string(name: &str, value: &Any) -> PyResult<String> {
    value.extract().map_err(|_| wrong_type(name, "a string", value))
}

/// How many independent texts there are.
pub fn number_of_texts(value: &Any) -> PyResult<Length> {
    let typed = as_typed(value)?.ok_or_else(|| wrong_type("texts", "a whole number", value))?;
    let number = typed.parse().ok().filter(|number| *number > Length::from(0));
    Ok(number.ok_or_else(|| Refusal("texts is out of range; give a whole number from 1 to 1e300".to_owned()))?)
}

pub fn maybe_whole(name: &str, value: Option<&Any>, limit: u64) -> PyResult<Option<u64>> {
    value.map(|value| whole(name, value, limit)).transpose()
}

/// One length, several, or a list as the command line takes it.
pub fn lengths(value: &Any) -> PyResult<Vec<Length>> {
    let one = |value: &Any| -> PyResult<Option<Length>> {
        Ok(as_typed(value)?.map(|typed| typed.parse()).transpose().map_err(Refusal::from)?)
    };
    if let Ok(list) = value.cast::<PyString>() {
        return Ok(Length::parse_list(list.to_str()?).map_err(Refusal::from)?);
    }
    if let Some(length) = one(value)? {
        return Ok(vec![length]);
    }
    let wrong = |value: &Any| wrong_type("n", "a whole number or several", value);
    let items = value.try_iter().ok().filter(|_| !value.is_instance_of::<PyBytes>()).ok_or_else(|| wrong(value))?;
    let each = items.take(MAX_LENGTHS + 1).map(|item| item.and_then(|item| one(&item)?.ok_or_else(|| wrong(&item))));
    let lengths: Vec<Length> = each.collect::<PyResult<_>>()?;
    if !(1..=MAX_LENGTHS).contains(&lengths.len()) {
        return Err(Refusal(format!(
            "n has no length, or more than the limit of {MAX_LENGTHS}; give from 1 to that many"
        ))
        .into());
    }
    Ok(lengths)
}

/// A file to read, which is opened only once the GIL is released.
#[derive(Clone)]
pub enum File {
    Path(PathBuf),
    Bytes(Vec<u8>),
    /// From a file that Python has decoded.
    Text(String),
}

impl File {
    pub fn of(name: &str, value: &Any) -> PyResult<Self> {
        let content = if value.hasattr("read")? { &value.call_method0("read")? } else { value };
        if let Ok(bytes) = content.cast::<PyBytes>() {
            Ok(Self::Bytes(bytes.as_bytes().to_vec()))
        } else if !content.is(value) {
            Ok(Self::Text(content.extract()?))
        } else {
            value.extract().map(Self::Path).map_err(|_| wrong_type(name, "a path, bytes or an open file", value))
        }
    }

    pub fn open(self, encoding: Option<&str>) -> Outcome<Source> {
        const IN_MEMORY: &str = "the given text";
        let (source, encoding) = match self {
            Self::Path(path) => (Source::open(path)?, encoding),
            Self::Bytes(bytes) => (Source::from_bytes(IN_MEMORY, bytes), encoding),
            Self::Text(text) => (Source::from_bytes(IN_MEMORY, text), Some("utf-8")),
        };
        Ok(match encoding {
            Some(label) => source.with_encoding(label)?,
            None => source,
        })
    }
}

/// Phrases as they were given. A string is one phrase, and a path object names a list.
pub enum Given<'py> {
    Strings(Vec<Bound<'py, PyString>>),
    List(File),
}

impl<'py> Given<'py> {
    pub fn of(value: &Any<'py>) -> PyResult<Self> {
        let wrong = |value: &Any| wrong_type("phrases", "a string, several strings or a pathlib.Path", value);
        if let Ok(phrase) = value.cast::<PyString>() {
            return Ok(Self::Strings(vec![phrase.clone()]));
        }
        if !value.is_instance_of::<PyList>() {
            if let Some(phrase) = as_text(value)? {
                return Ok(Self::Strings(vec![phrase]));
            }
            if value.hasattr("__fspath__")? || value.hasattr("read")? {
                return Ok(Self::List(File::of("phrases", value)?));
            }
            // Going through a data frame or a dictionary gives the names of its columns.
            if value.hasattr("columns")? || value.cast::<PyMapping>().is_ok() {
                return Err(wrong_type("phrases", "one column", value));
            }
        }
        let as_string = |(index, item): (usize, PyResult<Any<'py>>)| {
            let item = match item?.cast_into::<PyString>() {
                Ok(phrase) => return Ok(phrase),
                Err(error) => error.into_inner(),
            };
            as_text(&item)?.ok_or_else(|| wrong_type(&format!("phrases[{index}]"), "a string", &item))
        };
        let items = value.try_iter().map_err(|_| wrong(value))?;
        Ok(Self::Strings(items.enumerate().map(as_string).collect::<PyResult<_>>()?))
    }
}

/// The text of an object that stands for one string, such as Biopython's `Seq`.
fn as_text<'py>(value: &Any<'py>) -> PyResult<Option<Bound<'py, PyString>>> {
    let text = value.py().import("wordodds._sequences")?.call_method1("as_text", (value,))?;
    Ok(text.cast_into::<PyString>().ok())
}

pub fn text_of<'a>(string: &'a Bound<'_, PyString>) -> Outcome<&'a str> {
    string.to_str().map_err(|_| Refusal("a phrase holds half of a surrogate pair; decode its source again".to_owned()))
}

pub fn no_phrase() -> Refusal {
    Refusal("no phrase was given; give at least one".to_owned())
}

pub fn unknown_keyword(name: &str) -> PyErr {
    PyTypeError::new_err(format!("got an unexpected keyword argument '{name}'"))
}

/// An underscore may stand for a hyphen.
pub fn choice<T: Copy>(name: &str, value: &Any, choices: &[(&str, T)]) -> PyResult<T> {
    let typed = string(name, value)?;
    let found = choices.iter().find(|choice| choice.0 == typed.replace('_', "-"));
    let names = || choices.iter().map(|choice| choice.0).collect::<Vec<_>>().join(", ");
    Ok(found
        .ok_or_else(|| Refusal(format!("{name}={} is not known; use one of {}", prose::phrase(&typed), names())))?
        .1)
}

pub fn threads(value: &Any) -> PyResult<usize> {
    Ok(whole("threads", value, MOST_THREADS)? as usize)
}

pub fn size(value: &Any) -> PyResult<u64> {
    match value.extract::<&str>() {
        Ok(typed) => Ok(parse_size(typed)
            .map_err(|fix| Refusal(format!("max_memory={} is no size; {fix}", prose::phrase(typed))))?),
        Err(_) => whole("max_memory", value, u64::MAX),
    }
}
