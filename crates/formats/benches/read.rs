//! Reading 96 channels. Ten times the samples should take about ten times as long.

use criterion::{BenchmarkId, Criterion, Throughput, criterion_group, criterion_main};
use mbn_formats::{ReadOptions, Scheme, read_counts};

fn count(sample: usize, channel: usize) -> String {
    ((sample * 31 + channel * 17) % 200).to_string()
}

fn line(label: &str, cells: impl Iterator<Item = String>) -> String {
    format!("{label}\t{}\n", cells.collect::<Vec<_>>().join("\t"))
}

fn samples_in_rows(samples: usize) -> String {
    let header = line("sample", Scheme::Sbs96.labels().iter().cloned());
    let row = |sample| line(&format!("S{sample}"), (0..96).map(|channel| count(sample, channel)));
    header + &(0..samples).map(row).collect::<String>()
}

fn samples_in_columns(samples: usize) -> String {
    let header = line("MutationType", (0..samples).map(|sample| format!("S{sample}")));
    let row = |(channel, label): (usize, &String)| line(label, (0..samples).map(|sample| count(sample, channel)));
    header + &Scheme::Sbs96.labels().iter().enumerate().map(row).collect::<String>()
}

fn read(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("read_counts");
    group.sample_size(10);
    let file = tempfile::NamedTempFile::new().unwrap();
    for samples in [10_000, 100_000] {
        for (name, text) in [("rows", samples_in_rows(samples)), ("columns", samples_in_columns(samples))] {
            std::fs::write(&file, text).unwrap();
            group.throughput(Throughput::Elements(96 * samples as u64));
            group.bench_function(BenchmarkId::new(name, samples), |bencher| {
                bencher.iter(|| read_counts(file.path(), &ReadOptions::default()).unwrap());
            });
        }
    }
    group.finish();
}

criterion_group!(benches, read);
criterion_main!(benches);
