//! Small files in the shapes that people really have. Their answers were worked out from the
//! source tools' definitions.

use std::collections::HashSet;

use fuzzy_petri::{Input, OutputId, VariableId};
use fuzzy_petri_tools::{Format, Model, Options};

use crate::support::engines::device;
use crate::support::{Folder, assert_has, assert_near, compile, data, example, fpn, load, read};

pub fn case(name: &str) -> String {
    data(&format!("cases/{name}"))
}

fn last_y(model: &str, readings: &str, engine: &str) -> f64 {
    let inputs = readings.split(' ').flat_map(|x| [format!("x={x}"), "sample".to_owned()]);
    let arguments =
        ["run", model, "--json", "--engine", engine].map(str::to_owned).into_iter().chain(inputs);
    let lines = fpn(&arguments.collect::<Vec<_>>()).exits(0).lines();
    lines.last().unwrap()["outputs"]["y"].as_f64().unwrap()
}

#[test]
fn fuzzy_systems_give_their_sources_outputs() {
    let folder = Folder::new();
    for row in read(case("fuzzy/answers.tsv")).lines().skip(1) {
        let [file, readings, y] = row.split('\t').collect::<Vec<_>>()[..] else { panic!("{row}") };
        let (source, converted) = (case(&format!("fuzzy/{file}")), folder.path("converted.toml"));
        fpn(&["convert", &source, "-o", &converted]).exits(0);
        for (model, engine) in [(&source, "device"), (&source, "reference"), (&converted, "device")]
        {
            assert_near(&[last_y(model, readings, engine)], &[y.parse().unwrap()], 0.02);
        }
    }
}

fn edited(file: &str, edits: &[(&str, &str)]) -> String {
    edits.iter().fold(read(case(file)), |text, (from, to)| {
        assert!(text.contains(from), "{from}");
        text.replacen(from, to, 1)
    })
}

#[test]
fn what_matlab_accepts_gives_what_it_gives() {
    let folder = Folder::new();
    let y = |edits: &[(&str, &str)], x: &str| {
        last_y(&folder.write("edited.fis", edited("fuzzy/spike-outputs.fis", edits)), x, "device")
    };
    // At 3, `high` is 0.3. The edges of this trapezoid cross at 4, so it is 3/8 there.
    assert_near(
        &[y(&[("'trimf',[-10 0 10]", "'trapmf',[0 8 2 8]")], "3")],
        &[(7.5 + 24.0) / 0.675],
        0.02,
    );
    assert_near(
        &[y(&[("[-10 0 10]", "[-10 0 10 0 0]"), ("[0 10 20]", "[0 10 20 20]")], "3")],
        &[38.0],
        0.02,
    );
    // Beside a term with an area, a spike weighs nothing. Nor does a term outside the range.
    assert_near(&[y(&[("[20 20 20]", "[0 20 40]")], "3")], &[20.0], 0.02);
    assert_near(&[y(&[("[20 20 20]", "[200 210 220]")], "3")], &[80.0], 0.02);
}

#[test]
fn a_term_that_no_grid_can_follow_is_named() {
    let teeth: String = (0..200).map(|at| format!("{} {} ", at * at, at % 2)).collect();
    let text = edited(
        "fuzzy/narrow-term-in-wide-range.fis",
        &[("'trapmf',[0 0 1 3]", &format!("'discretemf',[{teeth}]"))],
    );
    let error = Model::parse(text.as_bytes(), Format::Fis, &Options::default()).unwrap_err();
    assert_has(&error.to_string(), &["faithful", "`x.low`", ":18:"]);
}

#[test]
fn a_system_with_no_gap_keeps_format_1_and_one_with_a_gap_gets_format_2() {
    let format = |file: &str| fpn(&["inspect", &case(file), "--json"]).json()["format"].clone();
    assert_eq!([format("fuzzy/small-range.fis"), format("fuzzy/no-rule-fires.fis")], [1, 2]);
}

