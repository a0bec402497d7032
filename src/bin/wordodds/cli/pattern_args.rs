//! The flags that make phrases patterns.

use clap::Args;
use wordodds::{Matching, Syntax};

/// Each flag names its heading, so that the flags that a command lists after these keep their own.
const HEADING: &str = "Patterns";

#[derive(Args, Clone)]
pub struct PatternArgs {
    /// Every phrase is a regular expression: classes, ., groups, |, repeats, \b, and ^ and $ for the text's ends
    #[arg(long, help_heading = HEADING, group = "syntax")]
    regex: bool,
    /// Every phrase is in nucleotide codes, such as GANTC
    #[arg(long, help_heading = HEADING, group = "syntax")]
    iupac: bool,
    #[arg(long, help_heading = HEADING, group = "syntax", help = "Every phrase is a PROSITE motif, such as C-x(2,4)-[ST]-{P}")]
    prosite: bool,
    /// A letter matches each symbol that differs from it only in case
    #[arg(short, long, help_heading = HEADING)]
    ignore_case: bool,
    /// A match may have up to K symbols replaced
    #[arg(long, help_heading = HEADING, value_name = "K", default_value_t = 0, allow_negative_numbers = true)]
    mismatches: u32,
    /// When counting, start afresh after each match
    #[arg(long, help_heading = HEADING)]
    non_overlapping: bool,
}

impl PatternArgs {
    pub fn matching(&self) -> Matching {
        let flags = [(self.regex, Syntax::Regex), (self.iupac, Syntax::Iupac), (self.prosite, Syntax::Prosite)];
        Matching::default()
            .syntax(flags.into_iter().find(|flag| flag.0).map_or(Syntax::Literal, |flag| flag.1))
            .ignore_case(self.ignore_case)
            .mismatches(self.mismatches)
            .non_overlapping(self.non_overlapping)
    }
}
