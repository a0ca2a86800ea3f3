#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| tests::hostile::model(
    bytes,
    fuzzy_petri_tools::Format::Fcl
));
