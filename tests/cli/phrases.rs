//! Phrases and lists of them as people paste them. Expected values are counted by hand, or are a plain list's.

use crate::inputs::all_read_alike;
use crate::*;

#[test]
fn a_typed_alphabet_rewrites_little_and_says_so() {
    let list = run("prob --phrases - --uniform 'a-z ' -n 4 --format csv", "damn\nf**k\n");
    assert_close(&list.column("hit")[0], 27f64.powi(-4));
    list.says(&["left out 1"]);
    run("prob \"don't\" --uniform a-z -n 4", "").says(&["\"'\"", "not in the alphabet"]);
    run("prob \"don't\" --uniform 'a-z ' -n 4", "").ok().says(&["was read as \"dont\""]);
    run("prob x—ray --frequencies a-z=1,SP=5 -n 4", "").ok().says(&["was read as \"x ray\""]);
    run("series 'a, b' --alphabet 'ab ' -n 4", "").ok().says(&["was read as \"a b\""]);
    run("prob --phrases - --uniform 'a-z ' -n 4", "a!\nb!\nc!\nd!\ne!\nf!\ng!\nh\n").ok().says(&["7 in all"]);
}

#[test]
fn counted_k_mers() {
    all_read_alike(
        "table - --uniform ACGT -n 40",
        "phrase,observed\nAC,3\nTTT,1\n",
        &[
            b"AC 3\nTTT 1\n",
            b"kmer count\nAC\t3\n\nTTT\t1\n",
            b"      3 AC\n      1 TTT\n",
            b"AC,3\nTTT,1\n",
            b"kmer,count\nAC,3\nTTT,1\n",
            b"Motif;Observed\nAC;3\nTTT;1\nTotal;4\n",
        ],
    );
    assert_close(&hit("--phrases - --uniform ACGT -n 2", "AC 3\nGT 1\n"), 0.125);
    assert_eq!(run("table - --uniform 'a-z0-9 ' -n 9", "room 101\n").column("phrase"), ["room 101"]);
    assert_eq!(run("table - -n 9", "phrase,observed\nthe,4\ntotal,4\n").column("phrase"), ["the", "total"]);
}

#[test]
fn other_headings() {
    let phrases = |flags: &str, list: &str| run(&format!("table - -n 9 {flags}"), list).column("phrase");
    assert_eq!(phrases("", "enzyme,site\nx,ab\n"), ["ab"]);
    assert_eq!(phrases("", "word,phrase\nx,ab\n"), ["ab"]);
    assert_eq!(phrases("--column Oligo", "phrase,oligo\nx,ab\n"), ["ab"]);
    assert_eq!(phrases("", "word\nab\n"), ["word", "ab"]);
    assert_eq!(phrases("", "word, and deed\nab\n"), ["word, and deed", "ab"]);
    run("table - -n 9 --column oligo", "name,seq\nx,ab\n").says(&["no column is named \"oligo\"", "name,seq"]);
    run("table - -n 9", "motif,pattern\nx,ab\n").ok().says(&["column motif", "--column"]);
    let file = tempfile::Builder::new().suffix(".csv").tempfile().unwrap();
    std::fs::write(&file, "word\nab\n").unwrap();
    assert_eq!(run(&format!("table {:?} -n 9", file.path()), "").column("phrase"), ["ab"]);
}

#[test]
fn cut_marks_are_dropped_under_nucleotides() {
    for (site, sites) in [("G^AATTC", 1.0), ("GGTCTC(1/5) --both-strands", 2.0), ("(8/13)G^ANTT_C --iupac", 4.0)] {
        let line = format!("{site} --uniform ACGT -n 6");
        assert_close(&hit(&line, ""), sites / 4096.0);
        run(&format!("prob {line}"), "").says(&["without its cut marks"]);
    }
}

#[test]
fn a_table_that_spells_nothing_is_refused_with_the_likely_cause() {
    for (model, list, cause) in [
        ("--uniform ACGT", "G^ANTC\nRG^CGCY\n", "--iupac"),
        ("", "G^AATTC\nGGTCTC(1/5)\n", "model of nucleotides"),
        ("--uniform ACGT", "name\tseq\nx\tAC\n", "--column"),
        ("--uniform HT", "cat\ndog\n", "\"HT\""),
    ] {
        run(&format!("table - -n 9 {model}"), list).refuses(&[cause]);
    }
}

#[test]
fn an_entry_is_left_out_only_if_it_cannot_occur() {
    assert_close(&hit("--phrases - --uniform 'a-z ' -n 3", "bad\n@ss\n# the\n.com\n"), 27f64.powi(-3));
    run("sample --without-file - --uniform ACGT -n 9", "GAATTC\nGANTC\n").refuses(&["line 2", "--iupac"]);
    run("prob --phrases - --uniform iıkr -n 9", "kr\nKIR\n").refuses(&["line 2", "ı"]);
    run(r"prob --phrases - --uniform 'ab\n' -n 9", "a\na\\nb\n").refuses(&["line 2", "--regex"]);
    assert_eq!(run(r"table --all-words 2 --uniform '\\n\n' -n 2", "").rows().len(), 9);
    run("prob 'a ### a' --uniform a,b --tokens -n 9", "").refuses(&["###"]);
}

