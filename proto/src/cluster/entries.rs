//! Deltas and scores as packed bytes, split by slice and then into chunks that each fit a message.

use std::mem;

use betwixt_common::{Delta, EdgeId, Graph, Scores, SparseScores, VertexId};
use bytes::Bytes;

use super::Entries;

const ENTRY_BYTES: usize = 12;
/// The most items in each of a chunk's four lists, which makes 2 MiB in all.
const CHUNK_ITEMS: usize = 1 << 16;
/// The ids of a slice that one chunk of a recomputation spans. A reducer holds a chunk from every
/// worker at once, so they are small: at most 48 KiB.
const CHUNK_IDS: usize = 1 << 11;

/// A delta's chunks for each of `slices` reducers. Each gets at least one, if only an empty one.
pub fn split(delta: &Delta, slices: usize) -> Vec<Vec<Entries>> {
    let vertices = pack(delta.vertices.iter().map(|&(id, change)| (id.0, change)), slices);
    let edges = pack(delta.edges.iter().map(|&(id, change)| (id.0, change)), slices);
    let whole = vertices.into_iter().zip(edges).enumerate().map(|(slice, (vertices, edges))| {
        let mine = |id: &u32| *id as usize % slices == slice;
        Entries {
            vertices: vertices.into(),
            edges: edges.into(),
            removed_vertices: delta.removed_vertices.iter().map(|id| id.0).filter(mine).collect(),
            removed_edges: delta.removed_edges.iter().map(|id| id.0).filter(mine).collect(),
        }
    });
    whole.map(Entries::into_chunks).collect()
}

/// Likewise for scores.
pub fn split_scores(scores: SparseScores, slices: usize) -> Vec<Vec<Entries>> {
    split(&scores.into(), slices)
}

/// The chunks of some sources' scores, for each slice. Which ids a chunk spans depends on the graph
/// alone, so one worker's chunk can stand in for another's.
pub fn split_by_id(scores: &Scores, graph: &Graph, slices: usize) -> Vec<Vec<Entries>> {
    let last_vertex = graph.vertices().last().map_or(0, |id| id.0);
    let last_edge = graph.edges().last().map_or(0, |(id, _)| id.0);
    let span = CHUNK_IDS * slices;
    let mut chunks = vec![Vec::new(); slices];
    for first in (0..=last_vertex.max(last_edge)).step_by(span) {
        let packed = |scores: &[f64]| {
            let spanned = (first..).zip(scores.iter().skip(first as usize).take(span).copied());
            pack(spanned.filter(|entry| entry.1 != 0.0).collect::<Vec<_>>().into_iter(), slices)
        };
        let both = packed(&scores.vertices).into_iter().zip(packed(&scores.edges));
        for (chunks, (vertices, edges)) in chunks.iter_mut().zip(both) {
            let (vertices, edges) = (vertices.into(), edges.into());
            chunks.push(Entries { vertices, edges, ..Entries::default() });
        }
    }
    chunks
}

fn pack(entries: impl ExactSizeIterator<Item = (u32, f64)>, slices: usize) -> Vec<Vec<u8>> {
    let room = (entries.len() / slices * 9 / 8 + 8) * ENTRY_BYTES;
    let mut packed: Vec<_> = (0..slices).map(|_| Vec::with_capacity(room)).collect();
    for (id, value) in entries {
        let bytes = (u128::from(value.to_bits()) << 32 | u128::from(id)).to_le_bytes();
        packed[(id % slices as u32) as usize].extend_from_slice(&bytes[..ENTRY_BYTES]);
    }
    packed
}

fn unpack(bytes: &[u8]) -> impl ExactSizeIterator<Item = (u32, f64)> {
    bytes.as_chunks::<ENTRY_BYTES>().0.iter().map(|&[a, b, c, d, value @ ..]| {
        (u32::from_le_bytes([a, b, c, d]), f64::from_le_bytes(value))
    })
}

