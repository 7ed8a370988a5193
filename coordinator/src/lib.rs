//! The coordinator: the durable log of updates, the sharing out of sources, and the public API.
//!
//! It decides who computes what and which version is whole, and knows nothing of how.
//!
//! This crate exists to build the `betwixt` binary. Its items are hidden, serve only its sibling
//! crates and their tests, and may change in any release.

#[doc(hidden)]
pub mod api;
#[doc(hidden)]
pub mod autoscale;
mod config;
mod dispatcher;
mod handle;
mod log;
#[doc(hidden)]
pub mod metrics;
mod network;
mod reading;
#[doc(hidden)]
pub mod schedule;
mod score_table;
mod sessions;
mod status;
mod submission;
mod view;
mod what_if;

#[doc(hidden)]
pub use self::{
    config::{Config, Settings},
    handle::Coordinator,
    log::{Backup, BackupError, KAFKA_PREFIX, Origin},
    network::Applied,
    reading::{Query, ReadError},
    status::{Status, WorkerState},
    submission::{Position, Submission, SubmitError},
};
use self::{
    status::{Observation, ReducerStatus, WorkerStatus},
    submission::{MAX_KEY_BYTES, Receipt},
};
