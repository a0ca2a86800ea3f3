//! Fuzzy systems that their tools read differently, their scales, and what an export changes.

use fuzzy_petri_tools::{Format, Model, Options};
use xtask::board::Board;

use crate::c_files::put_by;
use crate::cases::case;
use crate::support::{Folder, Run, assert_has, assert_near, data, example, fpn, load, read};

fn system(name: &str) -> String {
    case(&format!("dialects/{name}"))
}

fn sample(model: &str, readings: &str, flags: &[&str]) -> (f64, Run) {
    let inputs: Vec<&str> = readings.split(' ').chain(["sample"]).collect();
    let run =
        fpn(&[&["run", model, "--json", "--scale", "auto"], flags, &inputs].concat()).exits(0);
    let outputs = run.lines().pop().unwrap()["outputs"].clone();
    (outputs.as_object().unwrap().values().next().unwrap().as_f64().unwrap(), run)
}

#[test]
fn each_dialect_gives_its_tool_s_answer_and_the_default_warns() {
    for (file, readings, usual, dialect, answer) in [
        ("and-after-or.fcl", "a=10 b=0 c=0", 50.0, "jfuzzylogic", 10.0),
        ("no-accumulation.fcl", "a=5 b=5 c=5", 50.0, "jfuzzylogic", 63.3),
        ("and-or-not-duals.fcl", "a=5 b=5 c=5", 39.5, "jfuzzylogic", 50.0),
        ("two-plateaus.fll", "a=5 b=3", 10.0, "pyfuzzylite", 50.0),
        ("sugeno-maximum.fll", "a=5 b=5", 66.7, "pyfuzzylite", 50.0),
        ("sugeno-maximum.fis", "a=5 b=5", 66.7, "octave", 50.0),
        ("negative-maximum.fis", "err=-10", -20.0, "matlab", -80.0),
    ] {
        for engine in ["device", "reference"] {
            let (first, run) = sample(&system(file), readings, &["--engine", engine]);
            assert_has(&run.stderr, &["depends on the dialect", &format!("`--dialect {dialect}`")]);
            let (second, run) =
                sample(&system(file), readings, &["--engine", engine, "--dialect", dialect]);
            assert!(!run.stderr.contains("--dialect"), "{}", run.stderr);
            assert_near(&[first, second], &[usual, answer], 0.3);
        }
    }
    let (value, run) =
        sample(&system("and-after-or.fcl"), "a=10 b=0 c=0", &["--dialect", "fuzzylite"]);
    assert!((value - 50.0).abs() < 0.1 && !run.stderr.contains("--dialect"));
    assert_has(
        &fpn(&["convert", &data("fan.fll"), "--dialect", "octave"]).stderr,
        &["does not count"],
    );
    for file in [
        data("fan.fis"),
        data("fan.fll"),
        system("unit-range.fis"),
        system("enabled-and-infinite.fcl"),
    ] {
        assert!(!fpn(&["convert", &file]).exits(0).stderr.contains("--dialect"), "{file}");
    }
}

/// The plateaus of `back` and `ahead` run from ±20 to ±80 at full height, and from ±10 to ±90 at half.
#[test]
fn matlab_s_maxima_go_by_absolute_value_in_every_engine() {
    let (folder, text) = (Folder::new(), read(system("negative-maximum.fis")));
    let across = text.replace("[0 20 80 100]", "[-50 -30 80 100]");
    for (text, method, answers) in [
        (&text, "'lom'", [-80.0, -90.0, 80.0]),
        (&text, "'som'", [-20.0, -10.0, 20.0]),
        (&across, "'som'", [-20.0, 0.0, 0.0]),
    ] {
        let file = folder.write("system.fis", text.replace("'lom'", method));
        let toml = folder.path("system.toml");
        fpn(&["convert", &file, "--dialect", "matlab", "-o", &toml]).exits(0);
        for engine in ["device", "reference"] {
            let found = [-10, 0, 10]
                .map(|err| sample(&toml, &format!("err={err}"), &["--engine", engine]).0);
            assert_near(&found, &answers, 0.5);
        }
        let body = "for (int32_t err = -10; err <= 10; err += 10) {
            m_read_err(&s, err); m_event(&s, M_EVENT_SAMPLE); put_number((uint32_t)m_output_drive(&s, 0, 2000)); }";
        let found: Vec<f64> =
            put_by(&toml, &[], body).into_iter().map(|own| f64::from(own) / 10.0 - 100.0).collect();
        assert_near(&found, &answers, 0.5);
    }
}

