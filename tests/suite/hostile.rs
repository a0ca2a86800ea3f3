//! Quick seeded versions of the fuzz targets.

use fastrand::Rng;
use fuzzy_petri_tools::Format;
use tests::hostile;

use crate::support::{compile, data, example, load, read};

const TOKENS: [&str; 16] = [
    "0",
    "1",
    "-1",
    "1e-9",
    "1e300",
    "nan",
    "inf",
    "65536",
    "not ",
    "very ",
    "(",
    "\"",
    "é",
    "\n",
    "0.00001",
    "4294967295",
];

/// Mostly whole tokens are changed, so that many results get past the parser.
fn mutations(seed: &str, count: u64) -> impl Iterator<Item = Vec<u8>> {
    let pieces: Vec<String> = seed
        .split_inclusive(|c: char| !c.is_alphanumeric() && c != '.')
        .map(str::to_owned)
        .collect();
    (0..count).map(move |seed| {
        let (mut rng, mut pieces) = (Rng::with_seed(seed), pieces.clone());
        for _ in 0..rng.usize(1..3) {
            let at = rng.usize(..pieces.len());
            let ending = pieces[at].chars().last().map(String::from).unwrap_or_default();
            pieces[at] = match rng.u8(..4) {
                0 => String::new(),
                1 => pieces[rng.usize(..pieces.len())].clone(),
                _ => TOKENS[rng.usize(..TOKENS.len())].to_owned() + &ending,
            };
        }
        pieces.concat().into_bytes()
    })
}

#[test]
fn the_readers_survive_mutated_files() {
    let exported = load(&data("everything.toml")).to_pnml();
    for (seed, format) in [
        (read(data("everything.toml")), Format::Toml),
        (read(example("water-valve")), Format::Toml),
        (read(data("every-form.toml")), Format::Toml),
        (read(data("fan.fll")), Format::Fll),
        (read(data("cases/fuzzy/point-lists.fcl")), Format::Fcl),
        (read(data("cases/fuzzy/sugeno-linear.fis")), Format::Fis),
        (read(data("fan.fis")), Format::Fis),
        (read(data("switch.pnml")), Format::Pnml),
        (exported, Format::Pnml),
    ] {
        mutations(&seed, 400).for_each(|bytes| hostile::model(&bytes, format));
    }
    mutations("not (a and `b c`) or not `not` and (a or a)", 2_000)
        .for_each(|bytes| hostile::formula(&bytes));
    mutations("held(not x.low, 2ms) or known(x) and 0.5 * x - 1 <= x-y + 2", 1_000)
        .for_each(|bytes| hostile::formula(&bytes));
}

#[test]
fn the_core_survives_mutated_tables_and_frames() {
    let mut rng = Rng::with_seed(1);
    for path in [
        data("everything.toml"),
        data("every-form.toml"),
        data("every-operator.toml"),
        example("water-valve"),
    ] {
        let image = compile(&load(&path)).image().to_vec();
        let (mut rest, count) =
            (&image[16..], fuzzy_petri::ImageInfo::read(&image).unwrap().table_words);
        let word = |_| {
            postcard::take_from_bytes::<u16>(rest)
                .map(|(word, after)| (rest = after, word).1)
                .unwrap()
        };
        let words: Vec<u16> = (0..count).map(word).collect();
        for _ in 0..4_000 {
            let mut words = words.clone();
            for _ in 0..rng.usize(1..4) {
                let word = &mut words[rng.usize(..count)];
                *word = [0, 1, word.wrapping_add(1), word.wrapping_sub(1), rng.u16(..), u16::MAX]
                    [rng.usize(..6)];
            }
            hostile::tables(&words.iter().flat_map(|word| word.to_le_bytes()).collect::<Vec<_>>());
        }
        hostile::image(&image);
    }
    for _ in 0..2_000 {
        hostile::link(
            &(0..60)
                .map(|_| [0xfe, rng.u8(..8), rng.u8(..8), rng.u8(..3), rng.u8(..)][rng.usize(..5)])
                .collect::<Vec<_>>(),
        );
    }
}

#[test]
fn what_fuzzing_found_stays_fixed() {
    hostile::tables(include_bytes!("../data/broken-flag-chain.bin"));
    hostile::model(
        read(data("fan.fis")).replace("Range=[0 1]", "Range=[-0 1]").as_bytes(),
        Format::Fis,
    );
}
