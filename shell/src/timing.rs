//! Each task's scan times and latencies, and the table that sums them up.
//!
//! Recording happens between scans, so the histograms have their full size from the start.

use std::io::{self, Write};
use std::time::Duration;

use hdrhistogram::Histogram;
use plcjit::TaskScan;

const SIGNIFICANT_DIGITS: u8 = 3;
const HOUR_NS: u64 = 3_600_000_000_000;

pub struct TaskTiming {
    pub name: String,
    pub scans: u64,
    pub overruns: u64,
    pub duration: Distribution,
    pub latency: Distribution,
}

pub struct Distribution {
    histogram: Histogram<u64>,
    /// Exact, which the histogram's is not.
    pub max_ns: u64,
}

impl TaskTiming {
    pub fn new(name: &str) -> Self {
        Self {
            name: name.to_owned(),
            scans: 0,
            overruns: 0,
            duration: Distribution::new(),
            latency: Distribution::new(),
        }
    }

    pub fn record(&mut self, scan: &TaskScan) {
        self.scans += 1;
        self.overruns += scan.overruns();
        self.duration.record(scan.duration());
        self.latency.record(scan.latency());
    }
}

impl Distribution {
    fn new() -> Self {
        let histogram = Histogram::new_with_max(HOUR_NS, SIGNIFICANT_DIGITS).expect("the bounds are valid");
        Self { histogram, max_ns: 0 }
    }

    fn record(&mut self, time: Duration) {
        let ns = time.as_nanos() as u64;
        self.histogram.saturating_record(ns);
        self.max_ns = self.max_ns.max(ns);
    }

    /// The 50th, 99th and 99.9th percentiles and the maximum, in ns.
    pub fn summary(&self) -> [u64; 4] {
        let at = |quantile| self.histogram.value_at_quantile(quantile).min(self.max_ns);
        [at(0.5), at(0.99), at(0.999), self.max_ns]
    }
}

pub fn write_table(tasks: &[TaskTiming], out: &mut impl Write) -> io::Result<()> {
    let width = tasks.iter().map(|task| task.name.chars().count()).fold("task".len(), usize::max).min(40);
    let mut row = |name: &str, scans: &str, overruns: &str, label: &str, [p50, p99, p999, max]: [String; 4]| {
        writeln!(out, "{name:width$} {scans:>8} {overruns:>8}  {label:9} {p50:>8} {p99:>8} {p999:>8} {max:>8}")
    };
    row("task", "scans", "overruns", "", ["p50", "p99", "p99.9", "max"].map(str::to_owned))?;
    for task in tasks {
        let cells =
            |times: &Distribution| times.summary().map(|ns| if task.scans == 0 { "-".into() } else { brief(ns) });
        row(&task.name, &task.scans.to_string(), &task.overruns.to_string(), "scan time", cells(&task.duration))?;
        row("", "", "", "latency", cells(&task.latency))?;
    }
    Ok(())
}

/// A time to about three digits, such as `12.5 us`.
pub fn brief(ns: u64) -> String {
    let Some((size, unit)) = [(1e9, "s"), (1e6, "ms"), (1e3, "us")].into_iter().find(|unit| ns as f64 >= unit.0) else {
        return format!("{ns} ns");
    };
    let count = ns as f64 / size;
    let decimals = usize::from(count < 100.0) + usize::from(count < 10.0);
    format!("{count:.decimals$} {unit}")
}
