//! Time and memory for tables of patients, as they grow.

use anyhow::Result;

use crate::cpu_time::with_cpu_seconds;
use crate::mbn::Mbn;
use crate::patients::write_cohort;

pub fn run(mbn: &Mbn) -> Result<()> {
    println!(
        "| Patients | Columns | CPU seconds | Peak memory | Sweeps | Settled | Types found, of five |\n|---|---|---|---|---|---|---|"
    );
    for (patients, columns) in [(10_000, 50), (10_000, 150), (100_000, 50)] {
        let table = mbn.scratch("patients.csv")?;
        write_cohort(&table, patients, columns)?;
        let (run, seconds) = with_cpu_seconds(|| mbn.run("patients", "fit --columns auto", &table, &[]))?;
        let (sweeps, types) = (run.figure("sweeps")?, run.figure("patients/types_in_use")?);
        let settled = if run.summary["settled"] == true { "yes" } else { "no" };
        println!("| {patients} | {columns} | {seconds:.0} | {} | {sweeps} | {settled} | {types} |", run.memory());
    }
    Ok(())
}
