//! ARPA files in and out, and what is said of a bad one.

use crate::*;

/// The trigram "a b c" is listed without its suffix "b c".
const SMALL: &str = "Made by hand.\n\\data\\\nngram 1=4\nngram 2=1\nngram 3=1\n\n\\1-grams:\n-99 <s>\n-0.5 a 0\n-0.5\tb\n-0.5 c\n\n\
                     \\2-grams:\n-0.5 a b -99\n\n\\3-grams:\n0 a b c\n\n\\end\\\n";

#[test]
fn every_command_takes_an_arpa_file() {
    let csv = |line: &str| run(&format!("{line} --model - --format csv"), SMALL);
    let odds = csv("prob abc -n 3");
    assert_close(&odds.column("hit")[0], 1.0 / 9.0);
    odds.says(&["more than 1% off", "0.9487"]);
    assert_eq!(csv("prob aba abb -n 1e9").column("hit"), ["0"]);
    assert_close(&csv("monkey abc -n 3").column("uniform_hit")[0], 1.0 / 27.0);
    assert_close(&csv("wait abc").column("mean")[0], 10.0);
    assert_close(&csv("count c -n 2 --max 2").column("exactly")[2], 1.0 / 9.0);
    assert_close(&csv("table --all-words 2 -n 2").column("hit")[8], 1.0 / 9.0);
    assert_eq!(csv("series abc --exact -n 3").column("weight"), ["8/9"]);
    assert_eq!(csv("gf a").column("denominator"), ["1 - 2*t/3"]);
    let typed = &csv("sample -n 2000 --seed 1").column("text")[0];
    assert!(typed.contains("abc") && !typed.contains("aba") && !typed.contains("abb"));
    assert_close(&csv("prob c -n 1 --start stationary").column("hit")[0], 0.4);
}

#[test]
fn train_writes_arpa_unless_asked_for_the_full_list() {
    let (train, text) = ("train --text - --order 2 --smoothing kneser-ney --discount 0.5", "to be or not to be");
    let [arpa, list] = ["", "--format csv"].map(|format| run(&format!("{train} {format}"), text).ok().out);
    assert!(arpa.starts_with("\\data\\\nngram 1=10\n") && arpa.contains("-99\t<unk>\n") && arpa.contains("\tSP t"));
    assert!(list.starts_with("context,symbol,count,probability\n"));
    let hit = |model: &str, input: &str| {
        run(&format!("prob 'bet on' -n 1e4 --format csv {model}"), input).column("hit").remove(0)
    };
    let want = hit(train.trim_start_matches("train"), text).parse().unwrap();
    assert_close(&hit("--model -", &arpa), want);
    assert_close(&hit("--model -", &list), want);
    assert!(run("train --model -", &arpa).ok().out.starts_with("\\data\\\nngram 1=10\n"));
    run("train --format arpa", "").says(&["kneser-ney"]);
    assert_eq!(run("prob a -n 1 --format arpa", "").status, 2);
}

#[test]
fn a_bad_file_s_error_names_the_line_the_section_and_the_cause() {
    for (from, to, words) in [
        ("\\3-grams:\n0 a b c\n\n\\end\\\n", "", &["line 15", "2-grams", "ends"][..]),
        ("ngram 2=1", "ngram 2=1000000000000", &["line 16", "2-grams", "promises 1000000000000"]),
        ("ngram 1=4", "ngram 1=3", &["line 13", "1-grams", "4 are listed"]),
        ("ngram 3=1\n", "", &["line 15", "no count for the 3-grams"]),
        ("-0.5 a b -99", "0.5 a b", &["line 14", "2-grams", "positive"]),
        ("-0.5 a b -99", "nan a b", &["line 14", "not a logarithm"]),
        ("0 a b c", "0 a b d", &["line 17", "3-grams", "\"d\"", "1-grams"]),
        ("0 a b c", "0 a b", &["line 17", "3 words"]),
        ("-0.5 c", "-0.5 b", &["line 11", "twice"]),
        ("0 a b c", "-99 a b c", &["\"a b\"", "no word has any weight"]),
    ] {
        let refused = run("prob a -n 3 --model -", SMALL.replace(from, to));
        assert_eq!(refused.status, 1, "{to}");
        refused.says(words);
    }
    let repeated = SMALL.replace("ngram 3=1", "ngram 3=2").replace("0 a b c", "0 a b c\n-1 a b c");
    run("prob a -n 3 --model -", repeated).says(&["line 18", "3-grams", "line 17"]);
    run("prob a -n 3 --text -", SMALL).says(&["ARPA", "--model"]);
    run("prob a -n 3 --model - --smoothing 1", SMALL).says(&["smoothed already"]);
    run("prob a -n 3 --discount 0.5", "").says(&["kneser-ney"]);
    run("prob a -n 3 --smoothing kneser-ney --discount 2", "").says(&["out of range"]);
}

fn unigrams(lines: &[&str]) -> String {
    format!("\\data\\\nngram 1={}\n\n\\1-grams:\n{}\n\n\\end\\\n", lines.len(), lines.join("\n"))
}

#[test]
fn what_is_odd_in_an_arpa_file_is_named() {
    let lifted = run("prob go --model - -n 1 --format csv", unigrams(&["1.2e-7\tgo"]));
    assert_eq!(lifted.column("hit"), ["1"]);
    assert_close(&hit("go --model - --per-sentence", &unigrams(&["-99\t<S>", "-0.3\tgo", "-0.3\t</S>"])), 0.5);
    run("train --model -", unigrams(&["-0.10536\ta", "-2.302585\tb"])).refuses(&["sum to 0.7896", "base-10"]);
    run("train --model -", format!("qARPA 3 256 256 256\n\n{}", unigrams(&["0\tgo"]))).refuses(&["compile-lm"]);
    run("train --model -", format!("iARPA\n\n{}", unigrams(&["0\tgo"]))).says(&["compile-lm"]);
}

#[test]
fn words_that_look_like_labels_survive_a_model_file() {
    let arpa = unigrams(&["-.6\tSP", "-.6\tU+0041", "-.6\tnew\u{a0}york", "-.6\tgo"]);
    let list = run("train --model - --format csv", &arpa).ok().out;
    assert_close(&hit("'SP U+0041' --model - -n 2", &list), 1.0 / 16.0);
    assert_eq!(run("train --model - --format csv", &list).ok().out, list);
}

/// An ARPA file as the first release that had them wrote it. It must open in every later one. The values are
/// Kneser-Ney's, by hand, for "the cat sat on the mat. the dog sat on the cat." with a discount of 0.5.
#[test]
fn a_stored_arpa_file_opens() {
    let stored = include_str!("stored/second-format.arpa");
    assert_close(&hit("'the cat sat' --model - -n 3", stored), 1.0 / 3.0 * 5.0 / 12.0 * 13.0 / 36.0);
    assert_close(&hit("'the sat' --model - -n 2", stored), 1.0 / 3.0 * 3.0 / 8.0 * 2.0 / 9.0);
    assert!(run("train --model -", stored).ok().out.starts_with("\\data\\\nngram 1=9\nngram 2=9\n"));
}
