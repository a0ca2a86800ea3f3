//! The paper's water valve: the degree to which it accepts three strings, and the marking after each.

#![no_std]
#![no_main]

use defmt::unwrap;
use firmware::models::valve::{Model, RECOGNIZER_CELLS, place, word};
use fuzzy_petri::{Input, Recognizer};
use semihosting::println;

#[firmware::entry]
fn main() -> ! {
    for (text, string) in [
        ("flux.medium", &[word::FLUX_MEDIUM][..]),
        ("flux.medium flux.small", &[word::FLUX_MEDIUM, word::FLUX_SMALL]),
        ("flux.almost_large", &[word::FLUX_ALMOST_LARGE]),
    ] {
        let mut valve = unwrap!(Recognizer::new(Model, [0; RECOGNIZER_CELLS]));
        string.iter().for_each(|&word| unwrap!(valve.offer(Input::Word(word))));
        println!("L({text}) = {}", valve.acceptance());
        for (name, place) in [("high", place::HIGH), ("medium", place::MEDIUM), ("low", place::LOW)]
        {
            println!("{name} {}", valve.degree(place));
        }
    }
    firmware::exit()
}
