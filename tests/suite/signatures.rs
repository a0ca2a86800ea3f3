//! Signed images, the forms that firmware links, and images that run in place.

use std::os::unix::fs::PermissionsExt;

use fuzzy_petri::slots::{SlotError, Slots};
use fuzzy_petri::{Controller, Form, LoadError, Net, PlaceId};
use tests::mocks::Flash;
use xtask::bench::signatures::KEY_ADDRESS;
use xtask::board::Board;
use xtask::device::{Device, Direction};
use xtask::qemu::Launch;

use crate::formats::CRC;
use crate::support::engines::assert_same_run;
use crate::support::generated::cases;
use crate::support::{Folder, assert_has, compile, data, example, fpn, inputs, load, read};
use crate::updates::{WORDS, image, update};

struct Signer(Folder);

impl Signer {
    fn new() -> Self {
        let folder = Folder::new();
        fpn(&["keygen", "-o", &folder.path("a.key")]).exits(0);
        Self(folder)
    }

    fn key(&self) -> [u8; 32] {
        std::fs::read(self.0.path("a.pub")).unwrap().try_into().unwrap()
    }

    fn sign(&self, model: &str, version: u16) -> Vec<u8> {
        let (key, image) = (self.0.path("a.key"), self.0.path("signed.fpn"));
        fpn(&["sign", model, "--key", &key, "--version", &version.to_string(), "-o", &image])
            .exits(0);
        std::fs::read(image).unwrap()
    }

    /// Its version is its initial degree.
    fn tiny(&self, version: u16) -> Vec<u8> {
        let degree = f64::from(version) / 65_535.0;
        let text = format!(
            "events = ['go']\nplaces.a.initial = {degree}\ntransitions.t = {{ from = ['a'], on = 'go' }}"
        );
        self.sign(&self.0.write("tiny.toml", text), version)
    }
}

/// With a bit flipped, and the checksum made right again.
fn altered(image: &[u8], bit: usize) -> Vec<u8> {
    let mut forged = image[..image.len() - 4].to_vec();
    forged[bit / 8] ^= 1 << (bit % 8);
    forged.extend(CRC.checksum(&forged).to_le_bytes());
    forged
}

/// The slots after a boot, and the version that then runs.
fn boot(flash: Flash, key: &[u8; 32]) -> (Slots<Flash>, Option<u16>) {
    let (mut slots, mut tables) =
        (Slots::new(flash, 0, Flash::SLOT_BYTES, 8).unwrap().with_key(key), [0; WORDS]);
    let running = slots.load(&mut tables).ok().map(|net| Controller::new(net, [0; 8]).unwrap());
    let version = running.map(|controller| controller.degree(PlaceId::new(0)).to_bits());
    (slots, version)
}

#[test]
fn a_private_key_stays_private_and_only_a_proved_model_is_signed() {
    let Signer(folder) = Signer::new();
    let (key, output) = (folder.path("a.key"), folder.path("out.fpn"));
    assert_eq!(std::fs::metadata(&key).unwrap().permissions().mode() & 0o077, 0);
    let secret = read(&key);
    let again = fpn(&["keygen", "-o", &key]);
    assert!(!(again.stdout.clone() + &again.stderr).contains(secret.lines().nth(1).unwrap()));
    again.fails(2, &["never written over"]);
    fpn(&["keygen", "-o", "-"]).fails(2, &["never printed"]);

    let sign =
        |model: &str, key: &str, output: &str| fpn(&["sign", model, "--key", key, "-o", output]);
    let thermostat = example("thermostat");
    let broken = folder.write("broken.toml", read(&thermostat).replace("\nblind =", "\n#"));
    sign(&broken, &key, &output).fails(1, &["off_when_blind", "violated"]);
    sign(&thermostat, &folder.path("a.pub"), &output).fails(2, &["not a private"]);
    sign(&thermostat, &key, &key).fails(2, &["is an input"]);
    fpn(&["compile", &broken, "--unchecked", "-o", &output]).exits(0);
    sign(&output, &key, &folder.path("b.fpn")).fails(2, &["needs the model"]);
    fpn(&["flash", &broken, "--unchecked", "--key", &key, "--port", "none"])
        .fails(2, &["--unchecked"]);
    sign(&thermostat, &folder.write("windows.key", secret.replace('\n', "\r\n")), &output).exits(0);
    assert_has(&fpn(&["inspect", &output]).exits(0).stdout, &["signed"]);
    assert_eq!(read(&key), secret);
}

