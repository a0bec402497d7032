//! The pattern flags in each command, and what is said of a bad pattern.

use crate::*;

#[test]
fn every_command_takes_patterns() {
    let csv = |line: &str| run(&format!("{line} --format csv"), "");
    assert_close(&csv("prob 'a[ab]{2}' --regex --uniform abc -n 4").column("hit")[0], 20.0 / 81.0);
    assert_close(&csv("monkey 'a.b' --regex --uniform abc -n 3 --simulate 10").column("uniform_hit")[0], 1.0 / 9.0);
    assert_close(&csv("count aa --non-overlapping --uniform ab -n 4 --max 2").column("exactly")[2], 1.0 / 16.0);
    assert_close(&csv("wait ab -i --uniform abAB").column("mean")[0], 4.0);
    assert_eq!(csv("series aaa --mismatches 1 --alphabet ab --exact -n 3").column("weight"), ["4"]);
    assert_eq!(csv("gf '^a' --regex --alphabet ab").column("numerator"), ["1 - t"]);
    let firsts = csv("wait AN CC --iupac --both-strands --uniform ACGT").column("first");
    assert_close(&(firsts[1].parse::<f64>().unwrap() + firsts[2].parse::<f64>().unwrap()).to_string(), 1.0);
}

#[test]
fn a_table_counts_patterns_on_both_strands_and_lists_each_once() {
    let genome = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&genome, ">one\nGAATCGACTCTTACC\n>two\nGGTCANGATTC\n").unwrap();
    let line = format!("table - --iupac --uniform ACGT --both-strands --canonical --observed-in {:?}", genome.path());
    let table = run(&line, "GANTC\nGGTNA\nTNACC\nGAATC\n");
    assert_eq!(table.column("phrase"), ["GANTC", "GGTNA", "GAATC"]);
    assert_eq!(table.column("observed"), ["3", "2", "2"]);
    assert_close(&table.column("expected")[0], 13.0 / 256.0);
}

#[test]
fn a_bad_pattern_spoils_only_its_row() {
    let table = run("table - --regex --uniform abc -n 2 --max-memory 20M", "a.\na(b\na.{40}b\nax\nab|x\n").incomplete();
    assert_eq!(table.column("hit").iter().map(String::is_empty).collect::<Vec<_>>(), [false, true, true, false, false]);
    assert_eq!(table.column("hit")[3], "0");
    table.says(&["line 2: at character 2", "line 3: the automaton", "line 4", "line 5", "matches nothing"]);
    assert_eq!(run("table - --mismatches 1 --uniform abc -n 2", "ax\n").incomplete().column("hit"), [""]);
}

#[test]
fn errors_point_at_the_place_and_say_what_to_change() {
    let deep = format!("'{}a{}' --regex", "(".repeat(5000), ")".repeat(5000));
    for (pattern, words) in [
        ("'ab[c' --regex", &["character 3", "\"[c\"", "unclosed"][..]),
        (r"'(a)\1' --regex", &["character 4", "back-reference"]),
        ("'a(?=b)' --regex", &["character 2", "look-around"]),
        ("'a*' --regex", &["empty text"]),
        ("'[A-C]' --regex", &["--ignore-case"]),
        ("'a-x(4,2)' --prosite", &["character 4", "backwards"]),
        ("'a-[bc' --prosite", &["at the end", "]"]),
        ("'ac^a' --iupac", &["character 3", "nucleotide code"]),
        (&deep, &["nested", "100"]),
        ("'((a{1000}){1000}){1000}' --regex", &["1000000", "smaller repeats"]),
        ("'a.{40}b' --regex --max-memory 10M", &["automaton", "memory", "shorten"]),
        ("'a[bc]'", &["--regex"]),
        ("'A-x(2)-B'", &["--prosite"]),
    ] {
        let refused = run(&format!("prob {pattern} --uniform abc -n 50"), "");
        assert_eq!((refused.status, refused.out.as_str()), (1, ""), "{pattern}");
        refused.says(words);
    }
    run("prob GANTC --uniform ACGT -n 50", "").says(&["--iupac"]);
    run("prob 'colou?r' -n 50", "").refuses(&["--regex"]);
    run("prob 'G^AATTC' --regex --uniform ACGT -n 9", "").refuses(&["no text can match"]);
    for pattern in [r"a\bb", "a$b+", "a(^b|^c)", r"a\B-"] {
        run(&format!("prob '{pattern}' --regex --uniform abc- -n 9"), "").refuses(&["no text can match"]);
    }
    assert_close(&hit(r"'a*^b\b-?$' --regex --uniform abc- -n 2", ""), 1.0 / 16.0);
    run("prob /ab/i --regex --uniform [:base64:] -n 9", "").refuses(&["slashes"]);
    run("wait 'a$' --regex --uniform ab", "").says(&["no end"]);
    run("prob --phrases - --regex --uniform ab -n 5", "ab\na(\n").says(&["line 2", "unclosed"]);
    assert_eq!(run("prob a --regex --iupac -n 5", "").status, 2);
}

/// The first two values are from enumeration with Python's `re`, and the others are counted by hand.
#[test]
fn word_boundaries() {
    assert_close(&hit(r"'\bab\b' --regex --uniform 'ab ' -n 7", ""), 0.11796982167352538);
    assert_close(&hit(r"'\Bab\b' --regex --uniform ab- -n 7", ""), 0.17101051668952904);
    assert_close(&hit(r"'\<a(?-u:\b)' --regex --uniform aé- -n 2", ""), 3.0 / 9.0);
    // It is the wait for "a ", as for HT with a coin.
    let wait = run(r"wait 'a\b' --regex --uniform 'a ' --format csv", "");
    assert_close(&wait.column("mean")[0], 4.0);
    wait.says(&["next symbol"]);
}

#[test]
fn letters_are_respelt_inside_classes_too() {
    for (arguments, want) in [
        ("'A[^B]' --regex --uniform abc -n 2", 2.0 / 9.0),
        ("'[^U]' --regex --uniform ACGT -n 1", 0.75),
        ("'[A-Z--T]' --regex --uniform ACGT -n 1", 0.75),
        ("'A-{B}' --prosite --uniform ACDEFGHIKLMNPQRSTVWY -n 2", 18.0 / 400.0),
        ("Z --prosite --uniform EQZ -n 1", 1.0 / 3.0),
        ("ΣΟΣ --regex --frequencies ο=4,σ=5,ς=1 -n 3", 0.02),
    ] {
        assert_close(&hit(arguments, ""), want);
    }
    run("prob 'a[^A-B]' --regex --uniform abc -n 2", "").refuses(&["leaves out 'A'", "--ignore-case"]);
}

#[test]
fn case_is_ignored_alike_in_literals_and_patterns() {
    for (phrase, alphabet, want) in [("s", "sSſx", 0.75), ("µ", "μΜxy", 0.5), ("Σ", "σςΣx", 0.75), ("İ", "iIxy", 0.5)]
    {
        for syntax in ["", "--regex"] {
            assert_close(&hit(&format!("{phrase} -i {syntax} --uniform {alphabet} -n 1"), ""), want);
        }
    }
}
