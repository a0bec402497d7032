//! Where a table's phrases come from. Each has a *place*, by which its text and its other cells are found again.

use std::collections::BTreeMap;
use std::sync::Arc;

use pyo3::prelude::*;
use wordodds::{AllWords, Canonical, Error, Matching, Model, PhraseBatch, PhraseReader};

use crate::Refusal;
use crate::arguments::no_phrase;
use crate::columns::Column;
use crate::jobs::Outcome;

const ROWS_AT_A_TIME: usize = 1 << 16;

/// As they were asked for.
pub enum Phrases {
    Listed(Box<Listed>),
    AllWords(u64),
}

/// A data frame's column by its name, as a function that picks some of its rows.
pub type FrameColumn = (String, Arc<Py<PyAny>>);

pub enum Feed<'a> {
    Listed(Box<Listed>),
    AllWords(AllWords<'a>),
}

pub struct Listed {
    phrases: PhraseBatch,
    observed: Option<Vec<Option<u64>>>,
    file: Option<FileCells>,
    pub frame: Vec<FrameColumn>,
    pub notes: Vec<wordodds::Message>,
    /// The places of the rows that are kept, and how many have been handed out.
    kept: Vec<u64>,
    taken: usize,
}

/// A file's name, each phrase's line, and the columns that are carried through.
struct FileCells {
    name: String,
    lines: Vec<u64>,
    /// By place, the rows whose cells don't fit the header.
    faults: BTreeMap<u64, Error>,
    carried: Vec<(String, Vec<String>)>,
}

pub struct Batch {
    pub places: Vec<u64>,
    /// Empty without observed counts.
    pub counts: Vec<Option<u64>>,
    words: Option<PhraseBatch>,
}

impl Listed {
    pub fn given(phrases: PhraseBatch) -> Outcome<Self> {
        if phrases.is_empty() {
            return Err(no_phrase());
        }
        let (kept, (frame, notes)) = ((0..phrases.len() as u64).collect(), Default::default());
        Ok(Self { kept, phrases, observed: None, file: None, frame, notes, taken: 0 })
    }

    pub fn phrases(&self) -> Vec<&str> {
        (0..self.phrases.len()).map(|row| self.phrases.phrase(row)).collect()
    }

    pub fn set_observed(&mut self, counts: Vec<Option<u64>>) -> Outcome<()> {
        let (phrases, given) = (self.phrases.len(), counts.len());
        if phrases != given {
            return Err(Refusal(format!("there are {phrases} phrases and {given} observed counts; give one for each")));
        }
        self.observed = Some(counts);
        Ok(())
    }

    /// If it `takes_counts`, the file's observed column gives them. Otherwise that is carried like any other.
    pub fn read(mut reader: PhraseReader, takes_counts: bool) -> Outcome<Self> {
        let carried = reader.other_columns().iter().map(|name| (name.clone(), Vec::new())).collect();
        let mut file =
            FileCells { name: reader.name().to_owned(), lines: Vec::new(), faults: BTreeMap::new(), carried };
        let counted = reader.observed_column().filter(|_| takes_counts);
        let (mut phrases, mut counts) = (Vec::new(), Vec::new());
        while let Some(batch) = reader.next_batch(ROWS_AT_A_TIME)? {
            for row in 0..batch.len() {
                file.faults.extend(batch.fault(row).map(|fault| (phrases.len() as u64, fault.clone())));
                phrases.push(batch.phrase(row).to_owned());
                file.lines.push(batch.line(row));
                file.carried
                    .iter_mut()
                    .enumerate()
                    .for_each(|(column, own)| own.1.push(batch.other(row, column).to_owned()));
                counts
                    .extend(counted.map(|column| batch.count(row, column).ok().filter(|_| batch.fault(row).is_none())));
            }
        }
        let observed = counted.map(|column| file.carried.remove(column)).map(|_| counts);
        Ok(Self {
            file: Some(file),
            observed,
            notes: reader.into_notes(),
            ..Self::given(PhraseBatch::from_phrases(phrases, 0))?
        })
    }

    pub fn keep_canonical(&mut self, mut seen: Canonical) -> Outcome<()> {
        for place in std::mem::take(&mut self.kept) {
            self.kept.extend(seen.is_new(self.phrases.phrase(place as usize))?.then_some(place));
        }
        Ok(())
    }
}

