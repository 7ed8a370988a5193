//! Scores by the vertices' numbers, on their way to Python.

use betwixt_common::{
    what_if::{Changes, ScoreChange},
    write::Ranking,
};
use pyo3::prelude::*;

use crate::network::{Network, number};

/// Each list becomes a Python list only when it is asked for.
#[pyclass(frozen, get_all, module = "betwixt._native")]
pub struct Table {
    vertices: Vec<(u64, f64)>,
    edges: Vec<(u64, u64, f64)>,
    directed: bool,
    version: u64,
    estimate: Option<String>,
    measure: Option<String>,
    pub notes: Vec<String>,
}

impl Table {
    /// The highest first.
    pub fn ranked(ranking: Ranking<'_>) -> Self {
        let vertices = ranking.vertices.iter().map(|row| (number(&row.vertex), row.betweenness));
        let edges = ranking.edges.iter();
        let edges = edges.map(|row| (number(&row.source), number(&row.target), row.betweenness));
        Self {
            vertices: vertices.collect(),
            edges: edges.collect(),
            directed: ranking.directed,
            version: ranking.version,
            estimate: ranking.estimate,
            measure: ranking.measure,
            notes: Vec::new(),
        }
    }

    /// In the order of the user's graph, and then whatever has been added to it.
    pub fn in_order(ranking: Ranking<'_>, first: &Network) -> Self {
        let mut table = Self::ranked(ranking);
        table.vertices.sort_unstable_by_key(|row| row.0);
        table.edges.sort_by_cached_key(|&(source, target, _)| {
            (first.place(source, target).unwrap_or(u32::MAX), source, target)
        });
        table
    }
}

/// The score after, the change, and whether the item is added or removed.
type Change = (f64, f64, bool, bool);

/// The answer to a what-if, largest change first.
#[pyclass(frozen, get_all, module = "betwixt._native")]
pub struct ChangeTable {
    vertices: Vec<(u64, Change)>,
    edges: Vec<(u64, u64, Change)>,
    directed: bool,
    version: u64,
    estimate: Option<String>,
    measure: Option<String>,
}

impl From<Changes> for ChangeTable {
    fn from(
        Changes { vertices, edges, directed, version, estimate, measure, .. }: Changes,
    ) -> Self {
        let change = |it: ScoreChange| (it.betweenness, it.change, it.added, it.removed);
        let vertices = vertices.iter().map(|row| (number(&row.vertex), change(row.score)));
        let edges =
            edges.iter().map(|row| (number(&row.source), number(&row.target), change(row.score)));
        let (vertices, edges) = (vertices.collect(), edges.collect());
        Self { vertices, edges, directed, version, estimate, measure }
    }
}