#[test]
fn a_whole_file_keeps_the_symbols_of_the_model() {
    assert_close(&hit("--phrase-file - --uniform [:print:] -n 10", "A1,  b!\nc~\n"), 95f64.powi(-10));
    assert_close(&hit("--phrase-file - --uniform 'a-z0-9 ' -n 6", "A1, b!\nc\n"), 37f64.powi(-6));
    assert_close(&hit("--phrase-file - --uniform 2-10,J,Q --tokens -n 3", "J 2, q."), 11f64.powi(-3));
}

#[test]
fn a_dictionary_in_any_layout_is_a_list() {
    all_read_alike(
        "prob --phrases - --uniform 'a-z ' -n 24",
        "bad\ndead\n",
        &[
            b"2\nbad/SM\ndead/X\n",
            b"bad 120\ndead 7\n",
            b"1. bad\n2. dead\n",
            b"11121\tbad\n11131\tdead\n",
            b"{\"bad\": 120, \"dead\": 7}",
            b"[{\"id\": 1, \"word\": \"bad\"}, {\"id\": 2, \"word\": \"dead\"}]",
            b">one\nbad\n>two\nde\nad\n",
            b"bad \ndead\t\n",
            b"\tbad\n\tdead\n",
            b"words:\n  - bad\n  - dead\n",
            b"sep=,\nphrase\nbad\ndead\n",
            b"\"bad\",\n\"dead\",\n",
            b"id, phrase\n1, bad\n2, dead\n",
            b"Banned words\n\nphrase\nbad\ndead\n",
        ],
    );
    assert_close(&hit("--phrases - --uniform 0-11 --tokens -n 2", "[[7, 3], [7, 4]]"), 2.0 / 144.0);
    assert_close(&hit("--phrases - --column 2 --uniform 0-9a-f -n 3", "x1\tbad\nx2\t123\n"), 2.0 / 4096.0);
    assert_eq!(run("table - -n 9", "id, phrase\n1, \" a \"\n").column("phrase"), [" a "]);
    assert_eq!(run("table - -n 9", "bad 120\ndead 7\n").column("count"), ["120", "7"]);
    assert_eq!(run("table - --uniform 0-9a-f -n 9", "666\nbad\n").column("phrase"), ["666", "bad"]);
    run("prob --phrases - -n 9", "bad, dead, worse\n").refuses(&["--column"]);
}

#[test]
fn a_phrase_may_start_a_sentence() {
    let arpa = "\\data\\\nngram 1=3\n\n\\1-grams:\n-99\t<s>\n-0.30103\tg\n-0.30103\t</s>\n\n\\end\\\n";
    assert_close(&hit("'<s> g' --model - -n 2", arpa), 0.75);
    let twice = run("count '<s> g </s>' --non-overlapping --model - -n 4 --max 2 --format csv", arpa);
    assert_close(&twice.column("exactly")[2], 1.0 / 16.0);
    run("prob 'g <s>' --model - -n 2", arpa).says(&["may only start"]);
    run("prob gg --model - -n 2", arpa).says(&["single characters"]);
}

#[test]
fn a_word_may_hold_a_hard_space_or_be_a_float() {
    let arpa = "\\data\\\nngram 1=3\n\n\\1-grams:\n-.48\tnew\u{a0}york\n-.48\tnew\n-.48\tyork\n\n\\end\\\n";
    assert_close(&hit("'new\u{a0}york' --model - -n 1", arpa), 1.0 / 3.0);
    for phrase in ["'0.0 1.0'", "'0 1'", "01"] {
        assert_close(&hit(&format!("{phrase} --model - -n 2"), ",0.0,1.0\n0.0,0.9,0.1\n1.0,0.4,0.6\n"), 0.08);
    }
}

#[test]
fn only_a_near_flag_is_suggested() {
    run("prob a -n 3 --unifrom ab", "").says(&["similar", "--uniform"]);
    run("prob a -n 3 --dict x", "").says(&["similar", "--dictionary"]);
    run("wait HH --uniform HT --texts 2", "").says(&["this command has no --texts", "prob, "]);
    for flag in ["--mode-of-use", "--states", "--prompt"] {
        let refused = run(&format!("prob a -n 3 {flag} x"), "");
        assert!(refused.status == 2 && !refused.err.contains("similar"), "{}", refused.err);
    }
}

#[test]
fn a_dump_may_have_comments_floats_and_a_bad_line() {
    let table = |dump: &str| run("table - --uniform ACGT -n 100", dump);
    assert_eq!(table("# k = 2\nAC 3.0\nGT 4.0\n").column("observed"), ["3", "4"]);
    table("AC 3\nGT\nTT 1\nCC 2\n").says(&["line 2"]);
}
