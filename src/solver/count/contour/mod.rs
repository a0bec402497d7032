//! Cauchy's integral over the text's length, through the saddle point, in ball arithmetic of 106 bits.
//!
//! With M(t) the generating function of the gaps between occurrences, the chance of k of them is the coefficient of tⁿ
//! in Mᵏ h. The chain need not mix.
//!
//! - **Bound.** Rigorous, rounding included: every rounding and every part of the path that is left out is in the
//!   result's radius. `path` bounds the quadrature.
//! - **Cost.** Some hundreds of eliminations of the chain, whatever the count and the length. It suits chains that take
//!   some tens of thousands of operations each, with up to about twenty states that complete a phrase.
//! - **Declines** a count that is some twenty orders of magnitude less likely than its neighbours, one whose |ln p|
//!   passes about 1e20, and in a long text one that falls between two rates that the chain can switch between.

mod gaps;
mod gauss;
mod path;
mod pieces;
mod possible;
mod saddle;
mod series;

use super::law::Law;
use super::split::Split;
use crate::number::{Ball, Estimate, Length, Wide};
use crate::solver::route::{Account, Budget, Decline, Outcome, require};
use crate::transfer::Transfer;
use gaps::Gaps;
use path::Integrand;
use pieces::Piece;
use possible::Possible;
use saddle::{Peak, Saddle, Search};
use series::{Event, OPERATION_WORK, Series};

/// Past this many entries, even ordering the elimination would take too long.
const MOST_ENTRIES: usize = 200_000;
/// No integral takes fewer evaluations than this.
const FEWEST_EVALUATIONS: f64 = 300.0;
/// The error allowed to each segment, as a share of the peak. The later ones are for a chance far below the peak.
const PRECISIONS: [f64; 3] = [1e-18, 1e-23, 1e-30];
/// A piece whose bound is below this share of what the others gave is left as an error.
const NEGLIGIBLE_PIECE: f64 = 1e-15;
/// A piece counts whole if its texts with too many occurrences are below this share of its bound, which
/// can exceed its chance by as much as the length.
const NEGLIGIBLE_SURPLUS: f64 = 1e-40;
/// Consecutive counts share a path. The blocks grow by this factor while they succeed, up to a size that bounds their
/// memory.
const BLOCK_GROWTH: usize = 4;
const LARGEST_BLOCK: usize = 8192;

struct Part<'a> {
    gaps: Gaps,
    /// For the chance of the piece as a whole, if it is one of several.
    unmarked: Option<Gaps>,
    possible: Possible<'a>,
}

/// One piece's share of an event, ready to integrate.
struct Share<'a> {
    integrand: Integrand<'a>,
    peak: Option<Peak>,
    /// A zero for each row, with a bound on its chance for the error.
    bounds: Vec<Estimate>,
    /// A bound on the texts that the integrand has and the event hasn't.
    surplus: Wide,
}

struct Solver<'a> {
    parts: &'a [Part<'a>],
    length: &'a Length,
    budget: Account<'a>,
}

/// Fills in what `law` lacks, or as much of it as the budget allows. `mean` says which tail is the smaller.
pub(super) fn fill<'a>(
    law: &mut Law,
    transfer: &Transfer<f64>,
    in_balls: impl FnOnce() -> Option<&'a Transfer<Ball>>,
    length: &Length,
    mean: Wide,
    budget: Budget,
) -> Outcome<Vec<Split>> {
    const TOO_LARGE: Decline = Decline::Unsuited("takes no chain so large");
    // Smoothing's sums fill the rows.
    let entries = if transfer.width() > transfer.states { transfer.states.pow(2) } else { transfer.entries() };
    require(entries <= MOST_ENTRIES, TOO_LARGE)?;
    let pieces = Piece::whole(in_balls().ok_or(TOO_LARGE)?).divided();
    let most_operations = (budget.left() / FEWEST_EVALUATIONS / OPERATION_WORK) as usize;
    let part = |piece| {
        let gaps = Gaps::new(piece, most_operations)?;
        let unmarked = (pieces.len() > 1).then(|| Gaps::new(&piece.unmarked(), most_operations)).flatten();
        Some(Part { gaps, unmarked, possible: Possible::new(piece, length) })
    };
    let parts: Vec<Part> = pieces.iter().map(part).collect::<Option<_>>().ok_or(TOO_LARGE)?;
    let mut solver = Solver { parts: &parts, length, budget: Account::new(budget) };
    solver.fill_counts(law).and_then(|()| solver.fill_tails(law, mean));
    law.splits().ok_or_else(|| solver.budget.decline())
}

