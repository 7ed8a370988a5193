//! The public API: HTTP with JSON, and gRPC, on one address.
//!
//! Both protocols only translate. They share one [`Api`], which holds the limits, and one
//! `ApiError`, which holds every status code.

mod body;
mod error;
mod graph;
mod grpc;
mod json;
mod limits;
mod operations;
mod page;
mod parameters;
mod refusals;
mod routes;
mod scores;
mod updates;
mod what_if;

use axum::middleware::from_fn_with_state;
use betwixt_proto::security::Listener;
use tokio_util::sync::CancellationToken;

pub use self::{
    graph::ScoredGraph,
    limits::{Limits, check_names},
    routes::Overview,
    updates::{Acceptance, StreamPosition},
    what_if::WHAT_IF_TIMEOUT,
};
use crate::{Coordinator, metrics::Monitor};

/// What users see of a coordinator.
#[derive(Clone)]
pub struct Api {
    coordinator: Coordinator,
    monitor: Monitor,
    capacity: limits::Capacity,
    shutdown: CancellationToken,
}

impl Api {
    /// The API of the coordinator that `monitor` measures. It answers until `shutdown`.
    pub fn new(monitor: Monitor, limits: Limits, shutdown: CancellationToken) -> Self {
        let coordinator = monitor.coordinator().clone();
        Self { coordinator, monitor, capacity: limits::Capacity::new(limits), shutdown }
    }

    /// Answers HTTP and gRPC requests until the shutdown.
    pub async fn serve(self, listener: Listener) {
        let router = grpc::router(&self).merge(routes::router(&self));
        let router = router.merge(page::router(self.monitor.clone())).fallback(routes::unknown);
        let router = router.layer(from_fn_with_state(self.monitor.clone(), refusals::count));
        let listener = listener.on_denial(move |path| refusals::count_denial(&self.monitor, path));
        let listener = page::open_paths().fold(listener, Listener::open);
        listener.open(routes::OPENAPI_PATH).serve(router, self.shutdown).await;
    }
}
