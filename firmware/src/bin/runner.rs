//! Runs any image on any inputs, both from flash, and logs what the core computes.

#![no_std]
#![no_main]

use defmt::{Format, Formatter, println, unwrap};
use firmware::job::{Job, WORDS};
use fuzzy_petri::internal::Header;
use fuzzy_petri::{Controller, Degree, Net, OutputId, PlaceId, Recognizer, StepError, VariableId};

#[firmware::entry]
fn main() -> ! {
    let (job, mut memory) = (Job::read(), [0; WORDS]);
    let (tables, cells) = job.load(&mut memory);
    let header = Header::from_words(unwrap!(tables.first_chunk()));
    let net = unwrap!(Net::from_tables(tables));
    if job.accepts {
        accept(&job, net, cells)
    } else {
        run(&job, net, cells, &header)
    }
    firmware::exit()
}

fn accept(job: &Job, net: Net<'_>, cells: &mut [u16]) {
    let mut recognizer = unwrap!(Recognizer::new(net, cells), "the model does not fit");
    job.inputs().for_each(|input| unwrap!(input.lend(|input| recognizer.offer(input))));
    let marking = List(|| {
        (0..net.places() as u16).map(|place| recognizer.degree(PlaceId::new(place)).to_bits())
    });
    println!("state{}; {=u16};;", marking, recognizer.acceptance().to_bits());
}

fn run(job: &Job, net: Net<'_>, cells: &mut [u16], header: &Header) {
    let (outputs, variables) =
        (header.outputs_end - header.variables_end, header.variables_end - header.words_end);
    let mut controller = unwrap!(Controller::new(net, cells), "the model does not fit");
    job.level.into_iter().for_each(|level| controller.set_level(level));
    for input in job.inputs() {
        match input
            .lend(|input| controller.step_with(input, |id| println!("fired {=u16}", id.index())))
        {
            Err(StepError::Refused(_) | StepError::Invalid) => println!("refused"),
            step => _ = unwrap!(step),
        }
        println!(
            "state{};{};{};{}",
            List(|| controller.marking().map(Degree::to_bits)),
            List(|| (0..outputs).map(|id| controller.output(OutputId::new(id)).to_bits())),
            List(|| controller.permits().map(|(_, permit)| permit.to_bits())),
            List(|| (0..variables).flat_map(|id| controller
                .wide_position(VariableId::new(id))
                .map_or([0; 3], |at| [1, at as u16, (at >> 16) as u16]))),
        );
    }
}

/// Logs numbers without collecting them.
struct List<F>(F);

impl<F: Fn() -> I, I: Iterator<Item = u16>> Format for List<F> {
    fn format(&self, f: Formatter<'_>) {
        self.0().for_each(|value| defmt::write!(f, " {=u16}", value));
    }
}
