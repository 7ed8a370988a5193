//! Trying updates out: their effect is found, and the graph is put back.

use std::collections::BTreeSet;

use betwixt_common::{Graph, Step, Update, WeightedUpdate, what_if::Effect};

use super::{Request, Shard};
use crate::{Error, Progress, error::Interrupt};

impl Shard {
    /// This shard's part of the effect that some updates would have. It drops the rows.
    #[doc(hidden)]
    pub fn what_if(
        &mut self,
        updates: &[WeightedUpdate],
        progress: &Progress,
    ) -> Result<Effect, Error> {
        let measure = self.measure.clone();
        let steps = self.net_steps(updates);
        let is_new = |step: &&Step| match **step {
            Step::AddVertex(_) => true,
            Step::AddEdge(id, _) => self.graph.edge(id).is_none(),
            Step::RemoveVertex(_) | Step::RemoveEdge(..) => false,
        };
        let additions = steps.iter().filter(is_new).copied().collect();
        let delta = self.score_steps(&steps, self.are_many(&steps), Request::new(progress));
        if delta.is_ok() {
            self.undo_steps(&steps);
        }
        self.measure = measure;
        Ok(Effect { delta: delta.map_err(Interrupt::fatal)?, additions })
    }

    /// The fewest steps that lead to the same graph as the updates. Additions come before removals,
    /// so no id is freed and then used again.
    fn net_steps(&mut self, updates: &[WeightedUpdate]) -> Vec<Step> {
        let mut steps = Vec::new();
        for update in updates {
            self.measure.admit(update, |vertex| self.graph.contains(vertex));
            steps.extend(self.graph.apply_weighted(update));
        }
        let (mut vertices, mut edges) = (BTreeSet::new(), BTreeSet::new());
        for step in &steps {
            match *step {
                Step::AddVertex(vertex) | Step::RemoveVertex(vertex) => vertices.insert(vertex),
                Step::AddEdge(_, edge) | Step::RemoveEdge(_, edge) => {
                    edges.insert((edge.source, edge.target))
                }
            };
        }
        let graph = &mut self.graph;
        let edges = edges.into_iter().map(|(source, target)| {
            match graph.find_edge(source, target).and_then(|id| graph.edge(id)) {
                Some(edge) => Update::AddEdge(edge.source, edge.target, edge.length),
                None => Update::RemoveEdge(source, target),
            }
        });
        let vertices = vertices.into_iter().map(|vertex| match graph.contains(vertex) {
            true => Update::AddVertex(vertex),
            false => Update::RemoveVertex(vertex),
        });
        let mut net: Vec<_> = edges.chain(vertices).collect();
        net.sort_by_key(|update| {
            matches!(update, Update::RemoveEdge(..) | Update::RemoveVertex(_))
        });

        take_back(graph, &steps);
        let steps: Vec<_> = net.iter().flat_map(|update| graph.apply(update)).collect();
        take_back(graph, &steps);
        steps
    }
}

fn take_back(graph: &mut Graph, steps: &[Step]) {
    steps.iter().rev().for_each(|step| graph.take(&step.inverse()));
}
