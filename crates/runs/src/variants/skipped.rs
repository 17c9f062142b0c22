//! The variants that were left out, as the report explains them.

use mbn_report::Skipped;
use mbn_variants::Reason;

/// From the text of `skipped.tsv`, which a user may have changed: a row that cannot be read is passed over.
pub(crate) fn explained(table: &[u8]) -> Vec<Skipped> {
    let mut reader = csv::ReaderBuilder::new().delimiter(b'\t').from_reader(table);
    let rows: Vec<(String, String, u64)> = reader.deserialize().flatten().collect();
    let skipped = |reason: &Reason| {
        let (name, (why, remedy)) = (reason.to_string(), reason.explanation());
        let samples = Vec::from_iter(rows.iter().filter(|row| row.1 == name).map(|row| (row.0.clone(), row.2)));
        (!samples.is_empty()).then(|| Skipped { reason: why.into(), remedy: remedy.into(), samples })
    };
    Reason::ALL.iter().filter_map(skipped).collect()
}
