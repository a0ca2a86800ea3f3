//! The thermostat as an embassy task, which sleeps until a reading comes or a clock of the model is due.

#![no_std]
#![no_main]

mod time_driver;

use defmt::{println, unwrap};
use embassy_executor::Spawner;
use embassy_sync::blocking_mutex::raw::CriticalSectionRawMutex;
use embassy_sync::channel::Channel;
use embassy_time::{Duration, Instant, Timer, with_deadline};
use firmware::models::thermostat::{CELLS, Model, output, place, variable};
use fuzzy_petri::{Controller, Input};

/// Tenths of a degree.
static READINGS: Channel<CriticalSectionRawMutex, i32, 4> = Channel::new();

#[embassy_executor::task]
async fn control() {
    let mut thermostat = unwrap!(Controller::new(Model, [0; CELLS]));
    let mut last = Instant::now();
    loop {
        let sleep = Duration::from_millis(thermostat.next_timer().unwrap_or(u32::MAX).into());
        let reading = with_deadline(last + sleep, READINGS.receive()).await;

        // In whole milliseconds, so that the rest of one counts next time.
        let ms = u32::try_from(last.elapsed().as_millis()).unwrap_or(u32::MAX);
        last += Duration::from_millis(ms.into());
        unwrap!(thermostat.step(Input::Elapsed(ms)));
        if let Ok(tenths) = reading {
            unwrap!(thermostat.step(Input::Reading(variable::TEMP, tenths)));
        }

        let (flame, rests) =
            (thermostat.output(output::FLAME).scale(0, 100), thermostat.is_marked(place::RESTING));
        println!(
            "{=u64} s: flame {=i32} %{=str}",
            last.as_secs(),
            flame,
            if rests { ", resting" } else { "" }
        );
    }
}

/// Stands in for a sensor, which reads a cold room twice and then goes silent.
#[embassy_executor::main]
async fn main(spawner: Spawner) {
    time_driver::start();
    spawner.spawn(unwrap!(control().ok()));
    for tenths in [170, 185] {
        READINGS.send(tenths).await;
        Timer::after_secs(10).await;
    }
    Timer::after_secs(400).await;
    firmware::exit()
}
