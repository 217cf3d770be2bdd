//! What a terminal shows while a command works: the progress of `sim`, and the status of `run`.
//!
//! A terminal can block for as long as it likes, so the status is drawn by a thread of its own. The scan thread only
//! offers it a new snapshot now and then, and does not wait if the last one is still there.

use std::io::{self, Write};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, SyncSender};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use plcjit::{Error, Plc, Value};
use rustix::termios::tcgetwinsize;

use crate::report::{counted, on_terminal};
use crate::timing::{TaskTiming, brief};

const REFRESH: Duration = Duration::from_millis(100);
/// A simulation that is over sooner shows no progress.
const PATIENCE: Duration = Duration::from_millis(500);
/// Enough scans to hide the cost of looking at the clock, and few enough to stay responsive if they turn slow.
const LARGEST_BATCH: u64 = 4096;

/// Simulates in batches, and looks at the clock and for an interruption between them.
pub fn simulate_with_progress(plc: &mut Plc, scans: u64, interrupted: impl Fn() -> bool) -> Result<(), Error> {
    let mut panel = on_terminal().then(Panel::default);
    let start = Instant::now();
    let mut next_refresh = start + PATIENCE;
    let mut batch = 1;
    while plc.scans() < scans && !interrupted() {
        let batch_start = Instant::now();
        plc.simulate(batch.min(scans - plc.scans()))?;
        let now = Instant::now();
        batch = if now - batch_start < REFRESH / 2 { LARGEST_BATCH.min(batch * 2) } else { batch.div_ceil(2) };
        if let Some(panel) = panel.as_mut().filter(|_| now >= next_refresh) {
            next_refresh = now + REFRESH;
            let done = plc.scans() as f64 / scans as f64;
            let left = clock_time((now - start).as_secs_f64() * (1.0 - done) / done);
            panel.show(&[format!("SIM {:3.0}%  {} of {scans} scans, {left} left", done * 100.0, plc.scans())]);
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
    let start = Instant::now();
    let mut panel = Panel::default();
    let Ok(mut latest) = snapshots.recv() else { return };
    loop {
        panel.show(&latest.lines(start.elapsed()));
        match snapshots.recv_timeout(REFRESH * 2) {
            Ok(snapshot) => latest = snapshot,
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => return,
        }
    }
}

impl Snapshot {
    fn lines(&self, elapsed: Duration) -> Vec<String> {
        const CELL: usize = 39;
        let (scans, overruns) = (counted(self.scans, "scan"), counted(self.overruns, "overrun"));
        let (scan, latency) = (brief(self.longest_scan_ns), brief(self.worst_latency_ns));
        let elapsed = clock_time(elapsed.as_secs_f64());
        let mut lines = vec![format!("RUN {elapsed}  {scans}, {overruns}; worst scan {scan}, latency {latency}")];
        let cells: Vec<String> = self.values.iter().map(|(name, value)| format!("{name} = {value}")).collect();
        let in_a_line = if cells.iter().all(|cell| cell.chars().count() < CELL) { 2 } else { 1 };
        for row in cells.chunks(in_a_line) {
            lines.push(row.iter().fold(String::new(), |line, cell| format!("{line}{cell:CELL$}")));
        }
        lines
    }
}

fn clock_time(seconds: f64) -> String {
    let seconds = seconds as u64;
    format!("{}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60)
}

/// Lines on the terminal that are drawn again in place, and wiped when this is dropped.
///
/// The cursor rests on the line below them, where the terminal's echo of Ctrl-C moves nothing.
#[derive(Default)]
struct Panel {
    height: usize,
}

impl Panel {
    fn show(&mut self, lines: &[String]) {
        const LINE_UP: &str = "\x1b[A";
        const ERASE_BELOW: &str = "\x1b[J";
        const NO_WRAP: &str = "\x1b[?7l";
        const WRAP: &str = "\x1b[?7h";
        // What has scrolled off the top cannot be drawn again.
        let rows = tcgetwinsize(io::stderr()).ok().map(|size| size.ws_row).filter(|&rows| rows > 1).unwrap_or(24);
        let lines = &lines[..lines.len().min(usize::from(rows) - 1)];
        let mut text = format!("\r{}{ERASE_BELOW}{NO_WRAP}", LINE_UP.repeat(self.height));
        text.extend(lines.iter().flat_map(|line| [line.trim_end(), "\n"]));
        io::stderr().write_all((text + WRAP).as_bytes()).ok();
        self.height = lines.len();
    }
}

impl Drop for Panel {
    fn drop(&mut self) {
        if self.height > 0 {
            self.show(&[]);
        }
    }
}