/// Integer and float readings find the same grid value as text does, where a grid is in pieces.
#[test]
fn a_scale_lets_firmware_reach_the_grid() {
    let small = case("fuzzy/small-range.fis");
    assert_has(
        &fpn(&["convert", &small]).exits(0).stderr,
        &["only 3 of the 10001", "--scale x=10000"],
    );
    assert_eq!(fpn(&["convert", &small, "--scale", "x=10000"]).exits(0).stderr, "");
    fpn(&["convert", &small, "--scale", "z=10"]).fails(2, &["`z`", "`x`"]);
    for (file, scale, readings) in
        [("small-range", 1_000, -1_100..1_100), ("narrow-term-in-wide-range", 4_000, 3_000..13_000)]
    {
        let options = Options::default().scale("x", scale.into());
        let model = Model::load(case(&format!("fuzzy/{file}.fis")), &options).unwrap();
        let compiled = compile(&model);
        assert!(compiled.image().len() < 20_000);
        let after = |reading: Input<'_>| {
            let mut device = device(compiled.net());
            device.step(reading).unwrap();
            model.input("sample").unwrap().lend(|sample| device.step(sample)).unwrap();
            device.output(OutputId::new(0))
        };
        for reading in readings {
            let value = f64::from(reading) / f64::from(scale);
            let expected = model.input(&format!("x={value}")).unwrap().lend(after);
            assert_eq!(after(Input::Reading(VariableId::new(0), reading)), expected, "{value}");
            if reading % 4 == 0 {
                assert_eq!(
                    after(Input::FloatReading(VariableId::new(0), value as f32)),
                    expected,
                    "{value}"
                );
            }
        }
    }
}

/// The inputs apart from time, the seconds in all, and the warnings.
fn replayed(log: &str, flags: &[&str]) -> (String, f64, String) {
    let run =
        fpn(&[&["run", &example("water-heater"), "--format", "csv", "--csv", log], flags].concat())
            .exits(0);
    let rows: Vec<Vec<&str>> =
        run.stdout.lines().skip(1).map(|row| row.split(',').collect()).collect();
    let inputs: Vec<&str> =
        rows.iter().map(|row| row[1]).filter(|input| !input.starts_with("'+")).collect();
    (inputs.join(" "), rows.last().unwrap()[0].parse().unwrap(), run.warnings().join("\n"))
}

#[test]
fn logs_give_their_inputs() {
    for (file, flags, inputs, seconds, warning) in [
        ("event-case.csv", &[][..], "temp=20 start temp=45 temp=58 stop", 20.0, ""),
        ("missing-cells.csv", &[], "temp=20 start temp=58", 50.0, "skipped 4 cells"),
        (
            "other-column-names.csv",
            &["--column", "temp=Temperature"],
            "temp=20 start temp=45 temp=58",
            20.0,
            "",
        ),
        ("serial-monitor.txt", &[], "temp=20 start temp=90 temp=40 reset", 39.0, ""),
        ("serial-plotter.txt", &[], "temp=20.5 temp=45 temp=58", 0.0, "gives no time"),
        (
            "one-reading-a-row.csv",
            &["--column", "temp=sensor.tank"],
            "temp=20.5 temp=58",
            30.0,
            "skipped 1 cell ",
        ),
    ] {
        let (seen, total, warnings) = replayed(&case(&format!("logs/{file}")), flags);
        assert_eq!((seen.as_str(), total), (inputs, seconds), "{file}");
        assert_eq!(warnings.lines().count(), usize::from(!warning.is_empty()), "{warnings}");
        assert_has(&warnings, &[warning]);
    }
    let without_flag = |file: &str| fpn(&["run", &example("water-heater"), "--csv", &case(file)]);
    without_flag("logs/other-column-names.csv").fails(2, &["--column temp=Temperature"]);
    without_flag("logs/one-reading-a-row.csv").fails(2, &["--column temp=sensor.tank"]);
}

