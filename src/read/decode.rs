//! Bytes to UTF-8 with LF line ends, as a stream.

use std::io::{BufReader, Cursor, Read};
use std::path::PathBuf;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{DecoderResult, Encoding, ISO_2022_JP, UTF_8};

use super::binary::check_is_not_binary;
use super::encodings::{ends_in_an_escape, likelier_order, switches_to_japanese, unmarked_utf16};
use super::gzip;
use super::source::{Source, unreadable};
use crate::error::{Error, Result};

const BLOCK: u64 = 1 << 16;

pub(super) struct Decoder {
    pub name: String,
    pub path: Option<PathBuf>,
    pub notes: Vec<String>,
    bytes: Box<dyn Read + Send>,
    block: Vec<u8>,
    /// Chosen at the first byte that isn't plain ASCII, which may lie deep in the file.
    decoder: Option<encoding_rs::Decoder>,
    after_carriage_return: bool,
    lines: u64,
    finished: bool,
}

impl Decoder {
    pub fn new(Source { name, mut bytes, encoding, is_either_order, path, .. }: Source) -> Result<Self> {
        let mut head = Vec::new();
        read_more(&name, &mut bytes, &mut head)?;
        if head.starts_with(&gzip::MAGIC) {
            let packed = Cursor::new(std::mem::take(&mut head)).chain(bytes);
            bytes = Box::new(gzip::Members::new(BufReader::with_capacity(BLOCK as usize, packed)));
            read_more(&name, &mut bytes, &mut head)?;
        }
        check_is_not_binary(&head).map_err(|error| error.in_file(&name))?;
        let mut notes = Vec::new();
        let marked = Encoding::for_bom(&head).map(|(encoding, _)| encoding);
        let encoding = marked
            .or_else(|| is_either_order.then(|| likelier_order(&head)).flatten())
            .or(encoding)
            .or_else(|| unmarked_utf16(&head).inspect(|encoding| notes.push(guess_note(&name, encoding))));
        let decoder = encoding.map(Encoding::new_decoder_with_bom_removal);
        Ok(Self {
            name,
            path,
            notes,
            bytes,
            block: head,
            decoder,
            after_carriage_return: false,
            lines: 0,
            finished: false,
        })
    }

    pub fn is_finished(&self) -> bool {
        self.finished
    }

    /// Appends the next block to `text`; false once the input has ended.
    pub fn append_block(&mut self, text: &mut String) -> Result<bool> {
        if self.finished {
            return Ok(false);
        }
        if self.block.is_empty() {
            read_more(&self.name, &mut self.bytes, &mut self.block)?;
        }
        self.finished = self.block.is_empty();
        if self.decoder.is_none() && ends_in_an_escape(&self.block) {
            read_more(&self.name, &mut self.bytes, &mut self.block)?;
        }
        if self.decoder.is_none() && !self.block.is_ascii() {
            self.choose_encoding()?;
        } else if self.decoder.is_none() && switches_to_japanese(&self.block) {
            self.notes.push(guess_note(&self.name, ISO_2022_JP));
            self.decoder = Some(ISO_2022_JP.new_decoder_without_bom_handling());
        }
        let start = text.len();
        let mut ascii = UTF_8.new_decoder_without_bom_handling();
        let decoder = self.decoder.as_mut().unwrap_or(&mut ascii);
        text.reserve(decoder.max_utf8_buffer_length_without_replacement(self.block.len()).unwrap_or(0));
        let (result, _) = decoder.decode_to_string_without_replacement(&self.block, text, self.finished);
        let encoding = decoder.encoding().name();
        self.block.clear();
        self.unify_line_ends(text, start);
        let added = &text.as_bytes()[start..];
        let control = memchr::memchr(0, added);
        self.lines += memchr::memchr_iter(b'\n', &added[..control.unwrap_or(added.len())]).count() as u64;
        let cause = match (control, result) {
            (Some(_), _) => "there is a NUL byte, so this is not plain text".to_owned(),
            (None, DecoderResult::InputEmpty) => return Ok(true),
            _ => format!("the bytes are not valid {encoding}"),
        };
        let fix = "save the file as UTF-8 text, or name its encoding with --encoding";
        Err(Error::invalid(cause, fix).at_line(&self.name, self.lines + 1))
    }

    fn choose_encoding(&mut self) -> Result<()> {
        // The first accent may be the block's last byte, which is too little to judge by.
        read_more(&self.name, &mut self.bytes, &mut self.block)?;
        let at_end = self.block.len() < BLOCK as usize;
        let (mut well_formed, mut broken) = (0, 0);
        for chunk in self.block.utf8_chunks() {
            well_formed += chunk.valid().bytes().filter(|&byte| byte >= 0xc0).count();
            broken += usize::from(!chunk.invalid().is_empty());
        }
        // The block's end may cut a character in two.
        let only_cut = !at_end && std::str::from_utf8(&self.block).is_err_and(|error| error.error_len().is_none());
        // Mostly well-formed characters make damaged UTF-8, which is an error and not another encoding.
        let encoding = if only_cut || well_formed >= 2 * broken {
            UTF_8
        } else {
            let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
            detector.feed(&self.block, at_end);
            let encoding = detector.guess(None, Utf8Detection::Deny);
            self.notes.push(guess_note(&self.name, encoding));
            encoding
        };
        self.decoder = Some(encoding.new_decoder_without_bom_handling());
        Ok(())
    }

    fn unify_line_ends(&mut self, text: &mut String, start: usize) {
        if text.len() == start {
            return;
        }
        if self.after_carriage_return && text[start..].starts_with('\n') {
            text.remove(start);
        }
        self.after_carriage_return = text[start..].ends_with('\r');
        if text[start..].contains('\r') {
            let unified = text[start..].replace("\r\n", "\n").replace('\r', "\n");
            text.replace_range(start.., &unified);
        }
    }
}

fn read_more(name: &str, bytes: &mut dyn Read, block: &mut Vec<u8>) -> Result<()> {
    bytes.take(BLOCK).read_to_end(block).map(drop).map_err(|error| unreadable(name, &error))
}

fn guess_note(name: &str, encoding: &'static Encoding) -> String {
    format!("{name}: not UTF-8, so read as {}; if that is wrong, give --encoding", encoding.name())
}
