//! `mbn catalogues` and `mbn devices`.

use std::io::Write;

use mbn_formats::Builtin;
use mbn_runs::Observer;

use mbn_terminal::Terminal;

pub fn catalogues() -> anyhow::Result<()> {
    let mut out = std::io::stdout().lock();
    writeln!(out, "name\tchannels\tbuild\tregion\tsignatures")?;
    for builtin in Builtin::all() {
        let (build, region) = (builtin.build().unwrap_or("any"), if builtin.exome() { "exome" } else { "genome" });
        writeln!(out, "{}\t{}\t{build}\t{region}\t{}", builtin.name(), builtin.scheme(), builtin.load().names().len())?;
    }
    Ok(())
}

pub fn devices(terminal: &Terminal) -> anyhow::Result<()> {
    let devices = mbn_gpu_backend::devices();
    if devices.is_empty() {
        terminal.notice("no GPU adapter was found; --backend gpu needs a Vulkan, Metal or DX12 driver");
    }
    Ok(devices.iter().enumerate().try_for_each(|(number, device)| writeln!(std::io::stdout(), "{number}\t{device}"))?)
}