impl Entries {
    /// The ids and values of the vertices.
    pub fn vertex_values(&self) -> impl ExactSizeIterator<Item = (u32, f64)> {
        unpack(&self.vertices)
    }

    /// The ids and values of the edges.
    pub fn edge_values(&self) -> impl ExactSizeIterator<Item = (u32, f64)> {
        unpack(&self.edges)
    }

    /// Appends this chunk to the delta that it is a chunk of.
    pub fn append_to(&self, delta: &mut Delta) {
        delta.vertices.extend(self.vertex_values().map(|(id, change)| (VertexId(id), change)));
        delta.edges.extend(self.edge_values().map(|(id, change)| (EdgeId(id), change)));
        delta.removed_vertices.extend(self.removed_vertices.iter().copied().map(VertexId));
        delta.removed_edges.extend(self.removed_edges.iter().copied().map(EdgeId));
    }

    fn into_chunks(mut self) -> Vec<Self> {
        let entries = |all: &mut Bytes| all.split_to(all.len().min(CHUNK_ITEMS * ENTRY_BYTES));
        let ids = |all: &mut Vec<u32>| match all.len().checked_sub(CHUNK_ITEMS) {
            Some(rest) => all.split_off(rest),
            None => mem::take(all),
        };
        let mut chunks = Vec::new();
        while chunks.is_empty() || self != Self::default() {
            chunks.push(Self {
                vertices: entries(&mut self.vertices),
                edges: entries(&mut self.edges),
                removed_vertices: ids(&mut self.removed_vertices),
                removed_edges: ids(&mut self.removed_edges),
            });
        }
        chunks
    }
}

#[cfg(test)]
mod tests {
    use betwixt_common::GraphKind;
    use prost::Message;

    use super::*;

    #[test]
    fn every_entry_reaches_its_slice_once_in_small_chunks() {
        let delta = Delta {
            edges: (0..400_000).map(|id| (EdgeId(id), f64::from(id) / 7.0)).collect(),
            removed_edges: (0..200_000).map(EdgeId).collect(),
            ..Delta::default()
        };
        for (slice, chunks) in (0..).zip(split(&delta, 2)) {
            assert!(chunks.iter().all(|chunk| chunk.encoded_len() < 3 << 20));
            let expected = (slice..400_000).step_by(2).map(|id| (id, f64::from(id) / 7.0));
            assert!(chunks.iter().flat_map(Entries::edge_values).eq(expected));
            let mut removed: Vec<_> = chunks.into_iter().flat_map(|c| c.removed_edges).collect();
            removed.sort_unstable();
            assert!(removed.into_iter().eq((slice..200_000).step_by(2)));
        }
        assert_eq!(split(&Delta::default(), 3), vec![vec![Entries::default()]; 3]);
    }

    #[test]
    fn scores_are_cut_at_the_same_ids_whatever_they_hold() {
        let graph = Graph::from_edges(GraphKind::default(), 20_000, []).unwrap();
        let dense = Scores { vertices: (1..=20_000).map(f64::from).collect(), edges: Vec::new() };
        let mut sparse = Scores { vertices: vec![0.0; 15_001], edges: Vec::new() };
        sparse.vertices[15_000] = 15_001.0;
        let [dense, sparse] = [dense, sparse].map(|scores| split_by_id(&scores, &graph, 3));
        for (slice, chunks) in (0..).zip(&dense) {
            let expected = (slice..20_000).step_by(3).map(|id| (id, f64::from(id + 1)));
            assert!(chunks.iter().flat_map(Entries::vertex_values).eq(expected));
        }
        let place = |chunks: &[Entries]| {
            let holds = |chunk: &Entries| chunk.vertex_values().any(|(id, _)| id == 15_000);
            (chunks.iter().position(holds).unwrap(), chunks.len())
        };
        assert_eq!(place(&dense[0]), place(&sparse[0]));
    }
}
