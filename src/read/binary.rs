//! Files that are not plain text, told by their first bytes.

use super::gzip;
use crate::error::{Error, Result};

/// Where a tar archive's header has its mark.
const TAR_MARK_OFFSET: usize = 257;

/// The compression that `head` starts with, and the program that undoes it.
fn compression(head: &[u8]) -> Option<(&'static str, &'static str)> {
    match head {
        // After the level comes the mark of a block, or of the end of an empty stream.
        [b'B', b'Z', b'h', b'1'..=b'9', b'1', b'A', b'Y', ..] | [b'B', b'Z', b'h', b'1'..=b'9', 0x17, b'r', ..] => {
            Some(("bzip2", "bzcat"))
        }
        // Parallel compressors start with a frame that is to be skipped.
        [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => Some(("zstd", "zstdcat")),
        [0xfd, b'7', b'z', b'X', b'Z', ..] => Some(("xz", "xzcat")),
        [0x04, 0x22, 0x4d, 0x18, ..] => Some(("lz4", "lz4cat")),
        _ if head.starts_with(&gzip::MAGIC) => Some(("gzip twice", "zcat")),
        _ => None,
    }
}

/// `head` is a file's start, after one layer of gzip is taken off.
pub(super) fn check_is_not_binary(head: &[u8]) -> Result<()> {
    if let Some((name, program)) = compression(head) {
        let fix = format!("decompress it into a pipe with {program}, and give - as the file");
        return Err(Error::invalid(format!("this is compressed with {name}"), fix));
    }
    let starts = |marks: &[&[u8]]| marks.iter().any(|mark| head.starts_with(mark));
    let is_tar = head.contains(&0) && head.get(TAR_MARK_OFFSET..).is_some_and(|rest| rest.starts_with(b"ustar"));
    let (kind, fix) = if starts(&[b"PK\x03\x04", b"\xd0\xcf\x11\xe0"]) {
        ("a workbook, a document or a zip archive", "save or extract it as CSV or plain text")
    } else if is_tar || starts(&[b"7z\xbc\xaf"]) {
        ("a tar or 7z archive", "extract the file from it")
    } else if starts(&[b"%PDF-", b"{\\rtf", b"\xff\xfe\0\0", b"\0\0\xfe\xff"]) {
        ("PDF, RTF or UTF-32", "save it as UTF-8 text")
    } else if starts(&[b"\x1b$)C"]) {
        ("ISO-2022-KR", "convert it to UTF-8 with iconv")
    } else if starts(&[b"mmap lm "]) {
        ("a binary model of KenLM's", "give the ARPA file that it was built from")
    } else {
        return Ok(());
    };
    Err(Error::invalid(format!("this is {kind}"), fix))
}
