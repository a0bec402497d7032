//! `table`: each phrase on its own, a batch at a time.

mod feed;
mod groups;
mod rows;
mod scan;

use std::sync::Arc;

use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use rayon::prelude::*;
use wordodds::columns::{self, Sink, TableColumns};
use wordodds::limits::MAX_COUNT;
use wordodds::{AllWords, Canonical, Length, ListOptions, RankBy, Ranking, Table, TableWarnings};

use crate::Refusal;
use crate::arguments::{Any, Given, choice, maybe_whole, number_of_texts, text_of};
use crate::columns::{Answer, Returned};
use crate::jobs::{self, Outcome};
use crate::model::Model;
use crate::request::Request;
use feed::{Feed, Listed, Phrases};
use groups::GroupBy;
use rows::{Cells, Rows};
use scan::{ObservedIn, Scan};

/// Output rows in a batch: few enough to stay in the cache, unless its phrases share sweeps or a pass over a sequence.
const BATCH_ROWS: usize = 1 << 15;
const SHARING_BATCH_ROWS: usize = 1 << 18;
/// Rows that a thread looks over for warnings at a time.
const CHECKED_ROWS: usize = 1 << 12;
const KEYS: [(&str, RankBy); 5] = [
    ("hit", RankBy::Hit),
    ("avoid", RankBy::Avoid),
    ("p-value", RankBy::PValue),
    ("over", RankBy::Over),
    ("under", RankBy::Under),
];

/// The keywords that only a table has, as Python's side gathers them.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Keywords<'py> {
    n: Option<Any<'py>>,
    per_sentence: bool,
    texts: Any<'py>,
    all_words: Option<Any<'py>>,
    /// A function from the phrases to a count for each.
    observed: Option<Any<'py>>,
    /// A file, or a list of texts.
    observed_in: Option<Any<'py>>,
    /// A data frame's other columns.
    carried: Vec<(String, Py<PyAny>)>,
    sort: bool,
    top: Option<Any<'py>>,
    by: Option<Any<'py>>,
    canonical: bool,
    errors: bool,
    quick: bool,
    fitted: bool,
    order: Option<Any<'py>>,
    count_records: bool,
    skip_masked: bool,
    /// A column's name, or each phrase's group.
    group_by: Option<GroupBy>,
}

struct Job {
    model: Arc<wordodds::Model>,
    request: Request,
    /// Empty if they come from `observed_in`, or the text is one sentence.
    lengths: Vec<Length>,
    texts: Length,
    observed_in: Option<ObservedIn>,
    is_ranked: bool,
    top: Option<u64>,
    by: Option<RankBy>,
    is_canonical: bool,
    with_errors: bool,
    is_quick: bool,
    scan: Scan,
    group_by: Option<GroupBy>,
}

