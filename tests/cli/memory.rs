//! `--max-memory`.

use crate::*;

/// Words that hardly repeat, so that every order adds as many contexts.
fn prose(letters: usize) -> String {
    run(&format!("sample -n {letters} --order 2"), "").ok().out
}

/// The shell's limit is on address space, of which a growing array may take twice what it uses.
#[cfg(target_os = "linux")]
#[test]
fn a_model_past_the_limit_is_refused_and_does_not_abort() {
    let request = "prob a -n 9 --text - --tokens --order 32 --smoothing kneser-ney --threads 1 --max-memory 100M";
    let mut shell = Command::new("sh");
    shell.args(["-c", &format!("ulimit -v 400000; exec \"$0\" {request}"), env!("CARGO_BIN_EXE_wordodds")]);
    let refused = finish(shell.write_stdin(format!("a {}", prose(160_000))));
    assert_eq!(refused.status, 1, "{}", refused.err);
    refused.says(&["of memory", "--max-memory", "lower --order"]);
}

#[test]
fn a_product_that_can_be_foreseen_is_refused_with_its_size() {
    // Growing up to the limit would give an estimate just over 3 GiB.
    let refused = run("prob 'e.{15}t' --regex -n 99 --text - --order 5 --smoothing 1", prose(160_000));
    let need = refused.err.split("would need about ").nth(1).unwrap().split(" GiB").next().unwrap();
    assert!(need.parse::<f64>().unwrap() > 6.0, "{}", refused.err);
}

#[test]
fn long_answers_and_long_phrases_count_towards_the_limit() {
    for (request, what) in [
        ("prob the -n 1..1000000", "so many lengths"),
        ("count HH --uniform HT -n 1e9", "the counts from"),
        ("prob --phrase-file - -n 1e12", "this phrase"),
    ] {
        let refused = run(&format!("{request} --max-memory 20M"), "to be or not ".repeat(100_000));
        assert_eq!(refused.status, 1, "{request}");
        refused.says(&[what, "--max-memory"]);
    }
}