#[test]
fn slots_with_a_key_take_nothing_unsigned_altered_older_or_signed_by_another() {
    let (signer, stranger) = (Signer::new(), Signer::new());
    let (key, newer) = (signer.key(), signer.tiny(6));
    let (mut slots, _) = boot(Flash::blank(0xff), &key);
    update(&mut slots, &signer.tiny(5)).unwrap();
    let flash = slots.release();
    let refusal = |image: &[u8]| {
        let (mut slots, _) = boot(flash.clone(), &key);
        let error = update(&mut slots, image).unwrap_err();
        assert_eq!(boot(slots.release(), &key).1, Some(5));
        error
    };
    assert_eq!(refusal(&image(6)), SlotError::Image(LoadError::Unsigned));
    assert_eq!(refusal(&stranger.tiny(6)), SlotError::Image(LoadError::BadSignature));
    assert_eq!(refusal(&signer.tiny(4)), SlotError::Image(LoadError::Older(5)));
    (0..newer.len() - 4).for_each(|byte| _ = refusal(&altered(&newer, 8 * byte + byte % 8)));

    // Nor does such an image boot, if it gets into flash by another way.
    for (forged, version) in [(image(6), None), (stranger.tiny(6), None), (newer, Some(6))] {
        let (flash, is_stored) = crate::updates::updated(&Flash::blank(0xff), &forged, usize::MAX);
        assert_eq!((is_stored, boot(flash, &key).1), (true, version));
    }
}

#[test]
fn a_power_cut_at_every_byte_leaves_one_signed_model_and_never_an_older_one() {
    let signer = Signer::new();
    let (key, images) = (signer.key(), [4, 5, 6, 7].map(|version| signer.tiny(version)));
    let mut flash = Flash::blank(0xff);
    for (running, installed) in [(5, &images[1]), (6, &images[2])] {
        let (mut slots, _) = boot(flash, &key);
        update(&mut slots, installed).unwrap();
        flash = slots.release();
        for (image, newest) in [(&images[3], 7), (&images[0], running)] {
            for power in 0.. {
                let (mut slots, _) = boot(Flash { power, ..flash.clone() }, &key);
                let outcome = update(&mut slots, image);
                let booted = boot(slots.release(), &key).1.unwrap();
                assert!(
                    booted == newest || booted == running && outcome.is_err(),
                    "{booted} after {power}"
                );
                if !matches!(outcome, Err(SlotError::Flash(_))) {
                    assert!(power > 300);
                    break;
                }
            }
        }
    }
}

#[test]
fn a_micro_bit_runs_a_signed_update_and_keeps_it_through_every_refusal_and_reset() {
    let (signer, stranger, heater) = (Signer::new(), Signer::new(), example("water-heater"));
    let launch = Launch::new(Board::Microbit, "field_signed").unwrap();
    let mut device =
        Device::start(launch.loading(&signer.key(), Some(KEY_ADDRESS)).unwrap()).unwrap();
    assert_has(&device.line().unwrap(), &["no model"]);
    let (port, key, other) = (device.port.clone(), signer.0.path("a.key"), example("thermostat"));
    let flash =
        |model: &str, flags: &[&str]| fpn(&[&["flash", model, "--port", &port], flags].concat());
    flash(&heater, &["--key", &key, "--version", "5"]).exits(0);
    let running = device.line().unwrap();
    let restart = |device: &mut Device| device.reset().and_then(|()| device.line()).unwrap();

    let newer = signer.sign(&other, 6);
    flash(&other, &[]).fails(2, &["only signed"]);
    flash(&other, &["--key", &stranger.0.path("a.key")]).fails(2, &["another key"]);
    flash(&other, &["--key", &key, "--version", "4"]).fails(2, &["runs version 5"]);
    // One bit of the version, which is just before the signature.
    flash(&signer.0.write("altered.fpn", altered(&newer, 8 * (newer.len() - 76))), &[])
        .fails(2, &["altered"]);
    fpn(&["run", &heater, "--port", &port, "start"]).fails(2, &["does not serve"]);
    assert_eq!(restart(&mut device), running);

    // The board is reset after each request of an upload in turn, until one gets to its end.
    let image = signer.0.write("newer.fpn", &newer);
    for requests in 2.. {
        let ((cut, reached), mut zeros) = (std::sync::mpsc::channel(), 0);
        device.set_cable(move |direction, bytes| {
            // A reply has a zero at each end.
            if direction == Direction::ToHost {
                zeros += bytes.iter().filter(|&&byte| byte == 0).count();
            }
            if zeros >= 2 * requests {
                bytes.clear();
                let _ = cut.send(());
            }
        });
        let booted = std::thread::scope(|scope| {
            scope.spawn(|| flash(&image, &[]));
            reached.recv().unwrap();
            let booted = restart(&mut device);
            device.set_cable(|_, _| {});
            booted
        });
        assert_has(&booted, &["running"]);
        if booted != running {
            return assert!(requests > 5);
        }
    }
}

