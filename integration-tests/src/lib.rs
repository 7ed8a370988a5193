//! A harness that runs real Betwixt processes on loopback, breaks them, and checks their scores.
//!
//! The tests start the `betwixt` that `cargo test --workspace` builds beside them, or the one that
//! `BETWIXT_BIN` names. A failing test prints what its processes logged.

mod api;
mod changes;
mod process;
mod proxy;
mod roles;
mod served;
mod window;
mod workload;

use std::{
    thread::sleep,
    time::{Duration, Instant},
};

pub use api::{Answer, Api};
pub use changes::assert_changes;
pub use process::{Outcome, Process, betwixt, is_running, limited, run, signal, unused_address};
pub use proxy::LossyProxy;
pub use roles::Roles;
pub use rustix::process::Signal;
pub use served::Served;
pub use window::PlainWindow;
pub use workload::{Workload, assert_matches, assert_matches_measure, lines};

/// Far longer than anything takes, even on a loaded machine.
pub const TIMEOUT: Duration = Duration::from_secs(120);
/// How long a process that a test starts may run.
pub const LIFESPAN: Duration = Duration::from_secs(600);

/// Polls until `probe` gives a value.
#[track_caller]
pub fn wait_for<T>(what: &str, mut probe: impl FnMut() -> Option<T>) -> T {
    let started = Instant::now();
    loop {
        if let Some(value) = probe() {
            return value;
        }
        assert!(started.elapsed() < TIMEOUT, "gave up waiting for {what}");
        sleep(Duration::from_millis(20));
    }
}

/// Polls until `condition` holds.
#[track_caller]
pub fn wait_until(what: &str, mut condition: impl FnMut() -> bool) {
    wait_for(what, || condition().then_some(()));
}