impl Feed<'_> {
    fn listed(&self) -> Option<&Listed> {
        if let Self::Listed(listed) = self { Some(listed) } else { None }
    }

    pub fn total(&self) -> u64 {
        match self {
            Self::Listed(listed) => listed.kept.len() as u64,
            Self::AllWords(words) => words.total(),
        }
    }

    /// How many of the phrases differ, as `matching` reads them.
    pub fn distinct(&self, model: &Model, matching: Matching, max_memory: u64) -> Outcome<u64> {
        Ok(match self {
            Self::Listed(listed) => Canonical::as_matched(model, matching, max_memory)?.count_new(listed.phrases())?,
            Self::AllWords(words) => words.distinct(matching.both_strands),
        })
    }

    /// With any that `canonical` leaves out.
    pub fn listed_phrases(&self) -> usize {
        self.listed().map_or(0, |listed| listed.phrases.len())
    }

    /// The cells of a file's column other than the phrases'.
    pub fn file_column(&self, name: &str) -> Option<&Vec<String>> {
        let is_named = |own: &str| own.trim().to_lowercase() == name.trim().to_lowercase();
        self.listed()?.file.as_ref()?.carried.iter().find(|column| is_named(&column.0)).map(|column| &column.1)
    }

    pub fn has_counts(&self) -> bool {
        self.listed().is_some_and(|listed| listed.observed.is_some())
    }

    pub fn next_batch(&mut self, rows: usize) -> Option<Batch> {
        match self {
            Self::Listed(listed) => {
                let places = listed.kept[listed.taken..].chunks(rows).next()?.to_vec();
                listed.taken += places.len();
                let counts =
                    listed.observed.iter().flat_map(|all| places.iter().map(|&place| all[place as usize])).collect();
                Some(Batch { places, counts, words: None })
            }
            Self::AllWords(words) => {
                let words = words.next_batch(rows)?;
                let places = (0..words.len()).map(|row| words.line(row)).collect();
                Some(Batch { places, counts: Vec::new(), words: Some(words) })
            }
        }
    }

    #[inline]
    pub fn fault(&self, place: u64) -> Option<&Error> {
        self.listed()?.file.as_ref()?.faults.get(&place)
    }

    /// What to solve. A row with a fault is given no phrase, so that it gets no answer.
    pub fn phrases<'b>(&'b self, batch: &'b Batch) -> Vec<&'b str> {
        match self {
            Self::Listed(listed) => {
                let phrase =
                    |&place: &u64| if self.fault(place).is_some() { "" } else { listed.phrases.phrase(place as usize) };
                batch.places.iter().map(phrase).collect()
            }
            Self::AllWords(_) => {
                batch.words.iter().flat_map(|words| (0..words.len()).map(|row| words.phrase(row))).collect()
            }
        }
    }

    /// What a warning calls a place.
    pub fn name_of(&self, place: u64) -> String {
        match self.listed().map(|listed| &listed.file) {
            Some(Some(file)) => format!("{}, line {}", file.name, file.lines[place as usize]),
            Some(None) => format!("phrases[{place}]"),
            None => "all_words".to_owned(),
        }
    }

    pub fn phrase_column(&self, places: &[u64]) -> Column {
        let indices = places.iter().map(|&place| place as usize);
        match self {
            Self::Listed(listed) if listed.file.is_none() => Column::Given(indices.collect()),
            Self::Listed(listed) => {
                Column::Texts(indices.map(|index| listed.phrases.phrase(index).to_owned()).collect())
            }
            Self::AllWords(words) => Column::Texts(words_at(words.restarted(), places)),
        }
    }

    pub fn carried_columns(&self, places: &[u64]) -> Vec<(&str, Column)> {
        let Some(listed) = self.listed() else { return Vec::new() };
        let Some(file) = &listed.file else {
            let rows = || places.iter().map(|&place| place as usize).collect();
            return listed
                .frame
                .iter()
                .map(|(name, pick)| (name.as_str(), Column::Picked(Arc::clone(pick), rows())))
                .collect();
        };
        let cells =
            |cells: &[String]| Column::Texts(places.iter().map(|&place| cells[place as usize].clone()).collect());
        file.carried.iter().map(|(name, own)| (name.as_str(), cells(own))).collect()
    }
}

/// The words are made again, so that a ranking holds none of them.
fn words_at(mut words: AllWords, places: &[u64]) -> Vec<String> {
    let mut order: Vec<usize> = (0..places.len()).collect();
    order.sort_by_key(|&row| places[row]);
    let (mut found, mut wanted) = (vec![String::new(); places.len()], order.into_iter().peekable());
    while let Some(batch) = wanted.peek().and_then(|_| words.next_batch(ROWS_AT_A_TIME)) {
        wordodds::interrupt::checkpoint();
        while let Some(row) = wanted.next_if(|&row| places[row] <= batch.line(batch.len() - 1)) {
            batch.phrase((places[row] - batch.line(0)) as usize).clone_into(&mut found[row]);
        }
    }
    found
}
