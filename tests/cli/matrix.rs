//! `matrix`, whose rows are multiplied out here.

use std::collections::HashMap;

use crate::*;

/// start x T^length x final.
fn avoid(arguments: &str, input: &str, length: usize) -> f64 {
    let rows = run(&format!("matrix {arguments}"), input).rows();
    let mut weights = HashMap::from([("", 1.0)]);
    // The nameless state leads to the start, and the final weights lead back to it.
    for step in 0..length + 2 {
        let mut next = HashMap::new();
        for row in rows.iter().filter(|row| row["to"].is_empty() == (step == length + 1)) {
            let before = weights.get(row["from"].as_str()).unwrap_or(&0.0);
            *next.entry(row["to"].as_str()).or_default() += before * row["weight"].parse::<f64>().unwrap();
        }
        weights = next;
    }
    weights[""]
}

#[test]
fn its_powers_count_the_tosses_without_a_phrase() {
    // F(n + 3) - 1 of the tosses have no HHT, and F(13) is 233.
    for method in ["cluster", "recursive"] {
        assert_close(&avoid(&format!("HHT --uniform HT --method {method}"), "", 10).to_string(), 232.0 / 1024.0);
    }
}

#[test]
fn its_powers_agree_with_prob_on_every_kind_of_model() {
    let text = "to be or not to be that is the question";
    for request in [
        "'to be' e --text - --order 2",
        "'to be' --text - --order 2 --smoothing 0.5 --method recursive",
        "'to be' --text - --tokens --order 2 --smoothing kneser-ney",
        "'t.{1,2}e' --regex --text -",
    ] {
        let odds = run(&format!("prob {request} -n 12 --format csv"), text);
        assert_close(&odds.column("avoid")[0], avoid(request, text, 12));
    }
}

#[test]
fn only_the_cluster_form_is_signed() {
    let is_signed = |method: &str| {
        let weights = run(&format!("matrix HHT --uniform HT --method {method}"), "").column("weight");
        weights.iter().any(|weight| weight.starts_with('-'))
    };
    assert!(is_signed("cluster") && !is_signed("recursive"));
}
