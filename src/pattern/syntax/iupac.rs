//! The IUPAC codes for nucleotides.

use regex_syntax::hir::Hir;

use super::{Letters, fault};
use crate::error::Result;

fn bases(code: char) -> Option<&'static str> {
    Some(match code.to_ascii_uppercase() {
        'A' => "A",
        'C' => "C",
        'G' => "G",
        'T' | 'U' => "TU",
        'R' => "AG",
        'Y' => "CTU",
        'S' => "CG",
        'W' => "ATU",
        'K' => "GTU",
        'M' => "AC",
        'B' => "CGTU",
        'D' => "AGTU",
        'H' => "ACTU",
        'V' => "ACG",
        'N' => "ACGTU",
        _ => return None,
    })
}

/// White space is passed over. On an alphabet with both cases, a code stands for bases in its own.
pub(super) fn parse(text: &str, letters: &mut Letters) -> Result<Hir> {
    let code = |(offset, code): (usize, char)| {
        let Some(bases) = bases(code) else {
            let fix = "use A, C, G, T, U, R, Y, S, W, K, M, B, D, H, V and N, with a model of nucleotides if there are cut marks";
            return Err(fault(text, offset, format!("{code:?} is not a nucleotide code"), fix));
        };
        let in_case = |base: char| if code.is_ascii_lowercase() { base.to_ascii_lowercase() } else { base };
        if bases.chars().all(|base| letters.spelling(base).is_none()) {
            letters.unknown.get_or_insert((code, offset));
        }
        Ok(letters.any_of(bases.chars().map(in_case)))
    };
    let codes = text.char_indices().filter(|(_, code)| !code.is_whitespace());
    Ok(Hir::concat(codes.map(code).collect::<Result<_>>()?))
}
