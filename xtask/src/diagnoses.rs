//! Simulated patients with diagnosis codes, for the guide to topics.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::path::Path;

use anyhow::Result;
use mbn_core_distributions::{Stream, categorical, dirichlet};

const PATIENTS: usize = 800;

/// Six clusters of conditions, by their ICD-10 codes, the commonest first. The first three tend to go together, as do the last three.
#[rustfmt::skip]
const CLUSTERS: [[(&str, &str); 6]; 6] = [
    [("I50", "heart failure"), ("I48", "atrial fibrillation"), ("I25", "coronary disease"), ("I21", "heart attack"), ("I35", "aortic valve disease"), ("Z95", "cardiac implant")],
    [("E11", "type 2 diabetes"), ("E66", "obesity"), ("E78", "high lipids"), ("K76", "fatty liver"), ("G63", "neuropathy"), ("H36", "retinopathy")],
    [("N18", "chronic kidney disease"), ("N17", "acute kidney injury"), ("D63", "anaemia of disease"), ("E87", "electrolyte disorder"), ("M10", "gout"), ("Z49", "dialysis")],
    [("J44", "COPD"), ("J18", "pneumonia"), ("F17", "tobacco use"), ("J96", "respiratory failure"), ("J45", "asthma"), ("C34", "lung cancer")],
    [("F32", "depression"), ("F41", "anxiety"), ("M54", "back pain"), ("G47", "sleep disorder"), ("G43", "migraine"), ("K58", "irritable bowel")],
    [("F10", "alcohol use"), ("K70", "alcoholic liver disease"), ("K85", "pancreatitis"), ("K29", "gastritis"), ("G40", "epilepsy"), ("S06", "head injury")],
];
/// This share of the codes is one that any patient may get.
const BACKGROUND: (f64, [(&str, &str); 3]) =
    (0.12, [("I10", "hypertension"), ("N39", "urinary infection"), ("R07", "chest pain")]);

pub fn write_example(folder: &Path) -> Result<()> {
    let (stream, mut table) = (&mut Stream::new(1), "patient,code,count\n".to_owned());
    let weights = [1.0, 2.0, 3.0, 4.0, 5.0, 6.0].map(|rank| 1.0 / (1.0 + rank));
    for patient in 1..=PATIENTS {
        let (side, mut shares, mut counts) = (stream.below(2), [0.0; 6], BTreeMap::new());
        dirichlet(stream, &[0, 0, 0, 1, 1, 1].map(|own| if own == side { 0.5 } else { 0.03 }), &mut shares);
        for _ in 0..8 + stream.below(30) {
            let (code, _) = match stream.uniform() < BACKGROUND.0 {
                true => BACKGROUND.1[categorical(stream, &weights[..3])],
                false => CLUSTERS[categorical(stream, &shares)][categorical(stream, &weights)],
            };
            *counts.entry(code).or_insert(0) += 1;
        }
        counts.iter().try_for_each(|(code, count)| writeln!(table, "P{patient:03},{code},{count}"))?;
    }
    let meanings = BTreeMap::from_iter(CLUSTERS.into_iter().flatten().chain(BACKGROUND.1));
    let labels = String::from_iter(meanings.iter().map(|(code, meaning)| format!("{code},{meaning}\n")));
    std::fs::write(folder.join("diagnoses.csv"), table)?;
    Ok(std::fs::write(folder.join("diagnosis_labels.csv"), format!("code,meaning\n{labels}"))?)
}
