//! A model from numbers in memory: a matrix for order 1, or a weight for each symbol.

use nalgebra_sparse::CsrMatrix;

use super::entries::{Entries, FirstSymbol};
use super::frequencies::independent;
use super::matrix::Matrix;
use crate::error::{Error, Result, quoted};
use crate::model::{Model, ModelOptions};

/// As for a number in a file.
const SIZES: std::ops::RangeInclusive<f64> = 1e-280..=1e280;
const NAME: &str = "a matrix";

impl Model {
    /// The chain whose `entries` are each a row, a column and an amount, with the `symbols` naming both.
    ///
    /// If every amount is whole and some exceed 1, they are counts. Otherwise each row must sum to within 0.001 of 1,
    /// or every row to 100.
    /// `first` has a weight for each symbol to come first, and without it the start is stationary.
    ///
    /// ```
    /// use wordodds::{Model, ModelOptions, Query};
    /// let entries = [(0, 0, 0.5), (0, 1, 0.5), (1, 0, 1.0)];
    /// let model = Model::from_matrix(&["a", "b"], entries, Some(&[1.0, 0.0]), &ModelOptions::default())?;
    /// assert_eq!(Query::new(&model, &["ab"])?.odds(&[3.into()])?[0].hit().to_f64(), 0.75);
    /// # Ok::<(), wordodds::Error>(())
    /// ```
    pub fn from_matrix(
        symbols: &[impl AsRef<str>],
        entries: impl IntoIterator<Item = (usize, usize, f64)>,
        first: Option<&[f64]>,
        options: &ModelOptions,
    ) -> Result<Self> {
        Self::from_matrix_starting(symbols, entries, first.map(|first| FirstSymbol::InOrder(first.to_vec())), options)
    }

    /// The same, where the `first` symbol may be given by its label.
    pub fn from_matrix_starting(
        symbols: &[impl AsRef<str>],
        entries: impl IntoIterator<Item = (usize, usize, f64)>,
        first: Option<FirstSymbol>,
        options: &ModelOptions,
    ) -> Result<Self> {
        let mut gathered = Entries::new(NAME, options);
        gather(symbols, entries, &mut gathered).map_err(|error| error.in_file(NAME))?;
        finish(gathered, first, options)
    }

    /// [`Self::from_matrix`] for a sparse matrix.
    ///
    /// ```
    /// use wordodds::nalgebra_sparse::CsrMatrix;
    /// use wordodds::{Model, ModelOptions, Query};
    /// let matrix = CsrMatrix::try_from_csr_data(2, 2, vec![0, 2, 3], vec![0, 1, 0], vec![0.5, 0.5, 1.0]).unwrap();
    /// let model = Model::from_csr(&["a", "b"], &matrix, Some(&[1.0, 0.0]), &ModelOptions::default())?;
    /// assert_eq!(Query::new(&model, &["ab"])?.odds(&[3.into()])?[0].hit().to_f64(), 0.75);
    /// # Ok::<(), wordodds::Error>(())
    /// ```
    pub fn from_csr(
        symbols: &[impl AsRef<str>],
        matrix: &CsrMatrix<f64>,
        first: Option<&[f64]>,
        options: &ModelOptions,
    ) -> Result<Self> {
        let (rows, columns) = (matrix.nrows(), matrix.ncols());
        if [rows, columns] != [symbols.len(); 2] {
            let cause =
                format!("the matrix has {rows} rows and {columns} columns, and there are {} symbols", symbols.len());
            return Err(Error::invalid(cause, "give a row and a column for each"));
        }
        Self::from_matrix(
            symbols,
            matrix.triplet_iter().map(|(row, column, &amount)| (row, column, amount)),
            first,
            options,
        )
    }

