//! The other strand of DNA or RNA.

use super::without_cut_marks;
use crate::error::{Error, Result, quoted};
use crate::message::say;
use crate::model::Model;
use crate::symbols::Alphabet;

impl Model {
    /// The phrase as the other strand reads it. It has U for T if this model's alphabet does.
    ///
    /// ```
    /// use wordodds::{Model, ModelOptions};
    /// let dna = Model::uniform("ACGT", &ModelOptions::default())?;
    /// assert_eq!(dna.reverse_complement("GATTACA")?, "TGTAATC");
    /// # Ok::<(), wordodds::Error>(())
    /// ```
    pub fn reverse_complement(&self, phrase: &str) -> Result<String> {
        reverse_complement(&self.alphabet, phrase)
    }
}

pub(crate) fn reverse_complement(alphabet: &Alphabet, phrase: &str) -> Result<String> {
    let site = without_cut_marks(alphabet, phrase);
    site.chars().rev().map(|base| complement(alphabet, base).ok_or_else(|| no_other_strand(base, phrase))).collect()
}

#[inline]
pub(crate) fn complement(alphabet: &Alphabet, base: char) -> Option<char> {
    let has = |letters: [char; 2]| letters.iter().any(|&letter| alphabet.find_char(letter).is_some());
    let partner = match base.to_ascii_uppercase() {
        'A' if has(['U', 'u']) && !has(['T', 't']) => 'U',
        'A' => 'T',
        'C' => 'G',
        'G' => 'C',
        'T' | 'U' => 'A',
        _ => return None,
    };
    Some(if base.is_ascii_lowercase() { partner.to_ascii_lowercase() } else { partner })
}

pub(crate) fn no_other_strand(letter: char, phrase: &str) -> Error {
    let cause = format!("{letter:?} in {} is not a base, so there is no other strand", quoted(phrase));
    Error::invalid(cause, say!("use A, C, G and T or U, add {} for other codes, or leave out {}", Iupac, BothStrands))
}
