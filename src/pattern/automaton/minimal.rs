//! Hopcroft's minimisation, in a time of classes × states × log(states).
//!
//! States start in a block for each output. A block is split whenever some class leads only part of it into another
//! block, and only the smaller half needs to split others in its turn.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::{Automaton, Output, Table};

const UNNUMBERED: u32 = u32::MAX;

struct Partition {
    /// The states, block by block, and each state's place there.
    states: Vec<u32>,
    places: Vec<u32>,
    block_of: Vec<u32>,
    blocks: Vec<Block>,
    /// The blocks that have marked states.
    touched: Vec<u32>,
}

struct Block {
    places: Range<u32>,
    /// This many of its states are marked, and they come first.
    marked: u32,
}

impl Partition {
    fn by_output(outputs: &[Output]) -> Self {
        let mut numbers = FxHashMap::default();
        let number = |output| {
            let fresh = numbers.len() as u32;
            *numbers.entry(output).or_insert(fresh)
        };
        let block_of: Vec<u32> = outputs.iter().map(number).collect();
        let mut states: Vec<u32> = (0..outputs.len() as u32).collect();
        states.sort_by_key(|&state| block_of[state as usize]);
        let (mut places, mut blocks, mut end) = (vec![0; states.len()], Vec::new(), 0);
        states.iter().zip(0..).for_each(|(&state, place)| places[state as usize] = place);
        for block in states.chunk_by(|&a, &b| block_of[a as usize] == block_of[b as usize]) {
            blocks.push(Block { places: end..end + block.len() as u32, marked: 0 });
            end += block.len() as u32;
        }
        Self { states, places, block_of, blocks, touched: Vec::new() }
    }

    fn members(&self, block: usize) -> &[u32] {
        let places = &self.blocks[block].places;
        &self.states[places.start as usize..places.end as usize]
    }

    /// `state` must not be marked yet.
    fn mark(&mut self, state: u32) {
        let number = self.block_of[state as usize];
        let block = &mut self.blocks[number as usize];
        if block.places.len() == 1 {
            return;
        }
        if block.marked == 0 {
            self.touched.push(number);
        }
        let (from, to) = (self.places[state as usize], block.places.start + block.marked);
        block.marked += 1;
        self.states.swap(from as usize, to as usize);
        self.places[self.states[from as usize] as usize] = from;
        self.places[state as usize] = to;
    }

    /// Parts each block's marked states from the rest. The smaller half is the new block.
    fn split(&mut self) {
        while let Some(number) = self.touched.pop() {
            let block = &mut self.blocks[number as usize];
            let middle = block.places.start + std::mem::take(&mut block.marked);
            let mut halves = [block.places.start..middle, middle..block.places.end];
            halves.sort_by_key(ExactSizeIterator::len);
            let [smaller, larger] = halves;
            if !smaller.is_empty() {
                block.places = larger;
                for place in smaller.clone() {
                    self.block_of[self.states[place as usize] as usize] = self.blocks.len() as u32;
                }
                self.blocks.push(Block { places: smaller, marked: 0 });
            }
        }
    }
}

/// The table read backwards: for each state and class, the states that lead there.
struct Sources {
    offsets: Vec<u32>,
    states: Vec<u32>,
}

impl Sources {
    fn of(table: &Table) -> Self {
        let steps = || {
            let rows = table.next.chunks(table.classes).zip(0..);
            rows.flat_map(|(row, from)| {
                row.iter().enumerate().map(move |(class, &to)| (to as usize * table.classes + class, from))
            })
        };
        let mut offsets = vec![0; table.next.len() + 1];
        steps().for_each(|(list, _)| offsets[list] += 1);
        (1..offsets.len()).for_each(|list| offsets[list] += offsets[list - 1]);
        let mut states = vec![0; table.next.len()];
        steps().for_each(|(list, from)| {
            offsets[list] -= 1;
            states[offsets[list] as usize] = from;
        });
        Self { offsets, states }
    }

    fn list(&self, list: usize) -> &[u32] {
        &self.states[self.offsets[list] as usize..self.offsets[list + 1] as usize]
    }
}

/// The minimal table, and the most symbols that it takes to reach a state. Its states are numbered breadth first,
/// so two tables that behave alike come out equal.
pub(super) fn minimal(table: &Table) -> (Table, usize) {
    let (mut partition, sources) = (Partition::by_output(&table.outputs), Sources::of(table));
    let (mut splitter, mut members) = (0, Vec::new());
    while splitter < partition.blocks.len() {
        members.clear();
        members.extend_from_slice(partition.members(splitter));
        for class in 0..table.classes {
            for &member in &members {
                sources.list(member as usize * table.classes + class).iter().for_each(|&source| partition.mark(source));
            }
            partition.split();
        }
        splitter += 1;
    }

    let mut minimal = Table { classes: table.classes, next: Vec::new(), outputs: Vec::new() };
    let (mut numbers, mut queue) = (vec![UNNUMBERED; partition.blocks.len()], vec![(Automaton::START as usize, 0)]);
    numbers[partition.block_of[Automaton::START as usize] as usize] = Automaton::START;
    while let Some(&(state, depth)) = queue.get(minimal.outputs.len()) {
        minimal.outputs.push(table.outputs[state]);
        for &next in &table.next[state * table.classes..][..table.classes] {
            let number = &mut numbers[partition.block_of[next as usize] as usize];
            if *number == UNNUMBERED {
                *number = queue.len() as u32;
                queue.push((next as usize, depth + 1));
            }
            minimal.next.push(*number);
        }
    }
    (minimal, queue[queue.len() - 1].1)
}
