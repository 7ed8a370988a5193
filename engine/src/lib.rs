//! Exact betweenness centrality of vertices and edges, kept current while a graph changes.
//!
//! The engine is synchronous, runs on the current rayon pool and knows vertices only by id. Items that
//! this documentation hides serve Betwixt's other crates, and may change in any release.
//!
//! ```
//! use betwixt_common::{NamedUpdate, Network};
//! use betwixt_engine::{Options, Progress, Tracker};
//!
//! let Network { graph, mut names } = Network::default();
//! let mut tracker = Tracker::new(graph, &Options::default(), &Progress::default())?;
//! for (source, target) in [("a", "b"), ("b", "c"), ("c", "d"), ("d", "a")] {
//!     tracker.apply(&names.resolve(&NamedUpdate::add_edge(source, target)))?;
//! }
//! let b = names.id("b").unwrap();
//! assert_eq!(tracker.scale(false).vertex(tracker.scores().vertex(b)), 0.5);
//! # Ok::<(), betwixt_engine::Error>(())
//! ```

mod accuracy;
mod block_local;
mod blocks;
mod clustered;
mod communities;
mod components;
mod core;
mod error;
mod estimate;
mod exact;
mod kernel;
mod metric;
mod numbering;
mod options;
mod oracle;
mod pace;
mod parallel;
mod progress;
mod queue;
mod region;
mod roster;
mod search;
mod shard;
mod simd;
mod store;
mod subgraph;
mod tracker;
mod traversal;

pub use accuracy::Accuracy;
pub use clustered::{Clustered, compute_by_clusters};
pub use communities::{Hierarchy, Split, Until, girvan_newman};
pub use error::Error;
pub use estimate::{Basis, Estimate, Estimator, estimate};
pub use exact::compute;
pub use numbering::locality_order;
pub use options::{Kernel, Options, Sample, Store};
pub use oracle::brandes;
pub use progress::Progress;
#[doc(hidden)]
pub use shard::Shard;
pub use shard::StoreStats;
pub use tracker::Tracker;
