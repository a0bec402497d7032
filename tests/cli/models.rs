//! Matrices, n-gram counts and JSON as models. Expected values are worked by hand, or are a plain layout's.

use crate::inputs::all_read_alike;
use crate::*;

const CHAIN: &str = ",a,b\na,0.9,0.1\nb,0.4,0.6\n";

#[test]
fn a_matrix_in_other_layouts() {
    all_read_alike(
        "train --model -",
        CHAIN,
        &[
            b"a,b\n0.9,0.1\n0.4,0.6\n",
            b"Weather\n\na b\n0.9 0.1\n0.4 0.6\n",
            b",a,b\n0,0.9,0.1\n1,0.4,0.6\n",
            b"       a   b\n[1,] 0.9 0.1\n[2,] 0.4 0.6\n",
            b"a;b\n0,9;0,1\n0,4;0,6\n",
            b",a,b,Remarks\na,0.9,0.1,sticky\nb,0.4,0.6,\n",
            b"a,a,0.9\na,b,0.1\nb,a,0.4\nb,b,0.6\n",
            b"a -> a 0.9\na -> b 0.1\nb -> a 0.4\nb -> b 0.6\n",
            b",To_a,To_b\nFrom_a,0.9,0.1\nFrom_b,0.4,0.6\n",
            b"state;Next a;Next b\nCurrent b;0,4;0,6\nCurrent a;0,9;0,1\n",
            b"{\"a\": {\"a\": 0.9, \"b\": 0.1}, \"b\": {\"a\": 0.4, \"b\": 0.6}}",
        ],
    );
    all_read_alike(
        "train --model -",
        &CHAIN.replace('a', "0").replace('b', "1"),
        &[b"0,1\n0.9,0.1\n0.4,0.6\n", b"Regime,0.0,1.0\n0,0.9,0.1\n1,0.4,0.6\n", b",X0,X1\n0,0.9,0.1\n1,0.4,0.6\n"],
    );
    all_read_alike(
        "train --model -",
        ",Sun,Snow\nSun,9,1\nSnow,4,6\n",
        &[
            b",To_Sun,To_Snow,Total\nFrom_Sun,9,1,10\nFrom_Snow,4,6,10\n",
            b",NextSun,NextSnow\nLastSun,9,1\nLastSnow,4,6\n",
        ],
    );
    all_read_alike(
        "series aa --exact -n 5 --model -",
        ",a,b\na,7/8,1/8\nb,1/2,1/2\n",
        &[b",a,b\na,87.5,12.5\nb,50,50\n", b"{\"a\": {\"a\": 87.5, \"b\": 12.5}, \"b\": {\"a\": 50, \"b\": 50}}"],
    );
}

