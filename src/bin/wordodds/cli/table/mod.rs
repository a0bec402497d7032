//! `wordodds table`: while one batch is solved and formatted, the last is written and the next read.

mod feed;
mod groups;
mod rewind;
mod rows;
mod scan;

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use indicatif::ProgressBar;
use wordodds::columns::{self, Sink, TableColumns};
use wordodds::{AllWords, ListOptions, PhraseBatch, RankBy, Ranking, Table};

use super::common::{Common, ErrorsArg, LENGTHS_HELP, SentenceArg, TextsArg, whole_number};
use super::event_args::{self, TemplateArg};
use super::model_args::ModelArgs;
use super::pattern_args::PatternArgs;
use super::phrase_args::{StrandArg, no_phrases};
use crate::failure::{Failure, Outcome};
use crate::report::{Format, Output, Records, terminal};
use feed::Feed;
use rows::{Chunk, Observed, Remarks, Tabulator};
use scan::{RATIO, ScanArgs};

/// Output rows in a batch: enough to keep the threads busy, and few enough to stay in cache.
const BATCH_ROWS: usize = 1 << 14;
/// Each batch takes a pass over the observed file.
const OBSERVED_BATCH_ROWS: usize = 1 << 16;
/// On a large alphabet the phrases of a batch share sweeps, so it pays to gather many.
const SHARING_BATCH_ROWS: usize = 1 << 18;
/// A model with so many transitions, at order 2 or more, has so many heads that a small batch shares them nearly as well.
/// Its batches start small and grow by this factor, so that rows are written as they are found.
const MANY_TRANSITIONS: usize = 100_000;
const FIRST_SLOW_BATCH_ROWS: usize = 1 << 12;
const BATCH_GROWTH: usize = 2;
/// The memory to allow for each row of a large batch. A row takes a quarter of it, which leaves the rest to the model.
const BYTES_PER_ROW: u64 = 8192;

/// The bytes of a row whose phrase can't occur.
const SHORTEST_ROW: usize = 16;

#[derive(Clone, Copy, ValueEnum)]
enum Key {
    /// The likeliest to appear
    Hit,
    /// The likeliest to be avoided
    Avoid,
    /// The most exceptional count, in either direction
    PValue,
    /// The most over-represented
    Over,
    /// The most under-represented
    Under,
}

impl From<Key> for RankBy {
    fn from(key: Key) -> Self {
        match key {
            Key::Hit => Self::Hit,
            Key::Avoid => Self::Avoid,
            Key::PValue => Self::PValue,
            Key::Over => Self::Over,
            Key::Under => Self::Under,
        }
    }
}

/// A row for each phrase of a list: its chance to occur, and p-values for any observed count
///
/// A phrase that can't be read or answered keeps its row, and gets a warning with its line number. The status is then 1.
#[derive(Args)]
#[command(after_help = "Examples:
  wordodds table phrases.txt -n 32,1e6
  wordodds table --all-words 3 -n 100 --top 10 --format text
  wordodds table --all-words 4 --observed-in genome.fa --fitted --order 2 --top 5
  wordodds table sites.txt --iupac --fasta genome.fa --observed-in reads.fq --count-records")]
pub struct TableCommand {
    /// One phrase a line, a JSON array, or a table with a column of phrases. An observed column adds p-values, and others are carried through
    #[arg(required_unless_present = "all_words")]
    file: Option<PathBuf>,
    #[arg(short = 'n', long, help = LENGTHS_HELP, allow_hyphen_values = true, required_unless_present_any = ["observed_in", "fitted", "count_records", "per_sentence", "template"])]
    lengths: Option<String>,
    #[command(flatten)]
    sentence: SentenceArg,
    #[command(flatten)]
    texts: TextsArg,
    #[command(flatten)]
    template: TemplateArg,
    /// Take the phrases that share a cell in this column as one set, and give a row to each set. Not for a scan
    #[arg(long, value_name = "COLUMN", conflicts_with_all = ["all_words", "observed_in", "quick"])]
    group_by: Option<String>,
    /// The column that holds the phrases [default: phrase, word, kmer, site, motif, pattern or term]
    #[arg(long, value_name = "NAME", conflicts_with = "all_words")]
    column: Option<String>,
    /// Tabulate every word of K symbols, instead of a file
    #[arg(long, value_name = "K", conflicts_with_all = ["file", "regex", "prosite"], allow_hyphen_values = true)]
    all_words: Option<String>,
    #[command(flatten)]
    scan: ScanArgs,
    /// Rank the phrases by their odds at the longest length, or by p-value if they have one
    #[arg(long)]
    sort: bool,
    /// Keep only the first N of that ranking. This needs little memory, and is often much quicker
    #[arg(long, value_name = "N", allow_hyphen_values = true)]
    top: Option<String>,
    /// What to rank the phrases by
    #[arg(long, value_name = "KEY")]
    by: Option<Key>,
    /// On a large model, give a quick estimate for each row, with a bound on its error
    #[arg(long)]
    quick: bool,
    #[command(flatten)]
    strands: StrandArg,
    /// With --both-strands, list a word and its reverse complement once, as whichever comes first
    #[arg(long, requires = "both_strands")]
    canonical: bool,
    #[command(flatten)]
    errors: ErrorsArg,
    #[command(flatten)]
    patterns: PatternArgs,
    #[command(flatten)]
    model: ModelArgs,
}

