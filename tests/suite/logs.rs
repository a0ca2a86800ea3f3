//! Logs as people save them.

use crate::support::{Folder, Run, assert_has, data, example, fpn, utf16, windows_1252};

const CLEAN: &str = "time,temp,event\n0,20.5,start\n1.5,45,\n60,85,\n95,,\n96,40,reset\n";
const INPUTS: [&str; 10] = [
    "temp=20.5",
    "start",
    "+1500ms",
    "temp=45",
    "+58500ms",
    "temp=85",
    "+35s",
    "+1s",
    "temp=40",
    "reset",
];

fn replay(log: impl AsRef<[u8]>) -> Run {
    fpn(&["run", &example("water-heater"), "--json", "--csv", &Folder::new().write("log.csv", log)])
}

fn with_times(times: [&str; 5]) -> String {
    let rows = CLEAN
        .lines()
        .skip(1)
        .zip(times)
        .map(|(row, time)| format!("{time},{}\n", row.split_once(',').unwrap().1));
    format!("time,temp,event\n{}", rows.collect::<String>())
}

#[test]
fn every_way_of_saving_a_log_gives_the_same_steps() {
    let expected =
        fpn(&[&["run", &example("water-heater"), "--json"], &INPUTS[..]].concat()).exits(0).stdout;
    let with_unit = CLEAN.replace("time,temp,event", "Time (s), Temp (°C) ,EVENT");
    let texts = [
        CLEAN.to_owned(),
        format!("\u{feff}{}", CLEAN.replace('\n', "\r\n")),
        CLEAN.replace('\n', "\r").trim_end().to_owned(),
        CLEAN.replace(',', ";").replace('.', ","),
        CLEAN.replace(',', "\t").replace('.', ","),
        CLEAN.replace("20.5", "\"20,5\"").replace("1.5", "\"1,5\""),
        format!(
            "sep=;\nTemp\nBoiler room, north;;\n\n{}\n;;\n",
            CLEAN.replace(',', ";").replace("\n60", "\n\n;;\n60")
        ),
        CLEAN
            .lines()
            .enumerate()
            .map(|(row, line)| {
                format!("{},{line},\n", if row == 0 { "note" } else { "\"two,\nlines\"" })
            })
            .collect(),
        with_unit.clone(),
        with_times(["500", "2000", "60500", "95500", "96500"])
            .replace("event\n", "event\nms,°C,-\n"),
        with_times(["500", "2000", "60500", "95500", "96500"]).replace("time", "time_ms"),
        with_times(["1700000000", "1700000001.5", "1700000060", "1700000095", "1700000096"]),
        with_times(["23:59:00", "23:59:01.5", "0:00:00", "00:00:35", "00:00:36"]),
        with_times(["11:59:00 AM", "11:59:01.5 AM", "12:00:00 PM", "12:00:35 PM", "12:00:36 PM"]),
        with_times([
            "2026-03-04 10:00:00",
            "2026-03-04T10:00:01.5",
            "2026-03-04 10:01",
            "2026-03-04 10:01:35",
            "2026-03-04 10:01:36",
        ]),
        with_times([
            "2026-03-04T10:00:00Z",
            "2026-03-04T11:00:01.5+01:00",
            "2026-03-04T10:01:00Z",
            "2026-03-04T10:01:35Z",
            "2026-03-04T10:01:36Z",
        ]),
    ];
    for log in texts
        .map(String::into_bytes)
        .into_iter()
        .chain([utf16(&with_unit), windows_1252(&with_unit)])
    {
        let run = replay(&log).exits(0);
        assert_eq!(
            (run.stdout.as_str(), run.warnings().len()),
            (expected.as_str(), 0),
            "{}",
            String::from_utf8_lossy(&log)
        );
    }
}

#[test]
fn what_is_ambiguous_or_wrong_names_its_line_and_cause() {
    for (log, parts) in [
        (CLEAN.replace("temp", "tmp"), ["log.csv:1", "no column for `temp`"]),
        (CLEAN.replace("event", "temp"), ["log.csv:1", "same thing"]),
        (CLEAN.replace("45,", "45,5,,7"), ["log.csv:3", "5 cells"]),
        (CLEAN.replace("85", "\"1,085\""), ["log.csv:4", "ambiguous"]),
        (CLEAN.replace("85", "hot"), ["log.csv:4", "not a number"]),
        (CLEAN.replace("60", "1"), ["log.csv:4", "before that of the row above"]),
        (CLEAN.replace("reset", "rest"), ["log.csv:6", "did you mean `reset`"]),
        (CLEAN.replace("start", "\"start"), ["log.csv:2", "quote"]),
        (with_times(["03/04/2026 10:00"; 5]), ["log.csv:2", "day and month"]),
    ] {
        replay(log).fails(2, &parts);
    }
    assert_has(
        &replay(CLEAN.replace("temp", "temp (degF)")).exits(0).stderr,
        &["is in degF, but the model's unit is °C"],
    );
}

#[test]
fn a_row_ends_in_sample_unless_it_names_an_event() {
    let log = Folder::new();
    let lines = fpn(&[
        "run",
        &data("everything.toml"),
        "--json",
        "--csv",
        &log.write("log.csv", "sky,wind,temp,event\nsun,2.5,,\n,,7,gust\n"),
    ])
    .lines();
    assert_eq!(
        lines.iter().map(|line| line["input"].as_str().unwrap()).collect::<Vec<_>>(),
        ["sky=sun", "wind=2.5", "sample", "temp=7", "gust"]
    );
}

#[test]
fn no_name_in_a_spreadsheet_becomes_a_formula() {
    let run = fpn(&["run", &data("odd-names.toml"), "--format", "csv", "=1+1", "+1s"]).exits(0);
    let expected = "\u{feff}time,input,fired,clamped,'@out,</text><script>,\"'-2; 3, 4\",'@out.]]>,'@out.\\N\n0,'=1+1,'+there,0,0,0,1,0,0\n1,'+1s,,0,0,0,1,0,0\n";
    assert_eq!(run.stdout, expected);
}
