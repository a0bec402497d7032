//! Lists of words or phrases.

mod all_words;
mod batch;
mod headings;
mod hunspell;
mod numbering;
mod phrases;
mod word_columns;
mod word_json;
pub(super) mod word_list;
mod word_table;

pub use all_words::AllWords;
pub use batch::PhraseBatch;
pub use headings::ListOptions;
pub use phrases::{PhraseReader, read_whole_phrase};
