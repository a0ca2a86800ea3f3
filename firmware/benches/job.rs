//! Measures any image. For each input of the job it logs the instructions of a permit and of a
//! step, and whether the step fired. A job that accepts gives those of firing transition 0 instead.

#![no_std]
#![no_main]

use defmt::{println, unwrap};
use firmware::bench::meter::Meter;
use firmware::job::{Job, WORDS};
use fuzzy_petri::{Controller, Marking, Net, TransitionId};

#[firmware::entry]
fn main() -> ! {
    let (job, meter, mut memory) = (Job::read(), Meter::new(), [0; WORDS]);
    let (tables, cells) = job.load(&mut memory);
    let net = unwrap!(Net::from_tables(tables));
    if job.accepts {
        let mut marking = unwrap!(Marking::new(net, cells));
        let (cost, fired) = meter.measure(|| marking.fire(TransitionId::new(0)));
        println!("0 {=u32} {=u8}", cost.instructions, fired.is_ok().into());
        firmware::exit();
    }
    let mut controller = unwrap!(Controller::new(net, cells));
    for input in job.inputs() {
        input.lend(|input| {
            let (permit, _) = meter.measure(|| controller.permit(input));
            let (step, result) = meter.measure(|| controller.step(input));
            println!(
                "{=u32} {=u32} {=u8}",
                permit.instructions,
                step.instructions,
                result.is_ok_and(|step| step.fired()).into()
            );
        });
    }
    firmware::exit()
}
