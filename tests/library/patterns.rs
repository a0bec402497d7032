//! Patterns against enumeration with a backtracking matcher, against their own phrases, and against known values.

use dashu_ratio::RBig;
use proptest::prelude::*;
use wordodds::{ErrorKind, Matching, ObservedCounts, Query, Series, Settings, Syntax, Table, Texts, Weights};

use crate::matcher::{Shape, count, shape};
use crate::oracle::ln;
use crate::random::{Case, any_case, config};
use crate::*;

const LONGEST: usize = 6;
const AMINO_ACIDS: &str = "ACDEFGHIKLMNPQRSTVWY";

fn syntax(syntax: Syntax) -> Matching {
    Matching::default().syntax(syntax)
}

fn regex() -> Matching {
    syntax(Syntax::Regex)
}

fn hit(model: &Model, patterns: &[&str], matching: Matching, length: &str) -> Wide {
    Query::matching(model, patterns, matching).unwrap().odds(&lengths(length)).unwrap()[0].hit().value()
}

fn mean(model: &Model, patterns: &[&str], matching: Matching, length: u64) -> Wide {
    Query::matching(model, patterns, matching).unwrap().count(&length.into(), None).unwrap().mean
}

fn words(alphabet: &str, length: usize) -> Vec<String> {
    let longer = |words: Vec<String>| {
        words.iter().flat_map(|word| alphabet.chars().map(move |c| format!("{word}{c}"))).collect()
    };
    (0..length).fold(vec![String::new()], |words, _| longer(words))
}

/// Patterns that don't match the empty text, and that short texts tell apart.
fn with_patterns() -> impl Strategy<Value = (Case, Vec<Shape>, Matching)> {
    let mismatches = prop::sample::select(vec![0, 0, 0, 1, 2]);
    let drawn = (any_case(1, 3), mismatches, any::<bool>()).prop_flat_map(|(case, mismatches, non_overlapping)| {
        let shapes = prop::collection::vec(shape(&case.alphabet), 1..=3);
        (Just(case), shapes, Just(regex().mismatches(mismatches).non_overlapping(non_overlapping)))
    });
    drawn.prop_filter_map("every pattern matches the empty text", |(case, mut shapes, matching)| {
        let (texts, mut seen) = (words(&case.alphabet, 4), Vec::new());
        shapes.retain(|shape| {
            let ends: Vec<_> = texts.iter().map(|text| shape.ends(text.as_bytes(), 0, 0)).collect();
            let is_new = !seen.contains(&ends);
            seen.push(ends);
            // One that is refused as impossible must match nowhere.
            let refusal = Query::matching(&case.model(), &[shape.regex()], matching).err();
            let is_refused = refusal.is_some_and(|error| error.to_string().contains("no text can match"));
            let matches = |text: &String| count(std::slice::from_ref(shape), text, matching.mismatches, false) > 0;
            assert!(!is_refused || !texts.iter().any(matches), "{}", shape.regex());
            is_new && !is_refused && !shape.may_read_nothing()
        });
        (!shapes.is_empty()).then_some((case, shapes, matching))
    })
}

fn spelt(shapes: &[Shape]) -> Vec<String> {
    shapes.iter().map(Shape::regex).collect()
}

