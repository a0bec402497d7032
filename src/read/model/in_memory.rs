//! A model from numbers in memory: a matrix for order 1, or a weight for each symbol.

use dashu_ratio::RBig;
use nalgebra_sparse::CsrMatrix;

use super::constructors::other_order;
use super::{Labels, SUM_TOLERANCE, Scale, underscored, underscores_note};
use crate::error::{Error, Result, quoted};
use crate::limits::MAX_EXACT_ENTRIES;
use crate::model::{GIVE_A_START, Model, ModelOptions, Origin, ROOT, Rows, TrieBuilder, as_typed, is_whole};
use crate::symbols::nfc;
use crate::symbols::{Alphabet, Symbol};

/// As for a number in a file.
const SIZES: std::ops::RangeInclusive<f64> = 1e-280..=1e280;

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
        if let order @ (0 | 2..) = options.checked_order(true)? {
            return Err(other_order(1, order));
        }
        let alphabet = alphabet_of(symbols, options.tokens)?;
        let mut entries = merged(entries, &alphabet)?;
        let rows = entries.chunk_by(|one, other| one.0 == other.0);
        let scale = Scale::of(rows.map(|row| row.iter().map(|entry| entry.2).collect()));
        let are_counts = scale == Scale::Counts;
        if scale == Scale::Probabilities {
            check_probabilities(&entries, &alphabet)?;
        }
        if options.is_smoothed() && !are_counts {
            return Err(needs_counts());
        }
        let mut contexts = TrieBuilder::default();
        let nodes: Vec<_> = (0..alphabet.len() as Symbol).map(|symbol| contexts.insert(&[symbol])).collect();
        entries.iter_mut().for_each(|entry| entry.0 = nodes[entry.0 as usize]);
        if let Some(first) = first {
            check_weights(first, alphabet.len(), "the start is")?;
            entries.extend((0..).zip(first).map(|(symbol, &weight)| (ROOT, symbol, weight)));
        }
        if options.is_smoothed() && !first.is_none_or(|first| first.iter().all(|&weight| is_whole(weight))) {
            return Err(needs_counts());
        }
        let rows = Rows::from_entries(1, alphabet.len(), contexts, entries);
        let exact = in_fractions(&rows);
        let mut counted = vec![are_counts; rows.contexts.len()];
        counted[ROOT as usize] &= first.is_some_and(|first| first.iter().all(|&weight| is_whole(weight)));
        let model = Self::assemble(alphabet, rows, Origin::listed(exact, counted), options)
            .map_err(|error| error.with_other_fix(GIVE_A_START, "say where it starts, with `first` or `after`"))?;
        let scaling = scale.note().filter(|_| !are_counts).map(String::from);
        let notes = scaling.into_iter().chain(spaces_note(symbols)).chain(model.notes.iter().cloned()).collect();
        let mut model = model.noting(notes);
        model.description = "a matrix".to_owned();
        Ok(model)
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
        let mut labels = Labels {
            rows: rows.iter().map(|label| label.as_ref().to_owned()).collect(),
            columns: columns.iter().map(|label| label.as_ref().to_owned()).collect(),
        };
        let mut notes = labels.reconcile()?;
        let symbol_of_row = labels.symbols_of_rows()?;
        let (mut own_first, mut placed) = (symbol_of_row.contains(&None).then(|| vec![0.0; columns.len()]), Vec::new());
        for (row, column, amount) in entries {
            match (symbol_of_row.get(row).filter(|_| column < columns.len()), &mut own_first) {
                (Some(&Some(symbol)), _) => placed.push((symbol, column, amount)),
                (Some(None), Some(own_first)) => own_first[column] += amount,
                _ => {
                    return Err(Error::invalid(
                        format!("the entry in row {row} and column {column} has no label"),
                        "label every row and column",
                    ));
                }
            }
        }
        let model = Self::from_matrix(&labels.columns, placed, first.or(own_first.as_deref()), options)?;
        notes.extend_from_slice(&model.notes);
        Ok(model.noting(notes))
    }

    /// Independent symbols with these `weights`, which are scaled to sum to 1.
    pub fn independent(symbols: &[impl AsRef<str>], weights: &[f64], options: &ModelOptions) -> Result<Self> {
        options.checked_order(true)?;
        let alphabet = alphabet_of(symbols, options.tokens)?.typed_out();
        check_weights(weights, alphabet.len(), "the frequencies are")?;
        let entries = (0..).zip(weights).map(|(symbol, &weight)| (ROOT, symbol, weight)).collect();
        let rows = Rows::from_entries(0, alphabet.len(), TrieBuilder::default(), entries);
        let are_counts = weights.iter().all(|&weight| is_whole(weight));
        if options.is_smoothed() && !are_counts {
            return Err(needs_counts());
        }
        let origin = Origin::listed(in_fractions(&rows), vec![are_counts]);
        let notes = spaces_note(symbols).into_iter().collect();
        let mut model = Self::assemble(alphabet, rows, origin, options)?.noting(notes);
        model.description = "independent symbols".to_owned();
        Ok(model)
    }
}

