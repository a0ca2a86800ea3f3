//! `fpn tune`, `fpn mutate` and `fpn test --generate`.

use serde_json::json;
use xtask::bench::tuning::{displaced_words, surface_log, worst_error};

use crate::support::{DEVICES, Folder, example, fpn, read};

/// The cost is (gain - 3)² for each second, and a gain above 6 breaks the requirement.
const BOWL: &str = "# kept\nconstants.gain = { value = 1, tune = [0, 10] }  # and this
variables.x = { range = [0, 10], step = 1, initial = 1 }
flags.high = { is = 'x > gain' }
requirements.trips = { never = 'x > 6 and not high' }
tests.t = { cost = '(gain - 3) * (gain - 3)', steps = ['+1s'] }
";

#[test]
fn tuning_finds_the_least_cost_changes_only_numbers_and_keeps_the_proofs() {
    let folder = Folder::new();
    let (file, tuned) = (folder.write("m.toml", BOWL), folder.path("tuned.toml"));
    let found = fpn(&["tune", &file, "-o", &tuned, "--json"]).json();
    let gain = found["constants"]["gain"].as_f64().unwrap();
    assert!(
        (gain - 3.0).abs() < 0.01 && (found["before"].as_f64().unwrap() - 4.0).abs() < 1e-6,
        "{found}"
    );
    assert_eq!(read(&tuned), BOWL.replace("value = 1", &format!("value = {gain}")));

    folder.write("m.toml", BOWL.replace("gain - 3", "gain - 9"));
    let unsafe_best = fpn(&["tune", &file, "-o", &folder.path("other.toml")]);
    match std::fs::exists(folder.path("other.toml")).unwrap() {
        true => drop(fpn(&["check", &folder.path("other.toml")]).exits(0)),
        false => unsafe_best.fails(1, &["nothing is written", "trips"]),
    }
}

#[test]
fn words_that_were_moved_by_a_tenth_are_fitted_back_to_a_log() {
    let (folder, right) = (Folder::new(), example("bench-5x5"));
    let log = folder.write("log.csv", surface_log(&right).unwrap());
    let moved = folder.write("moved.toml", displaced_words(&read(&right), 1));
    let tuned = folder.path("tuned.toml");
    assert!(worst_error(&right, &moved).unwrap() > 0.05);
    fpn(&["tune", &moved, "--words", "--csv", &log, "-o", &tuned]).exits(0);
    let error = worst_error(&right, &tuned).unwrap();
    assert!(error < 0.01, "{error}");
}

#[test]
fn generated_tests_pass_and_fire_whatever_the_written_ones_do_not() {
    let folder = Folder::new();
    for name in DEVICES.into_iter().chain(["water-heater", "thermostat", "two-pumps"]) {
        let text = read(example(name));
        let bare = text.split("\n[tests.").next().unwrap().to_owned() + "\n";
        let file = folder.write("m.toml", &bare);
        folder.write("m.toml", bare + &fpn(&["test", &file, "--generate"]).exits(0).stdout);
        assert_eq!(fpn(&["test", &file, "--json"]).json()["unfired"], json!([]), "{name}");
    }
}

#[test]
fn every_mutant_of_the_hotend_is_caught_and_without_its_tests_some_are_not() {
    let unnoticed = |file: &str| {
        let found = fpn(&["mutate", file, "--json"]).json();
        let all = found["mutants"].as_array().unwrap();
        let left = all.iter().filter(|own| own["caught_by"] == json!([]));
        (all.len(), left.map(|own| own["what"].to_string()).collect::<Vec<_>>())
    };
    let (count, left) = unnoticed(&example("hotend"));
    assert!(count > 50 && left.is_empty(), "{count}: {left:?}");
    let folder = Folder::new();
    let (_, left) = unnoticed(&folder.write("m.toml", BOWL.replace("x > 6 and", "x > 9 and")));
    assert!(!left.is_empty());
}
