//! An update as the log has applied it.

use std::sync::Arc;

use betwixt_common::{Expiry, NamedMeasure, Step, Update, VertexWeights, WeightedUpdate};
use betwixt_proto::cluster::Change;

/// An update in terms of ids, and the steps that it took.
#[derive(Clone, Debug)]
pub struct Applied {
    /// [`Update::Nothing`] if it changed nothing.
    pub update: Update,
    pub steps: Box<[Step]>,
    /// Those of its names, if the measure has a list and the update adds or removes a vertex.
    pub weights: Option<Box<[VertexWeights; 2]>>,
    pub expiry: Option<Arc<Expiry>>,
    /// Those of each vertex that the steps remove, in order, if the measure has a list.
    pub removed_weights: Box<[VertexWeights]>,
}

impl Applied {
    /// `removed` names the vertices that the steps remove, in order.
    pub(super) fn new(
        update: WeightedUpdate,
        steps: Vec<Step>,
        removed: &[&str],
        measure: &NamedMeasure,
    ) -> Self {
        let is_of_vertex = |step: &Step| matches!(step, Step::AddVertex(_) | Step::RemoveVertex(_));
        let weighed = removed.iter().take_while(|_| measure.has_lists());
        Self {
            update: if steps.is_empty() { Update::Nothing } else { update.update },
            weights: update.weights.filter(|_| steps.iter().any(is_of_vertex)).map(Box::new),
            steps: steps.into(),
            expiry: update.expiry,
            removed_weights: weighed.map(|name| measure.weights(name)).collect(),
        }
    }

    /// The update as workers take it.
    pub fn weighted(&self) -> WeightedUpdate {
        let mut update = WeightedUpdate::new(self.update, self.weights.as_deref().copied());
        update.expiry = self.expiry.clone();
        update
    }

    /// The steps, with all that a worker needs to undo them.
    pub(crate) fn undoable_steps(&self) -> impl Iterator<Item = Change> {
        let mut removed = self.removed_weights.iter();
        self.steps.iter().map(move |step| {
            let weights = if matches!(step, Step::RemoveVertex(_)) { removed.next() } else { None };
            Change::from(step).with_weights(weights.map(|&weights| [weights; 2]))
        })
    }
}
