//! Files to counts: dictionaries, running text and FASTA, each read as a stream.

mod constructors;
mod dictionary;
mod losses;
mod respelling;
mod running_text;

use dictionary::{count_dictionary, count_words};
pub(super) use respelling::for_each_rewritten;
use running_text::count_text;
