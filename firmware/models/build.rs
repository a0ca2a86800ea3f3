const MODELS: [&str; 10] = [
    "water-heater",
    "water-valve",
    "factory/factory",
    "bench-small",
    "bench-5x5",
    "bench-7x7",
    "bench-sugeno",
    "bench-linear",
    "hotend",
    "thermostat",
];

fn main() -> Result<(), fuzzy_petri_tools::Error> {
    let compile = |model| fuzzy_petri_tools::build::compile(format!("../../examples/{model}.toml"));
    let jobs = MODELS.map(|model| std::thread::spawn(move || compile(model)));
    jobs.into_iter().try_for_each(|job| job.join().expect("the compiler does not panic"))
}
