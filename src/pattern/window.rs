//! A window as it is typed, such as `GC:8-12/20`, and the check that it is not too wide.

use std::sync::Arc;

use super::automaton::{Automaton, Crossing, Purpose, WindowRule};
use super::syntax::place_in;
use crate::error::{Error, ErrorKind, Result, quoted};
use crate::limits::MAX_WINDOW_STATES;
use crate::message::say;
use crate::phrase::{described, encoded, respelt};
use crate::read::typed_symbols;
use crate::symbols::{Alphabet, Symbol};

const SYNTAX: &str = "write SYMBOLS:LEAST-MOST/WIDTH, as in GC:8-12/20";

#[derive(Clone)]
pub(super) struct Window {
    pub text: String,
    pub rule: WindowRule,
    /// For each symbol.
    is_member: Arc<[bool]>,
}

/// The rest of a window's text, from the byte `offset` on.
struct Cursor<'a> {
    text: &'a str,
    offset: usize,
}

impl Cursor<'_> {
    fn fault(&self, offset: usize, cause: impl std::fmt::Display) -> Error {
        Error::invalid(format!("{}: {cause}", place_in("window", self.text, offset)), SYNTAX)
    }

    fn skips(&mut self, mark: char) -> bool {
        let is_there = self.text[self.offset..].starts_with(mark);
        self.offset += usize::from(is_there);
        is_there
    }

    fn number(&mut self, what: &str) -> Result<u32> {
        let (start, digits) = (self.offset, self.text[self.offset..].bytes().take_while(u8::is_ascii_digit).count());
        self.offset += digits;
        self.text[start..self.offset].parse().map_err(|_| self.fault(start, format!("{what} should be a whole number")))
    }

    fn rule(&mut self) -> Result<WindowRule> {
        let start = self.offset;
        let least = self.number("the least count")?;
        let most = if self.skips('-') { self.number("the largest count")? } else { least };
        if !self.skips('/') {
            return Err(self.fault(self.offset, "a / and the width should follow"));
        }
        let (width_start, width) = (self.offset, self.number("the width")?);
        if self.offset < self.text.len() {
            Err(self.fault(self.offset, "nothing should follow the width"))
        } else if width == 0 {
            Err(self.fault(width_start, "the width is 0"))
        } else if least > most {
            Err(self.fault(start, "the least count is above the largest"))
        } else if most > width {
            Err(self.fault(start, format!("{width} symbols can't hold {most}, and these are counts, not percentages")))
        } else {
            Ok(WindowRule { least, most, width })
        }
    }
}

impl Window {
    pub fn read(text: &str, alphabet: &Alphabet) -> Result<Self> {
        let mut cursor = Cursor { text, offset: text.rfind(':').map_or(0, |colon| colon + 1) };
        if cursor.offset <= 1 {
            return Err(cursor.fault(0, "the symbols and a colon should come first"));
        }
        let (typed, rule) = (&text[..cursor.offset - 1], cursor.rule()?);
        let names =
            typed_symbols(typed, alphabet.tokens).map_err(|error| error.in_file(&place_in("window", text, 0)))?;
        let find = |name: &str| match name.chars().next().filter(|_| !alphabet.tokens) {
            Some(letter) => respelt(alphabet, letter, false),
            None => encoded(alphabet, name).ok(),
        };
        let mut is_member = vec![false; alphabet.len()];
        for name in names.names() {
            // The alphabet may lack some members of a range or a class, but not one that is named.
            match (find(name).as_deref(), typed.find(name).filter(|_| !typed.contains(['-', '[']))) {
                (Some(&[symbol]), _) => is_member[symbol as usize] = true,
                (_, Some(offset)) => return Err(unknown(text, offset, &quoted(name), alphabet)),
                _ => {}
            }
        }
        if !is_member.contains(&true) {
            return Err(unknown(text, 0, "any of these symbols", alphabet));
        }
        Ok(Self { text: text.to_owned(), rule, is_member: is_member.into() })
    }

    pub fn is_like(&self, other: &Self) -> bool {
        self.rule == other.rule && self.is_member == other.is_member
    }

    /// For this window's members under any `rule`.
    pub fn automaton(&self, rule: WindowRule, prompt: &[Symbol], purpose: Purpose) -> Automaton {
        Automaton::of_window(rule, &self.is_member, prompt, purpose)
    }

    /// An error, with the widest that would do, if this is too wide once each of its states is multiplied by `factor`.
    pub fn check_size(&self, factor: f64, classes: usize, crossing: Crossing) -> Result<()> {
        let fits = |rule: WindowRule| {
            let states = rule.forecast(crossing.purpose);
            states <= MAX_WINDOW_STATES as f64
                && states * rule.history_bytes() <= crossing.max_memory as f64
                && crossing.check_size(states * factor, classes).is_ok()
        };
        if fits(self.rule) {
            return Ok(());
        }
        // The states grow with the width, so halving finds where they stop fitting.
        let (mut fitting, mut too_wide) = (0, self.rule.width);
        while too_wide - fitting > 1 {
            let width = fitting.midpoint(too_wide);
            *(if fits(self.rule.scaled_to(width)) { &mut fitting } else { &mut too_wide }) = width;
        }
        let fix = match (fitting > 0).then(|| self.rule.scaled_to(fitting)) {
            Some(WindowRule { least, most, width }) => {
                let symbols = self.text.rsplit_once(':').map_or("", |parts| parts.0);
                format!("the widest that fits here is {width}, as in {symbols}:{least}-{most}/{width}").into()
            }
            None => say!("use fewer phrases or windows, or raise {}", MaxMemory),
        };
        let states = self.rule.forecast(crossing.purpose) * factor;
        let cause = format!("would take {states:.1e} states or more, which is past the limit");
        Err(Error::too_large(format!("the window {} {cause}", quoted(&self.text)), fix))
    }
}

fn unknown(text: &str, offset: usize, what: &str, alphabet: &Alphabet) -> Error {
    let cause = format!("{}: the alphabet doesn't have {what}", place_in("window", text, offset));
    Error::new(ErrorKind::UnknownSymbol, cause, format!("name some of {}", described(alphabet)))
}
