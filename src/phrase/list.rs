//! Files of phrases: one a line, a table with a `phrase` column, a JSON array, or a whole file as one.

use crate::corpus::for_each_normalised;
use crate::error::{Error, Result, quoted};
use crate::input::{Found, Sheet, Source, Text, Title, json};
use crate::limits::{MAX_COUNT, MAX_PHRASE_SYMBOLS};
use crate::number::{Numeral, Quantity};

/// Reads a whole file as one phrase, normalised as a corpus is, with no space at either end.
/// Returns it with the notes made while reading.
pub fn read_whole_phrase(source: Source) -> Result<(String, Vec<String>)> {
    let (mut text, mut phrase) = (Text::open(source)?, String::new());
    for_each_normalised(&mut text, false, |pieces| {
        phrase.extend(pieces.iter().map(String::as_str));
        if phrase.len() > 8 * MAX_PHRASE_SYMBOLS {
            return Err(Error::too_large(
                format!("a phrase is limited to {MAX_PHRASE_SYMBOLS} symbols"),
                "use a shorter file",
            ));
        }
        Ok(())
    })?;
    if phrase.pop().is_none() {
        return Err(Error::invalid("there are no words", "give a file with letters in it").in_file(text.name()));
    }
    Ok((phrase, text.take_notes()))
}

/// Streams phrases from a file of one a line, a table with a `phrase` column, or a JSON array of strings.
pub struct PhraseReader {
    input: Found,
    /// A JSON array's phrases and their lines, which are read at once.
    array: Option<std::vec::IntoIter<(String, u64)>>,
    name: String,
    /// The phrase's column, then the others.
    columns: Vec<usize>,
    other_names: Vec<String>,
    lines_read: u64,
    /// Lines of a plain list that have been read, and the offset of those not yet handed out.
    waiting: (String, usize),
    /// Whether some phrase started with a space, ended with one, or had none at either end.
    spacing: [Option<u64>; 3],
}

/// Some rows of a [`PhraseReader`], in order.
#[derive(Default)]
pub struct PhraseBatch {
    text: String,
    /// Where each cell lies in `text`, row by row.
    cells: Vec<(usize, usize)>,
    lines: Vec<u64>,
    width: usize,
    delimiter: u8,
    faults: Vec<(usize, Error)>,
}

impl PhraseReader {
    /// Opens `source` and finds its layout.
    pub fn new(source: Source) -> Result<Self> {
        let mut text = Text::open(source)?;
        let array = json::is_json(&text).then(|| json::read_array(&mut text)).transpose()?.map(Vec::into_iter);
        let name = text.name().to_owned();
        let mut input =
            Sheet::find(text, Title::OnlyAboveSeveralColumns, |names| names.iter().any(|name| name == "phrase"));
        let (mut columns, mut other_names) = (vec![0], Vec::new());
        match &mut input {
            Found::Sheet(sheet) => {
                let phrase = sheet.column(&["phrase"])?.unwrap_or(0);
                columns = std::iter::once(phrase)
                    .chain((0..sheet.header().len()).filter(|&column| column != phrase))
                    .collect();
                other_names = columns[1..].iter().map(|&column| sheet.header()[column].clone()).collect();
            }
            Found::NoHeader(text) => {
                if let Some(doubt) = doubt_about_list(text) {
                    text.note(doubt);
                }
            }
        }
        Ok(Self {
            input,
            array,
            name,
            columns,
            other_names,
            lines_read: 0,
            waiting: (String::new(), 0),
            spacing: [None; 3],
        })
    }

    /// What messages call the file.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The names of the columns other than `phrase`.
    pub fn other_columns(&self) -> &[String] {
        &self.other_names
    }

    /// Which of those holds observed counts.
    pub fn observed_column(&self) -> Option<usize> {
        self.other_names.iter().position(|name| name.eq_ignore_ascii_case("observed"))
    }

