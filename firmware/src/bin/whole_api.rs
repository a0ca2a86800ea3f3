//! Calls every public function of the core, on values that the optimiser cannot see. Built without
//! the `log` feature, it links only if no path to a panic is left. It is never run.

#![no_std]
#![no_main]

use core::hint::black_box;

use embedded_hal::{digital, pwm};
use embedded_storage::nor_flash::{self, NorFlashErrorKind};
use firmware::models::heater;
use fuzzy_petri::hal::{Button, OutputPwm, PlacePin, Sensor, SensorInput};
use fuzzy_petri::link::{Link, Session};
use fuzzy_petri::slots::Slots;
use fuzzy_petri::{
    Clock, Controller, Degree, EventId, Form, Fraction, ImageInfo, Input, Marking, Net, OutputId,
    PlaceId, Recognizer, Storage, Tables, TransitionId, VariableId, WordId,
};

/// Any value of a type.
fn any<T: Default>() -> T {
    black_box(T::default())
}

fn any_input() -> Input<'static> {
    black_box(Input::Elapsed(0))
}

fn keep<T>(value: T) {
    black_box(value);
}

#[firmware::entry]
fn main() -> ! {
    values();
    keep(ImageInfo::read(any()));
    keep(Storage::<64>::load(any()).map(|storage| runs(storage.net())));
    keep(Net::load(any(), any()).and_then(|net| net.with_interface(any())).map(runs));
    keep(Net::from_tables(any()).map(runs));
    keep(Net::load_only::<{ heater::FORMS }>(any(), any()).map(|net| net.forms()));
    keep(Net::in_place::<{ Form::ALL }>(any()).map(|net| (net.forms(), net.kept_bytes())));
    runs(heater::Model);
    firmware::exit()
}

fn values() {
    keep(Degree::from_ratio(any(), any()).to_bits());
    keep(Fraction::from_bits(any()).scale(any(), any()));
    keep(Clock::new(any()).tick(any()));
    keep((WordId::new(any()).index(), any::<Fraction>().to_bits()));
}

fn runs(tables: impl Tables + Clone) {
    let net = tables.net();
    keep((
        net.interface(),
        net.places(),
        net.cells(),
        net.is_plain(),
        net.recognizer_width(),
        net.recognizer_cells(any()),
    ));
    let (place, transition) = (PlaceId::new(any()), TransitionId::new(any()));
    if let Ok(mut marking) = Marking::new(tables.clone(), any::<&mut [u16]>()) {
        keep((marking.is_enabled(transition), marking.fire(transition), marking.degree(place)));
        marking.degrees().for_each(keep);
    }
    if let Ok(mut recognizer) = Recognizer::new(tables.clone(), any::<&mut [u16]>()) {
        let recognizer = black_box(&mut recognizer);
        keep((
            recognizer.offer(any_input()),
            recognizer.acceptance(),
            recognizer.degree(place),
            recognizer.markings(),
        ));
        recognizer.reset();
    }
    if let Ok(mut controller) = Controller::new(tables, any::<&mut [u16]>()) {
        control(black_box(&mut controller));
        update(black_box(&mut controller));
    }
}

fn control(controller: &mut Controller<impl Tables, &mut [u16]>) {
    let (place, output, event) = (PlaceId::new(any()), OutputId::new(any()), EventId::new(any()));
    keep(controller.step(any_input()).map(|step| (step.fired(), step.clamped())));
    keep(controller.step_with(any_input(), keep));
    keep((
        controller.net(),
        controller.degree(place),
        controller.is_marked(place),
        controller.output(output),
    ));
    keep((controller.next_timer(), controller.permit(any_input()), controller.level()));
    let variable = VariableId::new(any());
    keep((
        controller.value(variable),
        controller.position(variable),
        controller.net().saved_bytes(),
    ));
    keep((controller.save(any()), controller.restore(any())));
    keep((controller.save_kept(any()), controller.restore_kept(any(), keep)));
    keep((controller.elapse_bounded(any(), any(), keep), controller.wide_position(variable)));
    controller.net().commands(TransitionId::new(any())).for_each(keep);
    controller.marking().for_each(keep);
    controller.permits().for_each(keep);
    controller.permitted().for_each(keep);
    controller.set_level(Degree::from_bits(any()));
    controller.reset();

    let mut button = Button::new(Anything, any()).on_rise(event).on_fall(event);
    let mut sensor = SensorInput::new(Anything, VariableId::new(any()), event);
    let mut pin = PlacePin::new(Anything, place).at_least(any()).active_low();
    let mut pwm = OutputPwm::new(Anything, output);
    keep((
        black_box(&mut button).poll(any()),
        sensor.poll(),
        pin.update(controller),
        pwm.update(controller),
    ));
    keep((button.release(), sensor.release(), pin.release(), pwm.release()));
}

