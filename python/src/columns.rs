//! An answer as named columns, which are filled without the GIL and then become NumPy arrays and lists.

use std::sync::Arc;

use dashu_int::IBig;
use numpy::IntoPyArray;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyInt, PyList, PyString};
use wordodds::columns::{Cell, Sink};
use wordodds::{Expression, Length};

use crate::arguments::Any;

pub enum Column {
    /// NaN where there is no answer.
    Numbers(Vec<f64>),
    Counts(Vec<i64>),
    /// Each row's index into some lengths.
    Lengths(Vec<Length>, Vec<u32>),
    Texts(Vec<String>),
    /// Each row's index into the caller's own strings, which saves making them again.
    Given(Vec<usize>),
    /// A function of the caller's that picks some rows of a data frame's column, and those rows.
    Picked(Arc<Py<PyAny>>, Vec<usize>),
    Exact(Vec<Exact>),
}

pub enum Exact {
    /// The numerator and any denominator in hexadecimal, which Python reads at any length.
    Number(String, Option<String>),
    Polynomial(String),
}

impl From<&Expression> for Exact {
    fn from(term: &Expression) -> Self {
        let text = term.to_string();
        let hexadecimal = |decimal: &str| decimal.parse::<IBig>().ok().map(|number| format!("{number:x}"));
        let number = match text.split_once('/') {
            Some((above, below)) => hexadecimal(above).zip(hexadecimal(below).map(Some)),
            None => hexadecimal(&text).map(|whole| (whole, None)),
        };
        number.map_or(Self::Polynomial(text), |(above, below)| Self::Number(above, below))
    }
}

/// The columns, and what the caller should be warned of.
#[derive(Default)]
pub struct Answer {
    columns: Vec<(String, Column)>,
    pub notes: Vec<wordodds::Message>,
}

pub type Returned<'py> = PyResult<(Bound<'py, PyDict>, Vec<String>)>;

impl Answer {
    pub fn add(&mut self, name: impl Into<String>, column: Column) {
        self.columns.push((name.into(), column));
    }

    /// Takes `rows` of the library's columns. The first gives their names and kinds.
    pub fn add_rows(&mut self, rows: impl IntoIterator<Item = impl Fn(&mut Sink)>) {
        let first = self.columns.len();
        for cells in rows {
            wordodds::interrupt::checkpoint();
            let mut place = first;
            cells(&mut |name, cell| {
                if place == self.columns.len() {
                    self.add(name.to_string(), Column::for_cells_like(cell));
                }
                self.columns[place].1.push(cell);
                place += 1;
            });
        }
    }

    pub fn lengths(&mut self, lengths: &[Length], indices: impl Iterator<Item = usize>) {
        self.add("length", Column::Lengths(lengths.to_vec(), indices.map(|index| index as u32).collect()));
    }

    pub fn into_python<'py>(self, py: Python<'py>, given: &[Bound<'py, PyString>]) -> Returned<'py> {
        let columns = PyDict::new(py);
        for (name, column) in self.columns {
            columns.set_item(name, column.into_python(py, given)?)?;
        }
        Ok((columns, self.notes.iter().map(crate::spelling::in_python).collect()))
    }
}

impl Column {
    fn for_cells_like(cell: Cell) -> Self {
        match cell {
            Cell::Text(_) => Self::Texts(Vec::new()),
            Cell::Length(_) => Self::Lengths(Vec::new(), Vec::new()),
            Cell::Count(_) => Self::Counts(Vec::new()),
            Cell::Exact(_) => Self::Exact(Vec::new()),
            _ => Self::Numbers(Vec::new()),
        }
    }

    fn push(&mut self, cell: Cell) {
        match (self, cell) {
            (Self::Texts(texts), Cell::Text(text)) => texts.push(text.to_owned()),
            (Self::Counts(counts), Cell::Count(count)) => counts.push(count as i64),
            (Self::Exact(terms), Cell::Exact(term)) => terms.push(term.into()),
            (Self::Numbers(numbers), cell) => numbers.push(cell.to_f64()),
            (Self::Lengths(lengths, indices), Cell::Length(length)) => {
                lengths.extend((lengths.last() != Some(length)).then(|| length.clone()));
                indices.push(lengths.len() as u32 - 1);
            }
            _ => unreachable!("a column's cells are of one kind"),
        }
    }

    fn into_python<'py>(self, py: Python<'py>, given: &[Bound<'py, PyString>]) -> PyResult<Any<'py>> {
        let integer = |digits: &str, base: u8| py.get_type::<PyInt>().call1((digits, base));
        let objects = |objects: Vec<Py<PyAny>>| objects.into_pyarray(py).into_any();
        Ok(match self {
            Self::Numbers(numbers) => numbers.into_pyarray(py).into_any(),
            Self::Counts(counts) => counts.into_pyarray(py).into_any(),
            Self::Texts(texts) => PyList::new(py, texts)?.into_any(),
            Self::Given(indices) => PyList::new(py, indices.into_iter().map(|index| &given[index]))?.into_any(),
            Self::Picked(pick, rows) => pick.bind(py).call1((rows.into_pyarray(py),))?,
            Self::Lengths(lengths, indices) => {
                let small = |length: &Length| i64::try_from(length.to_u64()?).ok();
                if let Some(small) = lengths.iter().map(small).collect::<Option<Vec<i64>>>() {
                    let counts = indices.into_iter().map(|index| small[index as usize]).collect();
                    return Self::Counts(counts).into_python(py, given);
                }
                let large =
                    lengths.iter().map(|length| integer(&length.to_string(), 10)).collect::<PyResult<Vec<_>>>()?;
                objects(indices.into_iter().map(|index| large[index as usize].clone().unbind()).collect())
            }
            Self::Exact(terms) => {
                let fraction = py.import("fractions")?.getattr("Fraction")?;
                let object = |term: Exact| match term {
                    Exact::Number(whole, None) => integer(&whole, 16),
                    Exact::Number(above, Some(below)) => fraction.call1((integer(&above, 16)?, integer(&below, 16)?)),
                    Exact::Polynomial(text) => Ok(PyString::new(py, &text).into_any()),
                };
                objects(terms.into_iter().map(|term| object(term).map(Bound::unbind)).collect::<PyResult<_>>()?)
            }
        })
    }
}
