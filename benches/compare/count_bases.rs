//! The baseline for training on DNA: one thread, one array, and a FASTA file of A, C, G and T alone.

use std::io::{BufRead, BufReader};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let [_, path, order] = &std::env::args().collect::<Vec<String>>()[..] else { return Err("FILE ORDER".into()) };
    let mut counts = vec![0u32; 4usize.pow(order.parse::<u32>()? + 1)];
    let (mut reader, mut line, mut gram) = (BufReader::new(std::fs::File::open(path)?), Vec::new(), 0);
    let mask = counts.len() - 1;
    while reader.read_until(b'\n', &mut line)? > 0 {
        if line[0] != b'>' {
            for base in line.trim_ascii_end() {
                gram = (gram << 2 | usize::from(base >> 1 & 3)) & mask;
                counts[gram] += 1;
            }
        }
        line.clear();
    }
    println!("{}", counts.iter().map(|&count| u64::from(count)).sum::<u64>());
    Ok(())
}
