use crate::*;

#[test]
fn threads_change_no_byte() {
    let phrases = run("sample -n 9 --lines 40000 --seed 1", "").ok().out;
    for options in ["", "--format json", "--top 700"] {
        let table = |threads: u32| run(&format!("table - -n 20,1e6 --threads {threads} {options}"), &phrases).ok();
        let (one, three) = (table(1), table(3));
        assert!(one.out == three.out && one.err == three.err, "{options}");
    }
    assert_eq!(
        run("table - -n 20", &phrases).column("phrase"),
        phrases.lines().map(|line| if line.starts_with(' ') { line } else { line.trim_end() }).collect::<Vec<_>>()
    );
}

#[test]
fn a_bad_row_spoils_only_itself() {
    let table = run("table - -n 3", format!("cat\n\nr2d2\nqz\n?!\n{}dog\n", "4\n".repeat(9)));
    let hits = table.column("hit");
    assert_eq!(hits[1..5], ["0"; 4]);
    assert_eq!([&hits[0], &hits[13]].map(String::clone)[..], run("table - -n 3", "cat\ndog").column("hit"));
    table.says(&["line 3", "line 4: \"qz\" is impossible", "line 5", "11 rows have an unknown symbol"]);
}

#[test]
fn a_malformed_row_ends_in_status_1_and_the_others_are_written() {
    let (folder, list) = (tempfile::tempdir().unwrap(), "phrase,observed\nHH,1\nHT,-1\nTH,1,1\nTT,NA\n");
    let table = finish(command("table - --uniform HT -n 2 -o out.csv").current_dir(&folder).write_stdin(list));
    table.refuses(&["line 3", "line 4", "2 of the table's rows"]);
    let out = std::fs::read_to_string(folder.path().join("out.csv")).unwrap();
    assert_eq!(Run { out, ..table }.incomplete().column("hit"), ["0.25", "", "", "0.25"]);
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

#[test]
fn a_scan_has_its_columns_after_all_the_others() {
    let list = "phrase,observed,Z,note\nHH,2,mine,x\nHT,0,mine,y\nTT,,mine,z\n";
    let table = run("table - --uniform HT -n 3", list);
    assert!(table.out.lines().next().unwrap().contains(",log10_at_most,Z,note,sd,model_z,e_value,log10_e_value"));
    // Of the eight texts, HH comes twice in one and once in two.
    let rows = table.rows();
    assert_close(&rows[0]["sd"], 0.5f64.sqrt());
    assert_close(&rows[0]["model_z"], 1.5 / 0.5f64.sqrt());
    assert_close(&rows[0]["e_value"], 2.0 * 0.125 * 3.0);
    assert_close(&rows[0]["log10_e_value"], 0.75f64.log10());
    assert_close(&rows[1]["e_value"], 3.0);
    assert_eq!([&rows[0]["Z"], &rows[2]["sd"], &rows[2]["e_value"]], ["mine", "", ""]);
}

#[test]
fn the_e_value_counts_a_long_list_from_a_pipe_as_from_a_file() {
    let list = format!("phrase,observed,note\n{}", format!("HHT,0,{}\n", "x".repeat(60)).repeat(20_000));
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, &list).unwrap();
    let piped = run("table - --uniform HT -n 3", &list);
    assert_close(&piped.rows()[0]["e_value"], 20_000.0);
    assert!(piped.out == run(&format!("table '{}' --uniform HT -n 3", file.path().display()), "").out);

    let without_room =
        |list: &str| finish(command("table - --uniform HT -n 3").env("TMPDIR", "/no/such").write_stdin(list));
    without_room(&list).says(&["standard input", "read twice", "TMPDIR"]);
    assert_eq!(without_room(&list.replacen("observed", "seen", 1)).rows().len(), 20_000);
}

#[test]
fn canonical_lists_each_pair_once() {
    let words =
        |options: &str, input: &str| run(&format!("table {options} --uniform ACGT --both-strands --canonical"), input);
    let pairs = words("--all-words 2 --observed-in -", ">a\nAAAATTGC\n");
    assert_eq!(pairs.column("phrase").join(" "), "AA AC AG AT CA CC CG GA GC TA");
    assert_close(&pairs.rows()[4]["e_value"], 10.0);
    assert_eq!(words("--all-words 3 -n 9", "").rows().len(), 32);

    let listed = words("- -n 9", "phrase,observed\nTTG,0\ncaa,5\nGGT,0\nXXX,0\nTTG,1\n");
    assert_eq!(listed.column("phrase"), ["TTG", "GGT", "XXX"]);
    assert_close(&listed.rows()[0]["e_value"], 3.0);
    listed.says(&["left out 2 of its rows", "line 5"]);
    assert_eq!(run("table --all-words 2 --uniform ACGT -n 9 --canonical", "").status, 2);
}

#[test]
fn a_scan_is_the_same_on_any_threads_and_counts_its_slow_rows() {
    let genome = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&genome, format!(">a\n{}", run("sample -n 40000 --uniform ACGT --seed 1", "").ok().out)).unwrap();
    let path = genome.path().display();
    let scan = |options: &str| {
        run(
            &format!("table --all-words 6 --fasta '{path}' --observed-in '{path}' --order 4 --both-strands {options}"),
            "",
        )
        .ok()
    };
    let three = scan("--threads 3 --verbose");
    assert!(scan("--threads 1").out == three.out);
    three.says(&["Markov renewal equations on", " of 4096 phrases took a slower route"]);
    run("table - -n 9 --method recursive --verbose", "cat\ndog\n").ok().says(&["2 of 2 phrases took a slower route"]);
}