    /// Up to `rows` more rows, without the blank ones; `None` at the end.
    pub fn next_batch(&mut self, rows: usize) -> Result<Option<PhraseBatch>> {
        const MOST_BYTES: usize = 16 << 20;
        let mut batch = PhraseBatch { width: self.columns.len(), ..PhraseBatch::default() };
        while batch.len() < rows.max(1) && batch.text.len() < MOST_BYTES {
            if let Some(array) = &mut self.array {
                let Some((phrase, line)) = array.next() else { break };
                batch.push_cell(&phrase);
                batch.lines.push(line);
                continue;
            }
            match &mut self.input {
                Found::Sheet(sheet) => {
                    if !sheet.advance()? {
                        break;
                    }
                    batch.faults.extend(sheet.check_width().err().map(|fault| (batch.lines.len(), fault)));
                    batch.delimiter = sheet.delimiter();
                    batch.lines.push(sheet.line());
                    self.columns.iter().for_each(|&column| batch.push_cell(sheet.cell(column)));
                }
                Found::NoHeader(text) => {
                    if self.waiting.1 == self.waiting.0.len() {
                        let Some(lines) = text.next_lines()? else { break };
                        self.waiting = (lines, 0);
                    }
                    self.waiting.1 +=
                        batch.push_lines(&self.waiting.0[self.waiting.1..], rows.max(1), &mut self.lines_read);
                }
            }
        }
        for row in 0..batch.len() {
            let phrase = batch.phrase(row).as_bytes();
            let [leading, trailing] = [phrase.first(), phrase.last()].map(|end| matches!(end, Some(b' ' | b'\t')));
            for (first_line, holds) in self.spacing.iter_mut().zip([leading, trailing, !leading && !trailing]) {
                if holds {
                    first_line.get_or_insert(batch.lines[row]);
                }
            }
        }
        Ok((!batch.is_empty()).then_some(batch))
    }

    /// What was guessed, or looks like a mistake, in the rows read so far.
    pub fn into_notes(mut self) -> Vec<String> {
        let mut notes = self.input.text().take_notes();
        // Spaces on both sides of every phrase are plainly meant; anything less may be stray.
        let [leading, trailing, bare] = self.spacing;
        if let Some(line) = leading.into_iter().chain(trailing).min().filter(|_| bare.is_some() || leading != trailing)
        {
            notes.push(format!(
                "{}, line {line}: spaces at a phrase's ends count as part of it; remove them if they are stray",
                self.name
            ));
        }
        notes
    }
}

fn doubt_about_list(text: &Text) -> Option<&'static str> {
    let lines: Vec<&str> = text.head().map(str::trim).filter(|line| !line.is_empty()).collect();
    let separators = |line: &str| line.matches([',', ';', '\t']).count();
    if lines.first()?.starts_with('>') {
        Some("this looks like FASTA, but each line was read as a phrase; a genome goes to --fasta or --observed-in")
    } else if lines.iter().take(4).any(|line| line.trim_matches('"').eq_ignore_ascii_case("phrase")) {
        Some("the line \"phrase\" was read as a phrase; if it is a header, make it the first line")
    } else if text.name().ends_with(".csv")
        && ["word", "words", "phrases", "pattern", "motif"].contains(&lines[0].to_lowercase().as_str())
    {
        Some("the first line was read as a phrase; if it is a header, name it phrase")
    } else if lines.len() > 1
        && lines.iter().all(|line| separators(line) > 0 && separators(line) == separators(lines[0]))
    {
        Some("this looks like a table, but no column is named phrase, so each whole line was read as one")
    } else if lines.iter().any(|line| line.starts_with('#')) {
        Some("lines that start with # were read as phrases, not as comments")
    } else {
        None
    }
}

impl PhraseBatch {
    /// A batch of phrases that come from no file, numbered from `first_line`.
    pub fn from_phrases(phrases: impl IntoIterator<Item = impl AsRef<str>>, first_line: u64) -> Self {
        let mut batch = Self { width: 1, ..Self::default() };
        phrases.into_iter().for_each(|phrase| batch.push_cell(phrase.as_ref()));
        batch.lines = (first_line..).take(batch.cells.len()).collect();
        batch
    }

