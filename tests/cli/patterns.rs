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
    let table = run("table - --regex --uniform abc -n 2 --max-memory 20M", "a.\na(b\na.{40}b\nax\nab|x\n");
    assert_eq!(table.column("hit").iter().map(String::is_empty).collect::<Vec<_>>(), [false, true, true, false, false]);
    assert_eq!(table.column("hit")[3], "0");
    table.says(&["line 2: at character 2", "line 3: the automaton", "line 4", "line 5", "matches nothing"]);
    assert_eq!(run("table - --mismatches 1 --uniform abc -n 2", "ax\n").column("hit"), [""]);
}

#[test]
fn errors_point_at_the_place_and_say_what_to_change() {
    let deep = format!("'{}a{}' --regex", "(".repeat(5000), ")".repeat(5000));
    for (pattern, words) in [
        ("'ab[c' --regex", &["character 3", "\"[c\"", "unclosed"][..]),
        (r"'(a)\1' --regex", &["character 4", "back-reference"]),
        (r"'a\b' --regex", &["character 2", "look-around"]),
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
    run("prob 'colou?r' -n 50", "").ok().says(&["was read as", "--regex"]);
    run("prob 'G^AATTC' --regex --uniform ACGT -n 9", "").ok().says(&["matches nothing"]);
    run("wait 'a$' --regex --uniform ab", "").says(&["no end"]);
    run("prob --phrases - --regex --uniform ab -n 5", "ab\na(\n").says(&["line 2", "unclosed"]);
    assert_eq!(run("prob a --regex --iupac -n 5", "").status, 2);
}
