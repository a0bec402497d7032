//! The fitted score, against its formula pair by pair in fractions, and against simulated genomes.

use dashu_ratio::RBig;
use proptest::prelude::*;
use wordodds::{AllWords, FittedScore, Matching, Model, ModelOptions, ObservedCounts, RankBy, Settings, Syntax, Table};

use crate::oracle::ln;
use crate::random::config;
use crate::*;

/// Prum, Rodolphe and de Turckheim's covariance, as R'MES has it.
struct Formula<'a> {
    records: &'a [String],
    order: usize,
}

/// How often `string` occurs in `text` with at least so many symbols `after` it.
fn within(text: &str, string: &str, after: usize) -> usize {
    (0..(text.len() + 1).saturating_sub(string.len() + after))
        .filter(|&start| text[start..].starts_with(string))
        .count()
}

impl Formula<'_> {
    fn count(&self, string: &str, after: usize) -> RBig {
        self.records.iter().map(|record| within(record, string, after)).sum::<usize>().into()
    }

    fn mean(&self, word: &str) -> RBig {
        let gram = |start: usize| self.count(&word[start..=start + self.order], 0);
        (1..word.len() - self.order).fold(gram(0), |mean, start| match gram(start) {
            count if count.is_zero() => count,
            count => mean * count / self.count(&word[start..start + self.order], 1),
        })
    }

    fn covariance(&self, one: &str, other: &str) -> RBig {
        let (order, product) = (self.order, self.mean(one) * self.mean(other));
        if product.is_zero() {
            return product;
        }
        let mut total = if one == other { self.mean(one) } else { RBig::ZERO };
        for (first, second) in [(one, other), (other, one)] {
            for shared in (order + 1..first.len()).filter(|&shared| first.ends_with(&second[..shared])) {
                total += self.mean(&format!("{first}{}", &second[shared..]));
            }
        }
        let mut fitting = RBig::ZERO;
        for start in 0..one.len() - order {
            let (context, gram) = (&one[start..start + order], &one[start..=start + order]);
            fitting += RBig::from(within(other, context, 1)) / self.count(context, 1);
            fitting -= RBig::from(within(other, gram, 0)) / self.count(gram, 0);
        }
        let (head, other_head) = (&one[..order], &other[..order]);
        fitting +=
            (RBig::from(u8::from(head == other_head)) - RBig::from(within(other, head, 1))) / self.count(head, 1);
        fitting -= RBig::from(within(one, other_head, 1)) / self.count(other_head, 1);
        total + product * fitting
    }

    #[track_caller]
    fn assert_agrees(&self, got: FittedScore, words: &[String]) {
        let mean = words.iter().fold(RBig::ZERO, |total, word| total + self.mean(word));
        let pairs = words.iter().flat_map(|one| words.iter().map(move |other| self.covariance(one, other)));
        assert_ln(got.mean, ln(&mean), "the mean");
        assert_ln(got.sd, ln(&pairs.fold(RBig::ZERO, |total, own| total + own).max(RBig::ZERO)) / 2.0, "the sd");
    }
}

fn fitted(records: &[String], order: usize, phrase: &str, matching: Matching) -> wordodds::Result<FittedScore> {
    let fasta = format!(">all\nACGT\n>\n{}", records.join("\n>\n"));
    let (model, settings) =
        (Model::from_fasta(source(&fasta), &ModelOptions::default().order(order))?, Settings::default());
    let observed = ObservedCounts::from_texts(&model, records, &settings)?;
    let table = Table::over(&model, observed.texts(), settings)?.with_matching(matching)?.fitted_to(&observed)?;
    table.solve_observed(&[phrase], &[Some(0)]).fitted(0).unwrap().copied().map_err(Clone::clone)
}

proptest! {
    #![proptest_config(config(100))]

    #[test]
    fn words_strands_and_patterns_follow_the_formula(
        records in prop::collection::vec("[AAATTTCG]{20,200}", 1..4),
        order in 0..=2usize,
        word in "[AT]{4,6}|[ACGT]{4}",
    ) {
        let (formula, dna) = (Formula { records: &records, order }, uniform("ACGT"));
        let with_other_strands = |mut words: Vec<String>| {
            let mut others: Vec<String> = words.iter().map(|word| dna.reverse_complement(word).unwrap()).collect();
            others.sort();
            words.extend(if others == words { Vec::new() } else { others });
            words
        };
        let (plain, both) = (Matching::default(), Matching::default().both_strands(true));
        formula.assert_agrees(fitted(&records, order, &word, plain).unwrap(), std::slice::from_ref(&word));
        formula.assert_agrees(fitted(&records, order, &word, both).unwrap(), &with_other_strands(vec![word.clone()]));
        let words = ["A", "C", "G", "T"].map(|base| format!("{}{base}{}", &word[..1], &word[2..])).to_vec();
        let pattern = format!("{}N{}", &word[..1], &word[2..]);
        formula.assert_agrees(fitted(&records, order, &pattern, both.syntax(Syntax::Iupac)).unwrap(), &with_other_strands(words));
    }
}

