//! Each limit works, and just past it is refused by name, under a cap on memory and on CPU time.

use std::process::Command;

use crate::support::{FPN, Folder, Run};

fn capped(arguments: &[&str]) -> Run {
    Run::of(
        Command::new("sh")
            .args(["-c", r#"ulimit -v 2000000; ulimit -t 60; exec "$@""#, "sh", FPN])
            .args(arguments),
        b"",
    )
}

fn numbered(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(line).collect()
}

/// `file` writes a model of a given size.
fn assert_limit(limit: usize, what: &str, file: impl Fn(&Folder, usize) -> String) {
    let folder = Folder::new();
    let compile = |size| capped(&["compile", &file(&folder, size), "-o", &folder.path("out.fpn")]);
    compile(limit).exits(0);
    capped(&["inspect", &folder.path("out.fpn")]).exits(0);
    compile(limit + 1).fails(2, &[&format!("limit of {limit} {what}")]);
}

fn assert_model_limit(limit: usize, what: &str, text: impl Fn(usize) -> String) {
    assert_limit(limit, what, |folder, size| folder.write("model.toml", text(size)));
}

#[test]
fn places_and_transitions() {
    assert_model_limit(4_096, "places", |size| {
        numbered(size, |at| format!("places.p{at}.initial = 1\n"))
    });
    let transition = |at| {
        format!(
            "transitions.t{at} = {{ from = ['p{}'], on = 'e{}', to = {{ p{} = 0.9 }} }}\n",
            at % 4_096,
            at % 2,
            (at * 7 + at / 4_096 + 1) % 4_096
        )
    };
    let large = |size| {
        format!(
            "events = ['e0', 'e1']\nplaces.p0.initial = 1\n{}{}",
            numbered(4_095, |at| format!("places.p{} = {{}}\n", at + 1)),
            numbered(size, transition)
        )
    };
    assert_model_limit(16_384, "transitions", large);
    let folder = Folder::new();
    let last =
        capped(&["fire", &folder.write("large.toml", large(16_384)), "t12288", "--json"]).json();
    assert_eq!(last["marking"].as_object().unwrap().keys().collect::<Vec<_>>(), ["p4"]);
}

#[test]
fn grid_values() {
    let model = |size: usize| {
        format!(
            "variables.x = {{ range = [0, {}], step = 1, words.w = 'gaussian(60000, 9000)' }}\nplaces.p = {{}}\ntransitions.t = {{ on = 'x.w', to = ['p'] }}",
            size - 1
        )
    };
    assert_model_limit(65_536, "grid values", model);
    let folder = Folder::new();
    capped(&["check", &folder.write("huge.toml", model(1 << 50))]).fails(2, &["step"]);
    capped(&["check", &folder.write("huge.toml", model(1 << 33))]).fails(2, &["grid values"]);
}

#[test]
fn file_size() {
    assert_model_limit(16 << 20, "bytes", |size| "#".repeat(size));
    capped(&["inspect", "/dev/zero"]).fails(2, &["bytes"]);
    capped(&["run", &crate::support::example("water-heater"), "--csv", "/dev/zero"])
        .fails(2, &["bytes in a line"]);
}

#[test]
fn nesting() {
    let formula = |depth| {
        format!(
            "places.p = {{}}\nrequirements.r.never = '{}p{}'",
            "(".repeat(depth),
            ")".repeat(depth)
        )
    };
    let hedges = |depth| {
        format!("variables.x = {{ values = [1], words.w = '{}1/1' }}", "very ".repeat(depth))
    };
    assert_model_limit(64, "levels of nesting", formula);
    assert_model_limit(64, "levels of nesting", hedges);
    assert_limit(64, "levels of nesting", |folder, depth| {
        folder.write(&format!("{depth}.toml"), "places.p = {}");
        for at in 0..depth {
            folder.write(&format!("{at}.toml"), format!("parts.p.file = '{}.toml'", at + 1));
        }
        folder.path("0.toml")
    });
    let folder = Folder::new();
    for (name, text) in [
        ("a.toml", formula(1_000_000)),
        ("b.toml", hedges(1_000_000)),
        ("c.pnml", "<a>".repeat(1_000_000)),
    ] {
        capped(&["check", &folder.write(name, text)]).fails(2, &["levels of nesting"]);
    }
    capped(&["check", &folder.write("d.toml", format!("a = {}", "[".repeat(1_000_000)))]).exits(2);
}

#[test]
fn parts_that_double_at_each_level() {
    let folder = Folder::new();
    folder.write("40.toml", "name = 'last'");
    for at in 0..40 {
        folder.write(
            &format!("{at}.toml"),
            format!("parts.a.file = '{0}.toml'\nparts.b.file = '{0}.toml'", at + 1),
        );
    }
    capped(&["check", &folder.path("0.toml")]).fails(2, &["limit of 4096 parts"]);
}

#[test]
fn a_wait_of_endless_firings() {
    let blinker = "places = { a = { crisp = true, initial = 1 }, b = { crisp = true } }
        transitions.on = { from = ['a'], after = '1ms', to = ['b'] }
        transitions.off = { from = ['b'], after = '1ms', to = ['a'] }";
    capped(&["run", &Folder::new().write("blinker.toml", blinker), "+1000h"])
        .fails(2, &["limit of 1000000 firings"]);
}
