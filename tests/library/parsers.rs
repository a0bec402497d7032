//! No bytes make a reader panic, and whatever it accepts is usable.

use proptest::prelude::*;
use wordodds::{ObservedCounts, PhraseReader, Query, Series, Settings, Start, Weights, read_whole_phrase};

use crate::random::config;
use crate::*;

const VALID: [&str; 8] = [
    TWO_LETTERS,
    PERIODIC,
    "Title\r\nCONTEXT;symbol;count\r\na b;a;1\r\nb a;b;2,5\r\n",
    "# order 0\nA 0.5\nC 5e-1\nAA .25\nAC .25\nCA .25\nCC .25\n",
    "gram,weight,final\na,-2,1/3\nb,7%,\na b,1,\n",
    "3\nété/AB\nb/C po:noun\nab 12\nword,count\n",
    ">one\nACGTNNacgt\n>two\nAC\n",
    "id,phrase,observed\n1,\"a,b\",3\n2,'=a,1e2\n",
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
        let trained = plain.order(order);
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
        prop_assert!(read_whole_phrase(source()).ok().is_none_or(|(phrase, _)| phrase == phrase.trim()));
        let dna = uniform("ACGT");
        if let Ok(sequence) = ObservedCounts::read(&dna, source(), &Settings::default()) {
            prop_assert_eq!(sequence.count(&["A", "C", "G", "T"]).iter().sum::<u64>(), sequence.length());
        }
    }

    #[test]
    fn arguments(text in "[-0-9e._:,+ a-cΣ\\\\'\u{301}]{0,12}|\\PC{0,6}") {
        if let Ok(lengths) = Length::parse_list(&text) {
            prop_assert_eq!(&lengths[0].to_string().parse::<Length>().unwrap(), &lengths[0]);
        }
        if let Ok(model) = Model::uniform(&text, &ModelOptions::default()) {
            prop_assert!(model.symbols() > 0);
        }
        _ = Query::new(&uniform("a-cσς "), &[&text]);
    }
}