proptest! {
    #![proptest_config(config(150))]

    #[test]
    fn every_answer_agrees_with_enumeration((case, shapes, matching) in with_patterns(), length in 0..=LONGEST) {
        let (model, patterns, mut law) = (case.model(), spelt(&shapes), vec![RBig::ZERO; 3 * LONGEST + 1]);
        let texts = case.oracle().texts(length);
        let counts: Vec<usize> = texts.iter().map(|text| count(&shapes, &text.0, matching.mismatches, matching.non_overlapping)).collect();
        texts.iter().zip(&counts).for_each(|(text, &count)| law[count] += &text.1);
        let (length, query) = (Length::from(length as u64), Query::matching(&model, &patterns, matching).unwrap());

        let odds = query.odds(std::slice::from_ref(&length)).unwrap()[0];
        assert_ln(odds.avoid().value(), ln(&law[0]), &patterns);
        assert_ln(odds.hit().value(), ln(&(RBig::ONE - &law[0])), &patterns);
        let found = query.count(&length, Some(0..=law.len() as u64 - 1)).unwrap();
        found.rows.iter().zip(&law).for_each(|(row, want)| assert_ln(row.exactly.value(), ln(want), (&patterns, row.count)));
        let moment = |power: u32| law.iter().zip(0u64..).fold(RBig::ZERO, |total, (chance, count)| total + chance * RBig::from(count.pow(power)));
        assert_ln(found.mean, ln(&moment(1)), &patterns);
        assert_ln(found.sd, ln(&(moment(2) - moment(1) * moment(1))) / 2.0, &patterns);

        let weights = Weights::from(case.model());
        let series = Series::matching(&weights, &patterns, matching).unwrap();
        prop_assert_eq!(series.exact(std::slice::from_ref(&length)).unwrap()[0].to_string(), law[0].to_string());
        let terms = series.exact_by_count(std::slice::from_ref(&length)).unwrap().remove(0);
        prop_assert_eq!(terms.len(), law.iter().rposition(|chance| !chance.is_zero()).unwrap() + 1);
        terms.iter().zip(&law).for_each(|(got, want)| assert_eq!(got.to_string(), want.to_string()));
        let by_count = series.values_by_count(&[length], None).unwrap().remove(0);
        by_count.iter().zip(&law).for_each(|(&got, want)| assert_ln(got, ln(want), &patterns));

        if !case.alphabet.contains(' ') && texts.len() > 1 {
            let records: Vec<&str> = texts.iter().map(|text| text.0.as_str()).collect();
            let observed = ObservedCounts::read(&model, source(&records.join("-")), &Settings::default()).unwrap();
            let want: usize = records.iter().map(|text| count(&shapes[..1], text, matching.mismatches, matching.non_overlapping)).sum();
            let got = observed.count_matching(&patterns[..1], matching, &Settings::default()).unwrap().remove(0);
            prop_assert_eq!(got.unwrap(), want as u64);
        }
    }

    /// The automaton is the same, but integers and floats are carried to the length in different ways.
    #[test]
    fn floats_agree_with_fractions_on_longer_texts((case, shapes, matching) in with_patterns(), length in 40..200u64) {
        let (patterns, weights, lengths) = (spelt(&shapes), Weights::from(case.model()), [Length::from(length)]);
        let series = Series::matching(&weights, &patterns, matching).unwrap();
        let avoid: RBig = series.exact(&lengths).unwrap()[0].to_string().parse().unwrap();
        let model = case.model();
        let odds = Query::matching(&model, &patterns, matching).unwrap().odds(&lengths).unwrap()[0];
        assert_ln(odds.avoid().value(), ln(&avoid), &patterns);
        assert_ln(odds.hit().value(), ln(&(RBig::ONE - avoid)), &patterns);
    }

    #[test]
    fn so_do_counts((case, shapes, matching) in with_patterns(), length in 20..60u64) {
        let (patterns, weights, length) = (spelt(&shapes), Weights::from(case.model()), Length::from(length));
        let terms = Series::matching(&weights, &patterns, matching).unwrap().exact_by_count(std::slice::from_ref(&length)).unwrap();
        let law: Vec<RBig> = terms[0].iter().map(|term| term.to_string().parse().unwrap()).collect();
        let model = case.model();
        let found = Query::matching(&model, &patterns, matching).unwrap().count(&length, None).unwrap();
        let mean = law.iter().zip(0u64..).fold(RBig::ZERO, |total, (chance, count)| total + chance * RBig::from(count));
        assert_ln(found.mean, ln(&mean), &patterns);
        for row in found.rows {
            assert_ln(row.exactly.value(), law.get(row.count as usize).map_or(f64::NEG_INFINITY, ln), (&patterns, row.count));
        }
    }

    /// A word with mismatches occurs where one of its neighbours does, and those are literal.
    #[test]
    fn a_word_with_mismatches_is_its_neighbours(case in any_case(1, 4), length in 50..400usize) {
        let (model, oracle, word) = (case.model(), case.oracle(), &case.phrases[0]);
        let is_near = |other: &String| other.chars().zip(word.chars()).filter(|pair| pair.0 != pair.1).count() <= 1;
        let neighbours: Vec<String> = words(&case.alphabet, word.len()).into_iter().filter(is_near).collect();
        let query = Query::matching(&model, &[word], Matching::default().mismatches(1)).unwrap();
        let wanted = oracle.odds(&neighbours, &[1000, 10u128.pow(15)]);
        for (odds, [avoid, hit]) in query.odds(&lengths("1000,1e15")).unwrap().into_iter().zip(wanted) {
            assert_ln(odds.avoid().value(), avoid, word);
            assert_ln(odds.hit().value(), hit, word);
        }
        let rows = query.count(&(length as u64).into(), Some(0..=28)).unwrap().rows;
        rows.iter().zip(oracle.counts(&neighbours, length, 30)).for_each(|(row, want)| assert_ln(row.exactly.value(), want.ln(), row.count));
        let [got, want] = [query, Query::new(&model, &neighbours).unwrap()].map(|query| query.wait(&[0.5]).unwrap());
        assert_ln(got.mean, want.mean.ln(), word);
        assert_ln(got.quantiles[0], want.quantiles[0].ln(), word);
    }

    #[test]
    fn no_text_makes_a_parser_panic(text in r"[-ACGTNxa<>.,*+?|^$()\[\]{}0-3\\é ]{0,14}|\PC{0,6}", flags in 0..8u32) {
        let dna = uniform("ACGT");
        for own in [Syntax::Regex, Syntax::Iupac, Syntax::Prosite] {
            let matching = syntax(own).ignore_case(flags & 1 > 0).both_strands(flags & 2 > 0).mismatches(flags >> 2);
            match Query::matching(&dna, &[&text], matching).and_then(|query| query.odds(&lengths("0"))) {
                Ok(odds) => prop_assert!(odds[0].hit().value().is_zero()),
                Err(error) => prop_assert!(error.to_string().contains("; "), "{error}"),
            }
        }
    }
}

