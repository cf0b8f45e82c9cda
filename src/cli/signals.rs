//! Lets writing finish before Ctrl-C or SIGTERM ends the process, so that no draft is left lying.

use std::sync::{
    Arc, LazyLock,
    atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst},
};

use signal_hook::{consts, flag, low_level};

struct Handlers {
    /// While this is set, a signal ends the process as if there were no handler.
    obey: Arc<AtomicBool>,
    pending: Arc<AtomicUsize>,
}

/// A handler cannot be taken back, so these are installed once. If that fails, the result is still safe.
static HANDLERS: LazyLock<Handlers> = LazyLock::new(|| {
    let handlers = Handlers { obey: Arc::new(true.into()), pending: Arc::default() };
    for signal in [consts::SIGINT, consts::SIGTERM] {
        let _ = flag::register_conditional_default(signal, handlers.obey.clone())
            .and_then(|_| flag::register_usize(signal, handlers.pending.clone(), signal as usize))
            .and_then(|_| flag::register(signal, handlers.obey.clone()));
    }
    // With a handler, passing `ulimit -f` is a write error like a full disk, and not sudden death.
    #[cfg(unix)]
    let _ = flag::register(consts::SIGXFSZ, Arc::default());
    handlers
});

/// A first signal takes effect when `work` is done, and a second at once.
pub fn deferred<T>(work: impl FnOnce() -> T) -> T {
    HANDLERS.obey.store(false, SeqCst);
    let result = work();
    HANDLERS.obey.store(true, SeqCst);
    if let signal @ 1.. = HANDLERS.pending.load(SeqCst) {
        let _ = low_level::emulate_default_handler(signal as i32);
    }
    result
}
