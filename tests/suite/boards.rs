//! Firmware in QEMU, against the same core on the host.

use fuzzy_petri::ImageInfo;
use fuzzy_petri_tools::cli::{Emulator, Script, Task};
use fuzzy_petri_tools::{Format, Model, Options};
use xtask::board::{Board, Logging};
use xtask::heater::{Heater, RESET, START, STOP};
use xtask::{bench, runner};

use crate::support::engines::{accept, device, step};
use crate::support::random::{CONTROLLER, PLAIN, Random, Recipe};
use crate::support::whole::{Whole, example_runs};
use crate::support::wide::{FOR_RUNS, Size, Wide};
use crate::support::{compile, data, example, inputs, load, systems};

#[test]
fn random_nets_are_accepted_bit_for_bit_as_on_the_host() {
    for mut random in Random::seeds(40, Recipe { transitions: 14, ..PLAIN }) {
        let model = random.model();
        let alphabet =
            [random.named_inputs(), random.readings(), vec!["v0~triangle(1, 4, 6)".to_owned()]]
                .concat();
        let (compiled, string) = (compile(&model), inputs(&model, &random.string(&alphabet, 4)));
        assert_eq!(
            Board::Microbit.run(&Script::new(&compiled, Task::Accept, &string)).unwrap(),
            [accept(compiled.net(), &string)]
        );
    }
}

#[test]
fn random_controllers_run_bit_for_bit_as_on_the_host_on_three_boards() {
    let random = Random::seeds(20, Recipe { curves: true, last_value: 60, ..CONTROLLER })
        .map(|mut random| (random.model(), random.run(60)));
    let supervised = (
        load(&data("everything.toml")),
        ["open", "wind=0", "open", "temp=12", "gust", "+2min"].map(str::to_owned).to_vec(),
    );
    let wide = Wide::seeds(0..20, Size { transitions: 8, ..FOR_RUNS })
        .map(|mut wide| (crate::support::model(&wide.text), wide.run(80)));
    let whole = (0..5).map(|seed| {
        let mut whole = Whole::new(seed, false);
        (crate::whole_devices::read(&whole), whole.run(60))
    });
    let examples = example_runs().map(|(name, run)| (load(&example(name)), run));
    let imported = (0..14).map(|seed| {
        let system = systems::system(seed);
        let model = Model::parse(system.text.as_bytes(), Format::Fll, &Options::default()).unwrap();
        (model, system.readings(seed, 5).iter().flat_map(|row| systems::sample(row)).collect())
    });
    let imported = imported
        .filter(|(model, _)| ImageInfo::read(compile(model).image()).unwrap().table_words < 6_500);
    let imported: Vec<_> = imported.collect();
    assert!(imported.len() >= 7);
    for (model, run) in
        random.chain(wide).chain(whole).chain(examples).chain([supervised]).chain(imported)
    {
        // What the smallest board's RAM cannot hold runs from its flash.
        let is_large = ImageInfo::read(compile(&model).image()).unwrap().table_words >= 6_500;
        let compiled =
            model.compile(&Options::default().checked(false).in_place(is_large)).unwrap();
        let run = inputs(&model, &run);
        let mut host = device(compiled.net());
        let expected: Vec<_> = run.iter().map(|input| step(&mut host, &model, input)).collect();
        for board in Board::ALL {
            assert_eq!(
                board.run(&Script::new(&compiled, Task::Run(None), &run)).unwrap(),
                expected,
                "{board:?}"
            );
        }
    }
}

#[track_caller]
fn expect(heater: &mut Heater, text: &str) -> u32 {
    let (ms, said) = heater.report().unwrap();
    assert_eq!(said, text);
    ms
}

#[test]
fn the_heater_regulates_trips_cools_down_and_resets() {
    let mut heater = Heater::start(true).unwrap();
    expect(&mut heater, "idle, heater 0 %");
    heater.set_temperature(20.0).and(heater.press(START)).unwrap();
    expect(&mut heater, "heating, heater 0 %");
    expect(&mut heater, "heating, heater 100 %");
    assert!(heater.element_is_on().unwrap());
    // At 46 °C it is 0.6 cold and 0.4 warm, and at 55 °C only warm.
    for (celsius, text) in [(46.0, "heating, heater 74 %"), (55.0, "heating, heater 35 %")] {
        heater.set_temperature(celsius).unwrap();
        expect(&mut heater, text);
    }
    heater.set_temperature(85.0).unwrap();
    let tripped_at = expect(&mut heater, "tripped, heater 0 %");
    assert!(!heater.element_is_on().unwrap());
    assert!(
        (30_000..30_010).contains(&(expect(&mut heater, "resettable, heater 0 %") - tripped_at))
    );
    // Still too hot, so this changes nothing, and the next line is the next button's.
    heater.press(RESET).and(heater.press(STOP)).unwrap();
    heater.set_temperature(45.0).and(heater.press(RESET)).unwrap();
    expect(&mut heater, "idle, heater 0 %");
}

#[test]
fn the_heater_trips_when_its_sensor_does_not_answer() {
    let mut heater = Heater::start(false).unwrap();
    expect(&mut heater, "idle, heater 0 %");
    heater.press(START).unwrap();
    expect(&mut heater, "heating, heater 0 %");
    expect(&mut heater, "tripped, heater 0 %");
}

#[test]
fn a_random_walk_of_the_factory_is_safe_only_under_its_supervisor() {
    let factory = load(&example("factory/factory"));
    let walk = |supervised| {
        let compiled =
            factory.compile(&Options::default().supervised(supervised).checked(false)).unwrap();
        let log = runner::launch(
            Board::Microbit,
            "factory_walk",
            &Script::new(&compiled, Task::Run(None), &[]),
        )
        .unwrap()
        .finish()
        .unwrap();
        <[u32; 4]>::try_from(
            log[0].split(' ').filter_map(|word| word.parse().ok()).collect::<Vec<_>>(),
        )
        .unwrap()
    };
    assert!(matches!(walk(true), [100_000, (10_000..), (100..), 0]), "{:?}", walk(true));
    assert!(matches!(walk(false), [100_000, (10_000..), 0, (1..)]), "{:?}", walk(false));
}

/// The program has no allocator either, so it could not link if the core used one.
#[test]
fn the_whole_api_links_with_no_path_to_a_panic() {
    for board in Board::ALL {
        board.build("whole_api", Logging::Off).unwrap();
    }
}

#[test]
fn instructions_flash_ram_and_stack_are_within_their_budgets() {
    bench::budgets::check(&bench::figures(Board::Microbit).unwrap()).unwrap();
}

#[test]
fn transitions_that_an_input_does_not_concern_cost_it_nothing() {
    let growth = bench::growth().unwrap();
    assert!(
        growth["step_percent"].as_f64().unwrap() < 10.0 && growth["fire_percent"] == 0.0,
        "{growth}"
    );
}
