//! How phrases are read, and what counts as an occurrence.

/// The language that phrases are written in.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Syntax {
    /// Each symbol stands for itself.
    #[default]
    Literal,
    /// Rust's regular expressions, with `^` and `$` for the text's ends, `\b` and `\B`, and no other look-around.
    Regex,
    /// Nucleotide codes, as in `GANTC`.
    Iupac,
    /// Protein motifs, as in `C-x(2,4)-[ST]-{P}.`
    Prosite,
}

/// How phrases are read, and what counts as an occurrence. The default takes them literally.
///
/// A pattern occurs once at each place where a match of it ends, however many start there.
///
/// ```
/// use wordodds::{Matching, Model, ModelOptions, Query, Syntax};
/// let dna = Model::uniform("ACGT", &ModelOptions::default())?;
/// let site = Query::matching(&dna, &["GANTC"], Matching::default().syntax(Syntax::Iupac))?;
/// assert_eq!(site.odds(&[5.into()])?[0].hit().to_f64(), 1.0 / 256.0);
/// # Ok::<(), wordodds::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Matching {
    /// The language of every phrase.
    pub syntax: Syntax,
    /// A letter, or a word, matches each symbol that differs from it only in case.
    pub ignore_case: bool,
    /// A match may have up to this many symbols replaced.
    pub mismatches: u32,
    /// For counts: the first match to end counts once, and matching starts afresh after it.
    pub non_overlapping: bool,
    /// Each phrase stands for its reverse complement too, unless that is the same.
    pub both_strands: bool,
    /// Whether a literal phrase may hold what looks like an escape, such as `\n`, as one that nobody typed may.
    pub allows_escapes: bool,
}

impl Matching {
    /// Sets [`Self::allows_escapes`].
    #[must_use]
    pub fn allowing_escapes(self, allows_escapes: bool) -> Self {
        Self { allows_escapes, ..self }
    }

    /// Sets [`Self::syntax`](#structfield.syntax).
    #[must_use]
    pub fn syntax(self, syntax: Syntax) -> Self {
        Self { syntax, ..self }
    }

    /// Sets [`Self::ignore_case`](#structfield.ignore_case).
    #[must_use]
    pub fn ignore_case(self, ignore_case: bool) -> Self {
        Self { ignore_case, ..self }
    }

    /// Sets [`Self::mismatches`](#structfield.mismatches).
    #[must_use]
    pub fn mismatches(self, mismatches: u32) -> Self {
        Self { mismatches, ..self }
    }

    /// Sets [`Self::non_overlapping`](#structfield.non_overlapping).
    #[must_use]
    pub fn non_overlapping(self, non_overlapping: bool) -> Self {
        Self { non_overlapping, ..self }
    }

    /// Sets [`Self::both_strands`](#structfield.both_strands).
    #[must_use]
    pub fn both_strands(self, both_strands: bool) -> Self {
        Self { both_strands, ..self }
    }

    /// Whether a phrase matches just one run of symbols on each strand.
    pub fn is_literal(&self) -> bool {
        self.syntax == Syntax::Literal && !self.ignore_case && self.mismatches == 0
    }
}
