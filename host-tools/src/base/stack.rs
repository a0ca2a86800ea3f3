//! Room for recursion that is as deep as a model is wide.

use std::cell::Cell;
use std::thread;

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
