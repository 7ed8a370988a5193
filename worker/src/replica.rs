//! A worker's copy of the graph, and the engine that runs on it while the worker has ranges.

use std::mem;

use betwixt_common::{Graph, GraphKind, Measure, Step, WeightedUpdate};
use betwixt_engine::{Options, Sample, Shard, Store, StoreStats};
use betwixt_proto::cluster::{
    GraphChunk, Malformed, Mark, RangeSet, assemble,
    worker_order::{Load, redo::Rewind},
};

use crate::Error;

/// The graph at a known point of the log.
pub(crate) struct Replica {
    pub(crate) mark: Mark,
    /// Their measure is out of date while the shard has the graph.
    options: Options,
    /// Empty while the shard has the graph. The shard is made only once its sources are known, so
    /// that it can take up their rows from the disk.
    graph: Graph,
    shard: Option<Shard>,
}

impl Replica {
    /// The graph that the coordinator sent, with its choice of kernel and this worker's of store.
    pub(crate) fn load(load: &Load, chunks: &[GraphChunk], own: &Options) -> Result<Self, Error> {
        let kind = GraphKind { directed: load.directed, weighted: load.weighted };
        let mut options = own.clone();
        options.kernel = load.kernel.parse().map_err(|_| Malformed("kernel name"))?;
        options.sample =
            (load.sample > 0).then_some(Sample { size: load.sample as usize, seed: load.seed });
        options.measure = load.measure(chunks)?;
        let mark = load.mark.ok_or(Malformed("graph"))?;
        Ok(Self { mark, options, graph: assemble(kind, chunks)?, shard: None })
    }

    /// Answers for other ranges. Without any, the rows are put away for later.
    pub(crate) fn assign(&mut self, ranges: &RangeSet) -> Result<(), Error> {
        match (&mut self.shard, ranges.is_empty()) {
            (None, true) => {}
            (None, false) => {
                let graph = mem::take(&mut self.graph);
                self.shard = Some(Shard::new(graph, ranges.to_sources(), &self.options)?);
            }
            (Some(shard), false) => shard.set_sources(ranges.to_sources()),
            (Some(shard), true) => {
                self.graph = shard.graph().clone();
                self.options.measure = shard.measure().clone();
                self.checkpoint();
                self.shard = None;
            }
        }
        Ok(())
    }

    /// The engine. Only a worker with ranges is given jobs.
    pub(crate) fn shard(&mut self) -> Result<&mut Shard, Malformed> {
        self.shard.as_mut().ok_or(Malformed("job for a worker without ranges"))
    }

    pub(crate) fn graph(&self) -> &Graph {
        self.shard.as_ref().map_or(&self.graph, Shard::graph)
    }

    fn measure(&self) -> &Measure {
        self.shard.as_ref().map_or(&self.options.measure, Shard::measure)
    }

    pub(crate) fn stats(&self) -> Option<StoreStats> {
        self.shard.as_ref().map(Shard::stats)
    }

    /// Takes an update without scoring it, and says whether it kept any rows current.
    pub(crate) fn follow(
        &mut self,
        update: &WeightedUpdate,
        keep_rows: bool,
    ) -> Result<bool, Error> {
        self.mark = self.mark.after(update);
        let keeps_rows = keep_rows && self.stats().is_some_and(|stats| stats.rows > 0);
        match &mut self.shard {
            Some(shard) if keeps_rows => drop(shard.apply_weighted(update)?),
            Some(shard) => shard.skip_weighted(update),
            None => {
                self.options.measure.admit(update, |vertex| self.graph.contains(vertex));
                self.graph.apply_weighted(update);
            }
        }
        Ok(keeps_rows)
    }

    /// A passing copy at an earlier version, for all the sources. It stores no rows and leaves this
    /// one's alone.
    pub(crate) fn rewound(&self, rewind: &Rewind) -> Result<Self, Error> {
        let (mut graph, mut options) = (self.graph().clone(), self.options.clone());
        options.measure = self.measure().clone();
        for change in rewind.steps.iter().rev() {
            let step = change.to_step()?;
            graph.take(&step.inverse());
            // Another name may have had this id since.
            if let (Step::RemoveVertex(vertex), Some([weights, _])) = (step, change.to_weights()?) {
                options.measure.set_weights(vertex, weights);
            }
        }
        (options.store, options.data_dir) = (Store::None, None);
        let mark = rewind.base.ok_or(Malformed("redo"))?;
        let mut copy = Self { mark, options, graph, shard: None };
        copy.assign(&RangeSet::ALL)?;
        Ok(copy)
    }

    /// Leaves the rows on disk. They are a cache, so a failure costs only time.
    pub(crate) fn checkpoint(&mut self) {
        if let Some(Err(error)) = self.shard.as_mut().map(Shard::checkpoint) {
            tracing::warn!(%error, "cannot save the rows");
        }
    }
}
