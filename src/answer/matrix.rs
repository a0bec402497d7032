//! The transfer matrix itself, with names for its states.

use nalgebra::DVector;
use nalgebra_sparse::{CooMatrix, CsrMatrix};
use rustc_hash::FxHashMap;

use super::Query;
use crate::error::Result;
use crate::message::say;
use crate::model::Node;
use crate::pattern::{Matcher, Purpose};
use crate::settings::{Method, check_memory};
use crate::transfer::{Form, OnHit, Transfer};

/// An entry takes this much while it is sorted into its row, and a state's name about this much.
const ENTRY_BYTES: f64 = 72.0;
const NAME_BYTES: f64 = 150.0;

/// The chance that a text of length n avoids the phrases is `start`ᵀ `matrix`ⁿ `finals`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct TransferMatrix {
    /// Row i holds the weights with which state i feeds each state. In the cluster form some are negative.
    pub matrix: CsrMatrix<f64>,
    /// Each state's weight before the first symbol.
    pub start: DVector<f64>,
    /// The factor on a text that ends in each state.
    pub finals: DVector<f64>,
    /// A name for each state, and no two alike: what the text ends in there, as model files write a context.
    pub states: Vec<String>,
}

impl Query<'_> {
    /// The transfer matrix for avoiding the phrases, in the cluster form unless the settings ask for the recursive one.
    /// Patterns have only that. A text that holds a phrase is in no state.
    ///
    /// ```
    /// use wordodds::{Model, ModelOptions, Query};
    /// let coin = Model::uniform("HT", &ModelOptions::default())?;
    /// let transfer = Query::new(&coin, &["HH"])?.matrix()?;
    /// let after_four = (0..4).fold(transfer.finals, |vector, _| &transfer.matrix * vector);
    /// assert_eq!(transfer.start.dot(&after_four), 0.5);
    /// # Ok::<(), wordodds::Error>(())
    /// ```
    pub fn matrix(&self) -> Result<TransferMatrix> {
        let (chain, max_memory) = (&self.model.chain, self.settings.max_memory);
        let matcher = self.sought.matcher(Purpose::Stop, usize::MAX, max_memory)?;
        let form = if self.settings.method == Method::Recursive { Form::Recursive } else { Form::Cluster };
        let transfer = Transfer::following(chain, &matcher, form, OnHit::Stop, max_memory)?;
        // Smoothing gives each state an entry for every symbol.
        let shared = if transfer.width() > transfer.states { transfer.states * chain.shape.alphabet_size } else { 0 };
        let bytes = ENTRY_BYTES * (transfer.entries() + shared) as f64 + NAME_BYTES * transfer.states as f64;
        let held = (chain.bytes() + transfer.bytes()) as f64;
        check_memory(
            held + bytes,
            max_memory,
            "the matrix, written out,",
            say!("lower {} or leave out {}", Order, Smoothing),
        )?;

        let mut kept: Vec<usize> = (0..transfer.states).collect();
        kept.retain(|state| transfer.hits.binary_search_by_key(state, |hit| hit.0).is_err());
        kept.sort_by_key(|&state| (state != transfer.start, transfer.origins[state]));
        let mut places = vec![None; transfer.states];
        kept.iter().enumerate().for_each(|(place, &state)| places[state] = Some(place));
        let mut entries = CooMatrix::new(kept.len(), kept.len());
        for (row, &state) in kept.iter().enumerate() {
            transfer.for_each_step(state, |target, weight| {
                places[target].into_iter().for_each(|column| entries.push(row, column, weight))
            });
        }
        Ok(TransferMatrix {
            matrix: CsrMatrix::from(&entries).filter(|_, _, &weight| weight != 0.0),
            start: DVector::from_fn(kept.len(), |place, _| f64::from(place == 0)),
            finals: DVector::from_iterator(kept.len(), kept.iter().map(|&state| transfer.finals[state])),
            states: numbered_apart(kept.iter().map(|&state| self.name(&transfer, &matcher, state))),
        })
    }

    fn name(&self, transfer: &Transfer<f64>, matcher: &Matcher, state: usize) -> String {
        let (alphabet, shape, origin) = (&self.model.alphabet, &self.model.chain.shape, transfer.origins[state]);
        if let (Some(prefix), Matcher::Phrases(phrases)) = (origin.checked_sub(shape.states() as Node), matcher) {
            let label = alphabet.label(&phrases.trie.path(prefix));
            return if transfer.finals[state] == 0.0 { label + " (correction)" } else { label };
        }
        match (alphabet.label(&shape.contexts.path(shape.context(origin))), shape.is_opening(origin)) {
            (label, true) => format!("(start) {label}").trim_end().to_owned(),
            (label, false) if label.is_empty() => "(any)".to_owned(),
            (label, false) => label,
        }
    }
}

/// Under a pattern, a context has a state for each set of matches that are under way. The later ones are numbered.
fn numbered_apart(names: impl Iterator<Item = String>) -> Vec<String> {
    let mut times_seen: FxHashMap<String, usize> = FxHashMap::default();
    let numbered = |name: String| match *times_seen.entry(name.clone()).and_modify(|times| *times += 1).or_insert(1) {
        1 => name,
        // No label holds two spaces in a row.
        number => format!("{name}  #{number}"),
    };
    names.map(numbered).collect()
}
