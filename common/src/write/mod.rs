//! Scores, graphs and updates, in forms that other tools open. A name always stays text.

mod graphml;
mod lines;
mod ranking;
mod text;
mod whole_file;

pub use graphml::graphml;
pub use ranking::{EdgeScore, Ranking, VertexScore};
#[doc(hidden)]
pub use {
    lines::{edge_list, update},
    text::{csv_field, printable},
    whole_file::WholeFile,
};
