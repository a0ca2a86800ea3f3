//! Where a log's time comes from, which labels count, and what is said of both.

use crate::cases::case;
use crate::support::{Folder, Run, assert_has, fpn};

/// On a model that trips after 30 s above 100.
fn replay(log: &str, flags: &str) -> Run {
    let model = case("logs/model.toml");
    let arguments = ["run", &model, "--format", "csv", "--csv", log];
    fpn(&arguments.into_iter().chain(flags.split_whitespace()).collect::<Vec<_>>())
}

fn replay_text(text: &str, flags: &str) -> Run {
    replay(&Folder::new().write("log.txt", text), flags)
}

/// The readings, and the seconds that pass.
fn understood(run: &Run) -> (String, f64) {
    let rows: Vec<Vec<&str>> =
        run.stdout.lines().skip(1).map(|row| row.split(',').collect()).collect();
    let readings: Vec<&str> = rows.iter().filter_map(|row| row[1].strip_prefix("temp=")).collect();
    (readings.join(" "), rows.last().map_or(f64::NAN, |row| row[0].parse().unwrap()))
}

#[test]
fn each_case_gives_its_readings_and_its_time() {
    for (file, flags, readings, seconds, said) in [
        ("other-name-for-time.csv", "", "150 151", 60.0, "from `created_at` as dates and times"),
        ("label-ends-alike.txt", "", "20 21", 0.0, "stand still; left out `Set temp`"),
        ("unix-milliseconds.csv", "", "150 151", 1.0, "taken as milliseconds"),
        ("time-with-unit.txt", "", "150 151", 2.0, "from `Time` in milliseconds"),
        ("spreadsheet-days.csv", "", "150 151", 0.25, "may be a spreadsheet's days"),
        ("spreadsheet-days.csv", "--time-unit d", "150 151", 21_600.0, "in days"),
        ("no-header.csv", "--column time=1 --column temp=2", "69 150", 60.0, "read column 2"),
        ("unit-on-number.txt", "", "21.5 22.5", 0.0, "2 rows with no time"),
        ("printer-console.txt", "--column temp=T", "195.5 194.5", 0.0, "read `T`; left out `B`"),
        ("mixed-separators.csv", "", "150 151", 60.0, "2 rows over 1min"),
        ("loose-dates.csv", "", "150 151", 60.0, "left out nothing"),
    ] {
        let run = replay(&case(&format!("logs/{file}")), flags).exits(0);
        assert_eq!(understood(&run), (readings.to_owned(), seconds), "{file}");
        assert_has(&run.stderr, &[said]);
        assert_eq!(run.stderr.matches("note:").count(), 1);
    }
    assert!(replay(&case("logs/spreadsheet-days.csv"), "--time-unit s").warnings().is_empty());
    replay(&case("logs/no-header.csv"), "").fails(2, &["`--column time=1 --column temp=2`"]);
}

#[track_caller]
fn assert_a_minute(text: &str, flags: &str) {
    let run = replay_text(text, flags).exits(0);
    assert_eq!(understood(&run), ("150 151".to_owned(), 60.0), "{text}{}", run.stderr);
    assert!(!run.stderr.contains("no time"), "{text}{}", run.stderr);
}

#[test]
fn time_goes_by_many_titles_and_forms() {
    for (title, first, second) in [
        ("t", "0", "60"),
        ("t_ms", "5", "60005"),
        ("T (s)", "0", "60"),
        ("seconds", "1", "61"),
        ("elapsed", "0", "60"),
        ("Elapsed Time [min]", "2", "3"),
        ("uptime", "100", "160"),
        ("TimeUS", "0", "60000000"),
        ("time", "0 ms", "60000ms"),
        ("ts", "1767225600000000", "1767225660000000"),
        ("time", "1767225600000000000", "1767225660000000000"),
        ("time", "20260304095930", "20260304100030"),
        ("Zeitpunkt", "04.03.2026 10:00:00", "04.03.2026 10:01:00"),
        ("", "2026-03-04 10:00:00", "2026-03-04 10:01:00"),
        ("time", "4 Mar 2026 10:00:00", "4 Mar 2026 10:01:00"),
        ("time", "\"March 4, 2026 11:59:30 AM\"", "\"March 4, 2026 12:00:30 PM\""),
        ("time", "Sat Feb 28 23:59:30 2026", "Sun Mar  1 00:00:30 2026"),
        ("time", "2026-03-04 10:00:00 +0100", "2026-03-04 09:01:00 +0000"),
        ("time", "2026-03-04 10:00:00+0100", "2026-03-04T04:01:00-05:00"),
        ("time", "2026-03-04 10:00:00 CET", "2026-03-04 10:01:00 CET"),
        ("time", "12/03/2026 23:59:30", "13/03/2026 00:00:30"),
        ("time", "3/12/2026 23:59:30", "3/13/2026 0:00:30"),
        ("time", "[2026-03-04 10:00:00]", "[2026-03-04 10:01:00]"),
    ] {
        assert_a_minute(&format!("{title},temp\n{first},150\n{second},151\n"), "");
    }
    assert_a_minute("time,temp\n3/4/2026 23:59:30,150\n4/4/2026 0:00:30,151\n", "--date-order dmy");
    assert_a_minute("date,time,temp\n3/4/2026,23:59:30,150\n4/4/2026,0:00:30,151\n", "");
}

