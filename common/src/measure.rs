//! Which paths count, and for how much, in terms of vertex ids.

use std::sync::Arc;

use crate::{Expiry, Length, Outline, Update, VertexId, scale::ListOutline};

/// How much a vertex counts as the source of a path, or as its target.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Weight(f64);

/// A number that cannot be a [`Weight`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("a vertex's weight must be 0, or a number from 1e-12 to 1e12")]
#[non_exhaustive]
pub struct WeightError;

impl Weight {
    pub const ZERO: Self = Self(0.0);
    pub const ONE: Self = Self(1.0);

    /// Takes 0, or a number from 10⁻¹² to 10¹².
    pub fn new(value: f64) -> Result<Self, WeightError> {
        let is_in_range = value == 0.0 || (1e-12..=1e12).contains(&value);
        is_in_range.then_some(Self(value.abs())).ok_or(WeightError)
    }

    #[inline]
    pub fn get(self) -> f64 {
        self.0
    }
}

/// The two weights of one vertex.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct VertexWeights {
    pub source: Weight,
    pub target: Weight,
}

/// Which shortest paths count towards a score. The default is plain betweenness.
///
/// The ordered pair (s, t) weighs the source weight of s times the target weight of t, or nothing if
/// t is beyond the cutoff from s. An undirected graph sums over ordered pairs and halves.
///
/// ```
/// use betwixt_common::{Measure, VertexId, Weight};
///
/// let measure = Measure::default()
///     .with_cutoff("800".parse()?)
///     .with_sources([(VertexId(3), Weight::new(2.5)?)]);
/// assert_eq!(measure.source_weight(VertexId(3)), 2.5);
/// assert_eq!(measure.source_weight(VertexId(4)), 0.0);
/// assert_eq!(measure.target_weight(VertexId(4)), 1.0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Measure {
    endpoints: bool,
    /// In the units of [`Length::units`].
    cutoff: Option<u128>,
    sources: Option<WeightList>,
    targets: Option<WeightList>,
}

/// Weights by id. Those past the end are 0.
#[derive(Clone, Debug, Default, PartialEq)]
struct WeightList(Vec<f64>);

impl WeightList {
    fn new(weights: impl IntoIterator<Item = (VertexId, Weight)>) -> Self {
        let mut list = Self::default();
        weights.into_iter().for_each(|(vertex, weight)| list.set(vertex, weight));
        list
    }

    #[inline]
    fn get(&self, vertex: VertexId) -> f64 {
        self.0.get(vertex.index()).copied().unwrap_or(0.0)
    }

    fn set(&mut self, vertex: VertexId, weight: Weight) {
        if self.get(vertex) != weight.0 {
            self.0.resize(self.0.len().max(vertex.index() + 1), 0.0);
            self.0[vertex.index()] = weight.0;
        }
    }
}

impl Measure {
    /// Sets whether a path also counts for its two ends.
    pub fn with_endpoints(self, endpoints: bool) -> Self {
        Self { endpoints, ..self }
    }

    /// Counts only the pairs at a distance of at most `cutoff`. Without lengths that is in hops.
    pub fn with_cutoff(self, cutoff: Length) -> Self {
        self.with_cutoff_units(cutoff.units())
    }

    /// Like [`with_cutoff`](Self::with_cutoff), in units of 10⁻²⁰. It may be 0, or above any length.
    #[doc(hidden)]
    pub fn with_cutoff_units(self, units: u128) -> Self {
        Self { cutoff: Some(units), ..self }
    }

    /// Gives these ids their weights as sources, and all others 0. An id need not be in use yet.
    pub fn with_sources(self, weights: impl IntoIterator<Item = (VertexId, Weight)>) -> Self {
        Self { sources: Some(WeightList::new(weights)), ..self }
    }

    /// Gives these ids their weights as targets, and all others 0. An id need not be in use yet.
    pub fn with_targets(self, weights: impl IntoIterator<Item = (VertexId, Weight)>) -> Self {
        Self { targets: Some(WeightList::new(weights)), ..self }
    }

    /// Whether a path also counts for its two ends.
    pub fn endpoints(&self) -> bool {
        self.endpoints
    }