#[test]
fn a_resolution_that_moves_the_source_s_result_is_told() {
    let (value, run) = sample(&system("narrow-output-term.fll"), "offset=0.1", &[]);
    assert_near(&[value], &[0.598], 0.02);
    assert_has(&run.stderr, &["resolution of 100 samples", "it gives 1.5"]);
    let finer = read(system("narrow-output-term.fll")).replace("Centroid 100", "Centroid 10000");
    assert_eq!(sample(&Folder::new().write("finer.fll", finer), "offset=0.1", &[]).1.stderr, "");
}

#[test]
fn fcl_as_its_tools_write_it_imports() {
    // Only one symmetric term fires, or two alike, so the answer is a centre.
    for (file, readings, answer) in [
        ("enabled-and-infinite.fcl", "t=20", 45.0),
        ("consequent-in-parentheses.fcl", "t=24 h=50", 45.0),
        ("range-in-declaration.fcl", "a=5 b=0 c=0", 90.0),
    ] {
        assert_near(&[sample(&system(file), readings, &[]).0], &[answer], 0.05);
    }
    let edited = |file: &str, from: &str, to: &str| {
        Model::parse(
            read(system(file)).replace(from, to).as_bytes(),
            Format::Fcl,
            &Options::default(),
        )
    };
    assert_has(
        &edited("range-in-declaration.fcl", "(0 .. 10)", "(-5 .. 20)").unwrap().to_toml(),
        &["[-5, 20]"],
    );
    assert_has(
        &edited("enabled-and-infinite.fcl", "TRUE", "FALSE").unwrap_err().to_string(),
        &["`ENABLED : FALSE`"],
    );
}

#[test]
fn pasted_text_reads_as_clean_text() {
    let clean = read(example("thermostat"));
    let fcl = read(system("and-after-or.fcl"));
    for (format, clean, pasted) in [
        (Format::Toml, &clean, format!("```toml\n{clean}```\n")),
        (Format::Toml, &clean, clean.replace("range = ", "range\u{a0}=\u{a0}")),
        (Format::Toml, &clean, clean.replace("setpoint - temp", "setpoint – temp")),
        (Format::Fcl, &fcl, fcl.replace("RULE 1", "\u{1b}[32mRULE\u{1b}[0m 1")),
    ] {
        let parsed = |text: &str| {
            Model::parse(text.as_bytes(), format, &Options::default()).unwrap().to_toml()
        };
        assert!(pasted != *clean && parsed(&pasted) == parsed(clean), "{pasted}");
    }
    assert_eq!(Model::from_toml("name\u{a0}= 'a\u{a0}b'").unwrap().name(), "a\u{a0}b");
    assert_has(&Model::from_toml("name = 'a'\0\n").unwrap_err().to_string(), &[":1:11", "NUL"]);
}

#[test]
fn with_a_scale_of_its_own_choosing_the_c_takes_a_fraction() {
    let unit = system("unit-range.fis");
    let body = "m_read_err(&s, M_SCALE_ERR * 4 / 10); m_event(&s, M_EVENT_SAMPLE);
        put_number((uint32_t)m_output_drive(&s, 0, 10000));";
    let found = f64::from(put_by(&unit, &["--scale", "auto"], body)[0]) / 1e4;
    assert_near(&[found], &[sample(&unit, "err=0.4", &["--engine", "reference"]).0], 0.001);
    let rust =
        Model::load(&unit, &Options::default().scale_auto()).unwrap().to_rust(&Options::default());
    assert_has(&rust.unwrap(), &["pub mod scale", "pub const ERR: i32 = 10000;"]);
    // A scale that the model gives stays.
    let heater = example("water-heater");
    assert_eq!(
        fpn(&["convert", &heater, "--scale", "auto"]).stdout,
        fpn(&["convert", &heater]).stdout
    );
}

#[test]
fn the_advice_on_a_scale_can_be_pasted() {
    let folder = Folder::new();
    let text = read(system("unit-range.fis"))
        .replace("'err'", "'the err'")
        .replace("[-1 1]", "[-0.001 0.001]");
    let file = folder.write("tiny.fis", text);
    let advice = fpn(&["convert", &file]).stderr;
    for flag in advice
        .split('`')
        .filter(|part| part.starts_with("--scale"))
        .chain(["--scale 'the err=10000000'"])
    {
        assert_has(&advice, &[flag]);
        let line = format!("{} convert {file} {flag}", crate::support::FPN);
        assert_eq!(
            Run::of(std::process::Command::new("sh").args(["-c", &line]), b"").exits(0).stderr,
            ""
        );
    }
}

