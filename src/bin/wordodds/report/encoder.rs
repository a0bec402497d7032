//! Rows to bytes. An encoder holds no state, so many threads can share one.

use clap::ValueEnum;
use wordodds::columns::Cell;
use wordodds::{Probability, Wide};

use super::prose;

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Format {
    Text,
    Csv,
    Json,
    /// For `gf` only
    Latex,
    /// For `train` only
    Arpa,
}

/// Ends each cell of a text row until the columns are aligned. Control characters in users' text are escaped.
pub(super) const CELL_END: u8 = 0x1f;

/// The text format writes numbers of any size, so it needs no logarithms.
pub(super) fn is_in_text(column: &str) -> bool {
    !column.starts_with("log10_")
}

#[derive(Clone)]
pub struct Encoder {
    pub(super) format: Format,
    /// The significant digits of a number in the text format.
    digits: usize,
    /// What stands before each cell; `None` for a column that this format leaves out.
    leads: Vec<Option<Vec<u8>>>,
}

impl Encoder {
    pub fn new(format: Format, digits: usize, columns: &[impl AsRef<str>]) -> Self {
        let lead = |(index, name): (usize, &str)| match format {
            // Every object opens with a comma, and the writer drops the first.
            Format::Json => Some(
                format!("{}{}: ", if index == 0 { ",\n  {" } else { ", " }, serde_json::Value::from(name)).into_bytes(),
            ),
            Format::Text if !is_in_text(name) => None,
            _ if index == 0 => Some(Vec::new()),
            Format::Csv => Some(vec![b',']),
            _ => Some(vec![CELL_END]),
        };
        Self { format, digits, leads: columns.iter().map(AsRef::as_ref).enumerate().map(lead).collect() }
    }

    /// Appends one row to `bytes`. Cells that `fill` leaves out are empty.
    #[inline]
    pub fn row(&self, bytes: &mut Vec<u8>, fill: impl FnOnce(&mut Row)) {
        let start = bytes.len();
        let mut row = Row { format: self.format, digits: self.digits, leads: self.leads.iter(), bytes };
        fill(&mut row);
        while row.leads.len() > 0 {
            row.empty();
        }
        // Readers drop a blank line, so a lone empty cell is quoted.
        if bytes.len() == start && self.format == Format::Csv {
            bytes.extend_from_slice(b"\"\"");
        }
        bytes.push(if self.format == Format::Json { b'}' } else { b'\n' });
    }
}

pub struct Row<'a> {
    format: Format,
    digits: usize,
    leads: std::slice::Iter<'a, Option<Vec<u8>>>,
    bytes: &'a mut Vec<u8>,
}

impl Row<'_> {
    #[inline(always)]
    fn cell(&mut self, write: impl FnOnce(Format, &mut Vec<u8>)) -> &mut Self {
        if let Some(Some(lead)) = self.leads.next() {
            match lead[..] {
                [] => {}
                [byte] => self.bytes.push(byte),
                _ => self.bytes.extend_from_slice(lead),
            }
            write(self.format, self.bytes);
        }
        self
    }

    /// Any cell of the library's.
    #[inline(always)]
    pub fn put(&mut self, cell: Cell) {
        match cell {
            Cell::Text(text) => self.text(text),
            Cell::Length(length) => self.whole(length),
            Cell::Count(count) => self.whole(count),
            Cell::Number(number) => self.number(number),
            Cell::Probability(probability) => self.probability(probability),
            Cell::Exact(expression) => self.exact(expression),
            _ => self.empty(),
        };
    }

    pub fn empty(&mut self) -> &mut Self {
        self.cell(|format, bytes| bytes.extend_from_slice(if format == Format::Json { b"null" } else { b"" }))
    }

    /// Users' text, which stays text whatever reads it.
    #[inline]
    pub fn text(&mut self, text: &str) -> &mut Self {
        self.cell(|format, bytes| match format {
            Format::Csv => csv_text(text, bytes),
            Format::Json => serde_json::to_writer(bytes, text).expect("a vector accepts any write"),
            _ if text.trim() != text || text.contains(char::is_control) => {
                bytes.extend_from_slice(format!("{text:?}").as_bytes())
            }
            _ => bytes.extend_from_slice(text.as_bytes()),
        })
    }

    /// An exact result. It is text, since no reader's numbers could hold it, but a negative integer is no formula.
    fn exact(&mut self, expression: &wordodds::Expression) -> &mut Self {
        let text = expression.to_string();
        let is_integer = text.trim_start_matches('-').bytes().all(|byte| byte.is_ascii_digit());
        if is_integer && self.format == Format::Csv { self.digits(&text) } else { self.text(&text) }
    }

    /// A whole number of any size, already in decimal.
    #[inline]
    pub fn digits(&mut self, digits: &str) -> &mut Self {
        self.cell(|format, bytes| match format {
            Format::Text => bytes.extend_from_slice(prose::length(digits).as_bytes()),
            _ => bytes.extend_from_slice(digits.as_bytes()),
        })
    }

    pub fn whole(&mut self, number: impl std::fmt::Display) -> &mut Self {
        self.digits(&number.to_string())
    }

    #[inline]
    pub fn number(&mut self, number: impl Into<Wide>) -> &mut Self {
        let (number, digits) = (number.into(), self.digits);
        self.cell(|format, bytes| match format {
            Format::Text => bytes.extend_from_slice(prose::digits(number, digits).as_bytes()),
            // JSON has no infinity. The logarithm of 0 is absent, and an endless wait is named.
            Format::Json if !number.is_finite() => {
                bytes.extend_from_slice(if number < Wide::ZERO { b"null" } else { b"\"inf\"" })
            }
            _ => number.append_to(bytes),
        })
    }

    #[inline]
    pub fn probability(&mut self, probability: Probability) -> &mut Self {
        if self.format == Format::Text {
            let text = prose::probability(probability, self.digits);
            return self.cell(|_, bytes| bytes.extend_from_slice(text.as_bytes()));
        }
        self.number(probability.value())
    }

    pub fn maybe(&mut self, number: Option<impl Into<Wide>>) -> &mut Self {
        match number {
            Some(number) => self.number(number),
            None => self.empty(),
        }
    }
}

#[inline]
fn csv_text(text: &str, bytes: &mut Vec<u8>) {
    // A cell that already looks guarded is guarded again, so that reading it back takes off the right quote.
    let guarded = matches!(text.bytes().find(|&byte| byte != b'\''), Some(b'=' | b'+' | b'-' | b'@' | b'\t' | b'\r'));
    // Letters lie above every byte that needs quotes, so most take one comparison.
    let is_special = |byte: u8| byte <= b';' && (1u64 << b',' | 1 << b'"' | 1 << b';' | 0xffff_ffff) >> byte & 1 == 1;
    let quoted =
        text.bytes().fold(false, |any, byte| any | is_special(byte)) || text.starts_with(' ') || text.ends_with(' ');
    if !guarded && !quoted {
        return bytes.extend_from_slice(text.as_bytes());
    }
    let (quote, guard) = (if quoted { "\"" } else { "" }, if guarded { "'" } else { "" });
    bytes.extend([quote, guard, &text.replace('"', "\"\""), quote].iter().flat_map(|part| part.bytes()));
}