    /// [`Self::from_matrix`] for a table whose `rows` and `columns` have their own labels, which are matched as a
    /// file's are. The columns name the symbols. Unless `first` is given, one row without a column is the start.
    ///
    /// ```
    /// use wordodds::{Model, ModelOptions, Query};
    /// let entries = [(0, 1, 1.0), (1, 0, 0.5), (1, 1, 0.5)];
    /// let model = Model::from_table(&["From_b", "From_a"], &["To_b", "To_a"], entries, None, &ModelOptions::default())?;
    /// assert_eq!(Query::new(&model, &["bb"])?.odds(&[9.into()])?[0].hit().to_f64(), 0.0);
    /// # Ok::<(), wordodds::Error>(())
    /// ```
    pub fn from_table(
        rows: &[impl AsRef<str>],
        columns: &[impl AsRef<str>],
        entries: impl IntoIterator<Item = (usize, usize, f64)>,
        first: Option<&[f64]>,
        options: &ModelOptions,
    ) -> Result<Self> {
        let mut matrix = Matrix::of_zeros(rows, columns);
        for (row, column, amount) in entries {
            let unlabelled = || {
                Error::invalid(
                    format!("the entry in row {row} and column {column} has no label"),
                    "label every row and column",
                )
            };
            *matrix.rows.get_mut(row).and_then(|row| row.amounts.get_mut(column)).ok_or_else(unlabelled)? +=
                checked(amount, rows[row].as_ref())?;
        }
        let mut gathered = Entries::new(NAME, options);
        matrix.reconciled(&mut gathered)?.add_to(&mut gathered)?;
        finish(gathered, first.map(|first| FirstSymbol::InOrder(first.to_vec())), options)
    }

    /// Independent symbols with these `weights`, which are scaled to sum to 1.
    pub fn independent(symbols: &[impl AsRef<str>], weights: &[f64], options: &ModelOptions) -> Result<Self> {
        options.checked_order(true)?;
        if symbols.len() != weights.len() {
            let cause = "the frequencies are not a weight for each symbol";
            return Err(Error::invalid(cause, format!("give {} numbers", symbols.len())));
        }
        let mut entries = Entries::new("independent symbols", options);
        symbols.iter().try_for_each(|symbol| entries.declare(symbol.as_ref()).map(drop))?;
        let context = entries.label("");
        for ((symbol, label), &weight) in (0..).zip(symbols).zip(weights) {
            entries.push_float([context, symbol], checked(weight, label.as_ref())?, 0);
        }
        independent(entries, weights, options)
    }
}

fn finish(mut entries: Entries, first: Option<FirstSymbol>, options: &ModelOptions) -> Result<Model> {
    options.checked_order(true)?;
    entries.first = first;
    entries.into_model(Vec::new(), options)
}

fn checked(amount: f64, label: &str) -> Result<f64> {
    if amount != 0.0 && !SIZES.contains(&amount) {
        let cause = format!("a weight for {} is {amount:?}", quoted(label));
        return Err(Error::invalid(cause, "give 0 or a size from 1e-280 to 1e280, and nothing negative"));
    }
    Ok(amount)
}

/// Gathers `amounts` by the places of their rows and columns among the `symbols`. Those for one place are added up.
pub(super) fn gather(
    symbols: &[impl AsRef<str>],
    amounts: impl IntoIterator<Item = (usize, usize, f64)>,
    entries: &mut Entries,
) -> Result<()> {
    symbols.iter().try_for_each(|symbol| entries.declare(symbol.as_ref()).map(drop))?;
    let mut placed = Vec::new();
    for (row, column, amount) in amounts.into_iter().filter(|entry| entry.2 != 0.0) {
        if row.max(column) >= symbols.len() {
            let cause =
                format!("there is an entry in row {row} and column {column}, and only {} symbols", symbols.len());
            return Err(Error::invalid(cause, "name every row"));
        }
        placed.push(([row as u32, column as u32], checked(amount, symbols[row].as_ref())?));
    }
    placed.sort_by_key(|entry| entry.0);
    entries.expect(placed.len())?;
    for same in placed.chunk_by(|one, next| one.0 == next.0) {
        entries.push_float(same[0].0, same.iter().map(|entry| entry.1).sum(), 0);
    }
    Ok(())
}