#[pyfunction]
pub fn table<'py>(
    py: Python<'py>,
    model: &Model,
    phrases: Option<&Any<'py>>,
    own: Keywords<'py>,
    keywords: &Bound<PyDict>,
) -> Returned<'py> {
    let request = Request::new(None, keywords, &["template"])?;
    let is_by_template = request.event.template.is_some() && own.observed_in.is_none() && !own.per_sentence;
    let rules = [
        (phrases.is_some() != own.all_words.is_some(), "give either phrases or all_words"),
        (
            [own.n.is_some() || is_by_template, own.observed_in.is_some(), own.per_sentence]
                .into_iter()
                .filter(|&given| given)
                .count()
                == 1,
            "give either n or observed_in, or else per_sentence",
        ),
        (own.observed.is_none() || !own.per_sentence, "a sentence has no observed counts"),
        (own.observed.is_none() || own.observed_in.is_none() && phrases.is_some(), "observed goes with phrases and n"),
        (!own.canonical || request.matching.both_strands, "canonical needs both_strands=True"),
        (
            own.observed_in.is_some() || !(own.fitted || own.count_records || own.skip_masked),
            "fitted, count_records and skip_masked need observed_in",
        ),
        (!request.reads_files(), "a table takes no phrase_file"),
        (own.observed_in.is_none() || request.event.template.is_none(), "observed_in takes no template"),
        (
            own.group_by.is_none() || phrases.is_some() && own.observed.is_none() && own.observed_in.is_none(),
            "group_by goes with phrases, and with no observed counts",
        ),
    ];
    if let Some((_, rule)) = rules.into_iter().find(|rule| !rule.0) {
        return Err(PyTypeError::new_err(rule));
    }
    let (mut given, all_words) = (Vec::new(), maybe_whole("all_words", own.all_words.as_ref(), u64::MAX)?);
    let mut listed = match phrases.map(Given::of).transpose()? {
        Some(Given::Strings(strings)) => {
            given = strings;
            let texts = given.iter().map(text_of).collect::<Outcome<Vec<&str>>>()?;
            Some(Listed::given(wordodds::PhraseBatch::from_phrases(texts, 0))?)
        }
        Some(Given::List(file)) => {
            let (request, options) = (request.clone(), ListOptions::for_model(&model.model));
            let takes_counts = own.observed.is_none() && !own.per_sentence && own.group_by.is_none();
            Some(jobs::run(py, request.threads, move || Listed::read(request.reader(file, options)?, takes_counts))?)
        }
        None => None,
    };
    if let Some(listed) = &mut listed {
        listed.frame = own.carried.into_iter().map(|(name, pick)| (name, Arc::new(pick))).collect();
        if let Some(counts_for) = &own.observed {
            let counts = counts_for.call1((listed.phrases(),))?;
            listed.set_observed(observed_counts(&counts)?)?;
        }
    }
    let phrases = listed.map_or(Phrases::AllWords(all_words.unwrap_or(0)), |listed| Phrases::Listed(Box::new(listed)));
    let n = own.n.or_else(|| is_by_template.then(|| py.None().into_bound(py)));
    let job = Job {
        model: Arc::clone(&model.model),
        lengths: n.map(|n| request.lengths(&n)).transpose()?.unwrap_or_default(),
        request,
        texts: number_of_texts(&own.texts)?,
        observed_in: own.observed_in.as_ref().map(ObservedIn::of).transpose()?,
        is_ranked: own.sort || own.top.is_some() || own.by.is_some(),
        top: maybe_whole("top", own.top.as_ref(), u64::MAX)?,
        by: own.by.as_ref().map(|by| choice("by", by, &KEYS)).transpose()?,
        is_canonical: own.canonical,
        with_errors: own.errors || own.quick,
        is_quick: own.quick,
        scan: Scan {
            order: maybe_whole("order", own.order.as_ref(), u32::MAX.into())?.map(|order| order as usize),
            is_fitted: own.fitted,
            is_by_records: own.count_records,
            skips_masked: own.skip_masked,
        },
        group_by: own.group_by,
    };
    jobs::run(py, job.request.threads, move || job.run(phrases))?.into_python(py, &given)
}

/// Among a data frame's columns: that of the phrases, and any of observed counts.
#[pyfunction]
pub fn list_columns(names: Vec<String>, column: Option<&str>) -> Option<(usize, Option<usize>)> {
    ListOptions::default().column(column).columns_among(&names)
}

#[pyfunction]
pub fn is_total(phrase: &str, count: f64, above: Vec<f64>) -> bool {
    ListOptions::is_total(phrase, count, &above)
}

/// None and NaN are counts that there aren't.
fn observed_counts(counts: &Any) -> PyResult<Vec<Option<u64>>> {
    let count = |count: PyResult<Any>| {
        let count = Some(count?).filter(|count| !count.is_none() && !count.extract().is_ok_and(f64::is_nan));
        maybe_whole("observed", count.as_ref(), MAX_COUNT)
    };
    counts.try_iter()?.map(count).collect()
}

