//! `fpn flash` and `fpn run --port`, through a pseudo-terminal to firmware in QEMU.

use std::process::Command;
use std::sync::mpsc;

use serialport::SerialPort;
use xtask::board::Board;
use xtask::device::{Device, Direction};
use xtask::qemu::Launch;

use crate::support::{FPN, Folder, Run, assert_has, data, example, fpn, read};

const HEATER_RUN: [&str; 6] =
    ["start", "temp=47", "temp~triangle(50,55,60)", "temp=120", "+30s", "stop"];

fn launch(program: &str) -> Launch {
    Launch::new(Board::Microbit, program).unwrap()
}

fn started(launch: Launch, first_words: &str) -> Device {
    let mut device = Device::start(launch).unwrap();
    assert_has(&device.line().unwrap(), &[first_words]);
    device
}

fn flash(device: &Device, model: &str) -> Run {
    fpn(&["flash", model, "--port", &device.port, "--json"])
}

/// Resets the board, and waits until it runs again.
fn reset(device: &mut Device) {
    device.reset().unwrap();
    assert_has(&device.line().unwrap(), &["running"]);
}

#[track_caller]
fn assert_runs(device: &Device, model: &str, inputs: &[&str]) {
    let run =
        |flags: &[&str]| fpn(&[&["run", model, "--json"], flags, inputs].concat()).exits(0).stdout;
    assert_eq!(run(&["--port", &device.port, "--reset"]), run(&[]));
}

#[test]
fn a_flashed_model_survives_a_reset_and_an_interrupted_upload() {
    let (heater, other) = (example("water-heater"), data("everything.toml"));
    let mut device = started(launch("field"), "no model");
    fpn(&["run", &heater, "--port", &device.port, "start"]).fails(2, &["runs no model"]);
    flash(&device, &heater).exits(0);
    device.line().unwrap();
    reset(&mut device);
    assert_runs(&device, &heater, &HEATER_RUN);

    // The cable goes dead partway through the image, and the board is reset.
    let ((halfway, reached), mut sent) = (mpsc::channel(), 0);
    device.set_cable(move |direction, bytes| {
        sent += if direction == Direction::ToDevice { bytes.len() } else { 0 };
        if sent > 500 {
            bytes.clear();
            let _ = halfway.send(());
        }
    });
    let port = device.port.clone();
    std::thread::scope(|scope| {
        let upload = scope.spawn(|| fpn(&["flash", &other, "--port", &port]));
        reached.recv().unwrap();
        reset(&mut device);
        device.set_cable(|_, _| {});
        upload.join().unwrap().fails(2, &["not replaced", "was reset"]);
    });
    assert_runs(&device, &heater, &HEATER_RUN);
    fpn(&["run", &other, "--port", &device.port, "open"]).fails(2, &["another model"]);

    flash(&device, &other).exits(0);
    assert_runs(&device, &other, &["open", "wind=0", "open", "temp=9", "--level", "0.7"]);
    assert_runs(&device, &other, &["wind=0", "open"]);
}

#[test]
fn a_flashed_device_reports_its_values() {
    let (device, model) = (started(launch("field"), "no model"), data("every-form.toml"));
    flash(&device, &model).exits(0);
    assert_runs(&device, &model, &["temp=1", "go", "gear=5", "+3ms", "tick", "+2ms"]);
}

#[test]
fn noise_and_dropped_bytes_cause_retries_and_nothing_worse() {
    let (heater, device) = (example("water-heater"), started(launch("field"), "no model"));
    let mut rngs = [1, 2].map(fastrand::Rng::with_seed);
    device.set_cable(move |direction, bytes| {
        let (rng, odds) = (
            &mut rngs[direction as usize],
            if direction == Direction::ToDevice { 900 } else { 200 },
        );
        let garble = |&byte: &u8| match rng.u32(..odds) {
            0 => vec![],
            1 => vec![byte ^ 1 << rng.u8(..8)],
            2 => vec![byte, rng.u8(..)],
            _ => vec![byte],
        };
        *bytes = bytes.iter().flat_map(garble).collect();
    });
    let retries: u64 =
        (0..3).map(|_| flash(&device, &heater).json()["retries"].as_u64().unwrap()).sum();
    assert!(retries > 0);
    assert_runs(&device, &heater, &HEATER_RUN.repeat(3));
}

#[test]
fn application_firmware_takes_a_retuned_model_and_no_reordered_one() {
    let (folder, text) = (Folder::new(), read(example("water-heater")));
    let retuned = folder.write("retuned.toml", text.replace("falling(40, 55)", "falling(35, 55)"));
    let reordered = folder
        .write("reordered.toml", text.replace(r#"["start", "stop","#, r#"["stop", "start","#));
    let device = started(launch("field_heater"), "no model");
    flash(&device, &retuned).exits(0);
    flash(&device, &reordered).fails(2, &["another interface"]);
    let places: String = (0..600).map(|at| format!("places.p{at} = {{}}\n")).collect();
    flash(&device, &folder.write("large.toml", places))
        .fails(2, &["room for 512 state cells", "needs 601"]);
    assert_runs(&device, &retuned, &HEATER_RUN);
}

#[test]
fn firmware_boots_from_intel_hex() {
    let (folder, heater) = (Folder::new(), example("water-heater"));
    fpn(&[
        "compile",
        &heater,
        "--emit",
        "hex",
        "--address",
        "0x38000",
        "-o",
        &folder.path("heater.hex"),
    ])
    .exits(0);
    let device = started(
        launch("field").loading(read(folder.path("heater.hex")).as_bytes(), None).unwrap(),
        "running",
    );
    assert_runs(&device, &heater, &HEATER_RUN);
}

#[test]
fn a_missing_silent_or_unplugged_port_is_a_clear_error() {
    let (folder, heater) = (Folder::new(), example("water-heater"));
    // The error must come before `timeout` ends the command.
    let flash = |port: &str| {
        Run::of(Command::new("timeout").args(["30", FPN, "flash", &heater, "--port", port]), b"")
    };
    flash(&folder.path("ttyNONE")).fails(2, &["cannot open the port"]);
    fpn(&["flash", &heater, "--port", "x", "--baud", "0"]).fails(2, &["--baud"]);
    let (inheritable, terminal) = serialport::TTYPort::pair().unwrap();
    // The command must not inherit the far end, or it could never close.
    let mut far_end = inheritable.try_clone_native().unwrap();
    drop(inheritable);
    far_end.set_timeout(std::time::Duration::from_secs(30)).unwrap();
    let port = terminal.name().unwrap();
    flash(&port).fails(2, &["no answer", "`--baud`"]);
    far_end.clear(serialport::ClearBuffer::All).unwrap();
    std::thread::scope(|scope| {
        scope.spawn(move || std::io::Read::read(&mut far_end, &mut [0]));
        flash(&port).fails(2, &[&port]);
    });
}
