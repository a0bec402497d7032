//! Making a model, and what it says of itself.

use std::sync::Arc;

use numpy::PyReadonlyArray1;
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict, PyString};
use wordodds::columns;
use wordodds::limits::DEFAULT_MAX_MEMORY;
use wordodds::{FirstSymbol, ModelOptions, Source, Start, Template, interrupt};

use crate::arguments::{Any, File, choice, flag, size, string, threads, unknown_keyword, whole, wrong_type};
use crate::columns::{Answer, Column, Returned};
use crate::jobs::{self, Outcome};
use crate::{Refusal, report};

/// Up to this many transitions, a question may be over before a pool would have woken.
const SMALL_TRANSITIONS: usize = 20_000;
/// What a listed transition takes, here and then in Python.
const BYTES_PER_TRANSITION: u64 = 300;

const STARTS: [(&str, Start); 2] = [("space", Start::Space), ("stationary", Start::Stationary)];

type Reader = fn(Source, &ModelOptions) -> wordodds::Result<wordodds::Model>;

#[pyclass(frozen, module = "wordodds._native")]
pub struct Model {
    pub model: Arc<wordodds::Model>,
    pub is_small: bool,
}

#[derive(FromPyObject)]
enum First {
    InOrder(Vec<f64>),
    Labelled(Vec<(String, f64)>),
}

impl From<First> for FirstSymbol {
    fn from(first: First) -> Self {
        match first {
            First::InOrder(weights) => Self::InOrder(weights),
            First::Labelled(weights) => Self::Labelled(weights),
        }
    }
}

/// The keywords that every source takes.
#[derive(Default)]
struct Making {
    options: ModelOptions,
    encoding: Option<String>,
    keys: Option<String>,
    after: Option<String>,
    skips_masked: bool,
    threads: usize,
}

impl Making {
    fn new(keywords: &Bound<PyDict>) -> PyResult<Self> {
        let (mut making, mut is_kneser_ney, mut discount) = (Self::default(), false, None);
        for (name, value) in keywords.iter().filter(|(_, value)| !value.is_none()) {
            let (name, options): (&str, _) = (name.extract()?, &mut making.options);
            let number = || value.extract::<f64>().map_err(|_| wrong_type(name, "a number", &value));
            match name {
                "order" => *options = options.order(whole(name, &value, u32::MAX.into())? as usize),
                "start" => *options = options.start(choice(name, &value, &STARTS)?),
                "verbatim" => *options = options.verbatim(flag(name, &value)?),
                "sentences" => *options = options.sentences(flag(name, &value)?),
                "keys" => making.keys = Some(string(name, &value)?),
                "after" => making.after = Some(string(name, &value)?),
                "skip_masked" => making.skips_masked = flag(name, &value)?,
                "tokens" => *options = options.tokens(flag(name, &value)?),
                "smoothing" if value.is_instance_of::<PyString>() => {
                    is_kneser_ney = choice(name, &value, &[("kneser-ney", true)])?
                }
                "smoothing" => *options = options.smoothing(number()?),
                "discount" => discount = Some(number()?),
                "max_memory" => *options = options.max_memory(size(&value)?),
                "encoding" => making.encoding = Some(value.extract()?),
                "threads" => making.threads = threads(&value)?,
                _ => return Err(unknown_keyword(name)),
            }
        }
        if is_kneser_ney {
            making.options = making.options.kneser_ney(discount.unwrap_or(ModelOptions::USUAL_DISCOUNT));
        } else if discount.is_some() {
            return Err(Refusal("only Kneser-Ney has a discount; add smoothing=\"kneser-ney\"".to_owned()).into());
        }
        if making.after.is_some() {
            if keywords.get_item("start")?.is_some_and(|start| !start.is_none()) {
                return Err(PyTypeError::new_err("give only one of start and after"));
            }
            making.options = making.options.start(Start::Prompted);
        }
        Ok(making)
    }

