//! The shapes that are hard to prove, and what lets others check a proof.

use std::process::Command;

use fuzzy_petri_tools::reference::Watch;
use fuzzy_petri_tools::{Options, Search, Verdict};
use xtask::bench::hard::{self, MODELS, PLANTED};
use xtask::toolchain::require;

use crate::support::wide::{FOR_PROOFS, Wide};
use crate::support::{
    DEVICES, FPN, Folder, Run, assert_has, data, example, fpn, inputs, load, model, read, seeds,
};

fn path(name: &str) -> String {
    hard::path(name).display().to_string()
}

fn z3(certificate: &str) -> String {
    require("z3", &["z3"]).unwrap();
    Run::of(Command::new("z3").args(["-T:120", "-in"]), certificate.as_bytes()).stdout
}

/// The verdict on a model's first requirement.
fn by_induction(text: &str) -> Verdict {
    let options = Options::default().search(Search::Induction);
    model(text).check(&options).unwrap().requirements.remove(0).verdict
}

const CONFIRMED: &str = "unsat\nunsat\nunsat\n";

#[test]
fn every_requirement_of_the_hard_models_is_proved() {
    for name in MODELS {
        let found = load(&path(name)).check(&Options::default()).unwrap().requirements;
        assert!(found.iter().all(|own| own.verdict == Verdict::Proved), "{name}: {found:?}");
    }
}

#[test]
fn each_planted_bug_is_found_with_a_trace_that_replays() {
    for (name, from, to, broken) in PLANTED {
        let model = model(&hard::edited(name, from, to).unwrap());
        let found = model.check(&Options::default().only(broken)).unwrap().requirements;
        let [Verdict::Violated(trace)] =
            &found.into_iter().map(|own| own.verdict).collect::<Vec<_>>()[..]
        else {
            panic!("{name} is not broken")
        };
        let mut watch = Watch::new(&model, &Options::default()).unwrap();
        inputs(&model, trace).iter().for_each(|input| drop(watch.step(input)));
        assert!(watch.broken().any(|own| own == broken), "{name}");
    }
}

#[test]
fn readings_that_only_keep_a_sensor_alive_are_folded() {
    let (folder, (name, from, to, broken)) = (Folder::new(), PLANTED[3]);
    let file = folder.write("charge.toml", hard::edited(name, from, to).unwrap());
    let told = fpn(&["check", &file, "--only", broken]).exits(1).stdout;
    assert_has(&told, &["more times, until", "has lasted more than 2h, and could go on"]);
    assert!(told.lines().count() < 30, "{told}");
}

#[test]
fn longer_times_take_no_more_work() {
    let explored = |text: &str| {
        let report = model(text).check(&Options::default().only("no_runaway")).unwrap();
        assert_eq!(report.requirements[0].verdict, Verdict::Proved);
        report.states
    };
    let text = read(path("hotend"));
    assert!(
        explored(&text.replace("0s\"", "000s\"").replace("\"2s\"", "\"200s\""))
            <= 2 * explored(&text)
    );
}

#[test]
fn a_count_of_thousands_is_proved_and_a_bug_behind_it_is_found() {
    let verdict = |limit: u32| {
        let text = format!(
            "variables.n = {{ range = [0, 5000], step = 1, initial = 0 }}
            places.on = {{ crisp = true, initial = 1 }}
            transitions.count = {{ from = ['on'], after = '1s', restart = true, to = ['on'], set.n = 'n + 1' }}
            transitions.done = {{ from = ['on'], when = 'n >= 5000' }}
            requirements.ends = {{ lasts = 'on', at_most = '{limit}s' }}"
        );
        by_induction(&text)
    };
    assert_eq!(verdict(5_000), Verdict::Proved);
    assert_eq!(verdict(4_999), Verdict::Violated(vec!["+4999001ms".to_owned()]));
}

#[test]
fn z3_confirms_the_certificates_of_the_examples() {
    let mut confirmed = 0;
    for name in DEVICES.into_iter().chain(["water-heater", "thermostat", "factory/factory"]) {
        let (folder, text) = (Folder::new(), read(example(name)));
        let found =
            fpn(&["check", &example(name), "--json", "--certificate", &folder.path("proofs")])
                .json();
        for requirement in found["requirements"].as_array().unwrap() {
            let own = requirement["name"].as_str().unwrap();
            if !text.contains(&format!("{own} = {{ can_always_reach")) {
                assert_eq!(
                    z3(&read(folder.path(&format!("proofs/{own}.smt2")))),
                    CONFIRMED,
                    "{name}: {own}"
                );
                confirmed += 1;
            }
        }
    }
    assert!(confirmed > 20);
}

/// The wrong model has the same variables, so the right one's invariant can be put to it.
#[test]
fn z3_rejects_a_certificate_for_a_model_with_a_planted_bug() {
    let certificate = |text: &str| {
        let options = Options::default().only("cutoff").certificates(true);
        model(text).check(&options).unwrap().requirements.remove(0).certificate
    };
    let right = read(path("ramp"));
    let wrong = right.replace("not temp < 2264", "not temp < 2265");
    assert_eq!(certificate(&wrong), None);
    // With the requirement moved as far, it is proved again. That gives its steps.
    let (claimed, steps) =
        (certificate(&right).unwrap(), certificate(&wrong.replace(">= 2264", ">= 2265")).unwrap());
    assert_eq!([z3(&claimed), z3(&steps)], [CONFIRMED; 2]);
    let [(invariant, _), (_, step)] =
        [&claimed, &steps].map(|text| text.split_once("; Every step").unwrap());
    assert_eq!(z3(&format!("{invariant}; Every step{step}")), "unsat\nsat\nunsat\n");
}

