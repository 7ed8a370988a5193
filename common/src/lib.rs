//! The nouns of Betwixt: graphs, updates, scores, vertex names and the files that hold them.
//!
//! Nothing here knows how a score is computed or how it travels.
//!
//! Items that this documentation hides serve Betwixt's other crates, and may change in any release.

#[doc(hidden)]
pub mod generate;
pub mod read;
#[doc(hidden)]
pub mod what_if;
pub mod write;

mod draw;
mod graph;
mod ids;
mod length;
mod measure;
mod named_measure;
mod names;
mod reciprocal;
mod scale;
mod scores;
mod sources;
mod update;
mod window;

pub use graph::{Edge, Graph, GraphError, GraphKind};
pub use ids::{EdgeId, VertexId};
pub use length::{Length, LengthError};
pub use measure::{Measure, VertexWeights, Weight, WeightError, WeightedUpdate};
pub use named_measure::{Cutoff, CutoffError, NamedMeasure, VertexList};
pub use names::{Names, Network};
pub use scale::Scale;
pub use scores::Scores;
pub use update::{NamedUpdate, Operation, Update};

#[doc(hidden)]
pub use {
    draw::Draw,
    graph::{Arc, Step},
    ids::{MAX_VERTICES, Version},
    scale::Outline,
    scores::{Delta, SparseScores, highest},
    sources::{SourceRange, Sources},
    window::{EdgeTimes, Expiry, OldTimes, Time, TimeError, Window, WindowError, WindowedUpdate},
};
