//! The Betwixt worker, which follows the log and turns updates into partial scores.
//!
//! It knows nothing of other workers, and holds nothing that cannot be recomputed.
//!
//! This crate exists to build the `betwixt` binary. Its items are hidden, serve only its sibling
//! crates and their tests, and may change in any release.

mod compute;
mod data_dir;
mod error;
#[doc(hidden)]
pub mod machine;
mod metrics;
mod process;
mod reducer_streams;
mod replica;
mod stopwatch;
mod tasks;
mod what_if;

#[doc(hidden)]
pub use self::{
    error::Error,
    process::{Config, run},
};
