//! The formats, pinned: exact bytes, files from their first releases, and what the loader refuses.

use crc::{CRC_32_ISO_HDLC, Crc};
use fuzzy_petri::slots::Slots;
use fuzzy_petri::{Capacity, Controller, LoadError, Net, SetupError, Storage, Tables};
use fuzzy_petri_tools::Options;
use tests::mocks::Flash;

use crate::support::engines::assert_same_run;
use crate::support::{Folder, compile, data, example, fpn, inputs, load, model, read};

pub const CRC: Crc<u32> = Crc::<u32>::new(&CRC_32_ISO_HDLC);

/// These are never made again: every later release must open them as they are.
static GOLDEN_IMAGE: &[u8] = include_bytes!("../data/format-1.fpn");
mod golden {
    include!("../data/format-1.rs");
}

const TINY: &str = r#"
    events = ["go"]
    places = { a = { initial = 1 }, b = { final = 1 } }
    transitions.t = { from = ["a"], on = "go", to = { b = 0.5 } }
"#;

/// Worked out from docs/formats.md.
fn tiny_image(names: &[u8]) -> Vec<u8> {
    let interface = CRC.checksum(b"\x01\x02go\x00\x02\x01a\x01b\x00");
    let words: Vec<u16> = [
        &[1, interface as u16, (interface >> 16) as u16, 5, 1][..], // format, interface, flags, stride
        &[2, 3, 3, 3, 5],                                           // places, and the cells
        &[1, 1, 1, 1, 2, 2],                                        // the directory's sections
        &[23, 26, 29, 0, 1],              // markings, diagram, level, width
        &[30, 48],                        // the directory
        &[1, 0, 65_535, 1, 1, 65_535, 0], // initial, final, diagram
        &[0, 1, 1, 1, 1, 1, 9, 0, 0],     // `go`: no guard, and one group
        &[0, 1, 0, 0, 0, 2, 0, 0, 0],     // its run, of one member
        &[1, 1, 1, 0, 1, 32_768],         // the body of `t`
    ]
    .concat();
    let body: Vec<u8> = words
        .iter()
        .flat_map(|word| postcard::to_allocvec(word).unwrap())
        .chain(names.iter().copied())
        .collect();
    let mut image = [
        b"FPN\0\x01\0\x05\0",
        &(words.len() as u32).to_le_bytes()[..],
        &(body.len() as u32 + 20).to_le_bytes(),
        &body,
    ]
    .concat();
    image.extend(CRC.checksum(&image).to_le_bytes());
    image
}

#[test]
fn an_image_has_exactly_the_documented_bytes() {
    assert_eq!(
        model(TINY).compile(&Options::default().names(false)).unwrap().image(),
        tiny_image(b"\x00")
    );
    assert_eq!(
        compile(&model(TINY)).image(),
        tiny_image(b"\x01\x00\x01\x02go\x00\x02\x01a\x01b\x01\x01t\x00")
    );
}

#[test]
fn a_slot_has_exactly_the_documented_bytes() {
    let image = tiny_image(b"\x00");
    let mut slots = Slots::new(Flash::blank(0xff), 0, Flash::SLOT_BYTES, 8).unwrap();
    for _ in 0..2 {
        crate::updates::update(&mut slots, &image).unwrap();
    }
    let slot = |sequence: u8| {
        let fields = [b'F', b'P', b'N', b'S', sequence, 0, 0, 0];
        [
            &image[..],
            &vec![0xff; 480 - image.len()],
            &fields,
            &CRC.checksum(&fields).to_le_bytes(),
            &[0xff; 20],
        ]
        .concat()
    };
    assert_eq!(slots.release().bytes, [slot(0), slot(1)].concat());
}

const GOLDEN_RUN: [&str; 16] = [
    "open",
    "wind=0",
    "open",
    "temp=8",
    "temp=22.5",
    "temp.mild",
    "temp.chilly",
    "sky=cloud",
    "sky.clear",
    "wind=10",
    "sample",
    "gust",
    "+89s",
    "temp=40",
    "+1s",
    "close",
];

#[test]
fn the_golden_files_of_format_1_still_run_as_their_model() {
    let model = load(&data("everything.toml"));
    let loaded = Storage::<2_048>::load(GOLDEN_IMAGE).unwrap();
    for net in [loaded.net(), golden::Model.net()] {
        assert_same_run(&model, net, &inputs(&model, &GOLDEN_RUN), [0.001, 0.005]);
        // Firmware in the field must go on taking this model from a newer compiler.
        assert_eq!(net.interface(), compile(&model).net().interface());
    }
    let fired = |file| {
        fpn(&[&["run", &data(file), "--json"], &GOLDEN_RUN[..]].concat())
            .exits(0)
            .lines()
            .iter()
            .map(|line| line["fired"].to_string())
            .collect::<String>()
    };
    assert_eq!(fired("format-1.fpn"), fired("everything.toml"));
    assert_eq!(load(&data("format-1.pnml")).to_toml(), model.to_toml());
}