#[test]
fn a_matrix_the_wrong_way_round_is_refused() {
    for matrix in [",From_a,From_b\nTo_a,9,4\nTo_b,1,6\n", r#"{"a": {"a": 0.9, "b": 0.4}, "b": {"a": 0.1, "b": 0.6}}"#]
    {
        let refusal = run("train --model -", matrix);
        refusal.says(&["transpose"]);
        assert_ne!(refusal.status, 0);
    }
    run("train --model -", "a,b\n0.9,0.1\n0.4,O.6\n").says(&["line 3", "O.6"]);
}

#[test]
fn labels_that_hold_spaces() {
    all_read_alike(
        "train --model -",
        ",Ball_Receipt,Shot\nBall_Receipt,0.9,0.1\nShot,0.4,0.6\n",
        &[
            b",Ball Receipt,Shot\nBall Receipt,0.9,0.1\nShot,0.4,0.6\n",
            b"\tBall Receipt\tShot\nBall Receipt\t0.9\t0.1\nShot\t0.4\t0.6\n",
            b"\"Ball Receipt\" \"Shot\"\n\"Ball Receipt\" 0.9 0.1\n\"Shot\" 0.4 0.6\n",
            b"              Ball Receipt  Shot\nBall Receipt           0.9   0.1\nShot                   0.4   0.6\n",
            b"from,to,p\nBall Receipt,Ball Receipt,0.9\nBall Receipt,Shot,0.1\nShot,Ball Receipt,0.4\nShot,Shot,0.6\n",
        ],
    );
    assert_close(&hit("State_1 --model - -n 1", "\tState 1\tState 2\nState 1\t0.9\t0.1\nState 2\t0.4\t0.6\n"), 0.8);
}

#[test]
fn a_row_without_a_column_is_the_start_or_a_mistake() {
    let variants = [format!("{CHAIN}entrance,0.5,0.5\n"), CHAIN.replacen('\n', "\nentrance,0.5,0.5\n", 1)];
    for matrix in variants {
        assert_close(&hit("ab --model - -n 2", &matrix), 0.05);
    }
    run("train --model -", ",sun,rain\nsnu,0.9,0.1\nrain,0.4,0.6\n").says(&["line 2", "\"snu\""]);
    run("train --model -", ",sun,rain\nsun,0.9,0.1\nrian,0.4,0.6\n").says(&["line 3", "\"rian\""]);
}

#[test]
fn a_bare_matrix_takes_its_labels_from_a_flag() {
    let want = run("train --model -", CHAIN).out;
    for bare in [
        "0.9 0.1\n0.4 0.6\n",
        "# from, to\n9e-01,1e-01\n4e-01,6e-01\n",
        "0,9;0,1\n0,4;0,6\n",
        "[[0.9, 0.1], [0.4, 0.6]]",
        "P = [0.9 0.1; 0.4 0.6];",
        "array([[0.9, 0.1],\n       [0.4, 0.6]])",
        "     [,1] [,2]\n[1,]  0.9  0.1\n[2,]  0.4  0.6\n",
        "\"\",\"V1\",\"V2\"\n\"1\",0.9,0.1\n\"2\",0.4,0.6\n",
    ] {
        assert_eq!(run("train --model - --labels a,b", bare).ok().out, want, "{bare}");
    }
    run("train --model -", "0.9 0.1\n0.4 0.6\n").says(&["--labels"]);
    run("train --model -", "1 2 30\n2 1 10\n1 1 5\n").says(&["--labels"]);
    run("train --model - --labels a,b,c", "0.9 0.1\n0.4 0.6\n").says(&["3 labels", "line 1"]);
    run("train --model - --labels a,b", CHAIN).says(&["leave out --labels"]);
}

#[test]
fn counts_of_n_grams() {
    all_read_alike(
        "prob HHT --model - -n 9 --format csv",
        ",T,H\nstart,4,6\nT,1,3\nH,1,5\n",
        &[
            b"TT 1\nHT 1\nTH 3\nHH 5\n",
            b"bigram,count\nTH,3\nHT,1\nHH,5\nTT,1\nTotal,10\n",
            b"T T 1\nH T 1\nT H 3\nH H 5\n",
            b"      3 TH\n      1 HT\n      5 HH\n      1 TT\n",
            b",bigram,count\n0,TH,3\n1,HT,1\n2,HH,5\n3,TT,1\n",
            b",0\nTH,3\nHT,1\nHH,5\nTT,1\n",
            b"1 TH 3\n2 HT 1\n3 HH 5\n4 TT 1\n",
            b"TH: 3\nHT: 1\nHH: 5\nTT: 1\n",
            b"TH:3\nHT:1\nHH:5\nTT:1\n",
            b"('T', 'H') 3\n('H', 'T') 1\n('H', 'H') 5\n('T', 'T') 1\n",
            b"\"TH\"\t3\n\"HT\"\t1\n\"HH\"\t5\n\"TT\"\t1\n",
            b"3 T H\n1 H T\n5 H H\n1 T T\n",
            b"word1,word2,n\nT,H,3\nH,T,1\nH,H,5\nT,T,1\n",
            b"from,to,count\nT,H,3\nH,T,1\nH,H,5\nT,T,1\n,T,4\n,H,6\n",
            b"TH\t1.5\nHT\t0.5\nHH\t2.5\nTT\t0.5\n",
        ],
    );
    assert_close(&hit("'of the' --model - -n 2", "of the 30\nthe of 10\nof of 10\n"), 0.6);
    assert_close(&hit("12 --model - -n 2", "1 1 30\n1 2 10\n2 1 5\n2 2 5\n"), 0.2);
    assert_close(&hit("'a b' --model - -n 3", "a b\t3\n ba\t2\nba \t5\n"), 0.3);
    // Nothing follows c, so the text goes on from the first symbols' counts.
    assert_close(&hit("abca --model - -n 4", "ab 3\nbc 1\n"), 0.75 * 0.75);
    run("train --model -", "ab 3\nbc 1\n").says(&["\"c\"", "longest suffix"]);
    run("train --model -", "TH NA\nHT 1\nHH 5\nTT 1\n").refuses(&["line 1", "TH NA"]);
    run("train --model -", "TH\t3.012\nHT\t100\nHH\t500\nTT\t12\n").refuses(&["3.012", "thousands"]);
    run("train --model -", "the 30\nof 20\n").says(&["line 2", "--dictionary"]);
}

#[test]
fn markovifys_chain_is_a_model_of_sentences() {
    // The sentences "a b", "a c a b" and "b", with states of two words.
    let chain = r#"[[["___BEGIN__","___BEGIN__"],{"a":2,"b":1}],[["___BEGIN__","a"],{"b":1,"c":1}],
        [["a","b"],{"___END__":2}],[["a","c"],{"a":1}],[["c","a"],[["b"],[1]]],[["___BEGIN__","b"],{"___END__":1}]]"#;
    let saved = serde_json::json!({"state_size": 2, "chain": chain}).to_string();
    for model in [chain, &saved, &run("train --model -", chain).ok().out] {
        assert_close(&hit("'a b </s> a c' --model - -n 5", model), 1.0 / 9.0);
        assert_close(&hit("'b </s> b </s>' --model - -n 4", model), 1.0 / 9.0);
    }
    run("train --model -", chain.replace(r#"["c","a"]"#, r#"["c","c"]"#)).says(&["\"c a\"", "nothing is listed"]);
    assert_close(
        &hit("'cat the' --model - -n 2", r#"{"the": ["cat", "cat", "dog"], "cat": ["the"], "dog": ["the"]}"#),
        1.0 / 3.0,
    );
}

/// The sentences are "a b" twice and "a" twice, so one is "a b" with the chance 1/2.
#[test]
fn marks_among_n_grams_make_sentences() {
    for counts in [
        "<s> a 4\na b 2\na </s> 2\nb </s> 2\n",
        "<S> a 4\na b 2\na </S> 2\nb </S> 2\n</S> <S> 3\n",
        "<s> a b 2\n<s> a </s> 2\na b </s> 2\n",
        "<s> <s> a 4\n<s> a b 2\n<s> a </s> 2\na b </s> 2\na </s> </s> 2\nb </s> </s> 2\n",
    ] {
        assert_close(&hit("'a b </s> a </s>' --model - -n 5", counts), 0.25);
        assert_close(&hit("b --model - --per-sentence", counts), 0.5);
    }
}

/// From the first state, the second comes next with the chance 0.2, and then the third with 0.75.
#[test]
fn sparse_matrices_of_numbered_states() {
    let market = "%%MatrixMarket matrix coordinate integer general\n\n% made by hand\n3 3 5\n1 1 8\n1 2 2\n2 1 3\n2 3 9\n3 1 5\n";
    assert_close(&hit("'2 3' --model - --after 1 -n 2", market), 0.15);
    let transitions = "0 0 0.8\n0 1 0.2\n1 0 0.25\n1 2 0.75 go\n2 0 1\n";
    for header in ["dtmc", "# Transitions (DTMC)\n3 5"] {
        assert_close(&hit("'1 2' --model - --after 0 -n 2", &format!("{header}\n{transitions}")), 0.15);
    }
    run("train --model -", market.replace("3 1 5\n", "")).refuses(&["Matrix Market", "5 entries"]);
    run("train --model -", market.replace("3 1 5", "99999999999999999999 1 5")).refuses(&["line 9", "limit"]);
    run("train --model -", format!("ctmc\n{transitions}")).refuses(&["line 1", "dtmc"]);
    run("train --model -", "dtmc\n0 0 1 0.5\n").refuses(&["line 2", "dtmc"]);
}

#[test]
fn every_cell_of_a_matrix_is_accounted_for() {
    let with_margins = b",a,b,Gesamt\na,9,1,10\nb,4,6,10\nGesamt,13,7,20\n";
    all_read_alike("train --model -", ",a,b\na,9,1\nb,4,6\n", &[with_margins, b",a,b,Summe\na,9,1,10\nb,4,6,10\n"]);
    for (matrix, words) in [
        (",a,b,Total\na,9,1,10\nb,4,6,10\nTotal,13,7,21\n", ["line 1", "Total"]),
        (",a,b,Total\na,.9,.1,10\nb,.4,.6,10\n", ["line 1", "Total"]),
        (",a,b,c\na,0.9,0.1\nb,0.2,0.7,0.1\nc,1,0,0\n", ["line 2", "3 numbers"]),
        (",a,b\na,90,40\nb,10,60\n", ["sum to 100", "transpose"]),
        ("to\\from,a,b\na,9,4\nb,1,6\n", ["corner", "transpose"]),
    ] {
        run("train --model -", matrix).refuses(&words);
    }
    // Its rows sum to 1 only with the last column, which is a state although it holds the sums.
    assert_eq!(
        run("sample -n 1 --seed 1 --model - --after a", ",a,b,c\na,0,.5,.5\nb,.5,0,.5\nc,.25,.25,.5\n").status,
        0
    );
}
