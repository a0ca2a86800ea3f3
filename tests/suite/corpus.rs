//! Other people's files, with their answers. `cargo xtask test --corpus DIR` runs these.

use std::path::PathBuf;

use crate::imports::assert_matches_table;
use crate::support::{fpn, read};

fn path(name: &str) -> String {
    PathBuf::from(std::env::var_os("FPN_CORPUS").expect("give `--corpus DIR`"))
        .join(name)
        .display()
        .to_string()
}

fn answers(folder: &str) -> Vec<Vec<String>> {
    let rows: Vec<Vec<String>> = read(path(&format!("{folder}/answers.tsv")))
        .lines()
        .skip(1)
        .map(|row| row.split('\t').map(str::to_owned).collect())
        .collect();
    assert!(!rows.is_empty());
    rows
}

#[test]
#[ignore = "needs --corpus"]
fn nets_have_their_published_counts_or_are_refused() {
    // The largest is a benchmark.
    for row in answers("pnml").into_iter().filter(|row| row[0] != "Peterson-PT-3.pnml") {
        let run = fpn(&["reach", "--json", &path(&format!("pnml/{}", row[0]))]);
        match row[4].as_str() {
            "no" => run.fails(2, &["not safe", "second token after"]),
            "coloured" => run.fails(2, &["coloured"]),
            _ => {
                let found = run.json();
                let deadlock = if found["deadlocks"] == 0 { "no" } else { "yes" };
                assert_eq!(
                    [
                        found["markings"].to_string(),
                        found["edges"].to_string(),
                        deadlock.to_owned()
                    ],
                    row[1..4],
                    "{}",
                    row[0]
                );
            }
        }
    }
}

#[test]
#[ignore = "needs --corpus"]
fn supervisors_have_libfaudes_s_sizes() {
    for row in answers("supervisors") {
        let found = fpn(&["supervise", "--json", &path(&format!("supervisors/{}", row[0]))]).json();
        assert_eq!(
            [found["states"].to_string(), found["edges"].to_string()],
            row[1..3],
            "{}",
            row[0]
        );
    }
}

#[test]
#[ignore = "needs --corpus"]
fn the_longest_transfer_line_runs_on_the_microbit() {
    let figures =
        xtask::bench::supervised(path("supervisors/transfer-line-8.toml").as_ref()).unwrap();
    assert!(figures["supervisor_bytes"].as_u64().unwrap() <= 4_096);
}

#[test]
#[ignore = "needs --corpus"]
fn the_tipper_gives_fuzzylite_s_tips() {
    let table = read(path("fuzzy/tipper.fld")).replace(' ', ",");
    for model in ["fuzzy/tipper.fll", "fuzzy/tipper.fis"] {
        assert_matches_table(&path(model), &table, &[("tip", 30.0)], 0.005);
    }
}

#[test]
#[ignore = "needs --corpus"]
fn large_problems_have_their_published_counts() {
    // A count past 2⁵³ is a string.
    let count = |text: &str| {
        text.parse::<u64>()
            .ok()
            .filter(|&number| number <= 1 << 53)
            .map_or(text.into(), serde_json::Value::from)
    };
    for row in answers("large") {
        let file = path(&format!("large/{}", row[0]));
        if row[0].ends_with(".pnml") {
            let found = fpn(&["reach", "--json", &file]).json();
            assert_eq!(
                (&found["markings"], &found["edges"], found["deadlocks"] != 0),
                (&count(&row[1]), &count(&row[2]), row[3] == "yes")
            );
        } else {
            assert_eq!(fpn(&["supervise", "--json", &file]).json()["states"], count(&row[1]));
            xtask::bench::supervised(file.as_ref()).unwrap();
        }
    }
}
