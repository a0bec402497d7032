//! Messages for people. They hold the options that they name as data, so that each shell can spell those its own way.

use std::fmt::{self, Display};

macro_rules! flags {
    ($($flag:ident $name:literal,)*) => {
        /// An option of a request.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[cfg_attr(feature = "snapshot", derive(serde::Serialize, serde::Deserialize))]
        #[non_exhaustive]
        pub enum Flag {
            $(#[doc = concat!("The option `", $name, "`.")] $flag,)*
        }

        impl Flag {
            /// Its name on the command line, without the leading hyphens.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$flag => $name,)*
                }
            }
        }
    };
}

flags! {
    After "after", All "all", AllWords "all-words", Alphabet "alphabet", BothStrands "both-strands", By "by",
    Canonical "canonical", Column "column", CountRecords "count-records", Density "density",
    Dictionary "dictionary", Digits "digits", Discount "discount", Encoding "encoding", Exact "exact",
    Fasta "fasta", Fitted "fitted", Format "format", Frequencies "frequencies", GroupBy "group-by",
    IgnoreCase "ignore-case", Iupac "iupac", Keys "keys", Labels "labels", Lengths "n", Lines "lines", Max "max",
    MaxMemory "max-memory", MaxWork "max-work", Method "method", Min "min", Mismatches "mismatches", Model "model",
    Monkeys "monkeys", NonOverlapping "non-overlapping", Observed "observed", ObservedIn "observed-in",
    Occurrences "occurrences", Order "order", Orders "orders", PerSentence "per-sentence",
    PhraseCounts "phrase-counts", PhraseFile "phrase-file", Phrases "phrases", Prosite "prosite", Quick "quick",
    Regex "regex", Route "route", Scheme "scheme", Seed "seed", Sentences "sentences", Simulate "simulate",
    SkipMasked "skip-masked", Smoothing "smoothing", Speed "speed", Start "start", Symbolic "symbolic",
    Symbols "symbols", Template "template", Text "text", Texts "texts", Threads "threads", Tokens "tokens",
    Top "top", Uniform "uniform", Verbatim "verbatim", Weights "weights", Window "window",
}

impl Flag {
    /// It with a `value`, as in `--order 2`.
    pub(crate) fn at(self, value: impl Display) -> Message {
        Message(vec![Part::Flag(self, Some(value.to_string()))])
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "snapshot", derive(serde::Serialize, serde::Deserialize))]
enum Part {
    Words(String),
    Flag(Flag, Option<String>),
}

/// The text of an error, a warning or a note. It is displayed with the command line's spelling of its options.
///
/// ```
/// use wordodds::{Flag, Model, ModelOptions};
/// let error = Model::english(&ModelOptions::default().order(99)).unwrap_err();
/// assert!(error.message().flags().eq([Flag::Order]));
/// assert!(error.to_string().ends_with("lower --order"));
/// assert!(error.message().spelt(|flag, _| flag.name().to_uppercase()).ends_with("lower ORDER"));
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "snapshot", derive(serde::Serialize, serde::Deserialize))]
pub struct Message(Vec<Part>);

impl Message {
    /// Marks the places of a template's arguments. No file has it in its name, and quoting escapes it.
    pub(crate) const GAP: char = '\0';

    pub(crate) fn filled(template: &str, arguments: impl IntoIterator<Item = Self>) -> Self {
        let mut arguments = arguments.into_iter();
        let mut parts = Vec::new();
        for words in template.split(Self::GAP) {
            parts.push(Part::Words(words.to_owned()));
            parts.extend(arguments.next().unwrap_or_default().0);
        }
        Self(parts)
    }

    pub(crate) fn joined(messages: impl IntoIterator<Item = Self>, separator: &str) -> Self {
        let each: Vec<Vec<Part>> = messages.into_iter().map(|message| message.0).collect();
        Self(each.join(&Part::Words(separator.to_owned())))
    }

    /// The options that it names, in order. One that is at fault comes before those of the fix.
    pub fn flags(&self) -> impl Iterator<Item = Flag> {
        self.0.iter().filter_map(|part| if let Part::Flag(flag, _) = part { Some(*flag) } else { None })
    }

    /// Its text, where `spell` writes each option with any value that it has.
    pub fn spelt(&self, spell: impl Fn(Flag, Option<&str>) -> String) -> String {
        let text = |part: &Part| match part {
            Part::Words(words) => words.clone(),
            Part::Flag(flag, value) => spell(*flag, value.as_deref()),
        };
        self.0.iter().map(text).collect()
    }
}

impl Display for Message {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.spelt(|flag, value| {
            let hyphens = if flag == Flag::Lengths { "-" } else { "--" };
            let value = value.map_or(String::new(), |value| format!(" {value}"));
            format!("{hyphens}{}{value}", flag.name())
        }))
    }
}

impl From<Flag> for Message {
    fn from(flag: Flag) -> Self {
        Self(vec![Part::Flag(flag, None)])
    }
}

impl From<String> for Message {
    fn from(words: String) -> Self {
        Self(vec![Part::Words(words)])
    }
}

impl From<&str> for Message {
    fn from(words: &str) -> Self {
        words.to_owned().into()
    }
}

impl<T: Clone + Into<Self>> From<&T> for Message {
    fn from(borrowed: &T) -> Self {
        borrowed.clone().into()
    }
}

/// `format!` for a [`Message`]. Each argument is a message, a text, an error or a [`Flag`], which needs no prefix.
macro_rules! say {
    (@gap $argument:expr) => { $crate::Message::GAP };
    ($template:literal $(, $argument:expr)+ $(,)?) => {{
        #[allow(unused_imports)]
        use $crate::Flag::*;
        let template = format!($template $(, say!(@gap $argument))+);
        $crate::Message::filled(&template, [$($crate::Message::from($argument)),+])
    }};
}
pub(crate) use say;