#[test]
fn known_values() {
    let (lambda, residues, iupac) = (model_file(LAMBDA), uniform(AMINO_ACIDS), syntax(Syntax::Iupac));
    assert_value(hit(&lambda, &["GANTC"], iupac, "100"), "0.307332981638408");
    assert_value(hit(&lambda, &["NGG"], iupac.both_strands(true), "20"), "0.860553930321993");
    assert_value(hit(&lambda, &["TTGACA.{16,18}TATAAT"], regex(), "1e6"), "0.159977119251981");
    let prosite = syntax(Syntax::Prosite);
    assert_value(hit(&residues, &["N-{P}-[ST]-{P}."], prosite, "300"), "0.740235842109362");
    assert_value(
        hit(&residues, &["C-x(2,4)-C-x(3)-[LIVMFYWC]-x(8)-H-x(3,5)-H"], prosite, "1000"),
        "0.0196173053357083",
    );
    let (tokens, any_case) = (uniform("a-zA-Z0-9"), Matching::default().ignore_case(true));
    assert_value(hit(&tokens, &["bad", "f00d", "dead"], any_case, "21"), "0.000661956770869070");
    assert_value(hit(&tokens, &["AKIA[0-9A-Z]{16}"], regex(), "1e6"), "1.12977933084726e-5");
}

#[test]
fn a_long_run_at_the_end_is_cheap_until_overlaps_count() {
    let (model, key) = (uniform("A-Za-z0-9+/"), "AC[A-Za-z0-9]{32,}");
    let one_place = (62f64 / 64.0).powi(32) / 4096.0;
    assert_ln(hit(&model, &[key], regex(), "34"), one_place.ln(), key);
    assert_ln(mean(&model, &[key], regex().non_overlapping(true), 35), (2.0 * one_place).ln(), key);
}