#[test]
fn a_scaled_import_replays_a_log_in_milliseconds_on_a_cortex_m0() {
    let (folder, unit) = (Folder::new(), system("unit-range.fis"));
    let log = folder.write("log.csv", "t_ms,err\n0,-0.83\n250,0.4\n1000,0.07\n");
    let arguments = ["run", &unit, "--scale", "auto", "--csv", &log, "--json"];
    let desktop = fpn(&arguments).exits(0);
    assert_has(&desktop.stderr, &["3 rows over 1s, with the time from `t_ms` in milliseconds"]);
    let model = Model::load(&unit, &Options::default().scale_auto()).unwrap();
    let inputs: Vec<_> = desktop
        .lines()
        .iter()
        .map(|line| model.input(line["input"].as_str().unwrap()).unwrap())
        .collect();
    let compiled = crate::support::compile(&model);
    let script = fuzzy_petri_tools::cli::Script::new(
        &compiled,
        fuzzy_petri_tools::cli::Task::Run(None),
        &inputs,
    );
    let seen = fuzzy_petri_tools::cli::Emulator::run(&Board::Microbit, &script).unwrap();
    let on_board: Vec<f64> =
        seen.iter().map(|step| f64::from(step.outputs[0]) / 65_535.0).collect();
    let expected: Vec<f64> =
        desktop.lines().iter().map(|line| line["outputs"]["drive"].as_f64().unwrap()).collect();
    assert_near(&on_board, &expected, 1e-12);

    // The same readings as integers, through the C.
    fpn(&["compile", &unit, "--scale", "auto", "-o", &folder.path("m.c")]).exits(0);
    let row = |hundredths: i32| {
        format!(
            "m_read_err(&s, M_SCALE_ERR * {hundredths} / 100); m_event(&s, 0); put_number((uint32_t)m_output_drive(&s, 0, 65535));"
        )
    };
    let main = folder.write("main.c", crate::c_files::program_of(&[-83, 40, 7].map(row).concat()));
    let (machine, program) = (xtask::c::Machine::Microbit, folder.root().join("program"));
    machine.build(&[main, folder.path("m.c")], &program).unwrap();
    let from_c: Vec<f64> =
        machine.rows(&program).unwrap()[0].iter().map(|&own| f64::from(own) / 65_535.0).collect();
    assert_near(&from_c, &[expected[1], expected[4], expected[7]], 0.001);
}

#[test]
fn an_export_says_what_it_changes() {
    let (folder, gappy) = (Folder::new(), system("export-default.toml"));
    let export = |model: &str, name: &str| {
        fpn(&["convert", model, "--scale", "a=1000", "-o", &folder.path(name)]).exits(0)
    };
    assert_has(&export(&gappy, "out.fis").stderr, &["`y` changes", "no place for the scale"]);
    let changes = |text: &str, format| {
        let warnings = crate::support::model(text).export_warnings(format).unwrap();
        warnings.iter().map(ToString::to_string).collect::<Vec<_>>().join("\n")
    };
    let (text, lapsing) =
        (read(&gappy), read(&gappy).replace("default = 0", "default = 0\nhold = false"));
    assert_has(&changes(&lapsing, Format::Fis), &["its default of 0 becomes 50"]);
    assert_has(&changes(&text, Format::Fis), &["its default of 0 becomes 50", "holds"]);
    assert_eq!([changes(&text, Format::Fll), changes(&lapsing, Format::Fll)], ["", ""]);
    let coarse = read(system("export-shoulder.toml")).replace("[0, 10]", "[0, 10]\nstep = 5");
    assert_has(&changes(&coarse, Format::Fll), &["where the model gives"]);
    assert_has(
        &changes(&text.replace("default = 0", "default = 0\nmethod = 'mean_of_max'"), Format::Fll),
        &["first plateau"],
    );
}

/// Octave's `trimf` needs a < b < c, and its `trapmf` a < b <= c < d.
#[test]
fn an_export_has_no_vertical_edge_and_means_the_same() {
    let text = read(system("export-shoulder.toml"));
    let inner =
        text.replace("rising(0, 10)", "rectangle(4, 10)").replace("(60, 80, 100)", "(60, 60, 100)");
    for model in [load(&system("export-shoulder.toml")), crate::support::model(&inner)] {
        let fis = model.to_fis().unwrap();
        for line in fis.lines().filter(|line| line.starts_with("MF")) {
            let numbers = line.split(['[', ']']).nth(1).unwrap().split(' ');
            let numbers: Vec<f64> = numbers.map(|number| number.parse().unwrap()).collect();
            assert!(
                numbers[0] < numbers[1] && numbers[numbers.len() - 2] < numbers[numbers.len() - 1],
                "{line}"
            );
        }
        assert!(model.export_warnings(Format::Fis).unwrap().is_empty());
    }
}
