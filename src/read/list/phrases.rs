//! Files of phrases: one a line, a table with a `phrase` column, a JSON array, or a whole file as one.

use super::headings::phrase_and_count;
use super::{ListOptions, PhraseBatch};
use crate::error::{Error, Result, quoted};
use crate::limits::{DEFAULT_MAX_MEMORY, MAX_PHRASE_SYMBOLS};
use crate::read::corpus::for_each_rewritten;
use crate::read::{Found, RunningTotal, Source, Text, json};
use crate::settings::check_memory;
use crate::symbols::Unit;

/// Reads a whole file as one phrase, normalised as a corpus is, with no space at either end.
/// Returns it with the notes made while reading.
pub fn read_whole_phrase(source: Source) -> Result<(String, Vec<String>)> {
    ListOptions::default().read_whole_phrase(source)
}

impl ListOptions {
    /// As [`read_whole_phrase`], but verbatim or on a keyboard if the model's corpus was read so.
    pub fn read_whole_phrase(&self, source: Source) -> Result<(String, Vec<String>)> {
        /// What each byte comes to take, as text, as symbols and in the equation of the phrase.
        const PHRASE_BYTES: f64 = 20.0;
        let (mut text, mut phrase) = (Text::open(source)?, String::new());
        for_each_rewritten(&mut text, &self.spelling, Unit::of(self.has_tokens), |pieces| {
            phrase.extend(pieces.iter().map(String::as_str));
            if phrase.len() > 8 * MAX_PHRASE_SYMBOLS {
                return Err(Error::too_large(
                    format!("a phrase is limited to {MAX_PHRASE_SYMBOLS} symbols"),
                    "use a shorter file",
                ));
            }
            check_memory(
                phrase.len() as f64 * PHRASE_BYTES,
                self.max_memory.unwrap_or(DEFAULT_MAX_MEMORY),
                "this phrase",
                "use a shorter file",
            )
        })?;
        if phrase.pop().is_none() {
            return Err(Error::invalid("there are no words", "give a file with letters in it").in_file(text.name()));
        }
        Ok((phrase, text.take_notes()))
    }
}

/// Streams phrases from a file of one a line, a table with a column of them, or a JSON array of strings.
pub struct PhraseReader {
    input: Found,
    /// A JSON array's phrases and their lines, which are read at once.
    array: Option<std::vec::IntoIter<(String, u64)>>,
    name: String,
    /// The phrase's column, then the others.
    columns: Vec<usize>,
    other_names: Vec<String>,
    /// Which of the others holds observed counts, and their sum so far.
    observed: Option<usize>,
    total: RunningTotal,
    lines_read: u64,
    /// Lines of a plain list that have been read, and the offset of those not yet handed out.
    waiting: (String, usize),
    /// Whether some phrase started with a space, ended with one, or had none at either end.
    spacing: [Option<u64>; 3],
}

impl PhraseReader {
    /// Opens `source` and finds its layout.
    pub fn new(source: Source) -> Result<Self> {
        Self::with_options(source, &ListOptions::default())
    }

    /// The same with the help of `options`.
    pub fn with_options(source: Source, options: &ListOptions) -> Result<Self> {
        let mut text = Text::open(source)?;
        let array = json::is_json(&text).then(|| json::read_strings(&mut text)).transpose()?.map(Vec::into_iter);
        let name = text.name().to_owned();
        let mut input = options.find_table(text)?;
        let (mut columns, mut other_names, mut observed) = (vec![0], Vec::new(), None);
        match &mut input {
            Found::Sheet(sheet) => {
                let (phrases, counts) = options.columns_among(sheet.header()).unwrap_or((0, None));
                columns =
                    std::iter::once(phrases).chain((0..sheet.header().len()).filter(|&own| own != phrases)).collect();
                other_names = columns[1..].iter().map(|&column| sheet.header()[column].clone()).collect();
                observed = columns[1..].iter().position(|&column| Some(column) == counts);
            }
            Found::NoHeader(text) => {
                if options.find_counted_lines(text) {
                    (columns, other_names, observed) = (vec![0, 1], vec!["observed".to_owned()], Some(0));
                } else if let Some(doubt) = doubt_about_list(text) {
                    text.note(doubt);
                }
            }
        }
        Ok(Self {
            lines_read: input.text().lines_taken(),
            input,
            array,
            name,
            columns,
            other_names,
            observed,
            total: RunningTotal::default(),
            waiting: (String::new(), 0),
            spacing: [None; 3],
        })
    }

