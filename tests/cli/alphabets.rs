//! Alphabets as people type and paste them. Expected values are counted by hand from each alphabet's definition.

use crate::*;

fn symbols(alphabet: &str) -> usize {
    run(&format!("train --uniform={}", shlex::try_quote(alphabet).unwrap()), "").rows().len()
}

#[test]
fn a_hyphen_beside_an_underscore_is_a_symbol() {
    assert_close(&hit("_ --uniform A-Za-z0123456789-_ -n 42", ""), 1.0 - (63.0f64 / 64.0).powi(42));
    for (alphabet, size) in [("abZ-_", 5), ("*(-_=+)", 7), ("a_-.", 4), (r"aA-\x5f", 32)] {
        assert_eq!(symbols(alphabet), size, "{alphabet}");
    }
}

#[test]
fn classes_and_codes() {
    let sizes = [
        ("[:alnum:]", 62),
        ("[:punct:]", 32),
        ("[:space:]", 6),
        ("[:xdigit:]", 22),
        ("[:lower:][:digit:]-", 37),
        ("[:base32:]", 32),
        ("[:base58:]", 58),
        ("[:base64:]", 64),
        ("[:base64url:]", 64),
        (r"\x20-\x7e", 95),
        (r"\u03b1-\u{3b3}", 3),
        ("!-~", 94),
    ];
    for (alphabet, size) in sizes {
        assert_eq!(symbols(alphabet), size, "{alphabet}");
        assert_eq!(run(&format!("train --uniform '{alphabet}'"), "").err, "");
    }
    assert_eq!(run("series 00 --alphabet [:digit:] --exact -n 2 --format csv", "").column("weight"), ["99"]);
    run("train --uniform [:hex:]", "").says(&["no class", "0-9a-f"]);
}

#[test]
fn what_would_mean_something_else_is_refused_with_its_spelling() {
    for (alphabet, spelling) in [
        ("A-z", "A-Za-z"),
        ("a+-=", r"+\-="),
        ("à-ÿ", "à-öø-ÿ"),
        ("hex", "0-9a-f"),
        ("DNA", "ACGT"),
        ("base58", "[:base58:]"),
        ("[[:digit:]]", "write [:digit:]"),
        ("[a-z]", "write a-z"),
        ("[a-z]+", "write a-z"),
        ("{H,T}", "write HT"),
        ("H,T", "write HT"),
        ("A, C, G, T", "write ACGT"),
        ("a-z/0-9", "write a-z0-9"),
        ("a\u{2013}z", "write a-z"),
        (r"a-z\d", "0-9"),
        (r"@[\]^", r"\\]"),
        ("WWWLL", "--frequencies"),
        ("1-20", "--tokens"),
        ("heads,tails", "--tokens"),
    ] {
        let refusal = run(&format!("train --uniform '{alphabet}'"), "");
        assert_eq!(refusal.status, 2, "{alphabet}");
        refusal.says(&[spelling]);
    }
    run("train --uniform HT --tokens", "").refuses(&["one word"]);
    run("prob AB --template [A-z]{6}", "").refuses(&["A-Za-z"]);
    assert_close(&hit(r"A --template '[\x41-\x7a]'", ""), 1.0 / 58.0);
}

#[test]
fn marks_that_are_plainly_symbols_stay() {
    for (alphabet, size) in [("a-z, ", 28), ("a-z,.", 28), ("A-Z0-9+/", 38), ("()[]", 4), (r"a[\\]", 4), (" -~", 95)] {
        assert_eq!(symbols(alphabet), size, "{alphabet}");
    }
}

#[test]
fn a_range_gives_its_weight_to_each_member() {
    assert_close(&hit("4e --frequencies 0-9=2,a-f=1 -n 2", ""), 2.0 / 26.0 / 26.0);
    assert_close(&hit(r"'a ' --frequencies '[:lower:]=1,\x20=4' -n 2", ""), 4.0 / 900.0);
    assert_close(&hit("20 --frequencies 1-19=1,20=6 -n 1", ""), 6.0 / 25.0);
    assert_close(&hit("a-c --frequencies a-c=1,rain=3 -n 1", ""), 0.25);
    run("train --frequencies a-z=1,e=5", "").says(&["\"e\" is listed twice"]);
}
