//! The monkey's tables. The expected values are the paper's, or are worked out by hand.

use crate::*;

fn text(line: &str, input: &str) -> String {
    run(line, input).ok().out
}

/// The paper's 0.9903570875 at 100 keys is a hit of 1 in 104, and its 6.62874079e-27 is 1 in 1.51e26.
#[test]
fn the_papers_figures_stand_beside_ours() {
    let shown = text("monkey", "");
    assert!(shown.contains("1 in 104 (0.964%)") && shown.matches("1 in 1.51e26").count() == 2, "{shown}");
    assert!(shown.contains("another dictionary") && !text("monkey banana", "").contains("paper"));
}

/// From the word ab, order 0 types each of three keys evenly, and order 1 can only type " ab".
#[test]
fn orders_are_compared_on_a_corpus_from_a_pipe() {
    let rows = run("monkey ab -n 3 --orders 0..1 --dictionary - --format csv", "ab\n");
    assert_eq!(rows.column("order"), ["0", "1"]);
    assert_close(&rows.column("hit")[0], 1.0 / 9.0);
    assert_close(&rows.column("hit")[1], 1.0);
    let shown = text("monkey ab -n 3 --orders 0,1 --dictionary -", "ab\n");
    assert!(shown.contains("Order 0 types") && shown.contains("Order 1 types \" ab ab") && shown.contains("  order  "));
    run("monkey --orders 0..99", "").says(&["--orders", "32"]);
}

#[test]
fn an_impossible_phrase_is_told_from_a_short_text() {
    let shown = |phrase| text(&format!("monkey {phrase} -n 2 --dictionary -"), "ab\n");
    assert!(shown("ab").contains("text too short") && !shown("ab").contains("impossible"));
    assert!(shown("ba").contains("impossible") && shown("ba").contains("forever"));
}

/// Heads come in 7 tosses with a chance of 127/128.
#[test]
fn monkeys_that_are_the_same_share_a_column() {
    let shown = text("monkey H --uniform HT -n 7,10,99", "");
    assert!(!shown.contains("even-keyed") && shown.contains("99.2%") && shown.contains("99.90%"), "{shown}");
    assert!(shown.contains("over 99.9999%") && text("monkey H --frequencies H=2,T=1", "").contains("even-keyed"));
}

#[test]
fn an_example_holds_the_phrase() {
    assert!(run("monkey 'to be or not' --with-example --format csv", "").column("example")[0].contains("to be or not"));
    run("monkey ba --with-example --dictionary -", "ab\n").ok().says(&["no example"]);
}

#[test]
fn each_commands_help_leads_with_its_own_flags() {
    for (command, own) in [("monkey", "--speed"), ("prob", "--lengths"), ("count", "--max "), ("wait", "--quantiles")] {
        let [short, long] = ["-h", "--help"].map(|flag| text(&format!("{command} {flag}"), ""));
        let places =
            [own, "Patterns:", "Model (", "General:", "Solver (", "--route"].map(|part| long.find(part).unwrap());
        assert!(places.is_sorted() && !short.contains("--max-work") && !short.contains("--method"), "{command}");
    }
}

/// A fair coin shows HH within 4 tosses with a chance of 1/2.
#[test]
fn bench_takes_phrases_of_ones_own() {
    let rows = run("bench HH --uniform HT -n 4 --format csv", "");
    assert_close(&rows.column("log10_hit")[0], 0.5f64.log10());
    let number = |column| rows.column(column)[0].parse::<f64>().unwrap();
    assert!(number("table_s") > 0.0 && (!cfg!(target_os = "linux") || number("peak_mib") > number("matrix_mib")));
}