#[test]
fn a_protein_model_reads_a_silk_as_a_protein() {
    let model = uniform(AMINO_ACIDS);
    let silk = ObservedCounts::read(&model, source(">silk\nGAGAGSGAGAGSGAAGY"), &Settings::default()).unwrap();
    assert_eq!((silk.length(), silk.count(&["GS"])[0]), (17, 2));
}

#[test]
fn anchors_hold_at_any_length() {
    let (residues, prosite) = (uniform(AMINO_ACIDS), syntax(Syntax::Prosite));
    for length in ["30", "1e6", "1e300"] {
        assert_value(hit(&residues, &["[KRHQSA]-[DENQ]-E-L>"], prosite, length), "1.5e-4");
        assert_value(hit(&residues, &["<M-x-{P}"], prosite, length), "0.0475");
        assert_value(hit(&residues, &["^M.*K$"], regex(), length), "0.0025");
        assert_value(hit(&uniform("ab"), &["^(..)*a$"], regex(), length), "0");
    }
    assert_value(hit(&uniform("ab"), &["^(..)*a$"], regex(), "1000000000001"), "0.5");
    assert_ln(hit(&uniform("abc"), &["^[ab]+$"], regex(), "1e9"), 1e9 * (2f64 / 3.0).ln(), "the whole text");
    assert_value(hit(&residues, &["F-[G>]"], prosite, "2"), "0.0525");

    // A text's last symbol is a coin toss, so over many texts the count is binomial.
    let (coin, texts): (_, Texts) = (uniform("HT"), (1..=20).map(|length| length * 1_000_000).collect());
    let query = Query::matching(&coin, &["H$"], regex()).unwrap();
    let found = query.count_over(&texts, Some(2..=2)).unwrap();
    assert_ln(found.rows[0].exactly.value(), (190.0 / 2f64.powi(20)).ln(), "two of twenty");
    assert_ln(found.sd, 5f64.sqrt().ln(), "their spread");
    assert_ln(query.odds_over(&texts).unwrap().avoid().value(), -20.0 * 2f64.ln(), "none of twenty");
    assert_value(mean(&coin, &["HHH", "T$"], regex(), 1002), "125.5");
    assert_eq!(query.wait(&[]).unwrap_err().kind(), ErrorKind::Invalid);
}

#[test]
fn patterns_that_match_the_same_texts_count_once() {
    let (dna, both) = (uniform("ACGT"), regex().both_strands(true));
    for (patterns, matching, in_256) in [
        (&["GA.TC"][..], both, 1.0),
        (&["A{2}TT|GGCC"], both, 2.0),
        (&["AAAC|GTTT"], both, 2.0),
        (&["GG.TA"], both, 2.0),
        (&["A(CG|TG)A", "A[CT]GA", "a[CT]ga"], regex(), 2.0),
        (&["ACGA", "A[CT]GA"], regex(), 3.0),
    ] {
        let gained = mean(&dna, patterns, matching, 1010) - mean(&dna, patterns, matching, 10);
        assert_ln(gained, (1000.0 * in_256 / 256.0f64).ln(), patterns);
    }
    assert_value(hit(&dna, &["^AA"], both, "9"), &(1.0 - (15.0f64 / 16.0).powi(2)).to_string());
}

