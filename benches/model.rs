//! Times the model, and leaves its input for the peers. `make bench` runs it.

use std::path::PathBuf;
use std::time::Duration;

use criterion::{Criterion, SamplingMode, Throughput};
use deeplane::bench;

fn main() -> std::io::Result<()> {
    let folder = PathBuf::from("build/bench");
    std::fs::create_dir_all(&folder)?;
    let (sent, received) = bench::amplitudes();
    for (name, values) in [("sent.f32", sent), ("received.f32", received)] {
        let bytes: Vec<u8> = values.iter().flat_map(|&x| (x as f32).to_ne_bytes()).collect();
        std::fs::write(folder.join(name), bytes)?;
    }

    let mut criterion = Criterion::default()
        .output_directory(&folder)
        .warm_up_time(Duration::from_millis(200))
        .measurement_time(Duration::from_millis(500))
        .sample_size(200)
        .nresamples(2000)
        .configure_from_args();
    let mut group = criterion.benchmark_group("model");
    group.sampling_mode(SamplingMode::Flat);
    for mut workload in bench::workloads() {
        group.throughput(Throughput::Elements(workload.symbols as u64));
        group.bench_function(workload.name, |bencher| bencher.iter(&mut workload.run));
    }
    group.finish();
    Ok(())
}
