//! The flags that choose general weights, for `series` and `gf`.

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use wordodds::{Scheme, Start, Template, Weights};

use super::common::Common;
use super::model_args::ModelArgs;
use crate::failure::{Failure, Outcome};
use crate::report::terminal;

#[derive(Clone, Copy, ValueEnum)]
enum SchemeName {
    Single,
    Double,
    Triple,
    ProbDouble,
    ProbTriple,
    DoubleIf,
}

const MODEL_ONLY: [&str; 9] =
    ["labels", "order", "start", "smoothing", "discount", "tokens", "verbatim", "keys", "sentences"];

#[derive(Args)]
#[command(next_help_heading = "Weights (instead of a model)")]
pub struct WeightArgs {
    /// Count words over these letters, with ranges as in tr
    #[arg(long, group = "source", conflicts_with_all = MODEL_ONLY)]
    alphabet: Option<String>,
    /// A table with the columns gram, weight and, optionally, final
    #[arg(long, value_name = "FILE", group = "source", conflicts_with_all = MODEL_ONLY)]
    weights: Option<PathBuf>,
    /// Whether a word's weight is a product over its letters, pairs or triples, as in Kupin and Yuster's paper [default: all that the file has]
    #[arg(long)]
    scheme: Option<SchemeName>,
    /// Keep the weights of --alphabet as the variables x_a, x_a_b, x_a_b_c and y_a
    #[arg(long)]
    pub symbolic: bool,
    /// Count the occurrences, instead of forbidding them. In a function, the power of s is their number
    #[arg(long)]
    pub occurrences: bool,
    #[command(flatten)]
    model: ModelArgs,
}

impl WeightArgs {
    pub fn load(&self, common: &Common, template: Option<&Template>) -> Outcome<Weights> {
        let scheme = self.scheme.map(|name| match name {
            SchemeName::Single => Scheme::Single,
            SchemeName::Double => Scheme::Double,
            SchemeName::Triple => Scheme::Triple,
            SchemeName::ProbDouble => Scheme::ProbDouble,
            SchemeName::ProbTriple => Scheme::ProbTriple,
            SchemeName::DoubleIf => Scheme::DoubleIf,
        });
        let misuse = |message: &str| Err(Failure::BadUsage(message.to_owned()));
        let noted = |weights: Result<Weights, wordodds::Error>| {
            let weights = weights.inspect(|weights| terminal::notes(weights.notes()))?;
            Ok(self.model.after.iter().try_fold(weights, |weights, prompt| weights.after(prompt))?)
        };
        match (&self.alphabet, &self.weights) {
            (Some(alphabet), _) if self.symbolic => {
                noted(Weights::symbolic(alphabet, scheme.unwrap_or(Scheme::Single)))
            }
            (Some(alphabet), _) => noted(Weights::counting(alphabet)),
            _ if self.symbolic => misuse("--symbolic makes its own weights; give the letters with --alphabet"),
            (_, Some(path)) => noted(Weights::from_file(common.source(path)?, scheme)),
            (None, None) => {
                let options = self.model.options(common, Start::Own);
                let options = match (scheme, self.model.order) {
                    (None, _) => options,
                    (Some(Scheme::ProbDouble), None | Some(1)) => options.order(1),
                    (Some(Scheme::ProbTriple), None | Some(2)) => options.order(2),
                    _ => {
                        return misuse(
                            "a model is prob-double at order 1 and prob-triple at order 2; for other schemes, give --weights or --alphabet",
                        );
                    }
                };
                Ok(self.model.load_from(common, &options, template)?.into())
            }
        }
    }
}
