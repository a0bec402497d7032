use std::collections::HashMap;

use dashu_ratio::RBig;
use proptest::prelude::*;
use wordodds::{Expression, Method, Route, Scheme, Series, Settings, Weights};

use crate::oracle::{ln, occurrences};
use crate::random::{any_case, config};
use crate::*;

const SCHEMES: [Scheme; 6] =
    [Scheme::Single, Scheme::Double, Scheme::Triple, Scheme::ProbDouble, Scheme::ProbTriple, Scheme::DoubleIf];

fn words(length: usize) -> Vec<String> {
    (0..1 << length).map(|bits| (0..length).map(|place| ['a', 'b'][bits >> place & 1]).collect()).collect()
}

fn variable(letter: char, gram: &str) -> String {
    gram.chars().fold(letter.to_string(), |name, c| format!("{name}_{c}"))
}

/// A word's weight, as the paper defines each scheme.
fn weigh(word: &str, scheme: Scheme, values: &HashMap<String, RBig>) -> RBig {
    let grams = |length: usize, most: usize| {
        (length..=word.len())
            .take(most)
            .map(|end| &values[&variable('x', &word[end - length..end])])
            .fold(RBig::ONE, |product, weight| product * weight)
    };
    let all = |length: usize| grams(length, usize::MAX);
    match scheme {
        Scheme::Single => all(1),
        Scheme::Double => all(1) * all(2),
        Scheme::Triple => all(1) * all(2) * all(3),
        Scheme::ProbTriple if word.len() == 1 => all(1),
        Scheme::ProbTriple => grams(2, 1) * all(3),
        Scheme::DoubleIf if !word.is_empty() => grams(1, 1) * all(2) * &values[&variable('y', &word[word.len() - 1..])],
        _ => grams(1, 1) * all(2),
    }
}

/// Reads an expression as it is printed.
fn evaluate(expression: &Expression, values: &HashMap<String, RBig>) -> RBig {
    let factor = |factor: &str| {
        let (name, power) = factor.split_once('^').unwrap_or((factor, "1"));
        values.get(name).cloned().unwrap_or_else(|| name.parse().unwrap()).pow(power.parse().unwrap())
    };
    let term = |term: &str| {
        let (product, divisor) = term.split_once('/').unwrap_or((term, "1"));
        product.replace('-', "-1*").split('*').map(factor).fold(RBig::ONE, |total, value| total * value)
            / factor(divisor)
    };
    expression.to_string().replace(" - ", " + -").split(" + ").map(term).fold(RBig::ZERO, |total, value| total + value)
}

fn with_method<'a>(weights: &'a Weights, phrases: &[String], method: Method) -> Series<'a> {
    let mut settings = Settings::default();
    settings.method = method;
    Series::new(weights, phrases).unwrap().with_settings(settings)
}

