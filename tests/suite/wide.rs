//! Random models with every form: the core against the reference, and saved states.

use fuzzy_petri::{Capacity, Degree, Input, RestoreError};
use fuzzy_petri_tools::{Format, Model, Options, reference};

use crate::support::engines::{assert_same_run, device, step};
use crate::support::wide::{FOR_RUNS, Wide};
use crate::support::{DEVICES, compile, example, inputs, load, model};

#[test]
fn the_core_fires_what_the_reference_fires() {
    let mut fired = 0;
    for mut wide in Wide::seeds(0..600, FOR_RUNS) {
        let model = model(&wide.text);
        let (compiled, run) = (compile(&model), inputs(&model, &wide.run(80)));
        assert_same_run(&model, compiled.net(), &run, [1e-4, 1e-3]);

        let (mut device, mut oracle) = (device(compiled.net()), reference::Controller::new(&model));
        for input in &run {
            fired += oracle.step(input).len();
            step(&mut device, &model, input);
            let values = (0..)
                .map(fuzzy_petri::VariableId::new)
                .map(|id| device.value(id).map(|tenths| f64::from(tenths) / 10.0));
            assert!(values.zip(oracle.values()).all(|(a, b)| a == b));
            assert_eq!(device.next_timer(), oracle.next_timer());
        }
    }
    assert!(fired > 50_000, "{fired}");
}

#[test]
fn how_time_is_sliced_makes_no_difference() {
    for mut wide in Wide::seeds(0..100, FOR_RUNS) {
        let model = model(&wide.text);
        let compiled = compile(&model);
        let mut whole = device(compiled.net());
        inputs(&model, &wide.run(30))
            .iter()
            .for_each(|input| drop(step(&mut whole, &model, input)));
        let (mut sliced, mut fired) = (whole.clone(), [Vec::new(), Vec::new()]);
        whole.step_with(Input::Elapsed(25), |id| fired[0].push(id)).unwrap();
        for ms in [1, 0, 1, 7, 2, 14] {
            sliced.step_with(Input::Elapsed(ms), |id| fired[1].push(id)).unwrap();
        }
        assert_eq!((&fired[0], format!("{whole:?}")), (&fired[1], format!("{sliced:?}")));
    }
}

#[test]
fn a_model_reads_back_from_toml_and_pnml_and_compiles_the_same() {
    let devices = DEVICES.map(|name| crate::support::read(example(name)));
    for text in Wide::seeds(0..100, FOR_RUNS).map(|wide| wide.text.clone()).chain(devices) {
        let model = model(&text);
        let exported =
            Model::parse(model.to_pnml().as_bytes(), Format::Pnml, &Options::default()).unwrap();
        for copy in [Model::from_toml(&model.to_toml()).unwrap(), exported] {
            assert_eq!(copy.to_toml(), model.to_toml());
            assert!(compile(&copy).image() == compile(&model).image(), "{text}");
        }
    }
}

#[test]
fn a_restored_controller_goes_on_as_the_saved_one_does() {
    for mut wide in Wide::seeds(0..100, FOR_RUNS) {
        let model = model(&wide.text);
        let (compiled, run) = (compile(&model), inputs(&model, &wide.run(60)));
        let (mut first, mut second) = (device(compiled.net()), device(compiled.net()));
        run[..30].iter().for_each(|input| drop(step(&mut first, &model, input)));
        let mut buffer = vec![0xff; compiled.net().saved_bytes()];
        first.save(&mut buffer).unwrap();
        second.restore(&buffer).unwrap();
        run[30..].iter().for_each(|input| {
            assert_eq!(step(&mut first, &model, input), step(&mut second, &model, input))
        });
    }
}

#[test]
fn a_damaged_or_foreign_state_is_refused_and_changes_nothing() {
    let [fridge, tank] = ["fridge", "dosing-tank"].map(|name| compile(&load(&example(name))));
    let mut saver = device(fridge.net());
    saver.step(Input::Elapsed(100_000)).unwrap();
    let saved = saver.save(&mut [0; 200]).unwrap().to_vec();
    let error = saver.save(&mut [0; 10]).unwrap_err();
    assert_eq!((error.capacity, error.needed), (Capacity::SavedBytes, saved.len()));

    // As docs/formats.md says: postcard, and then its checksum.
    let ((version, _, level, cells), rest) =
        postcard::take_from_bytes::<(u32, u32, u16, Vec<u16>)>(&saved).unwrap();
    assert_eq!((version, level, cells[0]), (1, 0, u16::MAX));
    assert_eq!(rest, crate::formats::CRC.checksum(&saved[..saved.len() - 4]).to_le_bytes());

    let mut fresh = device(fridge.net());
    let before = format!("{fresh:?}");
    for bit in 0..8 * saved.len() {
        let mut damaged = saved.clone();
        damaged[bit / 8] ^= 1 << (bit % 8);
        assert_eq!(
            [fresh.restore(&damaged), fresh.restore(&saved[..bit / 8])],
            [Err(RestoreError::Damaged); 2]
        );
    }
    let mut other = device(tank.net());
    other.set_level(Degree::from_ratio(6, 10));
    let foreign = other.save(&mut [0; 200]).unwrap().to_vec();
    assert_eq!(fresh.restore(&foreign), Err(RestoreError::OtherModel));
    assert_eq!(format!("{fresh:?}"), before);

    other.reset();
    other.restore(&foreign).unwrap();
    assert_eq!(other.level(), Degree::from_ratio(6, 10));
}
