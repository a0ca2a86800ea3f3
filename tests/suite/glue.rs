//! The embedded-hal glue, on mock pins.

use embedded_hal_mock::eh1::digital::{Mock as Pin, State, Transaction as Level};
use embedded_hal_mock::eh1::pwm::{Mock as Pwm, Transaction as Duty};
use fuzzy_petri::hal::{Button, OutputPwm, PlacePin, Sensor, SensorInput};
use fuzzy_petri::{Controller, Input};

mod heater {
    include!("../../core/samples/heater.rs");
}
use heater::{CELLS, Model, event, output, place, variable};

#[test]
fn a_button_gives_one_event_for_each_settled_edge() {
    let start = u32::MAX - 25;
    // Milliseconds, the level, and the event. It bounces, settles high across the wrap, glitches, and falls.
    let script = [
        (0, false, None),
        (5, true, None),
        (10, false, None),
        (15, true, None),
        (34, true, None),
        (35, true, Some(event::START)),
        (90, true, None),
        (95, false, None),
        (99, true, None),
        (200, false, None),
        (220, false, Some(event::STOP)),
    ];
    let levels = script.map(|(_, high, _)| Level::get(if high { State::High } else { State::Low }));
    let mut button = Button::new(Pin::new(&levels), 20).on_rise(event::START).on_fall(event::STOP);
    for (ms, _, expected) in script {
        let polled = button.poll(start.wrapping_add(ms)).unwrap();
        assert_eq!(
            format!("{polled:?}"),
            format!("{:?}", expected.map(Input::Event)),
            "at {ms} ms"
        );
    }
    button.release().done();
}

struct Probe(std::vec::IntoIter<Result<i32, ()>>);

impl Sensor for Probe {
    type Error = ();

    fn read(&mut self) -> Result<i32, ()> {
        self.0.next().unwrap()
    }
}

#[test]
fn pins_and_pwm_follow_the_sensor_and_its_failure() {
    let mut heater = Controller::new(Model, [0; CELLS]).unwrap();
    heater.step(Input::Event(event::START)).unwrap();
    let mut sensor = SensorInput::new(
        Probe(vec![Ok(20_000), Ok(55_000), Err(())].into_iter()),
        variable::TEMP,
        event::SENSOR_FAULT,
    );
    let duties: Vec<_> = [1_000, 350, 0]
        .into_iter()
        .flat_map(|duty| [Duty::max_duty_cycle(1_000), Duty::set_duty_cycle(duty)])
        .collect();
    let mut element = OutputPwm::new(Pwm::new(&duties), output::HEATER);
    let mut alarm = PlacePin::new(
        Pin::new(&[State::Low, State::Low, State::High].map(Level::set)),
        place::TRIPPED,
    );
    let mut running = PlacePin::new(
        Pin::new(&[State::Low, State::Low, State::High].map(Level::set)),
        place::HEATING,
    )
    .active_low();
    for _ in 0..3 {
        heater.step(sensor.poll()).unwrap();
        element.update(&heater).unwrap();
        alarm.update(&heater).and(running.update(&heater)).unwrap();
    }
    element.release().done();
    alarm.release().done();
    running.release().done();
}
