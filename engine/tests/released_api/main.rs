//! A program written against every release, which uses every documented item of `betwixt-common` and
//! `betwixt-engine`. If it stops compiling or passing, a change has broken users' programs: mend the
//! change. A release adds its new items here, and nothing is ever taken out.
//!
//! Types that are not `#[non_exhaustive]` are built and matched in full, so that a new field or variant
//! fails here as it would for a user.

mod engine;
mod files;
mod graphs;
mod measures;
mod traits;

use betwixt_common::{NamedUpdate, Network};

/// The path a - b - c - d, whose vertices have the ids 0 to 3.
fn path() -> Network {
    let mut network = Network::default();
    for (source, target) in [("a", "b"), ("b", "c"), ("c", "d")] {
        network.apply(&NamedUpdate::add_edge(source, target));
    }
    network
}
