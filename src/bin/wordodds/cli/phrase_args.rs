//! The arguments that give a set of phrases.

use std::path::{Path, PathBuf};

use clap::Args;
use wordodds::{Error, Event, ListOptions, Matching, Model, PhraseReader, Query, Series, Source, Syntax, Weights};

use super::common::Common;
use super::pattern_args::PatternArgs;
use crate::failure::{Failure, Outcome};
use crate::report::terminal::{self, tell};

/// Phrases get up to this many notes.
const MOST_EXPLAINED: usize = 6;
/// A generous guess at what a phrase's symbol comes to take, across its copies and the matrix.
const BYTES_PER_SYMBOL: u64 = 64;

#[derive(Args)]
pub struct PhraseArgs {
    /// The phrases to look for. Spaces at their ends count. Put any that start with a hyphen last, after --
    #[arg(value_name = "PHRASE")]
    typed: Vec<String>,
    /// A file of phrases: one a line, a table with a column of them, or a JSON array
    #[arg(long, value_name = "FILE")]
    phrases: Option<PathBuf>,
    /// The column of --phrases that holds them [default: phrase, word, kmer, site, motif, pattern or term]
    #[arg(long, value_name = "NAME", requires = "phrases")]
    column: Option<String>,
    /// Take a whole file as one long phrase. What the model lacks is normalised as in a corpus
    #[arg(long, value_name = "FILE", conflicts_with = "syntax")]
    phrase_file: Option<PathBuf>,
    #[command(flatten)]
    patterns: PatternArgs,
    /// Whether the question is about every phrase, so that none can be left out.
    #[arg(skip)]
    pub needs_all: bool,
}

#[derive(Args)]
pub struct StrandArg {
    /// Take each DNA phrase and its reverse complement together
    #[arg(long)]
    pub both_strands: bool,
}

#[derive(Default)]
pub struct Phrases {
    pub texts: Vec<String>,
    pub matching: Matching,
    /// For each phrase from a file, that file's place in `files` and the line.
    places: Vec<Option<(usize, Option<u64>)>>,
    files: Vec<String>,
}

impl PhraseArgs {
    /// The `typed` phrases and those of a `list`, for a command that has its own flags for them.
    pub fn new(typed: &[String], list: Option<&Path>, patterns: &PatternArgs) -> Self {
        let (typed, phrases) = (typed.to_vec(), list.map(Path::to_owned));
        Self { typed, phrases, column: None, phrase_file: None, patterns: patterns.clone(), needs_all: false }
    }

    pub fn is_given(&self) -> bool {
        !self.typed.is_empty() || self.phrases.is_some() || self.phrase_file.is_some()
    }

    /// Whether there are any. This is asked before a model is made, which may take long.
    pub fn check_given(&self) -> Outcome {
        self.check_given_or(false)
    }

    /// The same, unless the question `needs_none`.
    pub fn check_given_or(&self, needs_none: bool) -> Outcome {
        if !needs_none && !self.is_given() {
            let message = "no phrase was given; give some as arguments, or with --phrases or --phrase-file";
            return Err(Failure::BadUsage(message.to_owned()));
        }
        Ok(())
    }

    /// The phrases that `model` can spell, or else `defaults`.
    pub fn for_model(&self, model: &Model, both_strands: bool, common: &Common, defaults: &[&str]) -> Outcome<Phrases> {
        let mut phrases =
            self.read(ListOptions::for_model(model), |source, most| model.whole_phrase(source, most), common)?;
        if phrases.texts.is_empty() {
            defaults.iter().for_each(|text| phrases.push(text, None));
        }
        phrases.matching.both_strands = both_strands;
        if self.needs_all {
            return Ok(phrases);
        }
        phrases.spelt_by(|phrase, matching| Query::matching(model, &[phrase], matching))
    }

    /// The series for the phrases that the weights can spell.
    pub fn series<'a>(
        &self,
        weights: &'a Weights,
        both_strands: bool,
        event: &Event,
        common: &Common,
    ) -> Outcome<Series<'a>> {
        let mut phrases =
            self.read(ListOptions::for_weights(weights), |source, most| weights.whole_phrase(source, most), common)?;
        phrases.matching.both_strands = both_strands;
        let kept = phrases.spelt_by(|phrase, matching| Series::matching(weights, &[phrase], matching))?;
        let series = kept.located(|phrases| Series::matching(weights, phrases, kept.matching))?;
        let series = series.with_settings(common.settings()).given(event)?;
        first_notes(series.notes());
        Ok(series)
    }

    fn read(
        &self,
        options: ListOptions,
        whole: impl Fn(Source, u64) -> Result<String, Error>,
        common: &Common,
    ) -> Outcome<Phrases> {
        let mut phrases = Phrases {
            matching: self.patterns.matching().allowing_escapes(self.phrase_file.is_some()),
            ..Phrases::default()
        };
        for text in &self.typed {
            if text.contains('.') && Path::new(text).is_file() {
                let fix = "to read it, use --phrases or --phrase-file; to look for its name, put that in a list";
                return Err(Failure::BadUsage(format!("the phrase {text:?} names a file; {fix}")));
            }
            phrases.push(text, None);
        }
        if let Some(path) = &self.phrases {
            let reader = PhraseReader::with_options(
                common.source(path)?,
                &options.column(self.column.as_deref()).patterns(phrases.matching.syntax != Syntax::Literal),
            )?;
            phrases.read_list(reader, common.settings().max_memory)?;
        }
        if let Some(path) = &self.phrase_file {
            let text = whole(common.source(path)?, common.settings().max_memory)?;
            phrases.push(&text, Some((phrases.files.len(), None)));
            phrases.files.push(path.display().to_string());
        }
        Ok(phrases)
    }
}