impl<'a> Solver<'a> {
    fn fill_counts(&mut self, law: &mut Law) -> Option<()> {
        let mut block = 1;
        while let Some(first) = law.first_missing() {
            let rows = block.min((law.last() - first + 1) as usize);
            let is_enough = |estimates: &[Estimate]| law.accepts_count(estimates[0]);
            // Only a lone count is worth a finer pass.
            let precisions = if rows == 1 { &PRECISIONS[..] } else { &PRECISIONS[..1] };
            let estimates = self.chances(Event::Exactly { first, rows }, precisions, is_enough)?;
            (first..).zip(estimates).for_each(|(count, estimate)| law.offer_count(count, estimate));
            block = match law.first_missing().map_or(rows, |next| (next - first) as usize) {
                0 if rows == 1 => return None,
                0 => rows.div_ceil(BLOCK_GROWTH),
                found if found < rows => found,
                _ => (rows * BLOCK_GROWTH).min(LARGEST_BLOCK),
            };
        }
        Some(())
    }

    /// The smaller tail goes first, since the larger then follows from it.
    fn fill_tails(&mut self, law: &mut Law, mean: Wide) -> Option<()> {
        let mut tails = [Event::Above(law.last()), Event::Below(law.first())];
        if Wide::from(law.first() as f64) < mean {
            tails.reverse();
        }
        for tail in tails {
            law.complete();
            let is_enough = |estimates: &[Estimate]| law.accepts_tail(estimates[0]);
            match tail {
                Event::Above(_) if law.lacks_above() => law.offer_above(self.chances(tail, &PRECISIONS, is_enough)?[0]),
                Event::Below(_) if law.lacks_below() => law.offer_below(self.chances(tail, &PRECISIONS, is_enough)?[0]),
                _ => {}
            }
        }
        Some(())
    }

    /// Each row's chance, at the first of `precisions` that `is_enough` or else the last.
    fn chances(
        &mut self,
        event: Event,
        precisions: &[f64],
        is_enough: impl Fn(&[Estimate]) -> bool,
    ) -> Option<Vec<Estimate>> {
        let mut shares = Vec::new();
        for part in self.parts {
            shares.extend(self.share(part, event)?.map(|share| (share, &part.possible)));
        }
        shares.sort_by(|a, b| b.0.bounds[0].error.ln().total_cmp(&a.0.bounds[0].error.ln()));

        let mut totals = Vec::new();
        for &precision in precisions {
            totals = vec![Estimate::ZERO; event.rows()];
            for (Share { integrand, peak, bounds, surplus }, possible) in &shares {
                let is_negligible =
                    |(bound, total): (&Estimate, &Estimate)| bound.error <= total.value * NEGLIGIBLE_PIECE;
                let estimates = match peak {
                    Some(peak) if !bounds.iter().zip(&totals).all(is_negligible) => {
                        integrand.integrate(peak, precision, &mut self.budget)?
                    }
                    _ => bounds.clone(),
                };
                for (row, (total, estimate)) in totals.iter_mut().zip(estimates).enumerate() {
                    let may_be_zero = estimate.value <= estimate.error && !is_negligible((&estimate, total));
                    if !(may_be_zero && possible.rules_out(event.row(row))) {
                        *total = *total + estimate + Estimate::at_most(*surplus);
                    }
                }
            }
            if is_enough(&totals) {
                break;
            }
        }
        Some(totals)
    }

    /// The inner `None` is for a piece that has no such text at any length.
    fn share(&mut self, part: &'a Part, event: Event) -> Option<Option<Share<'a>>> {
        let own = self.prepare(Series { gaps: &part.gaps, event })?;
        // Far above a piece's hump, the integrand is two waves that die away on opposite sides of the path.
        if let (Event::Below(count), Some(own), Some(unmarked)) = (event, &own, &part.unmarked) {
            let passing = self.prepare(Series { gaps: &part.gaps, event: Event::Passing(count - 1) })?;
            let surplus = passing.map_or(Wide::ZERO, |passing| passing.bounds[0].error);
            if surplus <= own.bounds[0].error * NEGLIGIBLE_SURPLUS {
                let whole = self.prepare(Series { gaps: unmarked, event: Event::exactly(0) })?;
                return Some(whole.map(|whole| Share { surplus, ..whole }));
            }
        }
        Some(own)
    }

    fn prepare(&mut self, series: Series<'a>) -> Option<Option<Share<'a>>> {
        let (place, peak) = match find_saddle(series, self.length, &mut self.budget)? {
            Saddle::Vanishes => return Some(None),
            Saddle::Beyond(place) => (place, None),
            Saddle::At(peak) => (peak.place, Some(peak)),
        };
        let integrand = Integrand::new(series, self.length, place)?;
        Some(Some(Share { bounds: integrand.upper_bounds()?, integrand, peak, surplus: Wide::ZERO }))
    }
}

/// A block takes the saddle of its middle row, or of the nearest row that has any text at any length.
fn find_saddle(series: Series, length: &Length, budget: &mut Account) -> Option<Saddle> {
    let rows = series.event.rows();
    for row in (rows / 2..rows).chain(0..rows / 2) {
        let series = Series { event: series.event.row(row), ..series };
        match (Search { series, length: length.to_f64(), budget }).run()? {
            Saddle::Vanishes => {}
            saddle => return Some(saddle),
        }
    }
    Some(Saddle::Vanishes)
}