#[test]
fn each_model_runs_with_only_its_own_forms_and_one_that_needs_more_is_refused_by_name() {
    fn assert_runs<const FORMS: u16>(
        image: &[u8],
        needs: u16,
        run: &[fuzzy_petri::Input<'_>],
    ) -> bool {
        let (mut tables, mut all) = (vec![0; image.len()], vec![0; image.len()]);
        let net = match (
            Net::load_only::<FORMS>(image, &mut tables),
            Form::each(needs & !FORMS).next(),
        ) {
            (Err(error), Some(form)) => {
                assert_eq!(error, LoadError::NotLinked(form));
                return false;
            }
            (net, None) => net.unwrap(),
            (Ok(_), Some(form)) => panic!("it loads without {form}"),
        };
        let mut chosen = Controller::new(net, vec![0; net.cells()]).unwrap();
        let mut whole =
            Controller::new(Net::load(image, &mut all).unwrap(), vec![0; net.cells()]).unwrap();
        for &input in run {
            assert_eq!(chosen.step(input), whole.step(input));
            assert_eq!(chosen.save(&mut [0; 4_096]), whole.save(&mut [0; 4_096]));
        }
        true
    }
    let mut taken = [0; 10];
    for case in cases(4) {
        let compiled = compile(&case.model);
        macro_rules! without {
            ($($form:ident)*) => {$(
                const $form: u16 = Form::ALL & !Form::$form.bit();
                taken[Form::$form as usize] += usize::from(assert_runs::<$form>(compiled.image(), compiled.net().forms(), &case.run));
            )*};
        }
        #[allow(non_upper_case_globals)]
        {
            without!(Format1 Format2 Format3 Timers Supervisor Scales Lists LargeSums Operators Curves);
        }
    }
    assert!(taken.iter().all(|&count| count > 0), "{taken:?}");
}

#[test]
fn an_image_runs_where_it_lies() {
    #[repr(align(2))]
    struct Aligned([u8; 2_048]);
    let (folder, heater) = (Folder::new(), example("water-heater"));
    let mut flash = Aligned([0xff; 2_048]);
    for (flags, offset, is_taken) in
        [(&["--in-place"][..], 0, true), (&["--in-place"], 1, false), (&[], 0, false)]
    {
        fpn(&[&["compile", &heater, "-o", &folder.path("m.fpn")], flags].concat()).exits(0);
        fpn(&["run", &folder.path("m.fpn"), "start", "temp=50"]).exits(0);
        let image = std::fs::read(folder.path("m.fpn")).unwrap();
        flash.0[offset..][..image.len()].copy_from_slice(&image);
        match Net::in_place::<{ Form::ALL }>(&flash.0[offset..]) {
            Ok(net) if is_taken => {
                let model = load(&heater);
                let run = inputs(&model, &["start", "temp=47", "temp=120", "+30s"]);
                assert_same_run(&model, fuzzy_petri::Tables::net(&net), &run, [1e-4, 1e-3]);
            }
            other => assert_eq!((other.err(), is_taken), (Some(LoadError::NotInPlace), false)),
        }
    }
}

/// These files are never made again.
#[test]
fn format_3_signed_and_in_place_still_loads_and_runs() {
    let (image, key) =
        (data("format-3-signed.fpn"), std::fs::read(data("format-3-signed.pub")).unwrap());
    let bytes = std::fs::read(&image).unwrap();
    let mut flash = Flash { bytes: vec![0xff; 8_192], power: usize::MAX };
    flash.bytes[..bytes.len()].copy_from_slice(&bytes);
    let mut slots = Slots::new(flash, 0, 4_096, 200).unwrap().with_key(&key.try_into().unwrap());
    let (mut tables, model) = ([0; 2_048], load(&data("format-3.toml")));
    let run =
        ["adc:volts=12,amps=3", "limit=50", "+250ms", "adc:volts=14,amps=none", "limit=2", "+3s"];
    assert_same_run(&model, slots.load(&mut tables).unwrap(), &inputs(&model, &run), [1e-4, 1e-3]);
    let printed =
        |file: &str| fpn(&[&["run", file, "--format", "csv"][..], &run].concat()).exits(0).stdout;
    assert_has(&printed(&data("format-3.fpn")), &["hot"]);
    assert_eq!(printed(&data("format-3.fpn")), printed(&data("format-3.toml")));
}
