//! The classes of symbols that no set of any pattern tells apart.

use rustc_hash::FxHashMap;

use super::sides::{Condition, Side};
use crate::pattern::tree::{Boundary, Pattern, SymbolSet};

pub(super) struct Classes<'a> {
    pub class_of: Vec<u32>,
    pub count: usize,
    numbers: FxHashMap<&'a SymbolSet, u32>,
    /// The classes of each distinct set.
    members: Vec<Vec<u32>>,
    /// The distinct sets of the boundaries' members.
    boundary_sets: Vec<&'a SymbolSet>,
}

impl<'a> Classes<'a> {
    pub fn of(patterns: &'a [Pattern], alphabet_size: usize) -> Self {
        let (mut numbers, mut sets, mut boundary_sets) = (FxHashMap::default(), Vec::new(), Vec::new());
        let mut gather = |leaf: &'a Pattern| {
            let (Pattern::One(set) | Pattern::Boundary(Boundary { members: set, .. })) = leaf else { return };
            numbers.entry(set).or_insert_with(|| {
                sets.push(set);
                sets.len() as u32 - 1
            });
            if matches!(leaf, Pattern::Boundary(_)) && !boundary_sets.contains(&set) {
                boundary_sets.push(set);
            }
        };
        patterns.iter().for_each(|pattern| pattern.for_each_leaf(&mut gather));

        // Each set moves its members out of their classes, into a new one for each of those.
        let (mut labels, mut last_label) = (vec![0u64; alphabet_size], 0);
        for set in &sets {
            let mut moved = FxHashMap::default();
            for &symbol in set.iter() {
                let label = &mut labels[symbol as usize];
                *label = *moved.entry(*label).or_insert_with(|| {
                    last_label += 1;
                    last_label
                });
            }
        }
        let mut by_label = FxHashMap::default();
        let number = |label: u64| {
            let fresh = by_label.len() as u32;
            *by_label.entry(label).or_insert(fresh)
        };
        let class_of: Vec<u32> = labels.into_iter().map(number).collect();
        let classes_in = |set: &SymbolSet| {
            let mut classes: Vec<u32> = set.iter().map(|&symbol| class_of[symbol as usize]).collect();
            classes.sort_unstable();
            classes.dedup();
            classes
        };
        Self {
            members: sets.into_iter().map(classes_in).collect(),
            class_of,
            count: by_label.len(),
            numbers,
            boundary_sets,
        }
    }

    /// The side that each class is.
    pub fn sides(&self) -> Vec<Side> {
        let mut sides = vec![1; self.count];
        for (number, set) in self.boundary_sets.iter().enumerate() {
            self.in_set(set).iter().for_each(|&class| sides[class as usize] += 1 << number);
        }
        sides
    }

    /// What a boundary that is in the patterns asks of its sides.
    pub fn condition(&self, boundary: &Boundary) -> Condition {
        Condition::of(boundary, self.boundary_sets.iter().take_while(|&&set| *set != boundary.members).count())
    }

    /// The classes of a set that is in the patterns.
    pub fn in_set(&self, set: &SymbolSet) -> &[u32] {
        &self.members[self.numbers[set] as usize]
    }
}
