//! Measures plcjit against C, and prints the results as Markdown.
//!
//! Every figure that matters is a ratio of two times from the same run, so that it says little about the machine.

mod chart;
mod scans;
mod start_up;

use std::path::PathBuf;
use std::process::ExitCode;
use std::{env, fs};

use clap::{Parser, value_parser};
use plcjit_benches::{Result, Workload};

/// Compares each workload's scan with its C twin, and plcjit's start-up with gcc's build.
#[derive(Parser)]
#[command(name = "compare", bin_name = "cargo bench -p plcjit-benches --bench compare --")]
struct Options {
    /// Workloads, or `start-up`; the default is all of them
    names: Vec<String>,
    /// Take the best of this many runs
    #[arg(long, default_value_t = 5, value_parser = value_parser!(u32).range(1..))]
    rounds: u32,
    /// Run this many scans, instead of the number in each workload
    #[arg(long, value_parser = value_parser!(u64).range(2..))]
    scans: Option<u64>,
    /// The sizes of the generated programs whose start-up is measured
    #[arg(long, value_delimiter = ',', default_value = "10000,100000")]
    lines: Vec<usize>,
    /// Draw the scan times in this file, whose path starts at the workspace's root
    #[arg(long, value_name = "FILE")]
    svg: Option<PathBuf>,
    /// Start a generated program of that many lines, and print what it took
    #[arg(long, hide = true)]
    start: Option<usize>,
    /// Cargo passes this to every benchmark
    #[arg(long, hide = true)]
    bench: bool,
}

const START_UP: &str = "start-up";
/// What `cargo test` runs, only to see that the command works.
const REHEARSAL: &str = "compare relays start-up --rounds 1 --scans 200000 --lines 200";

fn main() -> ExitCode {
    let benching = env::args().any(|argument| argument == "--bench");
    let options = if benching { Options::parse() } else { Options::parse_from(REHEARSAL.split(' ')) };
    if let Err(error) = options.start.map_or_else(|| compare(&options), start_up::start_and_report) {
        eprintln!("error: {error}");
        return ExitCode::FAILURE;
    }
    ExitCode::SUCCESS
}

fn compare(options: &Options) -> Result<()> {
    let workloads = Workload::all()?;
    let known: Vec<_> = workloads.iter().map(|workload| workload.name.as_str()).chain([START_UP]).collect();
    if let Some(name) = options.names.iter().find(|name| !known.contains(&name.as_str())) {
        return Err(format!("there is no `{name}`; choose from {}", known.join(", ")).into());
    }
    let chosen = |name: &str| options.names.is_empty() || options.names.iter().any(|chosen| chosen == name);

    // A child's peak memory is at least its parent's, so this comes while the parent is small.
    let start_up = chosen(START_UP).then(|| start_up::table(&workloads, &options.lines, options.rounds)).transpose()?;
    let mut rows = Vec::new();
    for workload in workloads.iter().filter(|workload| chosen(&workload.name)) {
        eprintln!("measuring {}", workload.name);
        rows.push(scans::measure(workload, options.scans.unwrap_or(workload.scans), options.rounds)?);
    }
    if !rows.is_empty() {
        println!("{}", scans::table(&rows));
    }
    print!("{}", start_up.unwrap_or_default());
    if let Some(path) = options.svg.as_ref().filter(|_| !rows.is_empty()) {
        let written = fs::write(PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("..").join(path), chart::draw(&rows));
        written.map_err(|error| format!("cannot write {}: {error}", path.display()))?;
    }
    Ok(())
}