impl TableCommand {
    pub fn run(mut self, common: &Common, output: &mut Output) -> Outcome {
        let template = self.template.read()?;
        let mut lengths = event_args::lengths(self.lengths.as_deref(), template.as_ref(), common)?;
        let top = self.top.as_ref().map(|top| whole_number("--top", top, 1 << 40)).transpose()?;
        let (texts, is_per_sentence) = (self.texts.number()?, self.sentence.per_sentence);
        let (model, scanned) = match self.scan.open(&self.model, common)? {
            Some((model, source)) => (model, Some(source)),
            None => (self.model.load_for(common, template.as_ref())?, None),
        };
        let settings = common.settings();
        let matching =
            self.patterns.matching().both_strands(self.strands.both_strands).allowing_escapes(self.all_words.is_some());
        let mut feed = match (&self.file, &self.all_words) {
            (Some(path), _) => {
                let options = ListOptions::for_model(&model)
                    .column(self.column.as_deref())
                    .patterns(matching.syntax != wordodds::Syntax::Literal);
                Feed::file(path, options, self.canonical.then_some((&model, matching)), common)?
            }
            (_, length) => Feed::AllWords(AllWords::new(
                &model,
                whole_number("--all-words", length.as_deref().unwrap_or_default(), u64::MAX)?,
                self.canonical,
            )?),
        };
        let observed = match scanned {
            Some(source) => {
                let sequence = self.scan.read(&model, source, common)?;
                lengths.push(sequence.length().into());
                Observed::In { sequence: Box::new(sequence), is_by_records: self.scan.count_records }
            }
            None if is_per_sentence || self.group_by.is_some() => Observed::No,
            None => feed.observed_column().map_or(Observed::No, Observed::Column),
        };
        let has_counts = !matches!(observed, Observed::No);
        let key = self.by.map(RankBy::from).or((self.sort || top.is_some()).then_some(RankBy::usual(has_counts)));
        if key.is_some_and(RankBy::needs_counts) && !has_counts {
            return Err(Failure::BadUsage(
                "there are no p-values to rank by; give an observed column or --observed-in".to_owned(),
            ));
        }

        let labels =
            if is_per_sentence { vec![None] } else { lengths.iter().map(|length| Some(length.to_string())).collect() };
        let reading = self.scan.fitted.then_some((&model, matching));
        let distinct = terminal::during("counting the phrases", || feed.start(has_counts, reading, common))?;
        let (to_terminal, total, name) = (output.is_terminal(), feed.total(), feed.name());
        let mut ranking = key.map(|_| Ranking::new(top, settings.max_memory));
        if let (Some(ranking), Some(total)) = (&ranking, total) {
            ranking.check_fits(total, SHORTEST_ROW * labels.len())?;
        }
        let table = match &observed {
            Observed::In { sequence, .. } => self.scan.table(&model, sequence, self.model.order, common)?,
            _ if is_per_sentence => Table::per_sentence(&model, settings)?.in_any_of(&texts)?,
            _ => Table::new(&model, &lengths, settings)?.in_any_of(&texts)?,
        };
        let table = template.iter().try_fold(table.with_matching(matching)?, Table::within)?;
        terminal::notes(table.notes());
        if let Some(column) = &self.group_by {
            let groups = groups::read(&mut feed, column, settings)?;
            terminal::notes(&feed.into_notes());
            let table = table.expecting(groups.count());
            let (groups, warnings) = terminal::during("solving", || groups.solve(&table, key.map(|key| (key, top))))?;
            warnings.iter().for_each(|warning| terminal::tell("warning", &format!("{name}: {warning}")));
            let (lengths, with_error) = (&lengths[..], self.errors.errors);
            let row = |group, index| move |sink: &mut Sink| columns::group(sink, group, lengths, index, with_error);
            let rows = groups.iter().flat_map(|group| (0..labels.len()).map(move |index| row(group, index)));
            Records::write_all(output, common.format(), rows)?;
            return match groups.iter().filter(|group| group.odds.is_empty()).count() {
                0 => Ok(()),
                failed => {
                    Err(Failure::Incomplete(format!("{failed} of the groups have no answer; the warnings say why")))
                }
            };
        }
        let batch_size = (batch_rows(&table, &observed, settings.max_memory) / labels.len()).max(1);
        let is_slow = model.order() > 1 && model.transitions() >= MANY_TRANSITIONS && key.is_none() && !self.quick;
        let first_size = if is_slow && !has_counts { batch_size.min(FIRST_SLOW_BATCH_ROWS) } else { batch_size };
        let first = feed.next_batch(first_size)?.ok_or_else(|| no_phrases(&name))?;
        // A full batch stands for any number of them.
        let expected =
            total.map_or(if first.len() < first_size { first.len() } else { usize::MAX }, |total| total as usize);
        let mut table = table.expecting(expected).with_estimates(self.quick);
        if let Some((key, top)) = key.zip(top) {
            table = table.keeping_top(key, top);
        }

        let columns = TableColumns::new(has_counts.then_some(total.unwrap_or(0)), self.errors.errors || self.quick);
        let (columns, has_ratio) = (columns.with_fitted(distinct), has_counts && common.format() == Format::Text);
        let carried = observed.carried(feed.other_columns().len());
        let (mut names, _) = columns.names(carried.iter().map(|&column| feed.other_columns()[column].as_str()));
        let mut leading = Vec::new();
        if has_ratio {
            names.iter_mut().filter(|name| *name == RATIO).for_each(|name| name.insert_str(0, "input_"));
            names.push(RATIO.to_owned());
            leading = self.scan.leading_columns(labels.len() > 1);
        }
        let mut records = Records::new(output, common.format(), &names).leading_with(&names, &leading);
        let tabulator = Tabulator {
            table: &table,
            labels,
            longest: (0..lengths.len()).max_by_key(|&index| &lengths[index]).unwrap_or(0),
            matching,
            settings,
            observed,
            columns,
            is_fitted: self.scan.fitted,
            has_ratio,
            carried,
            key,
            name,
            encoder: records.encoder(),
        };
        let stream = |bar: &ProgressBar| {
            rayon::scope(|_| pipeline(first, &mut feed, batch_size, &tabulator, &mut records, ranking.as_mut(), bar))
        };
        // Rows that scroll up a terminal are progress enough, and would tear a bar.
        let remarks = if to_terminal && key.is_none() {
            stream(&ProgressBar::hidden())
        } else {
            terminal::counting("phrases", total, stream)
        }?;
        ranking.into_iter().flat_map(Ranking::into_sorted).try_for_each(|rows| records.extend(&rows))?;
        records.finish()?;
        let (slow, all) = (remarks.slow_rows, remarks.all_rows);
        common.explain("solver", format_args!("{}; {slow} of {all} phrases took a slower route", table.summary()));
        terminal::notes(&feed.into_notes());
        let name = &tabulator.name;
        let place = |line| if self.file.is_some() { format!("{name}, line {line}") } else { name.clone() };
        for warning in remarks.warnings.messages(&table, place) {
            terminal::tell("warning", &warning);
        }
        remarks.warnings.check(&table).map_err(|error| match remarks.warnings.spells_nothing() {
            true => error.into(),
            false => Failure::Incomplete(error.to_string()),
        })
    }
}

