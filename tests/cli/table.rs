use crate::*;

#[test]
fn threads_change_no_byte() {
    let phrases = run("sample -n 9 --lines 40000 --seed 1", "").ok().out;
    for options in ["", "--format json", "--top 700"] {
        let table = |threads: u32| run(&format!("table - -n 20,1e6 --threads {threads} {options}"), &phrases).ok();
        let (one, three) = (table(1), table(3));
        assert!(one.out == three.out && one.err == three.err, "{options}");
    }
    assert_eq!(run("table - -n 20", &phrases).column("phrase"), phrases.lines().collect::<Vec<_>>());
}

#[test]
fn a_bad_row_spoils_only_itself() {
    let table = run("table - -n 3", format!("cat\n\nr2d2\nqz\n?!\n{}dog\n", "4\n".repeat(9)));
    let hits = table.column("hit");
    assert_eq!(hits[1..5], ["0", "0", "", "0"]);
    assert_eq!([&hits[0], &hits[13]].map(String::clone)[..], run("table - -n 3", "cat\ndog").column("hit"));
    table.says(&["line 3", "line 4: \"qz\" is impossible", "line 5", "10 rows have an unknown symbol"]);
}

#[test]
fn other_columns_are_carried_through() {
    let rows = run("table - --uniform HT -n 2,3", "id;Phrase;hit\n=7;HH;\"a;b\"\n").rows();
    assert_eq!(["phrase", "hit", "id", "input_hit"].map(|column| &rows[1][column]), ["HH", "0.375", "'=7", "a;b"]);
}

#[test]
fn ranking() {
    let words = |options: &str| run(&format!("table --all-words 7 --uniform ACGT -n 500 {options}"), "");
    let sorted = words("--sort");
    let hits: Vec<f64> = sorted.column("hit").iter().map(|hit| hit.parse().unwrap()).collect();
    assert!(hits.len() == 16_384 && hits.is_sorted_by(|a, b| a >= b));
    assert_eq!(words("--top 25").rows(), sorted.rows()[..25]);
    assert_eq!(words("--top 4 --by avoid").column("phrase"), ["AAAAAAA", "CCCCCCC", "GGGGGGG", "TTTTTTT"]);
}

#[test]
fn observed_counts() {
    let row = &run("table - --uniform HT -n 3", "phrase,observed\nHH,1\n").rows()[0];
    assert_eq!(["expected", "at_least", "at_most"].map(|column| &row[column]), ["0.5", "0.375", "0.875"]);

    let search = |options: &str| {
        run(&format!("table --all-words 2 --uniform ACGT --observed-in - {options}"), ">a\nAAAANTT\n>b\nTGC\n")
    };
    let found = |run: Run| {
        run.rows()
            .iter()
            .filter(|row| row["observed"] != "0")
            .map(|row| format!("{}{}", row["phrase"], row["observed"]))
            .collect::<Vec<_>>()
    };
    assert_eq!(found(search("")), ["AA3", "GC1", "TG1", "TT1"]);
    assert_eq!(found(search("--both-strands")), ["AA4", "CA1", "GC1", "TG1", "TT4"]);
    let top = &search("--top 1").rows()[0];
    assert_eq!([&top["phrase"], &top["length"]], ["AA", "9"]);
}
