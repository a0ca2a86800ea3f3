//! The water heater as a device: a TMP105, three buttons, a heating element and an alarm light.

#![no_std]
#![no_main]

use defmt::unwrap;
use firmware::boards::lm3s6965::{Board, now_ms};
use firmware::boards::slow_pwm::SlowPwm;
use firmware::boards::tmp105::Tmp105;
use firmware::models::heater::{CELLS, Model, event, output, place, variable};
use fuzzy_petri::hal::{Button, OutputPwm, PlacePin, SensorInput};
use fuzzy_petri::{Clock, Controller, PlaceId};
use semihosting::println;

const DEBOUNCE_MS: u32 = 20;
const SAMPLE_MS: u32 = 100;
const MODES: [(PlaceId, &str); 4] = [
    (place::IDLE, "idle"),
    (place::HEATING, "heating"),
    (place::TRIPPED, "tripped"),
    (place::RESETTABLE, "resettable"),
];

#[firmware::entry]
fn main() -> ! {
    let board = unwrap!(Board::take());
    let mut heater = unwrap!(Controller::new(Model, [0; CELLS]));
    let mut sensor = SensorInput::new(
        Tmp105 { bus: board.i2c, address: 0x48 },
        variable::TEMP,
        event::SENSOR_FAULT,
    );
    // A button counts when it is let go.
    let mut buttons =
        [(board.up, event::START), (board.down, event::STOP), (board.select, event::RESET)]
            .map(|(pin, event)| Button::new(pin, DEBOUNCE_MS).on_rise(event));
    let mut element =
        OutputPwm::new(SlowPwm { pin: board.header_pin, period_ms: 1_000, now_ms }, output::HEATER);
    let mut alarm = PlacePin::new(board.led, place::TRIPPED);

    let (mut clock, mut sampled_at, mut shown) = (Clock::new(now_ms()), now_ms(), None);
    loop {
        let now = now_ms();
        unwrap!(heater.step(clock.tick(now)));
        if now.wrapping_sub(sampled_at) >= SAMPLE_MS {
            sampled_at = now;
            unwrap!(heater.step(sensor.poll()));
        }
        for button in &mut buttons {
            if let Ok(Some(pressed)) = button.poll(now) {
                unwrap!(heater.step(pressed));
                println!("{now} ms: button");
            }
        }
        let (Ok(()), Ok(())) = (element.update(&heater), alarm.update(&heater));

        let mode = MODES
            .into_iter()
            .find(|&(place, _)| heater.is_marked(place))
            .map_or("", |(_, name)| name);
        let percent = heater.output(output::HEATER).scale(0, 100);
        if shown.replace((mode, percent)) != Some((mode, percent)) {
            println!("{now} ms: {mode}, heater {percent} %");
        }
        cortex_m::asm::wfi();
    }
}
