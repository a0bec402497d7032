//! A table whose rows are sets of phrases.

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::{RankBy, Ranking, Table};
use crate::answer::Odds;
use crate::error::{Error, Result, quoted};
use crate::message::{Message, say};
use crate::settings::{Settings, check_memory};

/// A generous guess at what each byte of a phrase comes to take, across its copies and its group's matrix.
const BYTES_PER_BYTE: f64 = 32.0;
/// So many warnings about whole groups are shown.
const MOST_WARNINGS: usize = 5;

/// Phrases in named sets, in the order in which the names first came.
///
/// ```
/// use wordodds::{Groups, Model, ModelOptions, Settings, Table};
/// let (coin, mut groups) = (Model::uniform("HT", &ModelOptions::default())?, Groups::new(Settings::default()));
/// for (group, phrase) in [("same", "HH"), ("mixed", "HT"), ("same", "TT")] {
///     groups.push(group, phrase)?;
/// }
/// let (rows, _) = groups.solve(&Table::new(&coin, &[2.into()], Settings::default())?, None)?;
/// assert_eq!((rows[0].phrases, rows[0].odds[0].hit().to_f64()), (2, 0.5));
/// # Ok::<(), wordodds::Error>(())
/// ```
pub struct Groups {
    places: FxHashMap<String, usize>,
    sets: Vec<(String, Vec<String>)>,
    bytes: usize,
    max_memory: u64,
}

/// The odds of any of one set's phrases.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Group {
    /// What its phrases were listed under.
    pub name: String,
    /// How many were listed.
    pub phrases: u64,
    /// At each length. It is empty if the set has no answer.
    pub odds: Vec<Odds>,
}

impl Groups {
    /// With no group yet.
    pub fn new(settings: Settings) -> Self {
        Self { places: FxHashMap::default(), sets: Vec::new(), bytes: 0, max_memory: settings.max_memory }
    }

    /// The number of groups.
    pub fn count(&self) -> usize {
        self.sets.len()
    }

    /// Adds a `phrase` to a `group`, whose name is taken without the spaces at its ends.
    pub fn push(&mut self, group: &str, phrase: &str) -> Result<()> {
        let place = *self.places.entry(group.trim().to_owned()).or_insert(self.sets.len());
        self.sets.extend((place == self.sets.len()).then(|| (group.trim().to_owned(), Vec::new())));
        self.sets[place].1.push(phrase.to_owned());
        self.bytes += phrase.len() + 1;
        check_memory(self.bytes as f64 * BYTES_PER_BYTE, self.max_memory, "these groups", "give fewer at a time")
    }

    /// Each group's odds under a `table`, and warnings for the caller to show. With a `ranking`, they are in its order,
    /// and only its top is kept if it has one. A phrase that the alphabet can't spell can't occur, and is left out.
    pub fn solve(&self, table: &Table, ranking: Option<(RankBy, Option<u64>)>) -> Result<(Vec<Group>, Vec<Message>)> {
        let solve = |(_, phrases): &(String, Vec<String>)| {
            let fault = |phrase: &&String| {
                table.reader.sought(&[phrase]).err().filter(|own| table.reader.matching.rules_out(own))
            };
            let (spelt, unspelt): (Vec<&String>, Vec<&String>) =
                phrases.iter().partition(|phrase| fault(phrase).is_none());
            (table.odds_of_set(&spelt), unspelt.len(), unspelt.first().and_then(fault))
        };
        // Groups that share a limit on the work take it in turn, so that threads change nothing.
        let solved: Vec<(Result<Vec<Odds>>, usize, Option<Error>)> = match table.settings.max_work {
            Some(_) => self.sets.iter().map(solve).collect(),
            None => self.sets.par_iter().with_max_len(1).map(solve).collect(),
        };
        if let Some(fault) = solved
            .first()
            .and_then(|first| first.2.clone())
            .filter(|_| solved.iter().zip(&self.sets).all(|(own, set)| own.1 == set.1.len()))
        {
            return Err(fault.in_file("the alphabet can spell no phrase of this table. The first"));
        }
        let (mut groups, mut warnings) = (Vec::new(), Vec::new());
        for ((name, phrases), (odds, left_out, first_fault)) in self.sets.iter().zip(solved) {
            let place = format!("the group {}", quoted(name));
            warnings.extend(first_fault.map(|fault| {
                say!(
                    "{place}: left out {left_out} of its phrases, which the alphabet can't spell. The first: {}",
                    fault
                )
            }));
            match &odds {
                Err(error) if error.lacks_work && table.settings.max_work.is_some() => return Err(error.clone()),
                Err(error) => warnings.push(say!("{place} has no answer: {}", error)),
                Ok(_) => {}
            }
            groups.push(Group { name: name.clone(), phrases: phrases.len() as u64, odds: odds.unwrap_or_default() });
        }
        if warnings.len() > MOST_WARNINGS {
            let all = warnings.len();
            warnings.splice(MOST_WARNINGS.., [format!("there are {all} such warnings in all").into()]);
        }
        let Some((by, top)) = ranking else { return Ok((groups, warnings)) };
        let mut ranking = Ranking::new(top, u64::MAX);
        for group in groups {
            ranking.push(by.key(group.odds.get(table.longest()).map(|odds| odds.hit()), None), group, 0)?;
        }
        Ok((ranking.into_sorted().collect(), warnings))
    }
}