/// Each amount's shortest decimal, if there are few enough for exact work.
fn in_fractions(rows: &Rows<f64>) -> Option<Vec<RBig>> {
    let fractions = || rows.amounts.iter().map(|amount| as_typed(&format!("{amount:e}"))).collect();
    (rows.amounts.len() <= MAX_EXACT_ENTRIES).then(fractions)
}

fn needs_counts() -> Error {
    Error::invalid("smoothing works on counts, and these are probabilities", "give counts, or leave out --smoothing")
}

fn spaces_note(symbols: &[impl AsRef<str>]) -> Option<String> {
    underscores_note(symbols.iter().map(AsRef::as_ref))
}

fn alphabet_of(symbols: &[impl AsRef<str>], tokens: bool) -> Result<Alphabet> {
    let mut alphabet = Alphabet::new(tokens);
    for (count, symbol) in symbols.iter().enumerate() {
        if alphabet.intern(&nfc(&underscored(symbol.as_ref())))? as usize != count {
            return Err(Error::invalid(
                format!("the symbol {} is given twice", quoted(symbol.as_ref())),
                "give each its own name",
            ));
        }
    }
    let is_no_word = |name: &&str| name.is_empty() || name.contains(char::is_whitespace);
    if let Some(name) = alphabet.names().find(is_no_word).filter(|_| alphabet.tokens) {
        let cause = format!("the symbol {} is no word, and spaces part the words of a phrase", quoted(name));
        return Err(Error::invalid(cause, "rename it"));
    }
    if alphabet.len() == 0 {
        return Err(Error::invalid("there are no symbols", "name some"));
    }
    Ok(alphabet)
}

/// In order, without zeros, and with those for one place added together.
fn merged(
    entries: impl IntoIterator<Item = (usize, usize, f64)>,
    alphabet: &Alphabet,
) -> Result<Vec<(u32, Symbol, f64)>> {
    let mut checked = Vec::new();
    for (row, column, amount) in entries.into_iter().filter(|entry| entry.2 != 0.0) {
        if row.max(column) >= alphabet.len() {
            let cause =
                format!("there is an entry in row {row} and column {column}, and only {} symbols", alphabet.len());
            return Err(Error::invalid(cause, "name every row"));
        }
        if !SIZES.contains(&amount) {
            let [from, to] = [row, column].map(|symbol| quoted(alphabet.name(symbol as Symbol)));
            let cause = format!("the entry from {from} to {to} is {amount:?}");
            return Err(Error::invalid(cause, "give 0, or a positive number from 1e-280 to 1e280"));
        }
        checked.push((row as u32, column as Symbol, amount));
    }
    if checked.is_empty() {
        return Err(Error::invalid("every entry of the matrix is 0", "give probabilities or counts"));
    }
    checked.sort_by_key(|entry| (entry.0, entry.1));
    let places = checked.chunk_by(|one, other| (one.0, one.1) == (other.0, other.1));
    Ok(places.map(|same| (same[0].0, same[0].1, same.iter().map(|entry| entry.2).sum())).collect())
}

fn check_probabilities(entries: &[(u32, Symbol, f64)], alphabet: &Alphabet) -> Result<()> {
    for row in entries.chunk_by(|one, other| one.0 == other.0) {
        let total: f64 = row.iter().map(|entry| entry.2).sum();
        if (total - 1.0).abs() > SUM_TOLERANCE {
            let cause = format!("the row for {} sums to {total:.6}", quoted(alphabet.name(row[0].0)));
            return Err(Error::invalid(cause, "make each row sum to 1, or transpose the matrix if its columns do"));
        }
    }
    Ok(())
}

fn check_weights(weights: &[f64], symbols: usize, subject: &str) -> Result<()> {
    let are_weights = weights.iter().all(|weight| *weight == 0.0 || SIZES.contains(weight));
    if weights.len() != symbols || !are_weights || weights.iter().all(|&weight| weight == 0.0) {
        let fix = format!("give {symbols} numbers, none negative and not all 0");
        return Err(Error::invalid(format!("{subject} not a weight for each symbol"), fix));
    }
    Ok(())
}
