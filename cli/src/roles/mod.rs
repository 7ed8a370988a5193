//! The cluster's roles, one process each, for systemd and Kubernetes to run.

mod cluster;
mod coordinator;
mod reducer;
mod worker;

pub use cluster::CLUSTER_TOKEN_VARIABLE;
pub use coordinator::{Coordinator, CoordinatorFlags};
pub use reducer::Reducer;
use tokio_util::sync::CancellationToken;
pub use worker::Worker;

/// A token that SIGTERM or Ctrl-C cancels from now on. A further Ctrl-C ends the process at once.
///
/// # Panics
/// Outside a tokio runtime.
pub fn stop_signal() -> CancellationToken {
    use tokio::signal::unix::{SignalKind, signal};
    let listen = |kind| signal(kind).expect("these signals can be handled");
    let mut terminate = listen(SignalKind::terminate());
    let mut interrupt = listen(SignalKind::interrupt());
    let shutdown = CancellationToken::new();
    let stopper = shutdown.clone();
    tokio::spawn(async move {
        tokio::select! { _ = terminate.recv() => {}, _ = interrupt.recv() => {} }
        stopper.cancel();
        interrupt.recv().await;
        std::process::exit(crate::interrupt::INTERRUPTED);
    });
    shutdown
}

/// Runs a worker or a reducer. One thread serves its network, which spares a change of thread at
/// each hop; its heavy work is done on others.
fn run_member(member: impl Future<Output = anyhow::Result<()>>) -> anyhow::Result<()> {
    tokio::runtime::Builder::new_current_thread().enable_all().build()?.block_on(member)
}
