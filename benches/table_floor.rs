//! The floor under `wordodds table`: read the phrases and write rows like its own, solving nothing.
//!
//! `benches/compare` runs it as `table_floor PHRASES ANSWERS > OUTPUT`. The numbers are those of the
//! first rows of ANSWERS, over and over, so that they take as long to format as real ones.

use std::error::Error;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Write};

use rayon::prelude::*;
use wordodds::{PhraseBatch, PhraseReader, Source, Wide};

const CHUNK: usize = 512;
const BATCH: usize = 1 << 14;

type Failure = Box<dyn Error + Send + Sync>;

fn rows(batch: &PhraseBatch, answers: &[Vec<Wide>]) -> Vec<Vec<u8>> {
    let chunk = |first: usize| {
        let mut bytes = Vec::with_capacity(128 * CHUNK);
        for row in first..batch.len().min(first + CHUNK) {
            bytes.extend_from_slice(batch.phrase(row).as_bytes());
            for number in &answers[row % answers.len()] {
                bytes.push(b',');
                number.append_to(&mut bytes);
            }
            bytes.push(b'\n');
        }
        bytes
    };
    (0..batch.len()).into_par_iter().step_by(CHUNK).with_max_len(1).map(chunk).collect()
}

fn main() -> Result<(), Failure> {
    let [_, phrases, answers] = &std::env::args().collect::<Vec<_>>()[..] else {
        println!("table_floor is run by benches/compare");
        return Ok(());
    };
    let numbers = |line: String| {
        line.split(',').skip(1).map(|cell| Ok(cell.parse::<f64>()?.into())).collect::<Result<Vec<Wide>, Failure>>()
    };
    let answers: Vec<Vec<Wide>> = BufReader::new(File::open(answers)?)
        .lines()
        .skip(1)
        .take(2048)
        .map(|line| numbers(line?))
        .collect::<Result<_, _>>()?;
    let mut reader = PhraseReader::new(Source::open(phrases)?)?;
    let (mut batch, mut finished) = (reader.next_batch(BATCH)?, Vec::<Vec<u8>>::new());
    rayon::scope(|_| {
        while batch.is_some() || !finished.is_empty() {
            let write_then_read = || -> Result<_, Failure> {
                finished.iter().try_for_each(|chunk| io::stdout().write_all(chunk))?;
                Ok(reader.next_batch(BATCH)?)
            };
            let (next, formatted) =
                rayon::join(write_then_read, || batch.as_ref().map_or(Vec::new(), |batch| rows(batch, &answers)));
            (batch, finished) = (next?, formatted);
        }
        Ok(())
    })
}
