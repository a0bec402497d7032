//! From a source's rows to a model.

use dashu_ratio::RBig;

use super::backoff::Listed;
use super::chain::Estimation;
use super::recipe::{Kept, Recipe, is_whole};
use super::rows::Rows;
use super::stationary::left_out_symbol;
use super::trie::{ROOT, Trie};
use super::{Model, ModelOptions, Start};
use crate::error::{Error, Result};
use crate::limits::MAX_EXACT_ENTRIES;
use crate::message::{Message, say};
use crate::symbols::{Alphabet, Symbol, lower_case};

/// What a source's rows mean.
pub(crate) enum Origin {
    /// Counts whose own start is already stationary, with no context reaching past a space.
    Dictionary,
    /// Counts whose own start is already stationary.
    Loop,
    /// Counts from pieces with ends.
    Pieces,
    /// Counts in which a context that starts with `</s>` is a sentence's start.
    Sentences,
    File {
        exact: Option<Vec<RBig>>,
        counted: Vec<bool>,
        /// Whether a context that can be reached and has no row is a mistake. Otherwise it takes its longest suffix's row.
        needs_every_row: bool,
        boundary: Option<Symbol>,
    },
}

impl Model {
    /// With its `description`, and with the `notes` on reading the file of this `name` before its own.
    pub(crate) fn described(self, name: &str, description: String, mut notes: Vec<Message>) -> Self {
        notes.extend(self.notes.iter().map(|note| say!("{}: {}", name, note)));
        Self { description, notes, ..self }
    }

    /// The model that draws every symbol of this one's alphabet evenly, the first too. It has the same prompt. If
    /// accented letters are under 0.1% of its corpus, it leaves them out.
    pub fn even_keyed(&self) -> Result<Self> {
        self.even_keyed_without(&self.rare_accents)
    }

    /// The same with those accented letters that `phrase` has, if it has any.
    pub(crate) fn even_keyed_for(&self, phrase: &str) -> Option<Result<Self>> {
        let phrase = lower_case(phrase);
        let is_needless = |&symbol: &Symbol| !phrase.contains(&lower_case(self.alphabet.name(symbol)));
        let needless: Vec<Symbol> = self.rare_accents.iter().copied().filter(is_needless).collect();
        (needless != self.rare_accents).then(|| self.even_keyed_without(&needless))
    }

    fn even_keyed_without(&self, left_out: &[Symbol]) -> Result<Self> {
        let mut even = Self::even_without(self.alphabet.clone(), left_out, &ModelOptions::default())?;
        even.chain.prompt.clone_from(&self.chain.prompt);
        Ok(even)
    }

    pub(crate) fn even(alphabet: Alphabet, options: &ModelOptions) -> Result<Self> {
        Self::even_without(alphabet, &[], options)
    }

    fn even_without(alphabet: Alphabet, left_out: &[Symbol], options: &ModelOptions) -> Result<Self> {
        let size = alphabet.len();
        let rows = Rows::collect(0, size, Trie::from_sorted(vec![(ROOT, 0)]), |_, push| {
            (0..size as Symbol).filter(|symbol| !left_out.contains(symbol)).for_each(|symbol| push(symbol, 1.0))
        });
        Ok(Self {
            description: "equally likely symbols".to_owned(),
            ..Self::assemble(alphabet, rows, Origin::Loop, options)?
        })
    }

    pub(crate) fn assemble(
        mut alphabet: Alphabet,
        rows: Rows<f64>,
        origin: Origin,
        options: &ModelOptions,
    ) -> Result<Self> {
        alphabet.spelling.is_verbatim |= options.is_verbatim;
        let boundary = match origin {
            Origin::Dictionary => alphabet.space(),
            Origin::Sentences => alphabet.sentence_end(),
            Origin::File { boundary, .. } => boundary,
            Origin::Loop | Origin::Pieces => None,
        };
        let start_mark = boundary.filter(|_| matches!(origin, Origin::Sentences));
        if let Some(discount) = options.discount {
            let exact = if let Origin::File { exact, .. } = origin { exact } else { None };
            let listed = Listed::Trained { counts: rows, exact, discount, boundary, start_mark };
            return Self::from_listed(alphabet, listed, options);
        }
        rows.check_memory(options.max_memory)?;
        let first = options.first_symbol(&alphabet)?;
        let smoothing = options.smoothing;
        let lacks_start =
            rows.offsets[rows.contexts.shorter_than(rows.order)] == 0 && (first.is_none() || rows.order > 1);
        let starts_stationary = matches!(origin, Origin::Dictionary | Origin::Loop) && smoothing == 0.0;
        let whole_counts = rows.amounts.iter().all(|&amount| is_whole(amount));
        let recipe = Recipe {
            rows,
            estimation: Estimation { smoothing, first, boundary, start_mark },
            may_start_anywhere: options.start == Start::Prompted,
            stationary: lacks_start || options.start == Start::Stationary && !starts_stationary,
            strict: matches!(origin, Origin::File { needs_every_row: true, .. }),
        };
        let (needs_every_row, is_stationary) = (recipe.strict && smoothing == 0.0, recipe.stationary);
        let (exact, counted) =
            if let Origin::File { exact, counted, .. } = origin { (exact, counted) } else { (None, Vec::new()) };
        let kept = (recipe.rows.amounts.len() <= MAX_EXACT_ENTRIES).then(|| Kept::Rows(recipe.clone(), exact));
        let (chain, totals) = recipe.build(&alphabet)?;
        if chain.weights.iter().any(|weight| !weight.is_normal()) {
            return Err(Error::invalid("a probability comes out below 1e-308", "narrow the range of the counts"));
        }
        let mut totals = totals.unwrap_or_default();
        for (state, total) in (0..).zip(&mut totals) {
            let imposed = first.is_some() && state == chain.shape.start();
            if imposed || counted.get(chain.shape.context(state) as usize) == Some(&false) {
                *total = f64::NAN;
            }
        }
        let lacks_start = is_stationary && first.is_none() && options.start != Start::Stationary;
        Ok(Self {
            sentences_are_alike: boundary.is_some() && boundary == alphabet.sentence_end() && !is_stationary,
            left_out: lacks_start.then(|| left_out_symbol(&chain)).flatten(),
            rare_keys: 0,
            rare_accents: Vec::new(),
            corpus_symbols: None,
            alphabet,
            chain,
            totals,
            whole_counts,
            smoothing,
            starts_on_space: first.is_some(),
            needs_every_row,
            start_mark: None,
            recipe: kept,
            description: String::new(),
            notes: Vec::new(),
        })
    }
}