    /// What messages call the file.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The names of the columns other than the phrases'.
    pub fn other_columns(&self) -> &[String] {
        &self.other_names
    }

    /// Which of those holds observed counts.
    pub fn observed_column(&self) -> Option<usize> {
        self.observed
    }

    /// Up to `rows` more rows, without the blank ones; `None` at the end.
    pub fn next_batch(&mut self, rows: usize) -> Result<Option<PhraseBatch>> {
        loop {
            let mut batch = self.read_rows(rows)?;
            if batch.is_empty() {
                return Ok(None);
            }
            self.skip_totals(&mut batch);
            self.follow_spacing(&batch);
            if !batch.is_empty() {
                return Ok(Some(batch));
            }
        }
    }

    fn read_rows(&mut self, rows: usize) -> Result<PhraseBatch> {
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
        if matches!(self.input, Found::NoHeader(_)) && self.observed.is_some() {
            batch.split_lines(|line| phrase_and_count(line).unwrap_or((line, &line[..0])));
        }
        Ok(batch)
    }

    /// Leaves out a row that only adds up the observed counts above it.
    fn skip_totals(&mut self, batch: &mut PhraseBatch) {
        let Some(column) = self.observed else { return };
        let (total, text) = (&mut self.total, self.input.text());
        batch.retain_rows(|batch, row| {
            let (phrase, count) = (batch.phrase(row), batch.count(row, column).unwrap_or(0) as f64);
            // In lower case it may well be one of the phrases.
            let label = if phrase.starts_with(char::is_uppercase) { phrase } else { "" };
            let is_total = total.is_margin(label, count);
            if is_total {
                text.note(format_args!(
                    "skipped {} on line {}, which is the sum of the counts above it",
                    quoted(phrase),
                    batch.line(row)
                ));
            }
            !is_total
        });
    }

    fn follow_spacing(&mut self, batch: &PhraseBatch) {
        for row in 0..batch.len() {
            let phrase = batch.phrase(row).as_bytes();
            let [leading, trailing] = [phrase.first(), phrase.last()].map(|end| matches!(end, Some(b' ' | b'\t')));
            for (first_line, holds) in self.spacing.iter_mut().zip([leading, trailing, !leading && !trailing]) {
                if holds {
                    first_line.get_or_insert(batch.lines[row]);
                }
            }
        }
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
        Some(
            "this looks like FASTA, but each line was read as a phrase; a genome goes to --fasta or --observed-in, and k-mer counts need a line each, as from jellyfish dump -c",
        )
    } else if lines.iter().take(4).any(|line| line.trim_matches('"').eq_ignore_ascii_case("phrase")) {
        Some("the line \"phrase\" was read as a phrase; if it is a header, make it the first line")
    } else if text.is_named(".csv")
        && ["words", "phrases", "patterns", "motifs"].contains(&lines[0].to_lowercase().as_str())
        || ["kmer", "motif", "pattern"].contains(&lines[0].to_lowercase().as_str())
    {
        Some("the first line was read as a phrase; if it is a header, name it phrase")
    } else if lines.len() > 1
        && lines.iter().all(|line| separators(line) > 0 && separators(line) == separators(lines[0]))
    {
        Some(
            "this looks like a table, but no column is named phrase, so each whole line was read as one; name the column with --column",
        )
    } else if lines.iter().any(|line| line.starts_with('#')) {
        Some("lines that start with # were read as phrases, not as comments")
    } else {
        None
    }
}
