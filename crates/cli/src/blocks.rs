//! The flags that take a value for each of several tables.

use std::path::{Path, PathBuf};

use mbn_runs::Config;

use crate::flags::{CatalogueFlags, RunFlags};

/// Moves lists of catalogues and of held-out tables from the flags to the blocks of `config`.
pub fn spread_over_blocks(
    catalogue: &mut CatalogueFlags,
    sampling: &mut RunFlags,
    config: &mut Config,
) -> anyhow::Result<()> {
    let tables = config.blocks.len();
    if tables == 0 {
        return Ok(());
    }
    if let Some(list) = catalogue.signatures.take_if(|value| value.to_string_lossy().contains(',') && !value.is_file())
    {
        let entries = entries("--signatures", &list, tables)?;
        config.blocks.iter_mut().zip(entries).for_each(|(block, entry)| block.signatures = Some(entry));
        config.signatures = None;
    } else if catalogue.signatures.is_some() {
        config.blocks.iter_mut().for_each(|block| block.signatures = None);
    }
    if let Some(list) = sampling.test.take() {
        let entries = entries("--test", &list, tables)?.into_iter();
        let tests = entries.map(|entry| Some(entry).filter(|entry| entry.as_os_str() != "none"));
        config.blocks.iter_mut().zip(tests).for_each(|(block, test)| block.test = test);
        (config.test, config.holdout) = (None, None);
    } else if sampling.holdout.is_some() {
        config.blocks.iter_mut().for_each(|block| block.test = None);
    }
    Ok(())
}

fn entries(flag: &str, list: &Path, tables: usize) -> anyhow::Result<Vec<PathBuf>> {
    let entries = Vec::from_iter(list.to_string_lossy().split_terminator(',').map(PathBuf::from));
    if entries.len() != tables || entries.iter().any(|entry| entry.as_os_str().is_empty()) {
        return Err(crate::bad_input(format!(
            "{flag} is `{}`, but there are {tables} tables: give one for each, or `none`, with commas between",
            list.display()
        )));
    }
    Ok(entries)
}
