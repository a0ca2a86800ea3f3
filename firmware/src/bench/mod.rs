//! The benchmarks' control loop. With the `log` feature it is measured. Without it, it is all that
//! the program holds, so that its size can be taken.

#[cfg(feature = "log")]
pub mod meter;

use fuzzy_petri::{Controller, EventId, Fraction, Input, Net, OutputId, Tables, VariableId};

/// The ids that a control step uses.
pub trait Workload<const N: usize> {
    const VARIABLES: [VariableId; N];
    const SAMPLE: EventId;
    const OUTPUT: OutputId;
    /// Each variable is swept from 0 to 1000 in steps of this.
    const STRIDE: i32;
}

macro_rules! workloads {
    ($($name:ident: $model:ident, $count:literal [$($variable:ident),*], $stride:literal;)*) => {$(
        pub struct $name;

        impl Workload<$count> for $name {
            const VARIABLES: [VariableId; $count] = [$(crate::models::$model::variable::$variable),*];
            const SAMPLE: EventId = crate::models::$model::event::SAMPLE;
            const OUTPUT: OutputId = crate::models::$model::output::U;
            const STRIDE: i32 = $stride;
        }
    )*};
}

workloads! {
    Small: bench_small, 1 [X], 1;
    FiveByFive: bench_5x5, 2 [X, Y], 10;
    SevenBySeven: bench_7x7, 2 [X, Y], 10;
    Sugeno: bench_sugeno, 2 [X, Y], 10;
    Linear: bench_linear, 3 [X, Y, Z], 50;
}

/// Readings in, rules evaluated, output out.
#[inline(never)]
fn control_step<W: Workload<N>, const N: usize, const CELLS: usize>(
    controller: &mut Controller<impl Tables, [u16; CELLS]>,
    readings: &[i32; N],
) -> Option<Fraction> {
    for (&variable, &reading) in W::VARIABLES.iter().zip(readings) {
        controller.step(Input::Reading(variable, reading)).ok()?;
    }
    controller.step(Input::Event(W::SAMPLE)).ok()?;
    Some(controller.output(W::OUTPUT))
}

/// Runs a model. `table_bytes` is the RAM that its tables take.
#[inline(always)]
pub fn run<W: Workload<N>, const N: usize, const CELLS: usize>(
    tables: impl Tables,
    table_bytes: usize,
) -> ! {
    if let Ok(controller) = &mut Controller::new(tables, [0; CELLS]) {
        let ram = table_bytes + size_of_val(controller);
        sweep(W::STRIDE, ram, |readings| control_step::<W, N, CELLS>(controller, readings));
    }
    crate::exit()
}

/// Loads an image that the optimiser cannot see, with only some forms linked, and runs it.
#[inline(always)]
pub fn run_image<W, const N: usize, const CELLS: usize, const WORDS: usize, const FORMS: u16>(
    image: &[u8],
) -> !
where
    W: Workload<N>,
{
    match Net::load_only::<FORMS>(core::hint::black_box(image), &mut [0; WORDS]) {
        Ok(net) => run::<W, N, CELLS>(net, size_of::<[u16; WORDS]>()),
        Err(_) => crate::exit(),
    }
}

#[cfg(not(feature = "log"))]
fn sweep<const N: usize>(_: i32, _: usize, mut step: impl FnMut(&[i32; N]) -> Option<Fraction>) {
    loop {
        core::hint::black_box(step(core::hint::black_box(&[0; N])));
    }
}

#[cfg(feature = "log")]
fn sweep<const N: usize>(
    stride: i32,
    ram: usize,
    mut step: impl FnMut(&[i32; N]) -> Option<Fraction>,
) {
    let (meter, points) = (meter::Meter::new(), 1_000 / stride + 1);
    defmt::println!("{=usize}", ram);
    for point in 0..points.pow(N as u32) {
        let readings = core::array::from_fn(|axis| {
            point / points.pow((N - 1 - axis) as u32) % points * stride
        });
        let (cost, output) = meter.measure(|| step(core::hint::black_box(&readings)));
        defmt::println!(
            "{=u32} {=u32} {=u16}",
            cost.instructions,
            cost.stack,
            defmt::unwrap!(output).to_bits()
        );
    }
}