#[test]
fn the_golden_images_of_format_2_still_run_as_their_models() {
    let forms = "temp=1 wind.light go tick +3ms wind=2 temp=3 +1ms temp=0.5 tick +3ms gear=1 temp=4 +2ms gear=5 go tick +5ms";
    let operators = "x=2 y=3 sample x=7.5 sample y=9 sample x=10 sample x=0 y.far sample";
    for (image, source, run) in [
        ("format-2.fpn", "every-form.toml", forms),
        ("format-2-operators.fpn", "every-operator.toml", operators),
    ] {
        let image = std::fs::read(data(image)).unwrap();
        let (model, loaded) = (load(&data(source)), Storage::<2_048>::load(&image).unwrap());
        let run = inputs(&model, &run.split_whitespace().collect::<Vec<_>>());
        assert_same_run(&model, loaded.net(), &run, [0.001, 0.005]);
        assert_eq!((image[4], loaded.net().interface()), (2, compile(&model).net().interface()));
    }
}

#[test]
fn every_truncation_and_every_flipped_bit_is_refused() {
    let mut tables = [0; 2_048];
    for length in 0..GOLDEN_IMAGE.len() {
        assert!(matches!(
            Net::load(&GOLDEN_IMAGE[..length], &mut tables),
            Err(LoadError::Truncated | LoadError::NotAnImage)
        ));
    }
    // With flash after it, which a damaged length can run into.
    let mut flash = [GOLDEN_IMAGE, &[0xff; 64]].concat();
    assert!(Net::load(&flash, &mut tables).is_ok());
    for bit in 0..8 * GOLDEN_IMAGE.len() {
        flash[bit / 8] ^= 1 << (bit % 8);
        assert!(Net::load(&flash, &mut tables).is_err(), "bit {bit}");
        flash[bit / 8] ^= 1 << (bit % 8);
    }
}

#[test]
fn the_loader_says_what_is_wrong() {
    let mut image = tiny_image(b"\x00");
    let Err(LoadError::TooSmall(error)) = Net::load(&image, &mut [0; 53]) else { panic!() };
    assert_eq!((error.capacity, error.needed, error.available), (Capacity::TableWords, 54, 53));
    let Err(SetupError::TooSmall(error)) =
        Controller::new(Storage::<54>::load(&image).unwrap(), [0; 4])
    else {
        panic!()
    };
    assert_eq!((error.capacity, error.needed), (Capacity::Cells, 5));
    image[30] ^= 1;
    assert_eq!(Net::load(&image, &mut [0; 54]), Err(LoadError::Damaged));
    fpn(&["inspect", &Folder::new().write("damaged.fpn", &image)])
        .fails(2, &["damaged.fpn", "checksum"]);
    image[4] = 4;
    assert_eq!(Net::load(&image, &mut [0; 54]), Err(LoadError::NewerFormat(4)));
}

#[test]
fn retuning_keeps_the_interface_and_reordering_does_not() {
    let heater = read(example("water-heater"));
    let interface = |from: &str, to: &str| {
        assert!(heater.contains(from));
        compile(&model(&heater.replace(from, to))).net().interface()
    };
    let original = interface("", "");
    for (from, to) in [
        ("rising(70, 80)", "rising(65, 75)"),
        ("low = 35", "trickle = 10, low = 30"),
        ("\"30s\"", "\"1min\""),
        ("step = 0.5", "step = 1"),
    ] {
        assert_eq!(interface(from, to), original);
    }
    for (from, to) in [
        (r#"["start", "stop","#, r#"["stop", "start","#),
        ("scale = 1000", "scale = 100"),
        ("idle", "off_duty"),
        ("unit = \"%\"", "unit = \"W\""),
    ] {
        assert_ne!(interface(from, to), original);
    }
}

#[test]
fn the_core_s_samples_are_what_the_compiler_writes() {
    let folder = Folder::new();
    for (sample, name) in [
        ("heater.rs", "water-heater"),
        ("heater.fpn", "water-heater"),
        ("valve.rs", "water-valve"),
        ("valve.fpn", "water-valve"),
        ("tank.rs", "dosing-tank"),
        ("fridge.rs", "fridge"),
    ] {
        fpn(&["compile", &example(name), "--no-names", "-o", &folder.path(sample)]).exits(0);
        let kept = std::fs::read(xtask::root().join("core/samples").join(sample)).unwrap();
        assert!(
            std::fs::read(folder.path(sample)).unwrap() == kept,
            "compile {name} to core/samples/{sample} again, with --no-names"
        );
    }
}
