//! General weights: for a typed alphabet, or from a table of grams.

use dashu_ratio::RBig;

use super::typed_symbols;
use super::{Found, RunningTotal, Sheet, Source, Text, Title, is_margin_label};
use crate::error::{Error, Result, quoted};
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
        let is_header =
            |names: &[String]| ["gram", "weight"].iter().all(|wanted| names.iter().any(|name| name == wanted));
        let mut sheet = match Sheet::find(Text::open(source)?, Title::Allowed, is_header) {
            Found::Sheet(sheet) => sheet,
            Found::NoHeader(text) => {
                let fix = "start it with the header gram,weight, or give a model file to --model";
                return Err(Error::invalid("this is not a file of weights", fix).at_line(text.name(), 1));
            }
        };
        let (alphabet, grams) = read_grams(&mut sheet)?;
        let by_length = [Scheme::Single, Scheme::Double, Scheme::Triple][grams.longest() - 1];
        let chosen = scheme.unwrap_or(if grams.finals.is_empty() { by_length } else { Scheme::DoubleIf });
        if grams.longest() > chosen.longest_gram() || !grams.finals.is_empty() && chosen != Scheme::DoubleIf {
            sheet.text().note(format_args!("the {chosen:?} scheme leaves some of these weights unused"));
        }
        let chain = grams.fill(chosen, alphabet.len())?;
        Ok(Self { table: Table::Numbers(alphabet, chain), notes: sheet.text().take_notes() })
    }
}

fn read_grams(sheet: &mut Sheet) -> Result<(Alphabet, Grams<RBig>)> {
    let (gram_column, weights, finals) =
        (sheet.column(&["gram"])?.unwrap_or(0), sheet.column(&["weight"])?, sheet.column(&["final"])?);
    let (mut alphabet, mut grams, mut only_final) = (Alphabet::new(false), Grams::new(), None);
    let (mut total, mut margins) = (RunningTotal::default(), Vec::new());
    while sheet.advance()? {
        sheet.check_width()?;
        let (weight, last) = (sheet.number(weights, Quantity::Weight)?, sheet.number(finals, Quantity::Weight)?);
        let labels = sheet.cell(gram_column);
        if weight.as_ref().or(last.as_ref()).is_some_and(|amount| total.is_margin(labels, amount.value)) {
            margins.push(format!("skipped {}, whose weight is the sum of those above it", quoted(labels)));
            total = RunningTotal::default();
            continue;
        }
        let gram: Vec<Symbol> =
            labels.split_whitespace().map(|label| alphabet.intern_label(label)).collect::<Result<_>>()?;
        let fault = |what: &str, fix: &str| {
            Err(sheet.locate(Error::invalid(format!("the gram {} {what}", quoted(labels)), fix)))
        };
        if !(1..=3).contains(&gram.len()) {
            return fault(
                "doesn't have one, two or three symbols",
                "write them with spaces between, and SP for the space",
            );
        } else if weight.is_none() && last.is_none() {
            return fault("has no weight", "fill one in, or remove the row");
        } else if last.is_some() && gram.len() > 1 {
            return fault("has a final weight, which only single letters have", "leave that cell empty");
        }
        only_final = only_final.or(weight.is_none().then(|| sheet.line()));
        for (table, value) in [(&mut grams.by_length[gram.len() - 1], weight), (&mut grams.finals, last)] {
            if value.is_some_and(|value| table.insert(gram.clone(), value.exact()).is_some()) {
                return fault("is listed twice", "keep one of its rows");
            }
        }
    }
    if let Some(line) = only_final.filter(|_| !grams.by_length[0].is_empty()) {
        return Err(Error::invalid("this letter has no weight, though others do", "fill one in, if only 0")
            .at_line(sheet.name(), line));
    }
    if alphabet.len() == 0 {
        return Err(Error::invalid("there are no weights", "add rows under the header").in_file(sheet.name()));
    }
    let doubtful = alphabet.names().find(|name| is_margin_label(name));
    let doubt =
        doubtful.map(|name| format!("{name} isn't the sum of the weights above it, so it was read as a symbol"));
    margins.into_iter().chain(doubt).chain(alphabet.run_together_note()).for_each(|note| sheet.text().note(note));
    Ok((alphabet, grams))
}