impl Job {
    fn feed<'a>(
        &self,
        model: &'a wordodds::Model,
        phrases: Phrases,
        notes: &mut Vec<wordodds::Message>,
    ) -> Outcome<Feed<'a>> {
        let Request { matching, settings, .. } = self.request;
        let mut listed = match phrases {
            Phrases::AllWords(length) => return Ok(Feed::AllWords(AllWords::new(model, length, self.is_canonical)?)),
            Phrases::Listed(listed) => listed,
        };
        notes.append(&mut listed.notes);
        if self.is_canonical {
            listed.keep_canonical(Canonical::new(model, matching, settings.max_memory)?)?;
        }
        Ok(Feed::Listed(listed))
    }

    fn run(mut self, phrases: Phrases) -> Outcome<Answer> {
        let Request { matching, settings, .. } = self.request;
        let matching = matching.allowing_escapes(matches!(phrases, Phrases::AllWords(_)));
        let (model, mut answer) = (&*self.model, Answer::default());
        let mut feed = self.feed(model, phrases, &mut answer.notes)?;
        let read = |observed_in| self.scan.read(model, observed_in, &self.request, &mut answer.notes);
        let sequence = self.observed_in.take().map(read).transpose()?;
        let table = match &sequence {
            Some(sequence) => {
                self.lengths.push(sequence.length().into());
                self.scan.table(model, sequence, settings)?
            }
            None if self.lengths.is_empty() => Table::per_sentence(model, settings)?,
            None => Table::new(model, &self.lengths, settings)?,
        };
        let table = if self.texts == 1.into() { table } else { table.in_any_of(&self.texts)? };
        let rows_each = self.lengths.len().max(1);
        let (total, has_counts) = (feed.total(), sequence.is_some() || feed.has_counts());
        let table = self.request.event.template.iter().try_fold(table.with_matching(matching)?, Table::within)?;
        answer.notes.extend_from_slice(table.notes());
        let by = self.by.unwrap_or(RankBy::usual(has_counts));
        if by.needs_counts() && !has_counts {
            return Err(Refusal("there are no p-values to rank by; give observed or observed_in".to_owned()));
        }
        if let Some(group_by) = &self.group_by {
            let groups = group_by.gather(&mut feed, settings)?;
            let (groups, warnings) =
                groups.solve(&table.expecting(groups.count()), self.is_ranked.then_some((by, self.top)))?;
            answer.notes.extend(warnings);
            let (lengths, with_errors) = (&self.lengths[..], self.with_errors);
            let row = |group, index| move |sink: &mut Sink| columns::group(sink, group, lengths, index, with_errors);
            answer.add_rows(groups.iter().flat_map(|group| (0..rows_each).map(move |index| row(group, index))));
            return Ok(answer);
        }

        let mut table = table.expecting(total as usize).with_estimates(self.is_quick);
        if let Some(top) = self.top {
            table = table.keeping_top(by, top);
        }
        let distinct = self.scan.is_fitted.then(|| feed.distinct(model, matching, settings.max_memory)).transpose()?;
        let columns = TableColumns::new(has_counts.then_some(total), self.with_errors).with_fitted(distinct);
        let mut rows = Rows::new(rows_each, columns);
        rows.check_fits(total.min(self.top.unwrap_or(total)), settings.max_memory)?;
        let mut ranking = self.is_ranked.then(|| Ranking::<(u64, Cells)>::new(self.top, settings.max_memory));
        let longest = (0..self.lengths.len()).max_by_key(|&index| &self.lengths[index]).unwrap_or(0);
        let mut warnings = TableWarnings::default();
        let batch_rows = if table.shares_work() || sequence.is_some() { SHARING_BATCH_ROWS } else { BATCH_ROWS };
        while let Some(mut batch) = feed.next_batch((batch_rows / rows_each).max(1)) {
            let mut counts = std::mem::take(&mut batch.counts);
            let (phrases, places) = (feed.phrases(&batch), &batch.places);
            if let Some(sequence) = &sequence {
                counts = self.scan.counts(sequence, &phrases, &self.request)?;
            }
            let solved = table.solve_observed(&phrases, &counts);
            solved.check_work()?;
            let check = |(first, places): (usize, &[u64])| {
                let mut own = TableWarnings::default();
                for (row, &place) in (first * CHECKED_ROWS..).zip(places) {
                    match feed.fault(place) {
                        Some(fault) => own.add_fault(fault),
                        None => own.add_row(&table, &solved, row, phrases[row], place),
                    }
                }
                own
            };
            let found: Vec<TableWarnings> = places.par_chunks(CHECKED_ROWS).enumerate().map(check).collect();
            found.into_iter().for_each(|own| warnings.merge(own));
            let Some(ranking) = &mut ranking else {
                rows.extend(&solved, &counts, places);
                continue;
            };
            for (row, &place) in places.iter().enumerate() {
                let key = solved.key(by, row, longest);
                if ranking.cutoff().is_none() || key > ranking.cutoff() {
                    let cells = rows.cells(&solved, &counts, row);
                    let bytes = size_of_val(&cells[..]);
                    ranking.push(key, (place, cells), bytes)?;
                }
            }
        }
        ranking.into_iter().flat_map(Ranking::into_sorted).for_each(|(place, cells)| rows.push(place, &cells));
        if warnings.spells_nothing() {
            warnings.check(&table)?;
        }
        answer.notes.extend(warnings.messages(&table, |place| feed.name_of(place)));
        rows.add_to(&mut answer, &feed, &self.lengths);
        Ok(answer)
    }
}
