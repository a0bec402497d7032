//! General weights for series and generating functions: counted, read from a file, or kept as variables.

use std::sync::Arc;

use dashu_int::IBig;
use dashu_ratio::RBig;

use super::scheme::Grams;
use super::{Chain, Model, Scheme};
use crate::error::{Error, Result};
use crate::message::{Message, say};
use crate::number::Polynomial;
use crate::symbols::{Alphabet, Symbol};

/// Room for 26 letters' pairs, or nine letters' triples.
const MAX_VARIABLES: usize = 1000;

/// A weight for every word over an alphabet, which need not be a probability.
#[derive(Clone)]
pub struct Weights {
    pub(crate) table: Table,
    pub(crate) notes: Vec<Message>,
}

#[derive(Clone)]
pub(crate) enum Table {
    Model(Arc<Model>),
    Numbers(Alphabet, Chain<RBig>),
    /// Variable 0 is kept for `s`, and the names are those of all the variables.
    Variables(Alphabet, Chain<Polynomial<IBig>>, Vec<String>),
}

impl From<Model> for Weights {
    /// Each word weighs its probability.
    fn from(model: Model) -> Self {
        Arc::new(model).into()
    }
}

impl From<Arc<Model>> for Weights {
    /// The same, for a model that has other uses too.
    fn from(model: Arc<Model>) -> Self {
        Self { notes: model.notes.clone(), table: Table::Model(model) }
    }
}

impl Weights {
    /// Keeps the weights as the variables `x_a`, `x_a_b`, `x_a_b_c` and, for a last letter, `y_a`.
    pub(crate) fn variables(alphabet: Alphabet, scheme: Scheme) -> Result<Self> {
        let variables: f64 =
            (1..=scheme.longest_gram()).map(|length| (alphabet.len() as f64).powi(length as i32)).sum();
        if variables > MAX_VARIABLES as f64 {
            let cause = format!(
                "{} letters make {variables} symbolic weights in this scheme, and the limit is {MAX_VARIABLES}",
                alphabet.len()
            );
            return Err(Error::too_large(
                cause,
                say!("use fewer letters or shorter grams, or give numbers with {}", Weights),
            ));
        }
        let mut names = vec!["s".to_owned()];
        let mut variable = |letter: &str, gram: &[Symbol]| {
            names.push(
                gram.iter()
                    .fold(letter.to_owned(), |name, &symbol| format!("{name}_{}", identifier(alphabet.name(symbol)))),
            );
            (gram.to_vec(), Polynomial::variable(names.len() as u32 - 1))
        };
        let (mut grams, mut level) = (Grams::new(), vec![Vec::new()]);
        for table in grams.by_length.iter_mut().take(scheme.longest_gram()) {
            level = level
                .iter()
                .flat_map(|gram| (0..alphabet.len() as Symbol).map(|last| [&gram[..], &[last]].concat()))
                .collect();
            table.extend(level.iter().map(|gram| variable("x", gram)));
        }
        if scheme == Scheme::DoubleIf {
            grams.finals.extend((0..alphabet.len() as Symbol).map(|symbol| variable("y", &[symbol])));
        }
        let chain = grams.fill(scheme, alphabet.len())?;
        Ok(Self { notes: Vec::new(), table: Table::Variables(alphabet, chain, names) })
    }

    /// What was guessed or skipped while reading, for the caller to show.
    pub fn notes(&self) -> &[Message] {
        &self.notes
    }

    pub(crate) fn going_on_from(mut self, prompt: Vec<Symbol>) -> Result<Self> {
        match &mut self.table {
            Table::Model(model) => *model = Arc::new(Model::clone(model).going_on_from(prompt)?),
            Table::Numbers(_, chain) => chain.prompt = prompt,
            Table::Variables(_, chain, _) => chain.prompt = prompt,
        }
        Ok(self)
    }

    pub(crate) fn prompt(&self) -> &[Symbol] {
        match &self.table {
            Table::Model(model) => &model.chain.prompt,
            Table::Numbers(_, chain) => &chain.prompt,
            Table::Variables(_, chain, _) => &chain.prompt,
        }
    }

    pub(crate) fn alphabet(&self) -> &Alphabet {
        match &self.table {
            Table::Model(model) => &model.alphabet,
            Table::Numbers(alphabet, _) | Table::Variables(alphabet, ..) => alphabet,
        }
    }
}

/// A symbol as part of a variable's name that any algebra system accepts.
fn identifier(symbol: &str) -> String {
    match symbol.chars().next().unwrap_or(' ') {
        ' ' => "SP".to_owned(),
        c if c.is_ascii_alphanumeric() => c.to_string(),
        c => format!("U{:04X}", u32::from(c)),
    }
}
