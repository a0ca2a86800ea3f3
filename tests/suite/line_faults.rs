//! `fpn flash` and `fpn run --port` against a device that is busy, echoes, or is still booting.

use std::io::{Read, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use fuzzy_petri::Controller;
use fuzzy_petri::link::{Link, Polled};
use fuzzy_petri::slots::Slots;
use serialport::{SerialPort, TTYPort};
use tests::mocks::{Flash, Line};

use crate::support::{example, fpn};

#[derive(Clone, Copy)]
struct Wiring {
    /// The bytes that the UART holds between polls, and the milliseconds between those.
    fifo: usize,
    poll_ms: u64,
    /// Each end hears what it sends.
    echoes: bool,
    /// How long after the host's first byte the firmware starts to listen.
    boot: Duration,
}

const IDLE: Wiring = Wiring { fifo: 4_096, poll_ms: 1, echoes: false, boot: Duration::ZERO };

/// Serves until `stop`, and gives the bytes that it sent.
fn device(mut wire: TTYPort, wiring: Wiring, stop: &AtomicBool) -> usize {
    let flash = Flash { bytes: vec![0xff; 4_096], power: usize::MAX };
    let (line, mut slots) = (Line::default(), Slots::new(flash, 0, 2_048, 64).unwrap());
    let (mut link, mut first_byte, mut sent) = (Link::new(&line), None, 0);
    let (mut tables, mut scratch, mut buffer) = ([0; 1_024], [0; 1_024], [0; 4_096]);
    wire.set_timeout(Duration::from_secs(5)).unwrap();
    loop {
        let mut controller =
            slots.load(&mut tables).ok().map(|net| Controller::new(net, [0; 64]).unwrap());
        let mut polled = Polled::Idle;
        while polled != Polled::Replaced {
            if stop.load(Ordering::Relaxed) {
                return sent;
            }
            std::thread::sleep(Duration::from_millis(wiring.poll_ms));
            let length =
                if wire.bytes_to_read().unwrap() > 0 { wire.read(&mut buffer).unwrap() } else { 0 };
            if length > 0 && first_byte.get_or_insert_with(Instant::now).elapsed() >= wiring.boot {
                line.to_device.borrow_mut().extend(&buffer[..length]);
                line.to_device.borrow_mut().truncate(wiring.fifo);
            }
            polled = link.poll(&mut slots, &mut scratch, controller.as_mut()).unwrap();
            let reply = line.to_host.take();
            if wiring.echoes {
                wire.write_all(&buffer[..length]).unwrap();
                line.to_device.borrow_mut().extend(&reply);
            }
            wire.write_all(&reply).unwrap();
            sent += reply.len();
        }
    }
}

fn flash_and_run(wiring: Wiring) -> usize {
    let (heater, stop, (wire, terminal)) =
        (example("water-heater"), AtomicBool::new(false), TTYPort::pair().unwrap());
    let port = terminal.name().unwrap();
    let run = ["run", &heater, "--json", "start", "temp=47", "temp=120", "+30s"];
    let (flashed, stepped, sent) = std::thread::scope(|scope| {
        let device = scope.spawn(|| device(wire, wiring, &stop));
        let runs = (
            fpn(&["flash", &heater, "--port", &port]),
            fpn(&[&run[..], &["--port", &port, "--reset"]].concat()),
        );
        stop.store(true, Ordering::Relaxed);
        (runs.0, runs.1, device.join().unwrap())
    });
    flashed.exits(0);
    assert_eq!(stepped.exits(0).stdout, fpn(&run).stdout);
    sent
}

#[test]
fn the_host_slows_down_for_a_device_that_runs_its_control_loop() {
    flash_and_run(Wiring { fifo: 6, ..IDLE });
    flash_and_run(Wiring { fifo: 32, poll_ms: 5, ..IDLE });
}

#[test]
fn neither_end_takes_its_own_echo_for_the_other() {
    assert!(flash_and_run(Wiring { echoes: true, ..IDLE }) < 2 * flash_and_run(IDLE));
}

#[test]
fn a_board_that_resets_when_its_port_opens_is_waited_for() {
    flash_and_run(Wiring { boot: Duration::from_millis(3_500), ..IDLE });
}

#[test]
fn a_device_that_is_polled_twice_a_second_is_updated() {
    let (stop, (wire, terminal)) = (AtomicBool::new(false), TTYPort::pair().unwrap());
    let flashed = std::thread::scope(|scope| {
        scope.spawn(|| device(wire, Wiring { poll_ms: 500, ..IDLE }, &stop));
        let flashed =
            fpn(&["flash", &example("water-heater"), "--port", &terminal.name().unwrap()]);
        stop.store(true, Ordering::Relaxed);
        flashed
    });
    flashed.exits(0);
}
