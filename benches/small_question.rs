//! The library's own time for one small question, in nanoseconds, which the Python package's is set beside.

use std::hint::black_box;
use std::time::Instant;

use wordodds::{Model, ModelOptions, Query};

const ROUNDS: usize = 20;
const CALLS: u32 = 1000;

fn main() -> wordodds::Result<()> {
    let (coin, mut times) = (Model::uniform("HT", &ModelOptions::default())?, Vec::new());
    for _ in 0..ROUNDS {
        let clock = Instant::now();
        for _ in 0..CALLS {
            black_box(Query::new(&coin, &["HHT"])?.odds(&[100.into()])?);
        }
        times.push(clock.elapsed() / CALLS);
    }
    println!("{}", times.into_iter().min().unwrap_or_default().as_nanos());
    Ok(())
}
