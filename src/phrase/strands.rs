//! The other strand of DNA or RNA.

use crate::error::{Error, Result, quoted};
use crate::model::Model;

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
        let has = |letters: [char; 2]| letters.iter().any(|&letter| self.alphabet.find_char(letter).is_some());
        let partner_of_a = if has(['U', 'u']) && !has(['T', 't']) { 'U' } else { 'T' };
        let complement = |base: char| {
            let partner = match base.to_ascii_uppercase() {
                'A' => partner_of_a,
                'C' => 'G',
                'G' => 'C',
                'T' | 'U' => 'A',
                _ => {
                    let cause = format!("{base:?} in {} is not a base, so there is no other strand", quoted(phrase));
                    return Err(Error::invalid(cause, "use A, C, G and T or U, or leave out --both-strands"));
                }
            };
            Ok(if base.is_ascii_lowercase() { partner.to_ascii_lowercase() } else { partner })
        };
        phrase.chars().rev().map(complement).collect()
    }
}
