//! PROSITE's motifs: elements between hyphens, each a residue, `x`, `[some]` or `{none}`, with a repeat such as
//! `(2,4)`.

use regex_syntax::hir::{Class, Dot, Hir, Look, Repetition};

use super::{Letters, fault};
use crate::error::{Error, Result};

const EXAMPLE: &str = "write it as in <M-x(2,4)-[ST]-{P}>";
const TWO_RESIDUE_CODES: [(char, [char; 2]); 3] = [('B', ['D', 'N']), ('Z', ['E', 'Q']), ('J', ['I', 'L'])];

struct Parser<'a, 'b> {
    text: &'a str,
    /// The bytes that have been read.
    offset: usize,
    letters: &'a mut Letters<'b>,
}

/// As in ScanProsite, the hyphens and the closing full stop may be left out, and `*` repeats without limit.
pub(super) fn parse(text: &str, letters: &mut Letters) -> Result<Hir> {
    let (mut parser, mut parts) = (Parser { text, offset: 0, letters }, Vec::new());
    if parser.take('<') {
        parts.push(Hir::look(Look::Start));
        parser.take('-');
    }
    loop {
        let element = parser.element()?;
        parts.push(parser.repeated(element)?);
        let has_hyphen = parser.take('-');
        match parser.peek() {
            Some('>') => break,
            Some('.') | None if !has_hyphen => break,
            _ => {}
        }
    }
    if parser.take('>') {
        parts.push(Hir::look(Look::End));
    }
    parser.take('.');
    match parser.peek() {
        None => Ok(Hir::concat(parts)),
        Some(_) => Err(parser.expected("the pattern's end")),
    }
}

impl Parser<'_, '_> {
    fn peek(&mut self) -> Option<char> {
        let rest = self.text[self.offset..].trim_start();
        self.offset = self.text.len() - rest.len();
        rest.chars().next()
    }

    /// `wanted` is ASCII.
    fn take(&mut self, wanted: char) -> bool {
        let is_there = self.peek() == Some(wanted);
        self.offset += usize::from(is_there);
        is_there
    }

    fn residue(&mut self) -> Option<char> {
        self.peek().filter(char::is_ascii_alphabetic).inspect(|_| self.offset += 1)
    }

    /// A code for two residues stands for them, unless the model has that letter itself.
    fn meanings(&self, residue: char) -> Vec<char> {
        let code = TWO_RESIDUE_CODES.iter().find(|code| code.0.eq_ignore_ascii_case(&residue));
        let in_case = |own: char| if residue.is_ascii_lowercase() { own.to_ascii_lowercase() } else { own };
        match code.filter(|_| self.letters.spelling(residue).is_none()) {
            Some((_, residues)) => residues.map(in_case).to_vec(),
            None => vec![residue],
        }
    }

    fn expected(&self, what: &str) -> Error {
        fault(self.text, self.offset, format!("{what} was expected"), EXAMPLE)
    }

    fn element(&mut self) -> Result<Hir> {
        if self.take('[') {
            return self.some();
        }
        if self.take('{') {
            return self.none();
        }
        match self.residue() {
            Some('x' | 'X') => Ok(Hir::dot(Dot::AnyChar)),
            Some(residue) => {
                let (offset, meanings) = (self.offset - 1, self.meanings(residue));
                let spelt: Vec<char> =
                    meanings.into_iter().flat_map(|own| self.letters.required(own, offset, false)).collect();
                Ok(self.letters.any_of(spelt))
            }
            None => Err(self.expected("a residue, x, [ or {")),
        }
    }

    /// Between square brackets, where an end of the text may stand in for a residue.
    fn some(&mut self) -> Result<Hir> {
        let (mut residues, mut options) = (Vec::new(), Vec::new());
        while residues.is_empty() || !self.take(']') {
            if self.take('<') {
                options.push(Hir::look(Look::Start));
            } else if self.take('>') {
                options.push(Hir::look(Look::End));
            } else {
                let wanted = if residues.is_empty() { "a residue" } else { "a residue or ]" };
                let residue = self.residue().ok_or_else(|| self.expected(wanted))?;
                residues.extend(self.meanings(residue));
            }
        }
        options.push(self.letters.any_of(residues));
        Ok(Hir::alternation(options))
    }

    fn none(&mut self) -> Result<Hir> {
        let mut residues = Vec::new();
        while residues.is_empty() || !self.take('}') {
            let wanted = if residues.is_empty() { "a residue" } else { "a residue or }" };
            let residue = self.residue().ok_or_else(|| self.expected(wanted))?;
            residues.extend(self.meanings(residue));
        }
        let mut class = self.letters.class(residues);
        class.negate();
        Ok(Hir::class(Class::Unicode(class)))
    }

    fn repeated(&mut self, element: Hir) -> Result<Hir> {
        let start = self.offset;
        let (min, max) = if self.take('*') {
            (0, None)
        } else if self.take('(') {
            let least = self.number()?;
            let most = if self.take(',') { self.number()? } else { least };
            if !self.take(')') {
                return Err(self.expected(")"));
            }
            if least > most {
                return Err(fault(self.text, start, "the range runs backwards", "put the smaller number first"));
            }
            (least, Some(most))
        } else {
            return Ok(element);
        };
        Ok(Hir::repetition(Repetition { min, max, greedy: true, sub: Box::new(element) }))
    }

    fn number(&mut self) -> Result<u32> {
        self.peek();
        let rest = &self.text[self.offset..];
        let digits = rest.bytes().take_while(u8::is_ascii_digit).count();
        let number = rest[..digits].parse().map_err(|_| self.expected("a number of up to nine digits"))?;
        self.offset += digits;
        Ok(number)
    }
}
