//! Shares work on a module's functions among the processor's cores.

use std::sync::Mutex;
use std::thread;

/// Passes and code generation recurse as deeply as the source nests.
const STACK_BYTES: usize = 64 << 20;

/// Less work than this, counted in SSA values, is done before a thread could start.
const WORK_PER_THREAD: usize = 1500;

/// `job` of each item, in the items' order. Each thread makes its own state with `start`.
pub fn map<I: Send, S, R: Send>(
    items: Vec<I>,
    work: impl Fn(&I) -> usize,
    start: impl Fn() -> S + Sync,
    job: impl Fn(&mut S, I) -> R + Sync,
) -> Vec<R> {
    let wanted = (items.iter().map(&work).sum::<usize>() / WORK_PER_THREAD).min(items.len());
    let threads = if wanted < 2 { 1 } else { thread::available_parallelism().map_or(1, usize::from).min(wanted) };
    let mut queue: Vec<(usize, I)> = items.into_iter().enumerate().collect();
    // The biggest go first, so that the threads finish together.
    queue.sort_by_key(|(_, item)| work(item));
    let queue = Mutex::new(queue);
    let worker = || {
        let mut state = start();
        let next = || queue.lock().map_or(None, |mut queue| queue.pop());
        std::iter::from_fn(next).map(|(index, item)| (index, job(&mut state, item))).collect::<Vec<_>>()
    };
    let mut results = thread::scope(|scope| {
        // If no more threads can be had, those that run do all the work.
        let spawn = |_| thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, worker).ok();
        let others: Vec<_> = (1..threads).filter_map(spawn).collect();
        let mut results = worker();
        for other in others {
            results.extend(other.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        }
        results
    });
    results.sort_unstable_by_key(|(index, _)| *index);
    results.into_iter().map(|(_, result)| result).collect()
}