proptest! {
    #![proptest_config(config(40))]

    #[test]
    fn every_scheme_agrees_with_enumeration(
        numbers in prop::collection::vec((-2..9i32, 1..6u32), 17),
        scheme in prop::sample::select(&SCHEMES[..]),
        phrases in prop::collection::vec("[ab]{1,5}", 1..4),
        length in 0..9usize,
    ) {
        let grams: Vec<String> = (1..=3).flat_map(words).collect();
        let names = grams.iter().map(|gram| variable('x', gram)).chain(["y_a", "y_b", "s"].map(String::from));
        let values: HashMap<String, RBig> = names.zip(numbers.iter().map(|&(top, bottom)| RBig::from(top) / RBig::from(bottom))).collect();
        let line = |gram: &String| format!("{},{},{}\n", variable(' ', gram).replace('_', " "), values[&variable('x', gram)], values.get(&variable('y', gram)).map_or(String::new(), RBig::to_string));
        let file = format!("gram,weight,final\n{}", grams.iter().map(line).collect::<String>());

        let mut by_count = vec![RBig::ZERO; 30];
        words(length).iter().for_each(|word| by_count[occurrences(word, &phrases)] += weigh(word, scheme, &values));
        let marked = by_count.iter().rev().fold(RBig::ZERO, |total, weight| total * &values["s"] + weight);
        for weights in [Weights::from_file(source(&file), Some(scheme)).unwrap(), Weights::symbolic("ab", scheme).unwrap()] {
            let [cluster, recursive] = [Method::Cluster, Method::Recursive].map(|method| with_method(&weights, &phrases, method));
            let functions = [cluster.generating_function().unwrap(), cluster.occurrence_function().unwrap()];
            prop_assert_eq!(&functions, &[recursive.generating_function().unwrap(), recursive.occurrence_function().unwrap()]);
            for (function, want) in functions.iter().zip([&by_count[0], &marked]) {
                prop_assert_eq!(&evaluate(&function.coefficients().nth(length).unwrap(), &values), want);
            }
            for series in [cluster, recursive] {
                prop_assert_eq!(&evaluate(&series.exact(&[(length as u64).into()]).unwrap()[0], &values), &by_count[0]);
                let mut got: Vec<RBig> = series.exact_by_count(&[(length as u64).into()]).unwrap()[0].iter().map(|term| evaluate(term, &values)).collect();
                got.resize(30, RBig::ZERO);
                prop_assert_eq!(&got, &by_count);
            }
        }
    }

    #[test]
    fn floats_agree_with_fractions(
        case in any_case(3, 5),
        numbers in prop::collection::vec(prop::sample::select(vec!["0", "1", "1/2", "7/3", "1e-9", "250"]), 6),
        phrases in prop::collection::vec("[ab]{1,5}", 1..4),
    ) {
        let rows = ["a", "b", "a a", "a b", "b a", "b b"].iter().zip(numbers).map(|(gram, weight)| format!("{gram},{weight}\n"));
        let general = Weights::from_file(source(&format!("gram,weight\n{}", rows.collect::<String>())), None).unwrap();
        for (weights, phrases) in [(case.model().into(), &case.phrases), (general, &phrases)] {
            let (series, lengths) = (Series::new(&weights, phrases).unwrap(), lengths("0..3,20,150"));
            let ln_of = |term: &Expression| ln(&evaluate(term, &HashMap::new()));
            for (got, want) in series.values(&lengths).unwrap().into_iter().zip(series.exact(&lengths).unwrap()) {
                assert_ln(got, ln_of(&want), "avoiding");
            }
            for (got, want) in series.values_by_count(&lengths[..5], None).unwrap().into_iter().zip(series.exact_by_count(&lengths[..5]).unwrap()) {
                prop_assert_eq!(got.len(), want.len());
                got.into_iter().zip(want).for_each(|(got, want)| assert_ln(got, ln_of(&want), "by count"));
            }
        }
    }
}

#[test]
fn published_sequences() {
    // OEIS A005251, A076264 and A188697.
    for (alphabet, phrases, length, want) in [
        ("01", &["010"][..], "35", "448227521"),
        ("012", &["012"], "25", "331507764639"),
        ("A-Z", &["PIPI", "CACA", "PICA", "CAPI"], "19", "766360202350076625301264384"),
    ] {
        let weights = Weights::counting(alphabet).unwrap();
        let series = Series::new(&weights, phrases).unwrap();
        assert_eq!(series.exact(&lengths(length)).unwrap()[0].to_string(), want);
        assert_eq!(
            series.generating_function().unwrap().coefficients().nth(length.parse().unwrap()).unwrap().to_string(),
            want
        );
    }
}

#[test]
fn fibonacci() {
    let weights = Weights::counting("ab").unwrap();
    let (series, golden) = (Series::new(&weights, &["bb"]).unwrap(), (1.0 + 5f64.sqrt()) / 2.0);
    assert_ln(
        series.values(&lengths("1e9")).unwrap()[0],
        (1e9 + 2.0) * golden.ln() - 5f64.sqrt().ln(),
        "a billion letters",
    );
    // The 100,000th Fibonacci number has 20,899 digits.
    let large = series.exact(&lengths("99998")).unwrap()[0].to_string();
    assert!(large.len() == 20_899 && large.starts_with("2597406934722172") && large.ends_with("3428746875"));
    let function = series.generating_function().unwrap();
    assert!((function.growth_rate().unwrap() / golden - 1.0).abs() < 1e-10);
    assert_eq!(function.recurrence().unwrap(), "a(n) = a(n-1) + a(n-2) for n >= 2");
    assert_eq!(function.to_latex(), "\\frac{1 + t}{1 - t - t^{2}}");
}

