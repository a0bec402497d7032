//! Bytes to UTF-8 with LF line ends, as a stream.

use std::io::{self, Cursor, Read};

use encoding_rs::{Encoding, UTF_8};
use encoding_rs_io::DecodeReaderBytesBuilder;
use flate2::read::MultiGzDecoder;

use super::source::unreadable;
use crate::error::{Error, Result};
use crate::message::say;

const BLOCK: u64 = 1 << 16;
const GZIP_MARK: [u8; 2] = [0x1f, 0x8b];
const LONGEST_MARK: u64 = 3;

type Bytes = Box<dyn Read + Send>;

pub(super) struct Decoder {
    utf8: Bytes,
    pub encoding: &'static Encoding,
    /// What has been read of a character that a block's end has cut.
    block: Vec<u8>,
    after_carriage_return: bool,
    lines: u64,
    pub is_finished: bool,
}

/// The first few bytes, and all the bytes again.
fn peek(mut bytes: Bytes) -> io::Result<(Vec<u8>, Bytes)> {
    let mut first = Vec::new();
    bytes.by_ref().take(LONGEST_MARK).read_to_end(&mut first)?;
    let rest = bytes.take(if first.len() < LONGEST_MARK as usize { 0 } else { u64::MAX });
    Ok((first.clone(), Box::new(Cursor::new(first).chain(rest))))
}

impl Decoder {
    /// A byte-order mark overrules the encoding that was `named`.
    pub fn new(bytes: Bytes, named: &'static Encoding) -> io::Result<Self> {
        let (mut first, mut bytes) = peek(bytes)?;
        if first.starts_with(&GZIP_MARK) {
            (first, bytes) = peek(Box::new(MultiGzDecoder::new(bytes)))?;
        }
        let encoding = Encoding::for_bom(&first).map_or(named, |marked| marked.0);
        // UTF-8 passes through as it is, so that a U+FFFD which the file really holds is no error.
        let utf8 = DecodeReaderBytesBuilder::new()
            .encoding(Some(encoding).filter(|&encoding| encoding != UTF_8))
            .utf8_passthru(true)
            .build(bytes);
        let (block, after_carriage_return, lines, is_finished) = Default::default();
        Ok(Self { utf8: Box::new(utf8), encoding, block, after_carriage_return, lines, is_finished })
    }

    /// Appends the next block of the file of this `name` to `text`.
    pub fn append_block(&mut self, name: &str, text: &mut String) -> Result<()> {
        let read = self.utf8.by_ref().take(BLOCK).read_to_end(&mut self.block);
        // Nothing is read after the first end, where a terminal would wait for another Ctrl-D.
        self.is_finished = read.map_err(|error| unreadable(name, &error))? < BLOCK as usize;
        let (valid, is_broken) = match str::from_utf8(&self.block) {
            Ok(all) => (all, false),
            Err(error) => {
                let valid = str::from_utf8(&self.block[..error.valid_up_to()]).unwrap_or_default();
                (valid, error.error_len().is_some() || self.is_finished)
            }
        };
        let replaced = (self.encoding != UTF_8).then(|| valid.find(char::REPLACEMENT_CHARACTER)).flatten();
        let fault = replaced.into_iter().chain(memchr::memchr(0, valid.as_bytes())).min();
        let (sound, start) = (&valid[..fault.unwrap_or(valid.len())], text.len());
        let lines = sound.strip_prefix('\n').filter(|_| self.after_carriage_return).unwrap_or(sound);
        if lines.contains('\r') {
            text.push_str(&lines.replace("\r\n", "\n").replace('\r', "\n"));
        } else {
            text.push_str(lines);
        }
        self.after_carriage_return = sound.ends_with('\r');
        self.lines += memchr::memchr_iter(b'\n', &text.as_bytes()[start..]).count() as u64;
        if is_broken || fault.is_some() {
            let fix = say!(
                "if it is text, name its encoding with {}, as in {} or utf-16le; \
                       otherwise decompress it, or save it as CSV or plain text",
                Encoding,
                Encoding.at("windows-1252")
            );
            let error = Error::invalid(format!("this is not {} text", self.encoding.name()), fix);
            return Err(error.at_line(name, self.lines + 1));
        }
        self.block.drain(..valid.len());
        Ok(())
    }
}
