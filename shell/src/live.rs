//! What a terminal shows while a command works: the progress of `sim`, and the status of `run`.
//!
//! A terminal can block for as long as it likes, so the status is drawn by a thread of its own. The scan thread only
//! offers it a new snapshot now and then, and does not wait if the last one is still there.

use std::sync::mpsc::{self, Receiver, RecvTimeoutError, SyncSender};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};
use plcjit::{Error, Plc, Value};

use crate::report::{counted, on_terminal};
use crate::timing::{TaskTiming, brief};

const REFRESH: Duration = Duration::from_millis(100);
/// A simulation that is over sooner shows no progress.
const PATIENCE: Duration = Duration::from_millis(500);
/// Values are set out in lines that fit the narrowest usual terminal.
const COLUMNS: usize = 79;

/// Simulates in batches, which grow until looking at the clock between them costs nothing.
pub fn simulate_with_progress(plc: &mut Plc, scans: u64) -> Result<(), Error> {
    if !on_terminal() {
        return plc.simulate(scans);
    }
    let start = Instant::now();
    let mut bar = None;
    let mut batch: u64 = 1;
    while plc.scans() < scans {
        let batch_start = Instant::now();
        plc.simulate(batch.min(scans - plc.scans()))?;
        batch = if batch_start.elapsed() < REFRESH / 2 { batch.saturating_mul(2) } else { batch.div_ceil(2) };
        if start.elapsed() > PATIENCE {
            let template = "{human_pos} of {human_len} scans {wide_bar} {percent}%, {eta} left";
            bar.get_or_insert_with(|| styled(ProgressBar::new(scans), template)).set_position(plc.scans());
        }
    }
    Ok(())
}

pub struct Status {
    snapshots: SyncSender<Snapshot>,
    painter: JoinHandle<()>,
    next_refresh: Instant,
}

struct Snapshot {
    scans: u64,
    overruns: u64,
    longest_scan_ns: u64,
    worst_latency_ns: u64,
    values: Vec<(String, Value)>,
}

impl Status {
    pub fn on_terminal() -> Option<Self> {
        let (snapshots, receiver) = on_terminal().then(|| mpsc::sync_channel(1))?;
        let painter = thread::Builder::new().name("plcjit-status".to_owned()).spawn(move || paint(&receiver)).ok()?;
        Some(Self { snapshots, painter, next_refresh: Instant::now() })
    }

    pub fn refresh(&mut self, scans: u64, tasks: &[TaskTiming], values: impl FnOnce() -> Vec<(String, Value)>) {
        let now = Instant::now();
        if now < self.next_refresh {
            return;
        }
        self.next_refresh = now + REFRESH;
        let snapshot = Snapshot {
            scans,
            overruns: tasks.iter().map(|task| task.overruns).sum(),
            longest_scan_ns: tasks.iter().map(|task| task.duration.max_ns).max().unwrap_or(0),
            worst_latency_ns: tasks.iter().map(|task| task.latency.max_ns).max().unwrap_or(0),
            values: values(),
        };
        self.snapshots.try_send(snapshot).ok();
    }

    /// Returns when the status has been wiped off the terminal.
    pub fn close(self) {
        drop(self.snapshots);
        self.painter.join().ok();
    }
}

fn paint(snapshots: &Receiver<Snapshot>) {
    let bar = styled(ProgressBar::new_spinner(), "RUN {elapsed_precise}  {msg}");
    loop {
        match snapshots.recv_timeout(REFRESH * 2) {
            Ok(snapshot) => bar.set_message(snapshot.text()),
            Err(RecvTimeoutError::Timeout) => bar.tick(),
            Err(RecvTimeoutError::Disconnected) => return,
        }
    }
}

impl Snapshot {
    fn text(&self) -> String {
        let (scans, overruns) = (counted(self.scans, "scan"), counted(self.overruns, "overrun"));
        let (scan, latency) = (brief(self.longest_scan_ns), brief(self.worst_latency_ns));
        let mut text = format!("{scans}, {overruns}; worst scan {scan}, latency {latency}");
        let cells = self.values.iter().map(|(name, value)| format!("{name} = {value}").chars().take(COLUMNS).collect());
        let cells: Vec<String> = cells.collect();
        let half = COLUMNS / 2;
        let paired = cells.iter().all(|cell| cell.chars().count() < half);
        for line in cells.chunks(if paired { 2 } else { 1 }) {
            text.push('\n');
            text += line.iter().map(|cell| format!("{cell:half$}")).collect::<Vec<_>>().concat().trim_end();
        }
        text
    }
}

/// The bar is wiped off the terminal when it is dropped.
fn styled(bar: ProgressBar, template: &str) -> ProgressBar {
    bar.with_style(ProgressStyle::with_template(template).expect("the template is valid"))
}
