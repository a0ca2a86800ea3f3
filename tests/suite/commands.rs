//! The command line's contract: JSON, exit codes, and files.

use std::process::Command;

use serde_json::json;

use crate::support::{BIT, FPN, Folder, Run, assert_has, assert_near, data, example, fpn, read};

#[test]
fn the_paper_s_commands_work_on_a_model_and_on_its_image() {
    let (folder, valve) = (Folder::new(), example("water-valve"));
    let image = folder.path("valve.fpn");
    let bytes = fpn(&["compile", &valve, "-o", &image, "--json"]).json()["bytes"].clone();
    assert_eq!(bytes, std::fs::metadata(&image).unwrap().len());
    assert_eq!(fpn(&["inspect", &image, "--json"]).json()["transitions"], 6);
    for (source, engine) in [(&valve, "device"), (&valve, "reference"), (&image, "device")] {
        let marking = fpn(&["fire", source, "flux_almost_large", "--json", "--engine", engine])
            .json()["marking"]
            .clone();
        assert_near(
            &["high", "medium", "low"].map(|place| marking[place].as_f64().unwrap()),
            &[0.9, 0.1_f64.sqrt(), 0.1],
            BIT,
        );
        assert_near(&[fpn(&["accept", source, "flux.medium", "--json", "--engine", engine]).json()["degree"].as_f64().unwrap()], &[0.9], BIT);
        fpn(&["fire", source, "open_hot", "open_hot", "--engine", engine])
            .fails(1, &["`open_hot` is not enabled"]);
        fpn(&["fire", source, "open_hut", "--engine", engine])
            .fails(2, &["did you mean `open_hot`"]);
    }
    fpn(&["accept", &image, "--engine", "reference"]).fails(2, &["needs the model"]);
    fpn(&["compile", &valve, "-o", &image, "--no-names"]).exits(0);
    fpn(&["accept", &image, "flux.medium"]).fails(2, &["no names"]);
    assert_eq!(
        fpn(&["reach", &valve, "--json"]).json(),
        json!({ "markings": 7, "edges": 6, "deadlocks": 6 })
    );
}

#[test]
fn extending_and_converting_keep_the_language() {
    let (folder, valve) = (Folder::new(), example("water-valve"));
    let (extended, automaton, net) =
        (folder.path("extended.toml"), folder.path("automaton.toml"), folder.path("net.pnml"));
    fpn(&["extend", &valve, "-o", &extended]).exits(0);
    assert!(
        !read(&extended).contains("more_words")
            && read(&extended) == fpn(&["extend", &valve]).stdout
    );
    fpn(&["convert", &valve, "--to", "automaton", "-o", &automaton]).exits(0);
    fpn(&["convert", &automaton, "--to", "net", "-o", &net]).exits(0);
    for other in [extended, automaton, net] {
        assert_eq!(fpn(&["equiv", &valve, &other, "--json"]).json()["equal"], true);
    }
    let changed = folder.write("changed.toml", read(&valve).replace("final = 0.4", "final = 0.3"));
    assert_eq!(
        fpn(&["equiv", &valve, &changed, "--json"]).exits(1).lines()[0]["trace"],
        json!(["flux.small"])
    );
}

#[test]
fn the_paper_s_commands_refuse_a_controller_by_its_feature() {
    let heater = example("water-heater");
    for command in [
        &["fire", "start"][..],
        &["accept", "start"],
        &["extend"],
        &["reach"],
        &["convert", "--to", "automaton"],
    ] {
        fpn(&[&command[..1], &[heater.as_str()], &command[1..]].concat())
            .fails(2, &["`idle` is a `crisp` place"]);
    }
}