#[test]
fn z3_and_abc_agree_on_seeded_models() {
    let (folder, mut seen) = (Folder::new(), [0; 2]);
    for wide in Wide::seeds(seeds(12), FOR_PROOFS) {
        let file = folder.write("model.toml", &wide.text);
        let options = Options::default().search(Search::Induction).certificates(true);
        for found in model(&wide.text).check(&options).unwrap().requirements {
            let is_violated = matches!(found.verdict, Verdict::Violated(_));
            let written =
                fpn(&["compile", &file, "--only", &found.name, "-o", &folder.path("model.aig")]);
            if written.stderr.contains("no `never` or `lasts`")
                || !is_violated && found.certificate.is_none()
            {
                continue;
            }
            found.certificate.iter().for_each(|text| assert_eq!(z3(text), CONFIRMED));
            let theirs = hard::abc_proves(folder.path("model.aig").as_ref(), 60).unwrap();
            assert_eq!(theirs, Some(!is_violated), "{}", found.name);
            seen[usize::from(is_violated)] += 1;
        }
    }
    assert!(seen.iter().all(|&count| count > 5), "{seen:?}");
}

#[test]
fn verdicts_and_traces_are_the_same_on_one_core() {
    let (folder, (name, from, to, _)) = (Folder::new(), PLANTED[2]);
    let file = folder.write("cover.toml", hard::edited(name, from, to).unwrap());
    let alone =
        Run::of(Command::new("taskset").args(["-c", "0", FPN, "check", &file]), b"").exits(1);
    assert_eq!(alone.stdout, fpn(&["check", &file]).stdout);
}

#[test]
fn some_requirements_can_be_checked_with_their_methods() {
    let hotend = path("hotend");
    let told = fpn(&["check", &hotend, "--only", "off_when_blind", "--verbose"]).exits(0).stdout;
    assert_has(&told, &["off_when_blind", "(induction, ", "1 requirement,"]);
    let found = fpn(&["check", &path("filtered-pi"), "--json"]).json();
    assert_eq!(found["requirements"][0]["method"], "ranges");
    assert!(found["requirements"][0]["seconds"].as_f64().unwrap() > 0.0);
    fpn(&["check", &hotend, "--only", "off_when_blnd"])
        .fails(2, &["did you mean `off_when_blind`"]);
}

#[test]
fn unknown_says_how_far_it_looked_and_what_was_hard() {
    let options = Options::default().search(Search::Induction).memory_limit(8 << 20);
    let found = load(&path("fischer-6")).check(&options).unwrap().requirements.remove(0).verdict;
    let Verdict::Unknown(why) = found else { panic!("{found:?}") };
    assert_has(&why, &["`--memory-limit`", "no bug lies within", "the timer of waited", "try "]);
}

/// Each edit breaks the requirement by a little, which the reference confirms on the trace.
#[test]
fn products_ramps_and_counted_goals_are_proved_and_their_slips_are_found() {
    for (device, requirement, from, to) in [
        ("washer", "gentle", "wobble > 9\"", "wobble >= 9\""),
        ("washer", "soft_start", "speed > 600", "speed > 560"),
        ("lift", "level", "position < 300", "position <= 300"),
        ("boiler", "mild", "flow > 46", "flow >= 45"),
    ] {
        let text = read(data(&format!("devices/{device}.toml")));
        let options = Options::default().only(requirement).certificates(true);
        let finding = |text: &str| model(text).check(&options).unwrap().requirements.remove(0);
        assert_eq!(z3(&finding(&text).certificate.expect(requirement)), CONFIRMED, "{requirement}");
        let slip = finding(&text.replace(from, to)).verdict;
        assert!(matches!(slip, Verdict::Violated(_)), "{requirement}");
    }
}

#[test]
fn a_goal_that_needs_a_sensor_kept_alive_is_proved_unless_the_repeats_spoil_it() {
    let verdict = |holding: &str| {
        let text = format!(
            "events = ['clear']
            variables.x = {{ range = [0, 9], step = 1, timeout = '1s' }}
            variables.readings = {{ range = [0, 5000], step = 1, initial = 0 }}
            flags.done = {{ is = 'held({holding}, 8s)' }}
            transitions.forget = {{ on = 'clear', when = 'not known(x)', set = {{ readings = 0 }} }}
            transitions.count = {{ on = 'x', set = {{ readings = 'readings + 1' }} }}
            requirements.ends = {{ can_always_reach = 'done' }}"
        );
        by_induction(&text)
    };
    assert_eq!(verdict("x > 5"), Verdict::Proved);
    // Eight seconds take nine readings.
    assert_ne!(verdict("x > 5 and readings <= 8"), Verdict::Proved);
    let washer = model(&read(data("devices/washer.toml")));
    let report = washer.check(&Options::default().only("recovers")).unwrap();
    assert_eq!(report.requirements[0].verdict, Verdict::Proved);
}

#[test]
fn clocks_of_one_millisecond_are_counted() {
    let text = "variables.x = { range = [0, 9], timeout = '1ms', words.low = 'falling(0, 9)' }
        places.never_marked = { crisp = true }
        requirements.lost_first = { never = 'never_marked or held(x.low, 1ms)' }";
    assert_eq!(by_induction(text), Verdict::Proved);
}
