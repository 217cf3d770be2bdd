//! Criterion benchmarks: one scan of each workload, and the time from source to native code.

use std::time::Instant;

use criterion::{BenchmarkId, Criterion, SamplingMode, Throughput, criterion_group, criterion_main};
use plcjit::Compiler;
use plcjit_benches::{Workload, machine_program, start};

criterion_main!(benches);
criterion_group!(benches, scan, compile);

fn scan(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("scan");
    for workload in Workload::all().unwrap() {
        group.bench_function(&workload.name, |bencher| {
            let mut plc = start(&workload.compiler().compile().unwrap()).unwrap();
            bencher.iter_custom(|scans| {
                let began = Instant::now();
                plc.simulate(scans).unwrap();
                began.elapsed()
            });
        });
    }
}

fn compile(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("compile");
    group.sample_size(10).sampling_mode(SamplingMode::Flat);
    for workload in Workload::all().unwrap() {
        group.bench_function(&workload.name, |bencher| bencher.iter(|| workload.compiler().compile().unwrap()));
    }
    for lines in [1_000, 10_000] {
        let compiler = Compiler::new().source("machine.st", machine_program(lines));
        group.throughput(Throughput::Elements(lines as u64));
        group.bench_function(BenchmarkId::new("machine", lines), |bencher| {
            bencher.iter(|| compiler.clone().compile().unwrap());
        });
    }
}
