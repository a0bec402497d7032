//! No bytes make a reader panic, and whatever it accepts is usable.

use proptest::prelude::*;
use wordodds::{ObservedCounts, PhraseReader, Query, Series, Settings, Start, Weights};

use crate::random::config;
use crate::*;

const VALID: [&str; 17] = [
    "\\data\\\nngram 1=4\nngram 2=2\nngram 3=1\n\\1-grams:\n-1 <s> -1\n-.5 a .1\n-.4 b\n-1 </s>\n\\2-grams:\n-1 <s> a 0\n-2 a </s>\n\\3-grams:\n-1 b a b\n\\end\\\n",
    "\\data\\\nngram 1=3\nngram 2=1\n\\1-grams:\n-99\t<s>\t-99\n-0.3\tSP\n-0.3\tU+0009\t1\n\\2-grams:\n0\t<s> SP\n\\end\\\n",
    TWO_LETTERS,
    PERIODIC,
    "Title\r\nCONTEXT;symbol;count\r\na b;a;1\r\nb a;b;2,5\r\n",
    "# order 0\nA 0.5\nC 5e-1\nAA .25\nAC .25\nCA .25\nCC .25\n",
    "gram,weight,final\na,-2,1/3\nb,7%,\na b,1,\n",
    "3\nété/AB\nb/C po:noun\nab 12\nword,count\n",
    ">one\nACGTNNacgt\n>two\nAC\n",
    "id,phrase,observed\n1,\"a,b\",3\n2,'=a,1e2\n",
    "@r\nACGT\n+\n@III\n@s\nAC\nG\n+s\nII\nI\n",
    "; oligos\n#seq\tid\tobs_freq\naa\taa\t0.45\nac\tac\t0.05\nca\tca\t0.2\ncc\tcc\t0.3\n",
    "a,b,Total,from\n9,1,10,aa\n4,6,10,ab\n1,1,2,ba\n1,1,2,bb\n15,9,24,Total\n",
    "from,to,n\nNA,a,1\na,b,2\nb,a,1\n",
    "\"\",\"x\"\n\"1\",\"ab\"\n\"2\", \"b\"\n",
    "word\tphrase\tcount\n\"\t\"a\t7\n11\tab\t\"1\n2\"\n",
    "[\"ab\",\n \"\\u00e9\", \"\"]",
];
const SPLINTERS: [&str; 24] = [
    "\n", "\r", ",", ";", "\t", " ", "\"", "'", "/", "0", "1", ".", "e", "-", "%", "#", ">", "SP", "U+", "\u{301}",
    "\u{feff}", "\u{2212}", "Σ", "1e308",
];

/// Noise, or a valid file with a few cuts and insertions, which gets much further into a parser.
fn bytes() -> impl Strategy<Value = Vec<u8>> {
    let splinter = prop_oneof![9 => prop::sample::select(&SPLINTERS[..]).prop_map(|text| text.as_bytes().to_vec()), 1 => any::<Vec<u8>>()];
    let edits = prop::collection::vec((any::<prop::sample::Index>(), 0..4usize, splinter), 0..5);
    let mutated = (prop::sample::select(&VALID[..]), edits).prop_map(|(valid, edits)| {
        let mut bytes = valid.as_bytes().to_vec();
        for (place, cut, splinter) in edits {
            let start = place.index(bytes.len());
            bytes.splice(start..(start + cut).min(bytes.len()), splinter);
        }
        bytes
    });
    let marked = (prop::sample::select(vec![&b""[..], b"\xff\xfe", b"\x1f\x8b\x08"]), any::<Vec<u8>>())
        .prop_map(|(mark, rest)| [mark, &rest].concat());
    prop_oneof![4 => mutated, 1 => marked]
}

