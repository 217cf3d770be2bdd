//! Times a workload's scans in C and in plcjit, in CPU time.
//!
//! The contestants take turns, so that a busy moment hits them alike, and each keeps its best round. The first scan
//! counts for none of them: it fills the tables, and for the twin it stands for the start of a process.

use nix::sys::resource::{UsageWho, getrusage};
use nix::sys::time::TimeValLike;
use plcjit::Overflow;
use plcjit_benches::{Result, Twin, Workload, checksum, start};

/// Times for one scan.
pub struct Row {
    pub name: String,
    c_ns: f64,
    wrap_ns: f64,
    trap_ns: f64,
}

impl Row {
    pub fn wrap_to_c(&self) -> f64 {
        self.wrap_ns / self.c_ns
    }

    fn trap_to_wrap(&self) -> f64 {
        self.trap_ns / self.wrap_ns
    }
}

pub fn measure(workload: &Workload, scans: u64, rounds: u32) -> Result<Row> {
    let name = workload.name.clone();
    let twin = Twin::build(workload)?;
    let programs = [workload.compiler().compile()?, workload.compiler().overflow(Overflow::Trap).compile()?];
    let (mut twin_start, mut twin_whole, mut best) = (f64::INFINITY, f64::INFINITY, [f64::INFINITY; 2]);
    for _ in 0..rounds {
        twin_start = twin_start.min(cpu_ns(UsageWho::RUSAGE_CHILDREN, || twin.checksum_after(1))?.0);
        let (ns, expected) = cpu_ns(UsageWho::RUSAGE_CHILDREN, || twin.checksum_after(scans))?;
        twin_whole = twin_whole.min(ns);
        for (program, best) in programs.iter().zip(&mut best) {
            let mut plc = start(program)?;
            *best = best.min(cpu_ns(UsageWho::RUSAGE_SELF, || Ok(plc.simulate(scans - 1)?))?.0);
            let found = checksum(&plc)?;
            if found != expected {
                return Err(
                    format!("{name} has the checksum {found} after {scans} scans; its twin has {expected}").into()
                );
            }
        }
    }
    let [c_ns, wrap_ns, trap_ns] = [twin_whole - twin_start, best[0], best[1]].map(|ns| ns / (scans - 1) as f64);
    if c_ns.min(wrap_ns) <= 0.0 {
        return Err(format!("{scans} scans of {name} are too few to time").into());
    }
    Ok(Row { name, c_ns, wrap_ns, trap_ns })
}

fn cpu_ns<T>(who: UsageWho, work: impl FnOnce() -> Result<T>) -> Result<(f64, T)> {
    let used = || getrusage(who).map(|usage| (usage.user_time() + usage.system_time()).num_nanoseconds());
    let before = used()?;
    let result = work()?;
    Ok(((used()? - before) as f64, result))
}

pub fn geometric_mean(rows: &[Row], ratio: fn(&Row) -> f64) -> f64 {
    (rows.iter().map(|row| ratio(row).ln()).sum::<f64>() / rows.len() as f64).exp()
}

pub fn table(rows: &[Row]) -> String {
    let line = |[name, c, wrap, ratio, trap, cost]: [&str; 6]| {
        format!("| {name:<14} | {c:>10} | {wrap:>15} | {ratio:>10} | {trap:>17} | {cost:>18} |\n")
    };
    let mut table =
        line(["Workload", "C, ns/scan", "plcjit, ns/scan", "plcjit / C", "Trapping, ns/scan", "Trapping / default"]);
    table += &line(["---", "--:", "--:", "--:", "--:", "--:"]);
    for row in rows {
        let [c, wrap, trap] = [row.c_ns, row.wrap_ns, row.trap_ns].map(|ns| format!("{ns:.0}"));
        let [ratio, cost] = [row.wrap_to_c(), row.trap_to_wrap()].map(|ratio| format!("{ratio:.2}"));
        table += &line([&row.name, &c, &wrap, &ratio, &trap, &cost]);
    }
    let [ratio, cost] = [Row::wrap_to_c, Row::trap_to_wrap].map(|ratio| format!("{:.2}", geometric_mean(rows, ratio)));
    table + &line(["Geometric mean", "", "", &ratio, "", &cost])
}