fn update(controller: &mut Controller<impl Tables, &mut [u16]>) {
    let Ok(slots) = Slots::new(Anything, any(), any(), any()) else { return };
    let mut slots = black_box(slots.with_interface(any()));
    keep((
        slots.load(any()).is_ok(),
        slots.begin(any(), any()),
        slots.write(any()),
        slots.commit(any()),
    ));
    keep(slots.offset());
    let mut link = Link::new(Anything).serving(any());
    keep(black_box(&mut link).poll(&mut slots, any(), black_box(Some(&mut *controller))));
    let session = &mut black_box(Session::new());
    keep((session.receive(any()), session.answer(&mut slots, any(), black_box(Some(controller)))));
    keep(session.reply());
    keep((link.release(), slots.release()));
}

/// A driver that may answer anything.
struct Anything;

fn answer<T: Default, E>(error: E) -> Result<T, E> {
    if any() { Ok(any()) } else { Err(error) }
}

impl Sensor for Anything {
    type Error = ();

    fn read(&mut self) -> Result<i32, ()> {
        answer(())
    }
}

impl digital::ErrorType for Anything {
    type Error = digital::ErrorKind;
}

impl digital::InputPin for Anything {
    fn is_high(&mut self) -> Result<bool, Self::Error> {
        answer(Self::Error::Other)
    }

    fn is_low(&mut self) -> Result<bool, Self::Error> {
        answer(Self::Error::Other)
    }
}

impl digital::OutputPin for Anything {
    fn set_low(&mut self) -> Result<(), Self::Error> {
        answer(Self::Error::Other)
    }

    fn set_high(&mut self) -> Result<(), Self::Error> {
        answer(Self::Error::Other)
    }
}

impl pwm::ErrorType for Anything {
    type Error = pwm::ErrorKind;
}

impl pwm::SetDutyCycle for Anything {
    fn max_duty_cycle(&self) -> u16 {
        any()
    }

    fn set_duty_cycle(&mut self, duty: u16) -> Result<(), Self::Error> {
        keep(duty);
        answer(Self::Error::Other)
    }
}

impl embedded_io::ErrorType for Anything {
    type Error = embedded_io::ErrorKind;
}

impl embedded_io::ReadReady for Anything {
    fn read_ready(&mut self) -> Result<bool, Self::Error> {
        answer(Self::Error::Other)
    }
}

impl embedded_io::Read for Anything {
    fn read(&mut self, buffer: &mut [u8]) -> Result<usize, Self::Error> {
        keep(buffer);
        answer(Self::Error::Other)
    }
}

impl embedded_io::Write for Anything {
    fn write(&mut self, bytes: &[u8]) -> Result<usize, Self::Error> {
        keep(bytes);
        answer(Self::Error::Other)
    }

    fn flush(&mut self) -> Result<(), Self::Error> {
        answer(Self::Error::Other)
    }
}

impl nor_flash::ErrorType for Anything {
    type Error = NorFlashErrorKind;
}

impl nor_flash::ReadNorFlash for Anything {
    const READ_SIZE: usize = 1;

    fn read(&mut self, offset: u32, bytes: &mut [u8]) -> Result<(), Self::Error> {
        keep((offset, bytes));
        answer(Self::Error::Other)
    }

    fn capacity(&self) -> usize {
        any()
    }
}

impl nor_flash::NorFlash for Anything {
    const WRITE_SIZE: usize = 4;
    const ERASE_SIZE: usize = 1_024;

    fn erase(&mut self, from: u32, to: u32) -> Result<(), Self::Error> {
        keep((from, to));
        answer(Self::Error::Other)
    }

    fn write(&mut self, offset: u32, bytes: &[u8]) -> Result<(), Self::Error> {
        keep((offset, bytes));
        answer(Self::Error::Other)
    }
}