proptest! {
    #![proptest_config(config(2000))]

    #[test]
    fn files(bytes in bytes(), order in 0..4usize, stationary: bool) {
        let source = || Source::from_bytes("fuzz", bytes.clone());
        let plain = ModelOptions::default().start(if stationary { Start::Stationary } else { Start::Own });
        let trained = if bytes.len() % 3 == 0 { plain.kneser_ney(0.75) } else { plain }.order(order);
        for model in [Model::from_file(source(), &plain), Model::from_dictionary(source(), &trained), Model::from_text(source(), &trained.tokens(stationary)), Model::from_fasta(source(), &trained)] {
            match model {
                Err(error) => prop_assert!(error.to_string().starts_with("fuzz"), "{error}"),
                Ok(model) => {
                    let first = model.sampler(1).next().unwrap();
                    let odds = Query::new(&model, &[first]).unwrap().odds(&lengths("5")).unwrap();
                    prop_assert!(odds[0].hit().value() > Wide::ZERO && odds[0].hit().value() <= Wide::ONE);
                }
            }
        }
        if let Ok(Ok(terms)) = Weights::from_file(source(), None).map(|weights| Series::new(&weights, &["a"])?.exact(&lengths("0,2"))) {
            prop_assert_eq!(terms[0].to_string(), "1");
        }
        if let Ok(mut reader) = PhraseReader::new(source()) {
            while let Ok(Some(batch)) = reader.next_batch(2) {
                prop_assert!(batch.line(0) >= 1 && batch.len() <= 2);
                (0..reader.other_columns().len()).for_each(|column| _ = batch.count(0, column));
            }
        }
        prop_assert!(uniform("a-z ").whole_phrase(source(), 1 << 20).ok().is_none_or(|phrase| phrase == phrase.trim()));
        let dna = uniform("ACGT");
        if let Ok(sequence) = ObservedCounts::read(&dna, source(), &Settings::default()) {
            prop_assert_eq!(sequence.count(&["A", "C", "G", "T"]).iter().sum::<u64>(), sequence.length());
        }
    }

    /// Capitals that compose once lowered, Turkish and Greek forms, joiners, selectors and apostrophes.
    #[test]
    fn a_phrase_copied_from_a_corpus_matches_it(
        words in prop::collection::vec("[aİIıiΣσΪΑJẞǅक葛می][aİIiΣΪJक'’\u{301}\u{308}\u{30c}\u{94d}\u{200c}\u{200d}\u{ad}\u{fe0f}\u{e0100}]{0,4}", 1..4),
        gap in "[ \u{200b}-]|[.:,-][ \n]",
        tokens: bool,
    ) {
        let corpus = words.join(&gap);
        let model = Model::from_text(source(&corpus), &ModelOptions::default().order(2).tokens(tokens)).unwrap();
        prop_assume!(!(corpus.contains('I') && corpus.contains('ı')));
        prop_assert_eq!(model.read_as(&corpus).unwrap(), model.whole_phrase(source(&corpus), 1 << 20).unwrap());
    }

    #[test]
    fn arguments(text in "[-0-9e._:,+= a-cΣ\\\\'\u{301}]{0,12}|\\PC{0,6}") {
        if let Ok(lengths) = Length::parse_list(&text) {
            prop_assert_eq!(&lengths[0].to_string().parse::<Length>().unwrap(), &lengths[0]);
        }
        let (plain, words) = (ModelOptions::default(), ModelOptions::default().tokens(true));
        for model in [Model::uniform(&text, &plain), Model::uniform(&text, &words), Model::frequencies(&text, &plain)] {
            prop_assert!(model.ok().is_none_or(|model| model.symbols() > 0));
        }
        _ = Query::new(&uniform("a-cσς "), &[&text]);
    }
}

/// A line, then Ctrl-D, and then whatever the user goes on to type.
struct Terminal(Vec<&'static [u8]>);

impl std::io::Read for Terminal {
    fn read(&mut self, target: &mut [u8]) -> std::io::Result<usize> {
        let typed = self.0.pop().unwrap_or_default();
        let (taken, rest) = typed.split_at(typed.len().min(target.len()));
        self.0.extend((!rest.is_empty()).then_some(rest));
        target[..taken.len()].copy_from_slice(taken);
        Ok(taken.len())
    }
}

#[test]
fn the_first_end_is_the_end() {
    for line in [&b"a\n"[..], b"ab\n", b"abcdef\n"] {
        let mut reader = PhraseReader::new(Source::from_reader("typed", Terminal(vec![b"ls\n", b"", line]))).unwrap();
        assert_eq!(reader.next_batch(9).unwrap().unwrap().len(), 1);
    }
}