fn batch_rows(table: &Table, observed: &Observed, max_memory: u64) -> usize {
    match observed {
        Observed::In { .. } => OBSERVED_BATCH_ROWS.min((max_memory / BYTES_PER_ROW) as usize),
        _ if table.shares_work() => SHARING_BATCH_ROWS.min((max_memory / BYTES_PER_ROW) as usize),
        _ => BATCH_ROWS,
    }
}

fn pipeline(
    first: PhraseBatch,
    feed: &mut Feed,
    batch_size: usize,
    tabulator: &Tabulator,
    records: &mut Records,
    mut ranking: Option<&mut Ranking<Box<[u8]>>>,
    bar: &ProgressBar,
) -> Outcome<Remarks> {
    let mut remarks = Remarks::default();
    let (mut size, mut batch) = (first.len().max(FIRST_SLOW_BATCH_ROWS), Some(first));
    let mut finished: Vec<Chunk> = Vec::new();
    while batch.is_some() || !finished.is_empty() {
        let cutoff = ranking.as_ref().and_then(|ranking| ranking.cutoff());
        size = batch_size.min(size * BATCH_GROWTH);
        let write_then_read = || {
            for chunk in finished.drain(..) {
                match &mut ranking {
                    Some(ranking) => {
                        chunk.ranked().try_for_each(|(key, rows)| ranking.push(key, rows.into(), rows.len()))?
                    }
                    None => records.extend(&chunk.bytes)?,
                }
                remarks.merge(chunk.remarks);
            }
            feed.next_batch(size)
        };
        let (next, solved) = rayon::join(write_then_read, || {
            batch.as_ref().map_or(Ok(Vec::new()), |batch| tabulator.chunks(batch, cutoff))
        });
        bar.inc(batch.map_or(0, |batch| batch.len() as u64));
        (finished, batch) = (solved?, next?);
    }
    Ok(remarks)
}
