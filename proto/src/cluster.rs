//! The cluster's own messages and services, and their conversions from and to the shared nouns.

mod entries;
mod graph;
mod presence;
mod ranges;
mod updates;
mod weights;

pub use entries::{split, split_by_id, split_scores};
pub use generated::*;
pub use graph::{assemble, chunk_slots, chunks};
pub use presence::{HEARTBEAT, Reconnection, explain, with_probes};
pub use ranges::RangeSet;
pub use updates::length as decode_length;
pub use weights::weight_bytes;

mod generated {
    tonic::include_proto!("betwixt.cluster.v1");
}

/// What a hello must name. Two releases may divide an update among the sources differently, and
/// their parts would then not sum to it. Raise the protocol's number whenever that division or a
/// message changes.
pub const RELEASE: &str = concat!(env!("CARGO_PKG_VERSION"), " (protocol 4)");

/// A message that does not mean what its type promises.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("malformed {0}")]
pub struct Malformed(pub &'static str);

/// Lets each variant of a `oneof` turn into the message that holds it.
macro_rules! envelope {
    ($($message:ident { $field:ident: $variants:ty }),+) => {$(
        impl From<$variants> for $message {
            fn from(variant: $variants) -> Self {
                Self { $field: Some(variant) }
            }
        }
    )+};
}

envelope!(
    WorkerReport { report: worker_report::Report },
    WorkerOrder { order: worker_order::Order },
    ReducerReport { report: reducer_report::Report },
    ReducerOrder { order: reducer_order::Order },
    WhatIfReport { report: what_if_report::Report },
    WhatIfOrder { order: what_if_order::Order }
);

impl From<Malformed> for tonic::Status {
    fn from(error: Malformed) -> Self {
        Self::invalid_argument(error.to_string())
    }
}
