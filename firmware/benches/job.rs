//! Measures any image. For each input of the job it logs the instructions of a permit and of a
//! step, and whether the step fired. A job that accepts gives those of firing transition 0 instead.

#![no_std]
#![no_main]

use defmt::{println, unwrap};
use firmware::bench::meter::Meter;
use firmware::job::{CELLS, Job, TABLE_WORDS};
use fuzzy_petri::{Controller, Marking, TransitionId};

#[firmware::entry]
fn main() -> ! {
    let (job, meter, mut tables, mut cells) =
        (Job::read(), Meter::new(), [0; TABLE_WORDS], [0; CELLS]);
    let net = job.net(&mut tables);
    if job.accepts {
        let mut marking = unwrap!(Marking::new(net, &mut cells));
        let (cost, fired) = meter.measure(|| marking.fire(TransitionId::new(0)));
        println!("0 {=u32} {=u8}", cost.instructions, fired.is_ok().into());
        firmware::exit();
    }
    let mut controller = unwrap!(Controller::new(net, &mut cells));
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
