//! `cargo xtask demo`. The firmware's build script compiles the models, so this needs no compiler.

use anyhow::Result;
use xtask::board::Board;
use xtask::heater::{self, Heater};
use xtask::qemu::Launch;

pub(crate) fn show() -> Result<()> {
    valve().and_then(|()| heater()).and_then(|()| hotend())
}

fn hotend() -> Result<()> {
    let log = Launch::printing(Board::Microbit, "hotend")?.finish()?;
    println!(
        "\nA 3D printer's hotend on an emulated Cortex-M0, against a simulated heater block:\n"
    );
    log.iter().for_each(|line| println!("  {line}"));
    Ok(())
}

fn valve() -> Result<()> {
    let log = Launch::printing(Board::Microbit, "valve")?.finish()?;
    println!("The water valve, compiled and run on an emulated Cortex-M0:");
    for line in log {
        let (name, degree) = line.rsplit_once(' ').unwrap_or_default();
        let degree = degree.trim_end_matches('0').trim_end_matches('.');
        if name.starts_with("L(") {
            println!("\n{name} {degree}")
        } else {
            println!("  {name:<8} {degree}")
        }
    }
    Ok(())
}

fn heater() -> Result<()> {
    let mut board = Heater::start(true)?;
    println!("\nThe water heater on an emulated Cortex-M3, with a TMP105 on its I2C bus:\n");
    let show = |board: &mut Heater, cause: &str| {
        board
            .report()
            .map(|(ms, text)| println!("  {cause:<16} at {:>7.1} s: {text}", f64::from(ms) / 1e3))
    };
    show(&mut board, "power on")?;
    board.set_temperature(20.0)?;
    board.press(heater::START)?;
    show(&mut board, "start")?;
    for celsius in [20.0, 50.0, 58.0, 85.0] {
        board.set_temperature(celsius)?;
        show(&mut board, &format!("sensor at {celsius} °C"))?;
    }
    board.set_temperature(45.0)?;
    show(&mut board, "30 s later")?;
    board.press(heater::RESET)?;
    show(&mut board, "reset at 45 °C")
}