/// At this order the counts are kept in a map, and not an array.
#[test]
fn a_high_order_follows_the_formula() {
    let records = [format!("{0}C{0}G{0}GT{0}C", "ATTAGACATTAGGC"), "GGTATTAGACATTAGGCGA".to_owned()];
    let word = "TATTAGACATTAGGCG".to_owned();
    let got = fitted(&records, 14, &word, Matching::default()).unwrap();
    assert!(!got.sd.is_zero());
    Formula { records: &records, order: 14 }.assert_agrees(got, &[word]);
}

#[test]
fn what_has_no_score_says_why() {
    let (records, regex) = (["GATTACAGATTTACA".to_owned()], Matching::default().syntax(Syntax::Regex));
    for (phrase, cause) in
        [("GAT", "--order 1"), ("GAT+A", "different lengths"), ("^GATT", "anchor"), ("G.{7}", "8192")]
    {
        let error = fitted(&records, 2, phrase, regex).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}

/// The words' scores under a model that was fitted to a genome of the lambda chain, with the table's top if it has one.
fn scan(top: Option<u64>) -> wordodds::TableRows {
    let genome: String = model_file(LAMBDA).sampler(7).text(1_000_000).collect();
    let options = ModelOptions::default().order(5);
    let (model, settings) = (Model::from_fasta(source(&genome), &options).unwrap(), Settings::default());
    let observed = ObservedCounts::read(&model, source(&genome), &settings).unwrap();
    let batch = AllWords::new(&model, 7, false).unwrap().next_batch(usize::MAX).unwrap();
    let words: Vec<&str> = (0..batch.len()).map(|row| batch.phrase(row)).collect();
    let table = Table::over(&model, observed.texts(), settings).unwrap().fitted_to(&observed).unwrap();
    let table = top.into_iter().fold(table, |table, top| table.keeping_top(RankBy::PValue, top));
    table.solve_observed(&words, &observed.count(&words).into_iter().map(Some).collect::<Vec<_>>())
}

/// No word is exceptional in a simulated genome, so a test at 5% should reject that share, even at the maximal order.
#[test]
fn a_five_percent_test_rejects_five_percent() {
    let (rows, words) = (scan(None), 4usize.pow(7));
    let is_rejected = |&row: &usize| rows.fitted(row).unwrap().unwrap().e_value(1).unwrap().to_f64() < 0.05;
    let share = (0..words).filter(is_rejected).count() as f64 / words as f64;
    assert!((0.04..0.06).contains(&share), "{share}");

    let (top, mut order) = (scan(Some(10)), (0..words).collect::<Vec<_>>());
    order.sort_by(|&one, &other| {
        rows.key(RankBy::PValue, other, 0).partial_cmp(&rows.key(RankBy::PValue, one, 0)).unwrap()
    });
    let tail =
        |rows: &wordodds::TableRows, row: usize| rows.scores(row).map(|scores| scores.unwrap()[0].chances.at_least);
    assert!(order[..10].iter().all(|&row| tail(&top, row).is_some() && tail(&top, row) == tail(&rows, row)));
}

/// In a random genome nothing is exceptional, so an E-value below 0.05 should come in one genome of twenty at most.
#[test]
fn rare_words_of_random_genomes_are_not_exceptional() {
    let (dna, settings) = (uniform("ACGT"), Settings::default());
    let words = AllWords::new(&dna, 7, false).unwrap().next_batch(1 << 14).unwrap();
    let words: Vec<&str> = (0..words.len()).map(|row| words.phrase(row)).collect();
    let has_a_false_alarm = |&seed: &u64| {
        let genome: String = dna.sampler(seed).take(20_000).collect();
        let observed = ObservedCounts::from_texts(&dna, &[genome], &settings).unwrap();
        let counts: Vec<Option<u64>> = observed.count(&words).into_iter().map(Some).collect();
        let table = Table::over(&dna, observed.texts(), settings).unwrap().fitted_to(&observed).unwrap();
        let rows = table.keeping_top(RankBy::PValue, 1).solve_observed(&words, &counts);
        let e_value = |row| rows.fitted(row).unwrap().unwrap().e_value(words.len() as u64).unwrap().to_f64();
        (0..words.len()).any(|row| e_value(row) < 0.05)
    };
    assert!((0..20).filter(has_a_false_alarm).count() <= 2);
}