    /// Has `make` make the model, which then gets its prompt. It takes the keys, if it can use them.
    fn run(
        mut self,
        py: Python<'_>,
        make: impl FnOnce(&mut Self) -> Outcome<wordodds::Model> + Send + 'static,
    ) -> PyResult<Model> {
        made(py, self.threads, move || {
            let model = make(&mut self)?;
            if self.keys.is_some() {
                return Err(Refusal("this source has its own symbols; give keys to a dictionary or a text".to_owned()));
            }
            Ok(self.after.iter().try_fold(model, |model, prompt| model.after(prompt))?)
        })
    }

    /// `None` is the built-in dictionary.
    fn open(&mut self, file: Option<File>) -> Outcome<Source> {
        let source = file.map_or(Ok(Source::english()), |file| file.open(self.encoding.as_deref()))?;
        Ok(self.as_corpus(source))
    }

    fn as_corpus(&mut self, source: Source) -> Source {
        self.keys.take().iter().fold(source.skipping_masked(self.skips_masked), |source, keys| source.on_keys(keys))
    }
}

fn made(
    py: Python<'_>,
    threads: usize,
    make: impl FnOnce() -> Outcome<wordodds::Model> + Send + 'static,
) -> PyResult<Model> {
    jobs::run(py, threads, || {
        let model = make()?;
        Ok(Model { is_small: model.transitions() <= SMALL_TRANSITIONS, model: Arc::new(model) })
    })
}

#[pymethods]
impl Model {
    /// `kind` is the name of the command line's flag. A dictionary without a file is the built-in one.
    #[staticmethod]
    fn from_file(py: Python<'_>, kind: &Any, file: &Any, keywords: &Bound<PyDict>) -> PyResult<Self> {
        use wordodds::Model as Made;
        let is_built_in = file.is_none() && kind.eq("dictionary")?;
        let readers: [(&str, Reader); 4] = [
            ("dictionary", Made::from_dictionary),
            ("text", Made::from_text),
            ("fasta", Made::from_fasta),
            ("model", Made::from_file),
        ];
        let (read, file) =
            (choice("kind", kind, &readers)?, (!is_built_in).then(|| File::of("file", file)).transpose()?);
        Making::new(keywords)?.run(py, move |making| Ok(read(making.open(file)?, &making.options)?))
    }

    #[staticmethod]
    fn from_bare_matrix(py: Python<'_>, file: &Any, labels: Vec<String>, keywords: &Bound<PyDict>) -> PyResult<Self> {
        let file = File::of("file", file)?;
        Making::new(keywords)?.run(py, move |making| {
            Ok(wordodds::Model::from_bare_matrix(making.open(Some(file))?, &labels, &making.options)?)
        })
    }

    #[staticmethod]
    fn uniform(py: Python<'_>, alphabet: String, keywords: &Bound<PyDict>) -> PyResult<Self> {
        Making::new(keywords)?.run(py, move |Making { options, .. }| Ok(wordodds::Model::uniform(&alphabet, options)?))
    }

    #[staticmethod]
    fn template(py: Python<'_>, regex: String, keywords: &Bound<PyDict>) -> PyResult<Self> {
        Making::new(keywords)?.run(py, move |Making { options, .. }| Ok(Template::new(&regex)?.model(options)?))
    }

    #[staticmethod]
    fn frequencies(py: Python<'_>, weights: String, keywords: &Bound<PyDict>) -> PyResult<Self> {
        Making::new(keywords)?
            .run(py, move |Making { options, .. }| Ok(wordodds::Model::frequencies(&weights, options)?))
    }

    #[staticmethod]
    fn from_weights(
        py: Python<'_>,
        symbols: Vec<String>,
        weights: Vec<f64>,
        keywords: &Bound<PyDict>,
    ) -> PyResult<Self> {
        Making::new(keywords)?
            .run(py, move |Making { options, .. }| Ok(wordodds::Model::independent(&symbols, &weights, options)?))
    }

