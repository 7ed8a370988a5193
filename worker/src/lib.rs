//! The Betwixt worker, which follows the log and turns updates into partial scores.
//!
//! It knows nothing of other workers, and holds nothing that cannot be recomputed.
//!
//! This crate exists to build the `betwixt` binary. Its items are hidden, serve only its sibling
//! crates and their tests, and may change in any release.

mod compute;
mod error;
mod links;
#[doc(hidden)]
pub mod machine;
mod metrics;
mod process;
mod replica;
mod shelf;

#[doc(hidden)]
pub use self::{
    error::Error,
    process::{Config, run},
};