#[test]
fn sketches_and_exports_vary() {
    let folder = Folder::new();
    for (log, flags) in [
        (
            "10:00:00.000 -> Booting\n10:00:01.000 -> Temp: 20.00 C Hum: 3\n10:00:01.000 -> START\n10:00:03.000 -> Temp: 45\n",
            &[][..],
        ),
        ("millis:500\tT:20\tevent:start\nmillis:2500\tT:45\n", &["--column", "temp=T"]),
        ("millis  temp event\n0 20 start\nmillis temp event\n2000   45\n", &[]),
        (
            "uptime_ms,temp,what\n0,20,start\n2000,45,\n",
            &["--column", "time=uptime_ms", "--column", "event=what"],
        ),
        (
            "entity_id,state,last_changed\nsensor.temp,20,2026-03-04T14:05:00Z\nsensor.temp,45,2026-03-04T14:05:02Z\n\
             select.mode,Start,2026-03-04T14:05:01Z\n",
            &["--column", "event=select.mode"],
        ),
    ] {
        let (inputs, seconds, _) = replayed(&folder.write("log.txt", log), flags);
        assert_eq!((inputs.as_str(), seconds), ("temp=20 start temp=45", 2.0), "{log}");
    }
    fpn(&["run", &example("water-heater"), "--csv", &folder.write("log.txt", "temp:20,5\n")])
        .fails(2, &["decimal comma"]);
}

#[test]
fn editors_nets_keep_their_behaviour_or_are_refused_by_name() {
    let reach = |file: &str| fpn(&["reach", &case(&format!("pnml/{file}.pnml")), "--json"]);
    for (file, markings, edges) in
        [("subprocess", 3, 2), ("arcs-by-other-names", 2, 1), ("capacity", 4, 3), ("wrapped", 2, 1)]
    {
        let found = reach(file).json();
        assert_eq!([&found["markings"], &found["edges"]], [markings, edges], "{file}");
    }
    reach("inhibitor-element").fails(2, &["`inhibitorArc`", ":11:"]);
    reach("delay").fails(2, &["`delay`", ":8:"]);
}

#[test]
fn an_export_gives_each_node_its_own_position() {
    let model = load(&data("everything.toml"));
    let text = model.to_pnml();
    let document = roxmltree::Document::parse(&text).unwrap();
    let positions = document.descendants().filter(|node| node.has_tag_name("position"));
    let distinct: HashSet<_> =
        positions.map(|node| (node.attribute("x"), node.attribute("y"))).collect();
    assert_eq!(distinct.len(), model.places().len() + model.transitions().len());
}

#[test]
fn a_plot_starts_at_the_start_and_shows_a_short_pulse_as_short() {
    let svg = fpn(&["plot", &case("plot/pulse.toml"), "--csv", &case("plot/pulse.csv"), "-o", "-"])
        .exits(0)
        .stdout;
    let document = roxmltree::Document::parse(&svg).unwrap();
    let lines = document.descendants().filter(|node| node.has_tag_name("polyline"));
    let points = lines
        .filter_map(|line| line.attribute("points"))
        .max_by_key(|points| points.len())
        .unwrap();
    let xs: Vec<f64> = points
        .split_whitespace()
        .map(|point| point.split(',').next().unwrap().parse().unwrap())
        .collect();
    // The axis runs a twentieth past the log's 400 s.
    let seconds: Vec<f64> =
        xs.iter().map(|x| 420.0 * (x - xs[0]) / (xs[xs.len() - 1] - xs[0])).collect();
    // The coil's line bends only at the pulse, a quarter of the way along.
    assert!(seconds.len() > 2);
    seconds[1..seconds.len() - 1].iter().for_each(|&second| assert_near(&[second], &[100.0], 1.0));
    let bands = document.descendants().filter(|node| node.attribute("fill") == Some("#009E73"));
    let widths: Vec<_> = bands.filter_map(|band| band.attribute("width")).collect();
    assert!(widths.len() == 3 && matches!(widths[0], "1" | "2"), "{widths:?}");
}

#[test]
fn names_that_shout_alike_get_constants_of_their_own() {
    let folder = Folder::new();
    for events in ["'a_b', 'aB', 'a_b_2'", "'a_b_2', 'a_b', 'aB'", "'a_b', 'a_b_2', 'aB', 'A_B_3'"]
    {
        let model = folder.write("model.toml", format!("events = [{events}]"));
        let rust = fpn(&["compile", &model, "--emit", "rust", "-o", "-"]).exits(0).stdout;
        let constants: HashSet<&str> = rust
            .lines()
            .filter(|line| line.contains("EventId"))
            .filter_map(|line| line.split(':').next())
            .collect();
        assert_eq!(constants.len(), events.split(',').count());
    }
}
