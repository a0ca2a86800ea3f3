//! Threads, with room for recursion that is as deep as a model is wide.

use std::cell::Cell;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;
use std::time::{Duration, Instant};

/// A decision diagram has up to 65,532 levels, with a few calls at each. Only the part that is used
/// takes memory.
const STACK_BYTES: usize = 256 << 20;

thread_local! {
    static IS_DEEP: Cell<bool> = const { Cell::new(false) };
}

/// Works on a thread of its own, since the caller's stack may be the 1 MB that Windows gives. Where
/// no thread can be had, as in a browser, it works on the caller's.
pub(crate) fn with_deep_stack<T: Send>(work: impl Fn() -> T + Sync) -> T {
    if IS_DEEP.get() {
        return work();
    }
    thread::scope(|scope| {
        let deep = || {
            IS_DEEP.set(true);
            work()
        };
        match thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, deep) {
            Ok(worker) => worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
            Err(_) => work(),
        }
    })
}

/// Hands out the numbers below `count`, in order, to the caller and to a thread for each other core.
pub(crate) fn for_each_on_all_cores(count: usize, work: impl Fn(usize) + Sync) {
    let next = AtomicUsize::new(0);
    let take_turns = || {
        IS_DEEP.set(true);
        let turns = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        turns.take_while(|&index| index < count).for_each(&work);
    };
    with_deep_stack(|| {
        thread::scope(|scope| {
            for _ in 1..thread::available_parallelism().map_or(1, usize::from).min(count) {
                // Without a thread, the others take its turns.
                _ = thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, take_turns);
            }
            take_turns();
        });
    });
}

/// A browser gives a program no clock, so there nothing takes time.
pub(crate) fn timed<T>(work: impl FnOnce() -> T) -> (T, Duration) {
    let began = (!cfg!(target_family = "wasm")).then(Instant::now);
    (work(), began.map_or(Duration::ZERO, |began| began.elapsed()))
}
