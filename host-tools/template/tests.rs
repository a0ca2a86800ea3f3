//! `cargo test` runs the tests in model.toml.

#[test]
fn the_model_passes_its_tests() -> Result<(), fuzzy_petri_tools::Error> {
    let options = fuzzy_petri_tools::Options::default();
    let report = fuzzy_petri_tools::Model::load("../model.toml", &options)?.test(&options)?;
    assert!(report.passed(), "\n{report}");
    Ok(())
}
