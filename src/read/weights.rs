//! General weights: for a typed alphabet, or from a table of grams.

use dashu_ratio::RBig;

use super::header::Header;
use super::margins::{RunningTotal, wrong_total};
use super::records::Separator;
use super::typed_symbols;
use super::{Source, Text};
use crate::error::{Error, Result, quoted};
use crate::message::say;
use crate::model::{Grams, Scheme, WeightTable as Table, Weights};
use crate::number::Quantity;
use crate::symbols::{Alphabet, Symbol};

impl Weights {
    /// Every word weighs 1, so series count words. The alphabet is given with `ranges` as in `tr`.
    pub fn counting(ranges: &str) -> Result<Self> {
        let alphabet = typed_symbols(ranges, false)?;
        let chain = Grams::new().fill(Scheme::Single, alphabet.len())?;
        Ok(Self { notes: Vec::new(), table: Table::Numbers(alphabet, chain) })
    }

    /// Keeps the weights as the variables `x_a`, `x_a_b`, `x_a_b_c` and, for a last letter, `y_a`.
    pub fn symbolic(ranges: &str, scheme: Scheme) -> Result<Self> {
        Self::variables(typed_symbols(ranges, false)?, scheme)
    }

    /// Reads the columns `gram`, `weight` and an optional `final`, exactly. Without a `scheme`, final
    /// weights choose [`Scheme::DoubleIf`], and otherwise every gram in the file is weighed.
    pub fn from_file(source: Source, scheme: Option<Scheme>) -> Result<Self> {
        let text = Text::open(source)?;
        let is_header = |header: &Header| header.column(&["gram"]).and(header.column(&["weight"])).is_some();
        let Some(header) = Header::find(&text, &Separator::MARKS, is_header) else {
            let fix = say!("start it with the header gram,weight, or give a model file to {}", Model);
            return Err(Error::invalid("this is not a file of weights", fix).at_line(text.name(), 1));
        };
        let (rows, mut text) = read_rows(&header, text)?;
        let (alphabet, grams) = as_grams(rows, text.name())?;
        let by_length = [Scheme::Single, Scheme::Double, Scheme::Triple][grams.longest() - 1];
        let chosen = scheme.unwrap_or(if grams.finals.is_empty() { by_length } else { Scheme::DoubleIf });
        if grams.longest() > chosen.longest_gram() || !grams.finals.is_empty() && chosen != Scheme::DoubleIf {
            text.note(format!("the {chosen:?} scheme leaves some of these weights unused"));
        }
        let chain = grams.fill(chosen, alphabet.len())?;
        Ok(Self { table: Table::Numbers(alphabet, chain), notes: text.take_notes() })
    }
}

/// A gram as it is written, its weight and its final weight, and its line.
type Row = (String, [Option<RBig>; 2], u64);

fn read_rows(header: &Header, text: Text) -> Result<(Vec<Row>, Text)> {
    let [grams, weights, finals] = ["gram", "weight", "final"].map(|name| header.column(&[name]));
    header.check_are_unique(&[grams, weights, finals]).map_err(|error| error.at_line(text.name(), header.line))?;
    let (mut rows, mut total, mut has_totals) = (Vec::new(), RunningTotal::default(), false);
    let mut text = header.for_each_row(text, |row| {
        let amounts = [header.number(row, weights, Quantity::Weight)?, header.number(row, finals, Quantity::Weight)?];
        let gram = row.cell(grams.unwrap_or(0));
        let no_weight =
            || Error::invalid(format!("the gram {} has no weight", quoted(gram)), "fill one in, or remove the row");
        if total.is_margin(gram, amounts.iter().flatten().next().ok_or_else(no_weight)?.value) {
            (total, has_totals) = (RunningTotal::default(), true);
            return Ok(());
        }
        rows.push((gram.to_owned(), amounts.map(|amount| Some(amount?.exact())), row.line));
        Ok(())
    })?;
    let last = rows
        .last()
        .ok_or_else(|| Error::invalid("there are no weights", "add rows under the header").in_file(text.name()))?;
    wrong_total(&last.0).map_or(Ok(()), |error| Err(error.at_line(text.name(), last.2)))?;
    if has_totals {
        text.note("the totals were skipped");
    }
    Ok((rows, text))
}

fn as_grams(rows: Vec<Row>, file: &str) -> Result<(Alphabet, Grams<RBig>)> {
    // Where every other gram is spelt from the single letters, the spaces have been left out. A die's 12 is no such run.
    let is_letter = |c: char| !c.is_ascii_digit() && rows.iter().any(|row| row.0.chars().eq([c]));
    let is_run_together = rows.iter().all(|row| row.0.chars().all(|c| c == ' ' || is_letter(c)));
    let has_letters = rows
        .iter()
        .any(|row| row.1[0].is_some() && !row.0.contains(' ') && (!is_run_together || row.0.chars().count() == 1));
    let (mut alphabet, mut grams) = (Alphabet::new(false), Grams::new());
    for (written, [weight, last], line) in rows {
        let fault = |what: &str, fix: &str| {
            Err(Error::invalid(format!("the gram {} {what}", quoted(&written)), fix).at_line(file, line))
        };
        let labels = written.split_whitespace().flat_map(|part| part.split_inclusive(move |_| is_run_together));
        let gram: Vec<Symbol> = labels.map(|label| alphabet.intern_label(label)).collect::<Result<_>>()?;
        if !(1..=3).contains(&gram.len()) {
            return fault(
                "doesn't have one, two or three symbols",
                "write them with spaces between, and SP for the space",
            );
        } else if last.is_some() && gram.len() > 1 {
            return fault("has a final weight, which only single letters have", "leave that cell empty");
        } else if weight.is_none() && has_letters {
            return fault("has no weight, though other letters do", "fill one in, if only 0");
        }
        for (table, value) in [(&mut grams.by_length[gram.len() - 1], weight), (&mut grams.finals, last)] {
            if value.is_some_and(|value| table.insert(gram.clone(), value).is_some()) {
                return fault("is listed twice", "keep one of its rows");
            }
        }
    }
    Ok((alphabet, grams))
}