    /// The cutoff in units of 10⁻²⁰.
    #[doc(hidden)]
    pub fn cutoff_units(&self) -> Option<u128> {
        self.cutoff
    }

    /// Whether the sources come from a list. Otherwise every vertex weighs 1 as a source.
    pub fn lists_sources(&self) -> bool {
        self.sources.is_some()
    }

    /// Whether the targets come from a list. Otherwise every vertex weighs 1 as a target.
    pub fn lists_targets(&self) -> bool {
        self.targets.is_some()
    }

    /// Whether the sources or the targets come from a list.
    #[doc(hidden)]
    pub fn has_lists(&self) -> bool {
        self.lists_sources() || self.lists_targets()
    }

    #[inline]
    pub fn source_weight(&self, vertex: VertexId) -> f64 {
        self.sources.as_ref().map_or(1.0, |list| list.get(vertex))
    }

    #[inline]
    pub fn target_weight(&self, vertex: VertexId) -> f64 {
        self.targets.as_ref().map_or(1.0, |list| list.get(vertex))
    }

    /// Both weights of a vertex.
    pub fn weights(&self, vertex: VertexId) -> VertexWeights {
        let (source, target) = (self.source_weight(vertex), self.target_weight(vertex));
        VertexWeights { source: Weight(source), target: Weight(target) }
    }

    /// Takes a pass over each list.
    #[doc(hidden)]
    pub fn outline(&self) -> Outline {
        let outline = |list: &WeightList| ListOutline::of(list.0.iter().copied());
        let [sources, targets] = [&self.sources, &self.targets].map(|it| it.as_ref().map(outline));
        Outline { endpoints: self.endpoints, sources, targets }
    }

    /// Sets a vertex's weight in each list that this measure has.
    #[doc(hidden)]
    pub fn set_weights(&mut self, vertex: VertexId, weights: VertexWeights) {
        self.sources.iter_mut().for_each(|list| list.set(vertex, weights.source));
        self.targets.iter_mut().for_each(|list| list.set(vertex, weights.target));
    }

    /// Takes in the weights of the vertices that an update adds. `is_present` says which ids are in
    /// use before the update.
    #[doc(hidden)]
    pub fn admit(&mut self, update: &WeightedUpdate, is_present: impl Fn(VertexId) -> bool) {
        let Some([first, second]) = update.weights else { return };
        let ends = match update.update {
            Update::AddVertex(vertex) => [Some((vertex, first)), None],
            Update::AddEdge(a, b, _) => [Some((a, first)), (a != b).then_some((b, second))],
            Update::Nothing | Update::RemoveVertex(_) | Update::RemoveEdge(..) => return,
        };
        let arrivals = ends.into_iter().flatten().filter(|end| !is_present(end.0));
        arrivals.for_each(|(vertex, weights)| self.set_weights(vertex, weights));
    }
}

/// An update, with the weights of the vertices that it may add.
///
/// Ids are used again, so a weight that belongs to a name must come with the update that gives that
/// name its id.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct WeightedUpdate {
    pub update: Update,
    /// For the update's first vertex and its second. They apply only to a vertex that the update adds,
    /// and only in the lists that the [`Measure`] has. Without them an id keeps the weights it had.
    pub weights: Option<[VertexWeights; 2]>,
    /// What a sliding window removes in the same version.
    #[doc(hidden)]
    pub expiry: Option<Arc<Expiry>>,
}

impl WeightedUpdate {
    pub fn new(update: Update, weights: Option<[VertexWeights; 2]>) -> Self {
        Self { update, weights, expiry: None }
    }

    #[doc(hidden)]
    pub fn expired_vertices(&self) -> &[VertexId] {
        self.expiry.as_ref().map_or(&[], |expiry| &expiry.vertices)
    }
}

impl From<Update> for WeightedUpdate {
    fn from(update: Update) -> Self {
        Self::new(update, None)
    }
}

impl From<&Update> for WeightedUpdate {
    fn from(update: &Update) -> Self {
        Self::new(*update, None)
    }
}

impl From<&Self> for WeightedUpdate {
    fn from(update: &Self) -> Self {
        update.clone()
    }
}
