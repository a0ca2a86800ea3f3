//! What a script sees of a failure or a limit.

use std::process::{Command, Stdio};

use fuzzy_petri_tools::{Options, Search, Verdict};

use crate::cases::case;
use crate::support::{FPN, Folder, Run, assert_has, example, fpn, model, read};

const BROKEN: &str = "places.a = { crisp = true, initial = 1 }\nrequirements.r.never = 'a'";

/// With its results going to a pipe that nothing reads.
fn unread(line: &str) -> i32 {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let mut shell = Command::new("sh");
    shell.args(["-c", line, FPN]).stdout(writer).stderr(Stdio::null());
    shell.status().unwrap().code().unwrap()
}

#[test]
fn a_closed_pipe_changes_no_exit_code() {
    let (folder, heater) = (Folder::new(), example("water-heater"));
    let (broken, other) =
        (folder.write("broken.toml", BROKEN), folder.write("other.toml", "places.a.crisp = true"));
    let log = folder.write("log.csv", format!("temp\n{}hot\n", "20\n".repeat(1_000)));
    for (line, code) in [
        (format!("$0 check {broken}"), 1),
        (format!("$0 check {broken} --json"), 1),
        (format!("$0 equiv {broken} {other}"), 1),
        (format!("$0 run {heater} --csv {log}"), 2),
        (format!("printf 'start\\nstrat\\n' | $0 run {heater}"), 2),
        (format!("printf 'start\\nstop\\n' | $0 run {heater}"), 0),
        (format!("yes start | $0 run {heater}"), 2),
        (format!("$0 check {heater}"), 0),
    ] {
        assert_eq!(unread(&line), code, "{line}");
    }
}

#[test]
fn unknown_exits_with_2_unless_another_requirement_is_violated() {
    let counters = case("models/three-counters.toml");
    assert_has(&fpn(&["check", &counters, "--max-states", "50"]).exits(2).stdout, &["50 states"]);
    let both = format!("{}\nat_once = {{ never = 'x == 0' }}", read(&counters));
    fpn(&["check", &Folder::new().write("both.toml", both), "--max-states", "50"]).exits(1);
}

#[test]
fn unknown_names_the_limit_that_stopped_the_search() {
    // Only counting milliseconds shows that the quick timer always wins.
    let race = model(
        "events = ['go']
        places = { a = { crisp = true, initial = 1 }, b = { crisp = true, initial = 1 }, c.crisp = true, d.crisp = true }
        transitions.slow = { from = ['a'], after = '200001ms', to = ['c'] }
        transitions.quick = { from = ['b'], after = '200000ms', to = ['d'] }
        requirements.r.never = 'c and b'",
    );
    let why = |options: Options| match &race
        .check(&options.search(Search::Explicit))
        .unwrap()
        .requirements[0]
        .verdict
    {
        Verdict::Unknown(why) => why.clone(),
        other => panic!("{other:?}"),
    };
    let short_of_memory = why(Options::default().memory_limit(1 << 20));
    assert!(
        short_of_memory.contains("--memory-limit") && !short_of_memory.contains("--max-states")
    );
    assert_has(&why(Options::default().max_states(1_000)), &["1000 states (`--max-states`)"]);
}

/// The seconds on a processor and the most kilobytes, which other tests do not disturb.
fn measured(arguments: &[&str]) -> (Run, f64, f64) {
    xtask::toolchain::require("/usr/bin/time", &["time"]).unwrap();
    let run =
        Run::of(Command::new("/usr/bin/time").args(["-f", "%U %M", FPN]).args(arguments), b"");
    let (seconds, kilobytes) = run.stderr.lines().last().unwrap().split_once(' ').unwrap();
    let (seconds, kilobytes) = (seconds.parse().unwrap(), kilobytes.parse().unwrap());
    (run, seconds, kilobytes)
}

#[test]
fn a_search_keeps_to_its_time_and_its_memory() {
    let (run, seconds, _) =
        measured(&["check", &case("models/slow-moves.toml"), "--time-limit", "500ms"]);
    assert_has(&run.exits(2).stdout, &["--time-limit"]);
    assert!(seconds < 1.0, "{seconds}");
    let counters = case("models/three-counters.toml");
    let (run, _, kilobytes) =
        measured(&["check", &counters, "--search", "explicit", "--memory-limit", "100MiB"]);
    assert_has(&run.exits(2).stdout, &["100 MiB"]);
    assert!(kilobytes < 125.0 * 1_024.0, "{kilobytes}");
}

#[test]
fn a_symbolic_search_needs_no_stack_of_its_caller() {
    const PLACES: usize = 1_500;
    let ring = (0..PLACES).map(|at| {
        let (marked, next) = (u8::from(at == 0), (at + 1) % PLACES);
        format!("places.p{at}.initial = {marked}\ntransitions.t{at} = {{ from = ['p{at}'], on = 'go', to = ['p{next}'] }}\n")
    });
    let ring = model(&format!("events = ['go']\n{}", ring.collect::<String>()));
    let reach = move || ring.reach(&Options::default().search(Search::Symbolic)).unwrap().markings;
    assert_eq!(
        std::thread::Builder::new().stack_size(64 << 10).spawn(reach).unwrap().join().unwrap(),
        PLACES
    );
}

#[test]
fn models_that_give_firmware_other_numbers_are_different() {
    let (folder, heater) = (Folder::new(), example("water-heater"));
    for (from, to, subject, values) in [
        ("scale = 1000", "scale = 100", "temp.scale", [1_000.0, 100.0]),
        ("scale = 1000", "offset = 5\nscale = 1000", "temp.offset", [0.0, 5.0]),
        ("[0, 100]\nunit", "[0, 200]\nunit", "heater.range", [100.0, 200.0]),
    ] {
        assert!(read(&heater).contains(from), "{from}");
        let changed = folder.write("changed.toml", read(&heater).replace(from, to));
        let found = &fpn(&["equiv", &heater, &changed, "--json"]).exits(1).lines()[0];
        assert_eq!(
            (&found["subject"], &found["degrees"]),
            (&subject.into(), &values.to_vec().into())
        );
    }
}
