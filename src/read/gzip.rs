//! Gzip's members one after another, with the zeros that tapes and block devices pad them with.

use std::io::{self, BufRead, Read};

use flate2::bufread::GzDecoder;

pub(super) const MAGIC: [u8; 2] = [0x1f, 0x8b];

pub(super) struct Members<R> {
    /// `None` once the last has ended.
    current: Option<GzDecoder<R>>,
}

impl<R: BufRead> Members<R> {
    pub fn new(bytes: R) -> Self {
        Self { current: Some(GzDecoder::new(bytes)) }
    }
}

/// Says whether anything follows the zeros.
fn skip_padding(bytes: &mut impl BufRead) -> io::Result<bool> {
    loop {
        let waiting = bytes.fill_buf()?;
        match waiting.iter().take_while(|&&byte| byte == 0).count() {
            0 => return Ok(!waiting.is_empty()),
            zeros => bytes.consume(zeros),
        }
    }
}

impl<R: BufRead> Read for Members<R> {
    fn read(&mut self, target: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = &mut self.current {
            let copied = member.read(target)?;
            if copied > 0 || target.is_empty() {
                return Ok(copied);
            }
            let has_more = skip_padding(member.get_mut())?;
            self.current = self.current.take().filter(|_| has_more).map(|ended| GzDecoder::new(ended.into_inner()));
        }
        Ok(0)
    }
}
