//! A data frame as CSV, so that the library reads it as it would a file.

use numpy::PyReadonlyArray1;
use pyo3::prelude::*;
use pyo3::types::PyBytes;

/// Whole numbers up to this are written without a point.
const MOST_WHOLE: f64 = 1e15;

#[derive(FromPyObject)]
pub enum Column<'py> {
    Numbers(PyReadonlyArray1<'py, f64>),
    Texts(Vec<String>),
}

/// The `columns` have so many `rows`. NaN is an empty cell.
#[pyfunction]
pub fn as_csv<'py>(
    py: Python<'py>,
    names: Vec<String>,
    columns: Vec<Column<'py>>,
    rows: usize,
) -> PyResult<Bound<'py, PyBytes>> {
    let (mut writer, mut digits) = (csv::Writer::from_writer(Vec::new()), zmij::Buffer::new());
    writer.write_record(&names).map_err(std::io::Error::other)?;
    for row in 0..rows {
        for column in &columns {
            let cell = match column {
                Column::Texts(texts) => texts[row].as_str(),
                Column::Numbers(numbers) => match numbers.as_slice()?[row] {
                    number if number.is_nan() => "",
                    number if number.abs() < MOST_WHOLE => digits.format(number).trim_end_matches(".0"),
                    number => digits.format(number),
                },
            };
            writer.write_field(cell).map_err(std::io::Error::other)?;
        }
        writer.write_record([""; 0]).map_err(std::io::Error::other)?;
    }
    writer.flush()?;
    Ok(PyBytes::new(py, writer.get_ref()))
}
