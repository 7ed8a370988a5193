//! Updates and steps on the wire, and the marks that identify a history of them.

use std::sync::Arc;

use betwixt_common::{
    Edge, EdgeId, Expiry, Length, Step, Update, VertexId, VertexWeights, WeightedUpdate,
};
use bytes::Bytes;
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::{Change, Malformed, Mark, change::Kind, weight_bytes, weights::weights};

impl Mark {
    /// The mark that one more update gives. Marks are stored, so this must never change.
    pub fn after(self, update: impl Into<WeightedUpdate>) -> Self {
        let WeightedUpdate { update, weights, expiry, .. } = update.into();
        let (kind, source, target, length) = fields(&update);
        let mut bytes = [kind as u8; 25];
        bytes[1..5].copy_from_slice(&source.0.to_le_bytes());
        bytes[5..9].copy_from_slice(&target.0.to_le_bytes());
        bytes[9..].copy_from_slice(&length.to_bits().to_le_bytes());
        let digest = xxh3_64_with_seed(&bytes, self.digest);
        let digest = weights.map_or(digest, |it| xxh3_64_with_seed(&weight_bytes(it), digest));
        let digest = expiry.map_or(digest, |expiry| {
            let ids = expiry.edges.iter().map(|id| id.0).chain([u32::MAX]);
            let ids = ids.chain(expiry.vertices.iter().map(|id| id.0));
            xxh3_64_with_seed(&Vec::from_iter(ids.flat_map(u32::to_le_bytes)), digest)
        });
        Self { version: self.version + 1, digest }
    }
}

fn fields(update: &Update) -> (Kind, VertexId, VertexId, Length) {
    let none = VertexId(0);
    match *update {
        Update::Nothing => (Kind::Nothing, none, none, Length::ONE),
        Update::AddVertex(vertex) => (Kind::AddVertex, vertex, none, Length::ONE),
        Update::RemoveVertex(vertex) => (Kind::RemoveVertex, vertex, none, Length::ONE),
        Update::AddEdge(source, target, length) => (Kind::AddEdge, source, target, length),
        Update::RemoveEdge(source, target) => (Kind::RemoveEdge, source, target, Length::ONE),
    }
}

impl Change {
    fn new(kind: Kind, id: EdgeId, Edge { source, target, length }: Edge) -> Self {
        let length = match length {
            Length::ONE => Bytes::new(),
            other => Bytes::copy_from_slice(&other.to_bits().to_le_bytes()),
        };
        Self {
            kind: kind.into(),
            source: source.0,
            target: target.0,
            length,
            edge: id.0,
            ..Self::default()
        }
    }

    /// The same change, with the weights of its vertices.
    pub fn with_weights(self, weights: Option<[VertexWeights; 2]>) -> Self {
        Self { weights: weights.map(weight_bytes).unwrap_or_default(), ..self }
    }

    pub fn to_weights(&self) -> Result<Option<[VertexWeights; 2]>, Malformed> {
        let both = || weights(&self.weights)?.try_into().map_err(|_| Malformed("pair of weights"));
        (!self.weights.is_empty()).then(both).transpose()
    }

    fn parts(&self) -> Result<(Kind, Edge), Malformed> {
        let kind = Kind::try_from(self.kind).map_err(|_| Malformed("change"))?;
        let length = if self.length.is_empty() { Length::ONE } else { length(&self.length)? };
        Ok((kind, Edge { source: VertexId(self.source), target: VertexId(self.target), length }))
    }

    pub fn to_update(&self) -> Result<WeightedUpdate, Malformed> {
        let (kind, Edge { source, target, length }) = self.parts()?;
        let update = match kind {
            Kind::Nothing => Update::Nothing,
            Kind::AddVertex => Update::AddVertex(source),
            Kind::RemoveVertex => Update::RemoveVertex(source),
            Kind::AddEdge => Update::AddEdge(source, target, length),
            Kind::RemoveEdge => Update::RemoveEdge(source, target),
        };
        let mut update = WeightedUpdate::new(update, self.to_weights()?);
        let expiry = Expiry {
            edges: self.expired_edges.iter().copied().map(EdgeId).collect(),
            vertices: self.expired_vertices.iter().copied().map(VertexId).collect(),
        };
        update.expiry = (expiry != Expiry::default()).then(|| Arc::new(expiry));
        Ok(update)
    }

    pub fn to_step(&self) -> Result<Step, Malformed> {
        let (kind, edge) = self.parts()?;
        Ok(match kind {
            Kind::Nothing => return Err(Malformed("step")),
            Kind::AddVertex => Step::AddVertex(edge.source),
            Kind::RemoveVertex => Step::RemoveVertex(edge.source),
            Kind::AddEdge => Step::AddEdge(EdgeId(self.edge), edge),
            Kind::RemoveEdge => Step::RemoveEdge(EdgeId(self.edge), edge),
        })
    }
}

/// The length in 16 bytes of a change or a chunk.
pub fn length(bytes: &[u8]) -> Result<Length, Malformed> {
    let bits = bytes.try_into().map(u128::from_le_bytes).ok();
    bits.and_then(|bits| Length::from_bits(bits).ok()).ok_or(Malformed("length"))
}

impl From<&Update> for Change {
    fn from(update: &Update) -> Self {
        let (kind, source, target, length) = fields(update);
        Self::new(kind, EdgeId(0), Edge { source, target, length })
    }
}

impl From<&WeightedUpdate> for Change {
    fn from(update: &WeightedUpdate) -> Self {
        let mut change = Self::from(&update.update).with_weights(update.weights);
        if let Some(expiry) = &update.expiry {
            change.expired_edges = expiry.edges.iter().map(|id| id.0).collect();
            change.expired_vertices = expiry.vertices.iter().map(|id| id.0).collect();
        }
        change
    }
}

impl From<&Step> for Change {
    fn from(step: &Step) -> Self {
        match *step {
            Step::AddVertex(vertex) => Self::from(&Update::AddVertex(vertex)),
            Step::RemoveVertex(vertex) => Self::from(&Update::RemoveVertex(vertex)),
            Step::AddEdge(id, edge) => Self::new(Kind::AddEdge, id, edge),
            Step::RemoveEdge(id, edge) => Self::new(Kind::RemoveEdge, id, edge),
        }
    }
}
