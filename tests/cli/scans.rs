//! Scans of a sequence. The expected values are worked out by hand.

use std::fs;

use crate::*;

const GENOME: &str = ">one\nGAGAGATTCC\n";

fn scan(flags: &str, phrases: &str, genome: &str) -> Run {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("g.fa"), genome).unwrap();
    finish(command(&format!("table {flags} --observed-in g.fa")).current_dir(&folder).write_stdin(phrases))
}

/// G and A are each 3 of 10, so the mean is 0.9, and the variance 0.9 + 0.81 (1/10 - 2/3).
#[test]
fn a_fit_needs_no_other_source_and_reads_a_pipe() {
    let rows = run("table --all-words 2 --observed-in - --fitted --order 0 --top 1", GENOME);
    assert_eq!(rows.column("phrase"), ["GA"]);
    assert_close(&rows.column("fitted_mean")[0], 0.9);
    assert_close(&rows.column("fitted_z")[0], 2.1 / 0.441f64.sqrt());
}

#[test]
fn the_e_value_counts_each_phrase_once() {
    let e_value =
        |flags, phrases| scan(&format!("- --fitted --order 0 {flags}"), phrases, GENOME).column("fitted_e_value");
    assert_close(&e_value("", "GA\nga\nTC\n")[0], 2.0 * e_value("", "GA\n")[0].parse::<f64>().unwrap());
    assert_eq!(e_value("--both-strands", "GA\nTC\n")[0], e_value("--both-strands", "GA\n")[0]);
}

#[test]
fn a_scan_shows_first_what_it_is_read_by() {
    let header = |flags| {
        let text = scan(&format!("- --order 0 --format text {flags}"), "GA\n", GENOME).ok().out;
        text.split_whitespace().take(6).collect::<Vec<_>>().join(" ")
    };
    assert_eq!(header("--uniform ACGT"), "phrase observed expected ratio z e_value");
    assert_eq!(header("--fitted"), "phrase observed fitted_mean ratio fitted_z fitted_e_value");
}

#[test]
fn notes_come_once() {
    let noted = scan("--all-words 2 --fasta g.fa", "", ">one\nGAGAGNATTCC\n").ok();
    noted.says(&["--all-words: "]);
    assert!(noted.err.matches("unknown or gaps").count() == 1 && !noted.err.contains("line"), "{}", noted.err);
    let short = scan("- --fitted --order 1", "GA\n", GENOME);
    assert_eq!(short.column("fitted_z"), [""]);
    short.says(&["line 1", "--order 0"]);
}

/// The first record has stretches of 2 and 2, and the second one of 2. Each holds GA with a chance of 1/16.
#[test]
fn a_record_counts_once_and_masks_break_it() {
    let rows = scan("- --uniform ACGT --count-records --skip-masked", "GA\n", ">one\nGAttGA\n>two\ngaCC\n");
    assert_eq!(rows.column("observed"), ["1"]);
    assert_close(&rows.column("expected")[0], 31.0 / 256.0 + 1.0 / 16.0);
    assert_close(&rows.column("at_least")[0], 1.0 - (15.0f64 / 16.0).powi(3));
    assert_close(&hit("A -n 1 --order 0 --fasta - --skip-masked", ">one\nACGTaaaaaaACGA\n"), 0.375);
    run("prob A -n 1 --fasta - --skip-masked", ">one\nacgt\n").says(&["--skip-masked"]);
}

/// The table comes in several batches, so the later ones have a top to be held against.
#[test]
fn a_top_by_p_values_is_the_head_of_the_whole_ranking() {
    let genome = format!(">one\n{}", run("sample --frequencies A=3,C=2,G=2,T=3 -n 2e6 --seed 1", "").ok().out);
    for by in ["p-value", "over", "under"] {
        let ranked = |flags| {
            let flags = format!("--all-words 6 --frequencies A=3,C=2,G=2,T=3 --max-memory 4M --by {by} {flags}");
            scan(&flags, "", &genome).ok().out
        };
        let (top, whole) = (ranked("--top 5"), ranked("--top 3000"));
        assert!(top.lines().count() == 6 && whole.starts_with(&top), "{top}");
    }
}

#[test]
fn a_score_without_a_sequence_is_refused() {
    for flags in ["--fitted", "--fitted -n 100", "--count-records", "--count-records -n 100"] {
        let refused = run(&format!("table --all-words 2 --uniform ACGT {flags}"), "");
        assert_eq!(refused.status, 2, "{flags}");
        refused.says(&["--observed-in, in place of -n"]);
    }
}

/// At order 1, GAG's mean is N(GA) N(AG) / N(A) = 3 × 2 / 3.
#[test]
fn a_fit_has_the_order_that_is_asked_for_beside_any_source() {
    let folder = tempfile::tempdir().unwrap();
    let model = folder.path().join("m.csv");
    fs::write(&model, "symbol,count\nA,1\nC,1\nG,1\nT,1\n").unwrap();
    for source in ["--uniform ACGT", "--frequencies A=1,C=2,G=2,T=1", &format!("--model {}", model.display())] {
        assert_close(&scan(&format!("- --fitted --order 1 {source}"), "GAG\n", GENOME).column("fitted_mean")[0], 2.0);
    }
}

#[test]
fn a_model_of_the_observed_file_implies_the_fit() {
    let is_fitted = |flags: &str, other: &str| {
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join("o.fa"), other).unwrap();
        let flags = format!("- --fasta {} {flags}", folder.path().join("o.fa").display());
        scan(&flags, "GAG\n", GENOME).rows()[0].contains_key("fitted_z")
    };
    assert!(is_fitted("", GENOME) && is_fitted("--smoothing 1", GENOME) && is_fitted("--smoothing kneser-ney", GENOME));
    assert!(!is_fitted("--count-records", GENOME) && !is_fitted("", ">shuffled\nGGGAAACTCT\n"));
}