#[test]
fn a_console_s_lines_have_their_time_in_front_or_among_the_labels() {
    for (form, first, second) in [
        ("[@] temp: #", "2026-03-04 10:00:00", "2026-03-04 10:01:00"),
        ("[@] <inf> main: temp=#", "00:00:01.000,500", "00:01:01.000,500"),
        ("[@] temp: # C", "   12.000000", "   72.000000"),
        ("\u{1b}[0;32mI (@) boiler: temp: #\u{1b}[0m", "300", "60300"),
        ("@ - Recv: ok temp:# /215.0", "2026-03-04 10:00:00,120", "2026-03-04 10:01:00,120"),
        ("@ temp: # Set temp: 3", "10:00:00", "10:01:00"),
        ("time: @, temp: #", "2026-03-04 10:00:00", "2026-03-04 10:01:00"),
        ("uptime: @ min, temp: # min temp: 3", "1", "2"),
        ("t_ms=@ temp=#°C hum=40%", "0", "60000"),
        ("{\"t\": @, \"temp\": #}", "0", "60"),
    ] {
        let line = |time: &str, temp: &str| form.replace('@', time).replace('#', temp);
        assert_a_minute(&format!("{}\n{}\n", line(first, "150"), line(second, "151")), "");
    }
}

#[test]
fn columns_go_by_number_with_a_header_or_without() {
    for text in [
        "1,2,150\n61,1,151\n",
        "Boiler room\n0;x;150,0\n60;y;151,0\n",
        "a,b,c\n0,1,150\n60,1,151\n",
        "when_ms\tb\tc\n0\t1\t150\n60000\t1\t151\n",
        "10:00:00 7 150\n10:01:00 7 151\n",
    ] {
        assert_a_minute(text, "--column time=1 --column temp=3");
    }
    assert_a_minute("time,a,b\n0,1,150\n60,1,151\n", "--column temp=3");
    // Beside a name, a number is a header.
    assert_a_minute("time,2,1\n0,9,150\n60,9,151\n", "--column temp=1");
    replay_text("0,150\n", "--column temp=3").fails(2, &["no column 3"]);
}

#[test]
fn what_only_looks_like_time_is_left_out_by_name() {
    for (text, left_out) in [
        ("T,temp\n20,150\n21,151\n", "`T`"),
        ("t,temp\n21,150\n20,151\n", "`t`"),
        ("t (°C),temp\n20,150\n21,151\n", "`t (°C)`"),
        ("hours,minutes,seconds,temp\n1,1,5,150\n1,2,6,151\n", "`hours`, `minutes`, `seconds`"),
    ] {
        let run = replay_text(text, "").exits(0);
        assert_eq!(understood(&run).1, 0.0, "{text}");
        assert_has(run.warnings()[0], &["gives no time", left_out]);
    }
}

#[test]
fn what_cannot_be_told_is_refused_at_its_line() {
    for (text, parts) in [
        ("time,temp\n0,150\n60\t151\n", [":3:", "tabs between its cells, but the log has commas"]),
        ("date,time,temp\n3/4/2026,10:00,150\n4/4/2026,11:00,151\n", [":3:", "--date-order"]),
        (
            "time,temp\n2026-03-29 01:59 CET,1\n2026-03-29 03:00 CEST,1\n",
            [":3:", "not written like"],
        ),
        ("time,temp\n2026-02-30 10:00,150\n", [":2:", "not a time"]),
        ("time,temp\n0,12abc\n", [":2:", "not a number"]),
    ] {
        replay_text(text, "").fails(2, &parts);
    }
}