/// Rounding a weight to 53 bits would be wrong by a factor of e^100 here.
#[test]
fn growth_near_one() {
    let weights = Weights::from_file(source("gram,weight\na,1.000000000000000001\nb,1"), None).unwrap();
    assert_ln(Series::new(&weights, &["b"]).unwrap().values(&lengths("1e20")).unwrap()[0], 100.0, "a^n");
    let counting = Weights::counting("abc").unwrap();
    let sorted = Series::new(&counting, &["ba", "ca", "cb"]).unwrap();
    assert_value(sorted.values(&lengths("1e200")).unwrap()[0], "5e399");
    assert!((sorted.generating_function().unwrap().growth_rate().unwrap() - 1.0).abs() < 1e-10);
}

/// With n letters and k of them b, the weight is C(n, k) aⁿ⁻ᵏ bᵏ, and here aⁿ is e^100 and n b is 1.
#[test]
fn growth_near_one_by_count() {
    let weights = Weights::from_file(source("gram,weight\na,1.000000000000000001\nb,1e-20"), None).unwrap();
    let by_count = Series::new(&weights, &["b"]).unwrap().values_by_count(&lengths("1e20"), Some(3)).unwrap().remove(0);
    assert_eq!(by_count.len(), 4);
    for (got, factorial) in by_count.into_iter().zip([1.0f64, 1.0, 2.0, 6.0]) {
        assert_ln(got, 100.0 - factorial.ln(), factorial);
    }
}

/// Weights of the pairs aa, ab, ba and bb, and final weights of a and b. The letter c never occurs.
fn with_final_weights(pairs: [&str; 4], finals: [&str; 2]) -> Weights {
    let ([aa, ab, ba, bb], [a, b]) = (pairs, finals);
    let file = format!("gram,weight,final\nc,0,0\na,1,{a}\nb,1,{b}\na a,{aa},\na b,{ab},\nb a,{ba},\nb b,{bb},");
    Weights::from_file(source(&file), Some(Scheme::DoubleIf)).unwrap()
}

/// The values come from exact fractions.
#[test]
fn a_state_of_final_weight_zero_that_outgrows_the_rest() {
    for (pairs, phrase, length, want) in [
        (["3/10", "1/5", "1/2", "51/10"], "bbbba", "40", "4855755.8729887306"),
        (["3/10", "1/5", "1/2", "51/10"], "bbbba", "100", "2.8237842826460263e16"),
        (["9/5", "1", "1e-20", "32/5"], "c", "100", "1.7158913623680855e59"),
    ] {
        let weights = with_final_weights(pairs, ["1", "0"]);
        assert_value(Series::new(&weights, &[phrase]).unwrap().values(&lengths(length)).unwrap()[0], want);
    }
}

proptest! {
    #![proptest_config(config(200))]

    #[test]
    fn weights_of_every_size_agree_with_exact_terms(
        pairs in prop::array::uniform4(prop::sample::select(vec!["0", "1e-20", "1e-13", "0.3", "1", "6.4", "1e9"])),
        finals in prop::array::uniform2(prop::sample::select(vec!["0", "1e-30", "1", "1", "3"])),
        phrase in "[ab]{2,5}|c",
    ) {
        let (weights, lengths) = (with_final_weights(pairs, finals), lengths("1,7,40,101"));
        let exact = Series::new(&weights, &[&phrase]).unwrap().exact(&lengths).unwrap();
        for route in [Route::Stepping, Route::Squaring] {
            let mut settings = Settings::default();
            settings.route = route;
            let values = Series::new(&weights, &[&phrase]).unwrap().with_settings(settings).values(&lengths).unwrap();
            for (got, want) in values.into_iter().zip(&exact) {
                assert_ln(got, ln(&evaluate(want, &HashMap::new())), route);
            }
        }
    }
}

/// Two roots 1.7% apart, which the cluster form's squares once parted too roughly. Only b…ba…a avoids ab.
#[test]
fn close_roots_at_a_great_length() {
    let weights = Weights::from_file(source("gram,weight\na,1\nb,60/59"), None).unwrap();
    let mut settings = wordodds::Settings::default();
    settings.route = wordodds::Route::Squaring;
    let values = Series::new(&weights, &["ab"]).unwrap().with_settings(settings).values(&lengths("1e24")).unwrap();
    assert_ln(values[0], 1e24 * (1.0f64 / 59.0).ln_1p(), "weight");
}
