//! The flags that say what the text is. The expected values are worked out by hand.

use crate::*;

const TOKENS: &str = "play ##ing play ing 101 Play ##ing 101 <x> play\n";
const ABSORBING: &str = ",go,end\ngo,0.9,0.1\nend,0,1\n";

/// Three of the ten tokens are `play`, and one of those is followed by `##ing`.
#[test]
fn verbatim_tokens_stay_as_written_and_survive_train() {
    assert_close(&hit("'play ##ing' -n 2 --text - --tokens --verbatim", TOKENS), 0.1);
    let file = run("train --text - --tokens --verbatim", TOKENS).ok().out;
    assert_close(&hit("'play ##ing' -n 2 --model -", &file), 0.1);
    run("prob play -n 2 --text - --tokens", TOKENS).ok().says(&["--verbatim"]);
}

/// The text is the eleven characters of `Be, be be. `.
#[test]
fn verbatim_characters_keep_their_case_and_marks() {
    let text = "Be,\r\n be  be.";
    assert_close(&hit("Be, -n 3 --text - --verbatim", text), 1.0 / 33.0);
    let file = run("train --text - --verbatim --order 2 --smoothing kneser-ney", text).ok().out;
    let trained = hit("'e, B' -n 30 --text - --verbatim --order 2 --smoothing kneser-ney", text);
    assert_close(&hit("'e, B' -n 30 --model -", &file), trained.parse().unwrap());
}

#[test]
fn a_keyboard_drops_accents_and_is_the_even_monkeys() {
    let typed = run("monkey e -n 2 --dictionary - --keys a-z --order 0 --format csv", "café\nstraße");
    // The words are cafe and strasse, which with their spaces have 13 symbols.
    assert_close(&typed.column("hit")[0], 2.0 / 13.0);
    assert_close(&hit("ßé --dictionary - --keys a-z --order 0 -n 3", "café\nstraße"), 9.0 * 2.0 / 13f64.powi(3));
    run("prob да --dictionary - --keys a-z -n 3", "café").refuses(&["not in the alphabet"]);
    assert_close(&typed.column("uniform_hit")[0], 1.0 - (26.0f64 / 27.0).powi(2));
    let words = format!("{}café\nnaïve\nfaçade\nseñor\n", include_str!("../../data/english-words.txt"));
    // So few accents are on no keyboard, unless the phrase needs them.
    let even = run("monkey abc abé -n 3 --dictionary - --format csv", words).column("uniform_hit");
    assert_close(&even[0], 27f64.powi(-3));
    assert_close(&even[1], 28f64.powi(-3));
}

#[test]
fn an_absorbing_chain_is_told_where_to_start() {
    assert_close(&run("wait end --model - --after go --format csv", ABSORBING).column("mean")[0], 10.0);
    run("wait end --model -", ABSORBING).refuses(&["--after"]);
    run("train --model -", ABSORBING).ok().says(&["--after"]);
    let refused = run("wait end --model - --after stop", ABSORBING);
    assert_eq!(refused.status, 1);
    refused.says(&["prompt", "stop"]);
}

#[test]
fn lengths_multiply_and_may_be_times() {
    let lengths = |line: &str| run(&format!("{line} --uniform ab --format csv"), "").column("length");
    assert_eq!(lengths("prob ab -n 5..600:x10"), ["5", "50", "500"]);
    assert_eq!(lengths("monkey ab --speed 61 -n 90s,2h,30y"), ["91", "7320", "962506800"]);
    run("prob ab -n 2h", "").says(&["monkey"]);
}

#[test]
fn many_monkeys_each_type_a_text() {
    let odds = run("monkey ab -n 2 --uniform ab --monkeys 3 --format csv", "");
    assert_close(&odds.column("hit")[0], 1.0 - 0.75f64.powi(3));
    assert_eq!(odds.column("length"), ["2"]);
}

#[test]
fn a_sampled_sentence_stops_at_its_end() {
    let sentences = run("sample --text - --tokens --sentences --per-sentence --lines 30 --seed 1", "a b\nc d e\n").ok();
    let mut distinct: Vec<&str> = sentences.out.lines().collect();
    distinct.sort_unstable();
    distinct.dedup();
    assert_eq!(distinct, ["a b", "c d e"]);
}

#[test]
fn flags_that_contradict_each_other_are_bad_usage() {
    for line in [
        "prob a -n 3 --per-sentence",
        "prob a -n 3 --after a --start space",
        "prob a -n 3 --text - --sentences",
        "prob a -n 3 --uniform ab --keys a-z",
        "prob A -n 3 --fasta - --verbatim",
        "table - --observed-in - --texts 2",
        "monkey --monkeys 2 --simulate 10",
    ] {
        assert_eq!(run(line, "a").status, 2, "{line}");
    }
}

/// No sentence starts with `yy zz`. Within them, it is followed once by `zz` and once by the end.
#[test]
fn a_prompt_that_starts_no_sentence_goes_on_from_its_suffix() {
    let corpus = "zz yy zz zz yy\nzz zz\nyy yy zz\nzz zz yy\n";
    for order in [3, 4] {
        assert_close(
            &hit(&format!("zz --text - --tokens --sentences --order {order} --after 'yy zz' -n 1"), corpus),
            0.5,
        );
    }
    assert_close(&hit("c --text - --tokens --sentences --order 2 --after b -n 1", "a b c\na a b\n"), 0.5);
}