#[test]
fn run_takes_arguments_a_file_or_standard_input() {
    let (folder, heater) = (Folder::new(), example("water-heater"));
    let expected = fpn(&["run", &heater, "--json", "start", "temp=120", "+30s"]).exits(0);
    let lines = expected.lines();
    let tripped = json!({ "input": "temp=120", "fired": ["overheat"], "marking": { "tripped": 1.0, "heater.off": 1.0 }, "outputs": { "heater": 0.0 }, "clamped": true, "broken": [] });
    assert_eq!((&lines[1], &lines[2]["fired"]), (&tripped, &json!(["cool_down"])));
    let text = "# a trip\r\nstart\r\n\r\n temp=120\r\n+30s";
    assert_eq!(
        fpn(&["run", &heater, "--json", "--inputs", &folder.write("inputs", text)]).stdout,
        expected.stdout
    );
    for source in [&["--inputs", "-"][..], &["-"], &[]] {
        assert_eq!(
            Run::of(
                Command::new(FPN).args(["run", &heater, "--json"]).args(source),
                text.as_bytes()
            )
            .stdout,
            expected.stdout
        );
    }
    for (input, cause) in [
        ("temp=NaN", "not a number"),
        ("temp=1,5", "comma"),
        ("tmp=3", "did you mean `temp`"),
        ("30s", "`+30s`"),
    ] {
        let run = fpn(&["run", &heater, "start", input]);
        assert!(run.stdout.is_empty());
        run.fails(2, &[cause]);
    }
}

#[test]
fn a_file_is_never_written_over_an_input_or_in_part() {
    let (folder, text) = (Folder::new(), read(example("water-valve")));
    let valve = folder.write("valve.toml", &text);
    std::os::unix::fs::symlink(&valve, folder.path("link.toml")).unwrap();
    let whole = folder.write("whole.toml", "parts.valve = { file = 'valve.toml' }");
    for (command, source, target) in [
        ("compile", &valve, "valve.toml"),
        ("extend", &valve, "./link.toml"),
        ("convert", &whole, "valve.toml"),
    ] {
        fpn(&[command, source, "-o", &folder.path(target)]).fails(2, &["is an input"]);
    }
    let kept = folder.write("kept.fpn", "old");
    fpn(&["compile", &folder.write("bad.toml", "places = 3"), "-o", &kept]).exits(2);
    fpn(&["compile", &valve, "-o", &folder.path("no/such/folder.fpn")]).fails(2, &["cannot write"]);
    assert_eq!(
        (read(&valve), read(&kept).as_str(), std::fs::read_dir(folder.root()).unwrap().count()),
        (text, "old", 5)
    );
}

#[test]
fn every_command_has_an_example_and_a_completion() {
    let (help, completions) =
        (fpn(&["--help"]).exits(0).stdout, fpn(&["completions", "bash"]).exits(0).stdout);
    let commands = help
        .split("Commands:\n")
        .nth(1)
        .unwrap()
        .lines()
        .map_while(|line| line.split_whitespace().next());
    let commands: Vec<&str> = commands.filter(|&command| command != "help").collect();
    assert_eq!(commands.len(), 23);
    for command in commands {
        assert_has(
            &fpn(&[command, "--help"]).exits(0).stdout,
            &["Example", &format!("\n  fpn {command} ")],
        );
        assert_has(&completions, &[command]);
    }
}

#[test]
fn on_a_terminal_run_is_a_prompt() {
    use serialport::SerialPort;
    use std::io::{Read, Write};

    let (mut keyboard, terminal) = serialport::TTYPort::pair().unwrap();
    keyboard.set_timeout(std::time::Duration::from_secs(20)).unwrap();
    let stdin =
        std::fs::File::options().read(true).write(true).open(terminal.name().unwrap()).unwrap();
    let mut command = Command::new(FPN);
    command
        .args(["run", &example("water-heater")])
        .env("TERM", "dumb")
        .stdout(stdin.try_clone().unwrap())
        .stderr(stdin.try_clone().unwrap());
    let mut child = command.stdin(stdin).spawn().unwrap();
    keyboard.write_all(b"strat\nstart temp=90\nquit\n").unwrap();
    let (mut screen, mut buffer) = (String::new(), [0; 256]);
    while !screen.contains("+30s\n") && !screen.contains("+30s\x1b") {
        let length = keyboard.read(&mut buffer).unwrap_or_else(|error| panic!("{error}: {screen}"));
        screen += &String::from_utf8_lossy(&buffer[..length]);
    }
    assert!(child.wait().unwrap().success());
    assert_has(&screen, &["idle", "can fire", "did you mean `start`", "overheat", "tripped"]);
}

#[test]
fn a_program_prints_as_its_snapshot() {
    let printed = fpn(&["inspect", &example("water-heater"), "--program"]).exits(0).stdout;
    assert_eq!(printed, read(data("water-heater.program")));
}
