//! Runs a PLC's tasks on the real clock, on the caller's thread.
//!
//! Deadlines are counted from one origin on the monotonic clock, so lateness never adds up and a step of the wall
//! clock moves no timer. Tasks do not pre-empt each other: a long scan makes the others late.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::time::{Duration, Instant, SystemTime};

use crate::{Error, Plc};

/// When [`Plc::run`] is to end: at the first limit that is met. With no limit, only a fault ends it.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Until {
    scans: Option<u64>,
    elapsed: Option<Duration>,
    stopper: Stopper,
}

/// Ends a [`Plc::run`] from another thread. Clones act as one.
#[derive(Clone, Debug, Default)]
pub struct Stopper(Arc<Bell>);

#[derive(Debug, Default)]
struct Bell {
    rung: AtomicBool,
    /// Held from the sleeper's last look at `rung` until it is asleep, so that no ring is lost.
    falling_asleep: Mutex<()>,
    sleep: Condvar,
}

/// What [`Plc::run`] tells its observer.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Event {
    /// A task has been scanned, and its outputs published. After a fault they have been made safe instead.
    Scanned(TaskScan),
    /// The run is ending with no fault. The outputs are still those of the last scan, and are made safe next.
    Stopping,
}

/// The timing of one scan of one task.
#[derive(Clone, Copy, Debug)]
pub struct TaskScan {
    task: usize,
    latency: Duration,
    duration: Duration,
    overruns: u64,
}

impl Plc {
    /// Runs the tasks on the real clock, on this thread, and leaves the outputs safe however it ends.
    ///
    /// A task that is late runs once: the periods that it missed are counted, and never made up for. The PLC's timers
    /// stand still between one run and the next. `observer` is called between scans, and delays them while it works.
    pub fn run(&mut self, until: &Until, mut observer: impl FnMut(&Plc, Event)) -> Result<(), Error> {
        self.refuse_after_fault()?;
        let clock = Clock { origin: Instant::now(), origin_ns: self.schedule.next_ns() };
        let last_scan = until.scans.map_or(u64::MAX, |scans| self.scans.saturating_add(scans));
        let end_ns = until.elapsed.map_or(i64::MAX, |elapsed| clock.origin_ns.saturating_add(nanoseconds(elapsed)));
        while self.scans < last_scan {
            let due_ns = self.schedule.next_ns();
            if !until.stopper.sleep_until(&clock, due_ns.min(end_ns)) || due_ns >= end_ns {
                break;
            }
            self.run_instant(&clock, &mut observer)?;
        }
        observer(self, Event::Stopping);
        self.image.make_outputs_safe();
        Ok(())
    }

    fn run_instant(&mut self, clock: &Clock, observer: &mut impl FnMut(&Plc, Event)) -> Result<(), Error> {
        self.store_pending();
        let instant_ns = clock.now_ns();
        self.begin_instant(instant_ns);
        while let Some(job) = self.schedule.next_job(instant_ns) {
            let wall_clock_ns = SystemTime::UNIX_EPOCH.elapsed().map_or(0, nanoseconds);
            let start_ns = clock.now_ns();
            self.before_scan(start_ns, wall_clock_ns);
            let outcome = self.scan(job.task, start_ns, wall_clock_ns);
            let end_ns = clock.now_ns();
            let duration = Duration::from_nanos(end_ns.abs_diff(start_ns));
            let outcome = outcome.and_then(|()| self.after_scan(job.task, duration));
            if outcome.is_ok() {
                self.image.publish(self.memory.bytes());
            }
            let overruns = self.schedule.finish(job, end_ns, self.memory.bytes());
            let latency = Duration::from_nanos(start_ns.abs_diff(job.due_ns));
            observer(self, Event::Scanned(TaskScan { task: job.task, latency, duration, overruns }));
            outcome?;
        }
        self.end_instant();
        Ok(())
    }
}

/// The monotonic clock, in the schedule's terms.
struct Clock {
    origin: Instant,
    origin_ns: i64,
}

impl Clock {
    fn now_ns(&self) -> i64 {
        self.origin_ns.saturating_add(nanoseconds(self.origin.elapsed()))
    }
}

fn nanoseconds(duration: Duration) -> i64 {
    i64::try_from(duration.as_nanos()).unwrap_or(i64::MAX)
}

impl Until {
    /// No limit.
    pub fn new() -> Self {
        Self::default()
    }

    /// Ends the run when it has made that many scans.
    pub fn scans(self, scans: u64) -> Self {
        Self { scans: Some(scans), ..self }
    }

    /// Ends the run when that much time has passed. A scan that is due at that very moment does not run.
    pub fn elapsed(self, elapsed: Duration) -> Self {
        Self { elapsed: Some(elapsed), ..self }
    }

    /// Ends the run when [`Stopper::stop`] has been called.
    pub fn stopped_by(self, stopper: &Stopper) -> Self {
        Self { stopper: stopper.clone(), ..self }
    }
}

impl Stopper {
    /// A stopper that has not been used.
    pub fn new() -> Self {
        Self::default()
    }

    /// Ends the run after the current scan, or at once if it is asleep. It holds for later runs too.
    /// It takes a lock, so it must not be called from a signal handler.
    pub fn stop(&self) {
        self.0.rung.store(true, Ordering::Relaxed);
        drop(self.0.falling_asleep.lock());
        self.0.sleep.notify_all();
    }

    /// Whether the deadline came before any stop.
    fn sleep_until(&self, clock: &Clock, deadline_ns: i64) -> bool {
        let mut guard = self.0.falling_asleep.lock().unwrap_or_else(PoisonError::into_inner);
        while !self.0.rung.load(Ordering::Relaxed) {
            let Ok(left_ns @ 1..) = u64::try_from(deadline_ns - clock.now_ns()) else { return true };
            let woken = self.0.sleep.wait_timeout(guard, Duration::from_nanos(left_ns));
            guard = woken.unwrap_or_else(PoisonError::into_inner).0;
        }
        false
    }
}

impl TaskScan {
    /// The task's position in [`Program::tasks`](crate::Program::tasks).
    pub fn task(&self) -> usize {
        self.task
    }

    /// From when the scan was due to when it began. A `SINGLE` task is due at the instant that saw its edge.
    pub fn latency(&self) -> Duration {
        self.latency
    }

    /// How long the scan took.
    pub fn duration(&self) -> Duration {
        self.duration
    }

    /// How many of the task's later deadlines had passed when the scan ended. Those scans are skipped.
    pub fn overruns(&self) -> u64 {
        self.overruns
    }
}