    #[staticmethod]
    fn from_matrix(
        py: Python<'_>,
        symbols: Vec<String>,
        entries: (PyReadonlyArray1<usize>, PyReadonlyArray1<usize>, PyReadonlyArray1<f64>),
        first: Option<First>,
        keywords: &Bound<PyDict>,
    ) -> PyResult<Self> {
        let (rows, columns, amounts) = (entries.0.as_array(), entries.1.as_array(), entries.2.as_array());
        let entries: Vec<_> =
            rows.iter().zip(columns).zip(amounts).map(|((&row, &column), &amount)| (row, column, amount)).collect();
        Making::new(keywords)?.run(py, move |Making { options, .. }| {
            Ok(wordodds::Model::from_matrix_starting(&symbols, entries, first.map(First::into), options)?)
        })
    }

    /// `kind` says whether the frame, in CSV, is a `dictionary` or a `matrix`.
    #[staticmethod]
    fn from_frame(
        py: Python<'_>,
        kind: &str,
        csv: &[u8],
        first: Option<First>,
        keywords: &Bound<PyDict>,
    ) -> PyResult<Self> {
        let (source, is_matrix) = (Source::from_bytes("frame.csv", csv), kind == "matrix");
        Making::new(keywords)?.run(py, move |making| {
            Ok(match is_matrix {
                true => wordodds::Model::from_frame(source, first.map(First::into), &making.options)?,
                false => wordodds::Model::from_dictionary(making.as_corpus(source), &making.options)?,
            })
        })
    }

    #[staticmethod]
    fn from_snapshot(py: Python<'_>, bytes: &[u8]) -> PyResult<Self> {
        let bytes = bytes.to_vec();
        made(py, 0, move || Ok(wordodds::Model::from_snapshot(&bytes)?))
    }

    fn snapshot<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyBytes>> {
        let model = Arc::clone(&self.model);
        Ok(PyBytes::new(py, &jobs::run(py, 0, move || Ok(model.snapshot()?))?))
    }

    fn starting_on_space(&self, py: Python<'_>) -> PyResult<Self> {
        let model = Arc::clone(&self.model);
        made(py, 0, move || Ok(model.starting_on_space()?))
    }

    fn after(&self, py: Python<'_>, prompt: String) -> PyResult<Self> {
        let model = Arc::clone(&self.model);
        made(py, 0, move || Ok(wordodds::Model::clone(&model).after(&prompt)?))
    }

    fn order(&self) -> usize {
        self.model.order()
    }

    fn symbols(&self) -> Vec<&str> {
        self.model.alphabet().collect()
    }

    fn has_tokens(&self) -> bool {
        self.model.has_tokens()
    }

    fn notes(&self) -> Vec<String> {
        self.model.notes().iter().map(crate::spelling::in_python).collect()
    }

    fn summary(&self) -> String {
        report::prose::model(&self.model)
    }

    fn train<'py>(&self, py: Python<'py>) -> Returned<'py> {
        let model = Arc::clone(&self.model);
        let answer = jobs::run(py, 0, move || {
            let (mut contexts, mut symbols, mut counts, mut probabilities) =
                (Vec::new(), Vec::new(), Vec::new(), Vec::new());
            model.for_each_transition(|transition| {
                interrupt::checkpoint();
                if counts.len() as u64 > DEFAULT_MAX_MEMORY / BYTES_PER_TRANSITION {
                    return Err(Refusal(
                        "the model has too many transitions to hold; write it with `wordodds train`".to_owned(),
                    ));
                }
                contexts.push(transition.context.to_owned());
                symbols.push(transition.symbol.to_owned());
                counts.push(transition.count.unwrap_or(f64::NAN));
                probabilities.push(transition.probability);
                Ok(())
            })?;
            let mut answer = Answer::default();
            let cells = [
                Column::Texts(contexts),
                Column::Texts(symbols),
                Column::Numbers(counts),
                Column::Numbers(probabilities),
            ];
            columns::TRAIN.into_iter().zip(cells).for_each(|(name, column)| answer.add(name, column));
            Ok(answer)
        })?;
        answer.into_python(py, &[])
    }

    fn arpa(&self, py: Python<'_>) -> PyResult<String> {
        let model = Arc::clone(&self.model);
        jobs::run(py, 0, move || {
            let mut file = String::new();
            model.write_arpa(|piece| {
                interrupt::checkpoint();
                file.push_str(piece);
                Outcome::Ok(())
            })?;
            Ok(file)
        })
    }
}