impl Phrases {
    fn push(&mut self, text: &str, place: Option<(usize, Option<u64>)>) {
        self.texts.push(text.to_owned());
        self.places.push(place);
    }

    fn read_list(&mut self, mut reader: PhraseReader, max_memory: u64) -> Outcome {
        let (before, mut bytes) = (self.texts.len(), 0);
        while let Some(batch) = reader.next_batch(1 << 16)? {
            for row in 0..batch.len() {
                batch.fault(row).map_or(Ok(()), |fault| Err(fault.clone()))?;
                bytes += batch.phrase(row).chars().count() as u64 * BYTES_PER_SYMBOL;
                self.push(batch.phrase(row), Some((self.files.len(), Some(batch.line(row)))));
            }
            if bytes > max_memory {
                let cause = format!("these phrases would need over {} MiB as one set", bytes >> 20);
                return Err(Failure::BadInput(format!(
                    "{}: {cause}; raise --max-memory, or use `table` to take each alone",
                    reader.name()
                )));
            }
        }
        if self.texts.len() == before {
            return Err(no_phrases(reader.name()));
        }
        self.files.push(reader.name().to_owned());
        terminal::notes(&reader.into_notes());
        Ok(())
    }

    /// Leaves out the entries of a list that the alphabet can't spell, since they can't occur.
    fn spelt_by<T>(self, spell: impl Fn(&str, Matching) -> Result<T, Error>) -> Outcome<Self> {
        // Folding a large alphabet's case is too dear to do for each entry, so that waits for a first failure.
        let (matching, is_literal) = (self.matching.both_strands(false), self.matching.syntax == Syntax::Literal);
        let quickly = matching.ignore_case(matching.ignore_case && !is_literal);
        let fault_of = |text: &str| spell(text, quickly).or_else(|_| spell(text, matching)).err();
        let is_listed = |index: usize| matches!(self.places[index], Some((_, Some(_))));
        let (mut kept, mut left_out, mut first_fault) =
            (Self { files: self.files.clone(), matching: self.matching, ..Self::default() }, 0, None);
        for (index, text) in self.texts.iter().enumerate() {
            let fault = is_listed(index).then(|| fault_of(text)).flatten();
            match fault.filter(|fault| matching.rules_out(fault)) {
                Some(fault) => {
                    left_out += 1;
                    first_fault.get_or_insert_with(|| format!("{}{fault}", self.place(index)));
                }
                None => kept.push(text, self.places[index]),
            }
        }
        let Some(first_fault) = first_fault else { return Ok(kept) };
        let listed = (0..self.texts.len()).filter(|&index| is_listed(index)).count();
        if left_out == listed {
            return Err(Failure::BadInput(format!(
                "the alphabet can spell no entry of the list. The first: {first_fault}"
            )));
        }
        let summary = format!("left out {left_out} of the list's {listed} entries, which the alphabet can't spell");
        tell("warning", &format!("{summary}. The first: {first_fault}"));
        Ok(kept)
    }

    fn place(&self, index: usize) -> String {
        match self.places[index] {
            Some((file, Some(line))) => format!("{}, line {line}: ", self.files[file]),
            Some((file, None)) => format!("{}: ", self.files[file]),
            None => String::new(),
        }
    }

    /// Makes something of all the phrases. If that fails, the error names the first that fails alone.
    fn located<T>(&self, make: impl Fn(&[String]) -> Result<T, Error>) -> Outcome<T> {
        make(&self.texts).map_err(|error| {
            let culprit = self.texts.chunks(1).position(|phrase| make(phrase).is_err());
            Failure::BadInput(format!("{}{error}", culprit.map_or(String::new(), |index| self.place(index))))
        })
    }

    /// The query for the whole set, after a word on any phrase that can't occur.
    pub fn query<'a>(&self, model: &'a Model, common: &Common) -> Outcome<Query<'a>> {
        self.query_given(model, &Event::default(), common)
    }

    /// The same for an `event`.
    pub fn query_given<'a>(&self, model: &'a Model, event: &Event, common: &Common) -> Outcome<Query<'a>> {
        let query = self.located(|phrases| Query::matching(model, phrases, self.matching))?;
        let query = query.with_settings(common.settings()).given(event)?;
        first_notes(query.notes());
        self.tell_remarks(model);
        if !self.matching.is_literal() {
            common.note_recursive_only("patterns that are not literal");
        }
        Ok(query)
    }

    /// For a command that makes no query of them: the same word, or an error that names the phrase's place.
    pub fn remark_on(&self, model: &Model) -> Outcome {
        self.located(|phrases| Query::matching(model, phrases, self.matching))?;
        self.tell_remarks(model);
        Ok(())
    }

    fn tell_remarks(&self, model: &Model) {
        for (index, remark) in model.remarks(&self.texts, self.matching) {
            terminal::notes(&[format!("{}{remark}", self.place(index))]);
        }
    }
}

fn first_notes(notes: &[wordodds::Message]) {
    terminal::notes(&notes[..notes.len().min(MOST_EXPLAINED)]);
    if notes.len() > MOST_EXPLAINED {
        tell("note", &format!("more phrases have such notes, {} in all", notes.len()));
    }
}

pub fn no_phrases(file: &str) -> Failure {
    Failure::BadInput(format!("{file}: there are no phrases; list one on each line"))
}
