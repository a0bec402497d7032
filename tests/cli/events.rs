//! Templates, windows, groups and conditions. The expected values are worked out by hand.

use crate::*;

#[test]
fn a_template_is_its_own_model_and_length() {
    assert_close(&hit("69 --template '[A-Z]{2}[0-9]{2}'", ""), 0.01);
    let rows = run("table - --template '[ab]{2}-[ab]'", "aa\nb-b\n");
    rows.column("hit").iter().for_each(|hit| assert_close(hit, 0.25));
}

#[test]
fn groups_come_in_the_order_of_their_first_rows() {
    let rows = run("table - --group-by kind --uniform HT -n 2", "phrase,kind\nHH,same\nHT,mixed\nTT,same\n");
    assert_eq!(
        (rows.column("group"), rows.column("phrases")),
        (vec!["same".into(), "mixed".into()], vec!["2".into(), "1".into()])
    );
    assert_close(&rows.column("hit")[0], 0.5);
}

#[test]
fn a_seed_repeats_on_any_number_of_threads() {
    let drawn = |threads| {
        run(&format!("sample -n 40 --with the --without e.e --regex --lines 3000 --seed 5 --threads {threads}"), "")
    };
    assert_eq!(drawn(1).ok().out, drawn(3).ok().out);
}

#[test]
fn what_cant_be_met_or_read_names_its_cause() {
    for (line, words) in [
        ("sample --uniform ab -n 9 --with aba --without ba --without bbb", &["aba", "\"ba\""][..]),
        ("prob --uniform ACGT -n 99 --window GC:20-30/50", &["50", "21"]),
        ("prob --uniform ACGT -n 99 --window GC:8-x/20", &["GC:8-x/20", "character 6"]),
        ("prob a --template 'a[b-'", &["template", "character 2"]),
        ("prob a --template 'a.'", &["character 2", "--uniform"]),
        ("prob a --template '[ab]{3}' -n 4", &["3 symbols"]),
        ("table - --group-by kind -n 5", &["line 1", "kind"]),
    ] {
        let refused = run(line, "ab\n");
        assert_eq!(refused.status, 1, "{line}");
        refused.says(words);
    }
}

#[test]
fn all_of_a_list_leaves_out_no_entry() {
    for question in ["prob -n 999", "wait"] {
        let refused = run(&format!("{question} --phrases - --all --uniform 0-9a-f"), "dead\nzzz\n");
        assert_eq!(refused.status, 1);
        refused.says(&["line 2", "zzz"]);
    }
}
