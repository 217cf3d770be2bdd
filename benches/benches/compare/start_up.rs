//! Times generated programs from source to the end of their first scan, beside gcc's build of one small twin.
//!
//! This is time on the wall clock, since compiling may use several cores. Each start has a process of its own, which
//! gives it cold caches and a peak of memory that is its alone.

use std::env;
use std::process::{Command, Stdio};
use std::time::Instant;

use nix::sys::resource::{UsageWho, getrusage};
use plcjit::Compiler;
use plcjit_benches::{Result, Twin, Workload, machine_program, start};

const YARDSTICK: &str = "servo";
const RSS_UNITS_PER_MIB: f64 = if cfg!(target_vendor = "apple") { 1024.0 * 1024.0 } else { 1024.0 };

pub fn table(workloads: &[Workload], sizes: &[usize], rounds: u32) -> Result<String> {
    eprintln!("measuring start-up");
    let yardstick = workloads.iter().find(|workload| workload.name == YARDSTICK).ok_or("servo.st is missing")?;
    let mut gcc_ms = f64::INFINITY;
    let mut best = vec![(f64::INFINITY, f64::INFINITY); sizes.len()];
    for _ in 0..rounds {
        let began = Instant::now();
        Twin::build(yardstick)?;
        gcc_ms = gcc_ms.min(began.elapsed().as_secs_f64() * 1e3);
        for (&lines, best) in sizes.iter().zip(&mut best) {
            let (ms, mib) = start_in_child(lines)?;
            *best = (best.0.min(ms), best.1.min(mib));
        }
    }
    let line = |[job, ms, ratio, mib]: [&str; 4]| format!("| {job:<36} | {ms:>8} | {ratio:>10} | {mib:>16} |\n");
    let mut table = line(["Job", "Time, ms", "Time / gcc", "Peak memory, MiB"]) + &line(["---", "--:", "--:", "--:"]);
    table += &line([&format!("gcc builds {YARDSTICK}.c"), &format!("{gcc_ms:.0}"), "1.0", ""]);
    for (lines, (ms, mib)) in sizes.iter().zip(best) {
        let job = format!("{lines} lines, source to first scan");
        table += &line([&job, &format!("{ms:.0}"), &format!("{:.1}", ms / gcc_ms), &format!("{mib:.0}")]);
    }
    Ok(table)
}

fn start_in_child(lines: usize) -> Result<(f64, f64)> {
    let arguments = ["--bench", "--start", &lines.to_string()];
    let output = Command::new(env::current_exe()?).args(arguments).stderr(Stdio::inherit()).output()?;
    let report = String::from_utf8(output.stdout)?;
    let (ms, mib) = report.trim().split_once(' ').ok_or(format!("a program of {lines} lines did not start"))?;
    Ok((ms.parse()?, mib.parse()?))
}

/// The child's side: prints the time in ms and the peak memory in MiB.
pub fn start_and_report(lines: usize) -> Result<()> {
    let source = machine_program(lines);
    let began = Instant::now();
    let _plc = start(&Compiler::new().source("machine.st", source).compile()?)?;
    let ms = began.elapsed().as_secs_f64() * 1e3;
    println!("{ms} {}", getrusage(UsageWho::RUSAGE_SELF)?.max_rss() as f64 / RSS_UNITS_PER_MIB);
    Ok(())
}