    fn push_cell(&mut self, cell: &str) {
        self.cells.push((self.text.len(), self.text.len() + cell.len()));
        self.text.push_str(cell);
    }

    /// Takes lines until the batch has `rows`, and returns how many bytes that was.
    fn push_lines(&mut self, lines: &str, rows: usize, lines_read: &mut u64) -> usize {
        let (offset, mut start) = (self.text.len(), 0);
        for end in memchr::memchr_iter(b'\n', lines.as_bytes()).take(rows - self.len()) {
            *lines_read += 1;
            if !lines.as_bytes()[start..end].iter().all(u8::is_ascii_whitespace) {
                self.cells.push((offset + start, offset + end));
                self.lines.push(*lines_read);
            }
            start = end + 1;
        }
        self.text.push_str(&lines[..start]);
        start
    }

    /// Leaves out each row whose phrase fails `keep`. A row with a [`fault`](Self::fault) stays.
    pub fn retain(&mut self, mut keep: impl FnMut(&str) -> bool) {
        let (mut kept, mut fault) = (0, 0);
        for row in 0..self.len() {
            if let Some(own) = self.faults.get_mut(fault).filter(|own| own.0 == row) {
                (own.0, fault) = (kept, fault + 1);
            } else if !keep(self.phrase(row)) {
                continue;
            }
            self.cells.copy_within(row * self.width..(row + 1) * self.width, kept * self.width);
            self.lines[kept] = self.lines[row];
            kept += 1;
        }
        self.cells.truncate(kept * self.width);
        self.lines.truncate(kept);
    }

    /// The number of rows.
    pub fn len(&self) -> usize {
        self.lines.len()
    }

    /// Whether there are no rows.
    pub fn is_empty(&self) -> bool {
        self.lines.is_empty()
    }

    #[inline]
    fn cell(&self, row: usize, column: usize) -> &str {
        let (start, end) = self.cells[row * self.width + column];
        &self.text[start..end]
    }

    /// A row's phrase, as it was given.
    #[inline]
    pub fn phrase(&self, row: usize) -> &str {
        self.cell(row, 0)
    }

    /// A row's cell in one of [`PhraseReader::other_columns`].
    pub fn other(&self, row: usize, column: usize) -> &str {
        self.cell(row, column + 1)
    }

    /// That cell as a whole number from 0 to [`MAX_COUNT`], however a spreadsheet wrote it.
    pub fn count(&self, row: usize, column: usize) -> Result<u64> {
        let cell = self.other(row, column);
        let value = Numeral::parse(cell, Quantity::Count, self.delimiter)?.value;
        if value.fract() != 0.0 {
            return Err(Error::invalid(format!("the count {} is not a whole number", quoted(cell)), "round it"));
        }
        if value > MAX_COUNT as f64 {
            return Err(Error::too_large(
                format!("the count {} is past the limit of {MAX_COUNT}", quoted(cell)),
                "check that this column holds counts",
            ));
        }
        Ok(value as u64)
    }

    /// The same for an observed count, which a row may leave blank. An error names the `file` and the line.
    pub fn observed(&self, row: usize, column: usize, file: &str) -> Result<Option<u64>> {
        /// How spreadsheets and R write a count that there isn't.
        const MISSING: [&str; 5] = ["", "NA", "N/A", "n/a", "#N/A"];
        let is_given = self.fault(row).is_none() && !MISSING.contains(&self.other(row, column).trim());
        let count = is_given.then(|| self.count(row, column)).transpose();
        count.map_err(|error| error.in_file("observed").at_line(file, self.line(row)))
    }

    /// The line on which a row starts.
    pub fn line(&self, row: usize) -> u64 {
        self.lines[row]
    }

    /// What is wrong with a row's layout, if anything. The error names the file and the line.
    #[inline]
    pub fn fault(&self, row: usize) -> Option<&Error> {
        self.faults.binary_search_by_key(&row, |fault| fault.0).ok().map(|index| &self.faults[index].1)
    }
}
