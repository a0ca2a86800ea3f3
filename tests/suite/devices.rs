//! The five devices, as their engineers would try them.

use xtask::board::Board;
use xtask::qemu::Launch;

use crate::support::{assert_has, example, fpn};

#[test]
fn the_hotend_holds_its_target_and_halts_for_each_fault_on_a_cortex_m0() {
    let log = Launch::printing(Board::Microbit, "hotend").unwrap().finish().unwrap();
    let facts =
        |line: &str| line.split(' ').filter_map(|word| word.parse().ok()).collect::<Vec<i32>>();
    assert_eq!(log.len(), 4, "{log:?}");
    assert_has(&log[0], &["no fault", "steady"]);
    assert!(matches!(facts(&log[0])[..], [200, 198..=202, 198..=202]), "{}", log[0]);
    // Each has the fault's time, the halt's, and the block's peak. The model's times bound the wait.
    for (line, fault, waits) in [
        (&log[1], "falls off", 40..=45),
        (&log[2], "goes silent", 1..=2),
        (&log[3], "sticks", 20..=40),
    ] {
        assert_has(line, &[fault, "halted"]);
        let [at, halted, peak] = facts(line)[..] else { panic!("{line}") };
        assert!(waits.contains(&(halted - at)) && peak < 300, "{line}");
    }
}

#[test]
fn the_fridge_rests_before_it_cools() {
    let readings = ["temp=25", "+20s"].repeat(31);
    let lines =
        fpn(&[&["run", &example("fridge"), "--json"], &readings[..]].concat()).exits(0).lines();
    // Heating has been off only since the start, so cooling waits for the ten minutes of changeover.
    assert_eq!(lines.iter().position(|line| line["fired"][0] == "cool"), Some(59));
    assert_eq!(lines[0]["values"], serde_json::json!({ "temp": 25.0, "setting": 18.0 }));
}

#[test]
fn a_log_needs_columns_only_for_inputs_without_a_value() {
    let folder = crate::support::Folder::new();
    let log = folder.write("log.csv", "time,temp,error\n0,20,5\n1,21,5\n");
    let lines = fpn(&["run", &example("hotend"), "--csv", &log, "--json"]).exits(0).lines();
    assert_eq!(
        lines[2]["values"],
        serde_json::json!({ "temp": 21.0, "target": 0.0, "goal": null, "error": -20.0 })
    );
}

#[test]
fn an_embassy_task_wakes_only_for_a_reading_or_a_clock() {
    let log =
        Launch::new(Board::Microbit, "embassy").unwrap().counting_instructions().finish().unwrap();
    // 1.5 °C short is half small and half large. The sensor times out after a minute, and the rest takes five.
    assert_eq!(
        log,
        ["0 s: flame 100 %", "10 s: flame 60 %", "70 s: flame 0 %, resting", "370 s: flame 0 %"]
    );
}