#[test]
fn letters_are_found_as_a_phrase_s_are() {
    let (rna, both_cases) = (uniform("ACGU"), uniform("abAB"));
    assert_value(hit(&rna, &["t[^T][TA]"], regex(), "3"), "0.09375");
    assert_value(hit(&rna, &["wT"], syntax(Syntax::Iupac), "2"), "0.125");
    assert_value(hit(&both_cases, &["a[^a]"], regex().ignore_case(true), "2"), "0.25");
    assert_value(hit(&both_cases, &["a(?i)b"], regex(), "2"), "0.125");
    let words = Model::uniform("McCoy,mccoY,the,end", &ModelOptions::default().tokens(true)).unwrap();
    assert_value(hit(&words, &["The MCCOY"], Matching::default().ignore_case(true), "2"), "0.125");
    assert_value(hit(&words, &["the end"], Matching::default().mismatches(1), "2"), "0.4375");
    assert!(Query::matching(&words, &["the"], regex()).is_err());

    let partly = Query::matching(&rna, &["AC|A9"], regex()).unwrap();
    assert!(partly.notes()[0].to_string().contains("'9'"));
    assert_value(partly.odds(&lengths("2")).unwrap()[0].hit().value(), "0.0625");
    assert_eq!(Query::matching(&rna, &["A9+"], regex()).err().unwrap().kind(), ErrorKind::UnknownSymbol);
}

#[test]
fn races_waits_and_simulations() {
    let coin = uniform("HT");
    let race = Query::matching(&coin, &["HH+T", "T(H{2})", "HHT|HHHT", ".HH"], regex()).unwrap();
    race.first().unwrap().iter().zip(["0.125", "0.75", "0", "0.125"]).for_each(|(&got, want)| assert_value(got, want));
    // Two heads come after 6 tosses, and then a tail after 2.
    assert_value(Query::matching(&coin, &["HH.*T"], regex()).unwrap().wait(&[]).unwrap().mean, "8");

    let (query, lengths) = (Query::matching(&coin, &["HHHH", "T.T$"], regex()).unwrap(), lengths("9,3,20"));
    for (found, odds) in query.simulate(&lengths, 20_000, 1).unwrap().iter().zip(query.odds(&lengths).unwrap()) {
        assert!((found.share() / odds.hit().to_f64() - 1.0).abs() < 0.04, "{found:?} against {}", odds.hit());
    }
}

#[test]
fn a_table_s_rows_are_their_queries() {
    let (model, length) = (model_file(LAMBDA), Length::from(48_502));
    let (rows, observed) =
        (["GAATTC", "GANTC", "AAAA", "GGTNA", "GA!"], [Some(5), Some(148), Some(400), Some(300), None]);
    for matching in [0, 1, 2].map(|kind| syntax(Syntax::Iupac).both_strands(kind == 1).non_overlapping(kind == 2)) {
        let table = Table::new(&model, std::slice::from_ref(&length), Settings::default())
            .unwrap()
            .with_matching(matching)
            .unwrap();
        let solved = table.solve_observed(&rows, &observed);
        for (row, count) in observed.iter().flatten().copied().enumerate() {
            let query = Query::matching(&model, &rows[row..=row], matching).unwrap();
            let want = query.count(&length, Some(count..=count)).unwrap().rows[0];
            assert_ln(solved.scores(row).unwrap().unwrap()[0].chances.at_most.value(), want.at_most.value().ln(), row);
            let want = query.odds(std::slice::from_ref(&length)).unwrap()[0];
            assert_ln(solved.get(row).unwrap()[0].avoid().value(), want.avoid().value().ln(), row);
        }
        assert!(solved.get(4).unwrap_err().to_string().contains("character 3"));
    }
}

#[test]
fn generating_functions_follow_patterns() {
    let weights = Weights::counting("ab").unwrap();
    let function = |pattern: &str| {
        Series::matching(&weights, &[pattern], regex()).unwrap().generating_function().unwrap().to_string()
    };
    assert_eq!(function("a.*b"), "(1) / (1 - 2*t + t^2)");
    assert_eq!(function("a$"), "(1 - t) / (1 - 2*t)");
    let weights = Weights::counting("abc").unwrap();
    let series = Series::matching(&weights, &["a.{1,3}b"], regex()).unwrap();
    assert_eq!(series.exact(&lengths("40")).unwrap()[0].to_string(), "456436066926167");
    assert_value(series.values(&lengths("40")).unwrap()[0], "456436066926167");
}
