//! A library error names a setting, and no flag.

use mbn_runs::{Config, RunError, Silent};

#[test]
fn an_error_names_its_setting_and_no_flag() {
    let error = Config::default().check().unwrap_err();
    assert!(error.is_bad_input() && matches!(&error, RunError::Setting(error) if error.setting() == "layers"));
    assert_eq!(error.to_string(), "the model has no layers: give `layers` (such as 30,20,10), `signatures`, or both");
}

#[test]
fn the_readers_errors_name_settings_too() {
    let folder = tempfile::tempdir().unwrap();
    let mut config = Config::default();
    config.counts = Some(folder.path().join("counts.tsv"));
    std::fs::write(folder.path().join("counts.tsv"), "sample\ta\tb\nx\t9.5\t1\ny\t0\t7\n").unwrap();
    let Err(RunError::Setting(error)) = mbn_runs::Split::load(&config, &Silent) else { panic!("9.5 is no count") };
    assert_eq!(error.setting(), "round");
    let said = error.to_string();
    assert!(said.contains("counts.tsv: line 2") && said.ends_with("give `round` to round the counts"), "{said}");
}

#[test]
fn a_catalogue_that_is_named_but_not_given_is_refused() {
    let mut config = Config::default();
    (config.signatures, config.layers) = (Some("cosmic".into()), vec![2]);
    let data = mbn_data::Dataset::from_dense(ndarray::array![[1, 2]].view()).unwrap();
    let refusal = mbn_runs::Analysis::new(config, data, &Silent).err();
    assert!(matches!(refusal, Some(RunError::Setting(error)) if error.setting() == "signatures"));
}
