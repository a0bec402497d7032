//! A model's matrix without its opening states, which at a high order are most of it.

use super::Transfer;

/// The states that outlast the opening, in a matrix that is good for stepping only.
pub(crate) struct Lasting {
    pub matrix: Transfer<f64>,
    /// For each row of the whole matrix, its row here.
    rows: Vec<Option<u32>>,
}

impl Lasting {
    /// `whole` has no phrases, and the model's states from `first_opening` on are the opening's.
    pub fn of(whole: &Transfer<f64>, first_opening: u32) -> Self {
        let mut kept = depth_first(whole, (0..whole.states).filter(|&state| whole.origins[state] < first_opening));
        // Rows of equal length stand together, as in the whole matrix. The sums keep their order, which is their
        // stages'.
        kept.sort_by_cached_key(|&row| if row < whole.states { (0, whole.row(row).count()) } else { (row, 0) });
        let mut rows = vec![None; whole.width()];
        kept.iter().zip(0..).for_each(|(&row, own)| rows[row] = Some(own));
        let kept_before = |row: usize| kept.partition_point(|&own| own < row);

        let mut matrix = Transfer::for_stepping(kept_before(whole.states), whole.opening);
        matrix.stages = whole.stages.iter().map(|stage| kept_before(stage.start)..kept_before(stage.end)).collect();
        for &row in &kept {
            matrix.push_row(whole.row(row).filter_map(|(column, &weight)| Some((rows[column]?, weight))));
        }
        Self { matrix, rows }
    }

    #[inline]
    pub fn row(&self, whole_row: usize) -> Option<usize> {
        self.rows[whole_row].map(|row| row as usize)
    }

    /// A law that has left the opening, as a vector here.
    pub fn narrowed(&self, law: &[f64]) -> Vec<f64> {
        let mut own = vec![0.0; self.matrix.width()];
        law.iter()
            .zip(&self.rows)
            .filter_map(|(&chance, row)| Some((chance, (*row)?)))
            .for_each(|(chance, row)| own[row as usize] = chance);
        own
    }
}

/// The rows that the `roots` reach. In this order a path without a branch is a run, so a step reads memory in sequence.
fn depth_first(whole: &Transfer<f64>, roots: impl Iterator<Item = usize>) -> Vec<usize> {
    let (mut is_found, mut found, mut waiting) = (vec![false; whole.width()], Vec::new(), Vec::new());
    for root in roots {
        waiting.push(root);
        while let Some(row) = waiting.pop() {
            if !std::mem::replace(&mut is_found[row], true) {
                found.push(row);
                waiting.extend(whole.row(row).map(|entry| entry.0));
            }
        }
    }
    found
}
