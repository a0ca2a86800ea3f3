//! Runs written as text, which the reference and the core must both follow.

use fuzzy_petri::VariableId;
use fuzzy_petri_tools::reference::Watch;
use fuzzy_petri_tools::{Model, Options};

use super::engines::{device, fractions, step};
use super::{assert_near, compile, model};

/// Every model here has these.
pub const COMMON: &str = "events = ['e', 'f']
places.a = { crisp = true, initial = 1 }
places.b = { crisp = true }
places.c = { crisp = true }
";

pub fn with_common(rest: &str) -> Model {
    model(&format!("{COMMON}{rest}"))
}

/// Each line is `input: what fires; facts`, and the input `start` is none. A fact is `name=value`
/// for a place, a variable, an output, `next` or `broken`, and the value may be `none`.
#[track_caller]
pub fn follow(model: &Model, script: &str) {
    let compiled = compile(model);
    let (mut device, mut watch) =
        (device(compiled.net()), Watch::new(model, &Options::default()).unwrap());
    let names: Vec<&str> = model.transitions().collect();
    for line in script.lines().map(str::trim).filter(|line| !line.is_empty()) {
        let (input, rest) = line.split_once(':').unwrap();
        let (fired, facts) = rest.split_once(';').unwrap_or((rest, ""));
        let input = model.input(if input == "start" { "+0ms" } else { input }).unwrap();
        let (by_reference, seen) = (watch.step(&input), step(&mut device, model, &input));
        assert_eq!(
            by_reference.iter().map(|&at| names[at]).collect::<Vec<_>>().join(" "),
            fired.trim(),
            "{line}"
        );
        assert!(seen.fired.iter().map(|&at| usize::from(at)).eq(by_reference), "{line}: {seen:?}");

        let oracle = watch.controller();
        for (name, text) in facts.split_whitespace().map(|fact| fact.split_once('=').unwrap()) {
            let expected = text.parse::<f64>().ok();
            if name == "broken" {
                assert_eq!(
                    watch.broken().collect::<Vec<_>>().join(","),
                    text.replace("none", ""),
                    "{line}"
                );
            } else if name == "next" {
                assert_eq!(
                    [oracle.next_timer(), device.next_timer()].map(|ms| ms.map(f64::from)),
                    [expected; 2],
                    "{line}"
                );
            } else if let Some(at) = model.variables().position(|known| known == name) {
                // These models pass readings in hundredths.
                let on_device =
                    device.value(VariableId::new(at as u16)).map(|value| f64::from(value) / 100.0);
                assert_eq!([oracle.values()[at], on_device], [expected; 2], "{line}");
            } else if let Some((at, (_, [low, high]))) =
                model.outputs().enumerate().find(|(_, (known, _))| *known == name)
            {
                let on_device = low + fractions(seen.outputs.clone())[at] * (high - low);
                assert_near(
                    &[oracle.outputs()[at], on_device],
                    &[expected.unwrap(); 2],
                    (high - low) * 1e-3,
                );
            } else {
                let at = model.places().position(|known| known == name).unwrap();
                assert_near(
                    &[oracle.marking()[at], fractions(seen.marking.clone())[at]],
                    &[expected.unwrap(); 2],
                    1e-4,
                );
            }
        }
    }
}
