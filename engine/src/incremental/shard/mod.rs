//! One worker's share of the job: the whole graph, and some of the sources.

mod resume;
mod steps;
mod what_if;

use std::time::Duration;

use betwixt_common::{Delta, Graph, Measure, Scores, Sources, Update, WeightedUpdate};
pub(crate) use steps::Request;

use crate::{
    Error, Options, Progress, Store, Sweeps,
    compute::Prepared,
    contraction::live::LiveContraction,
    error::Interrupt,
    incremental::{
        design::{Design, RowAlgorithm},
        row_kernel::{self, RowKernel},
        source_set::SourceSet,
        store::{Folder, Placement},
    },
    paths::metric,
};

/// Rows beat sweeps for a list of sources that holds fewer than one vertex in this many.
const VERTICES_PER_SOURCE: usize = 16;

/// What is in the store of rows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct StoreStats {
    /// The store in use; never [`Store::Auto`].
    pub store: Store,
    /// The vertices whose shortest paths are followed.
    pub sources: usize,
    /// The sources that have a row.
    pub rows: usize,
    /// The rows that were found on disk and proved good.
    pub rows_reused: usize,
    pub bytes_in_memory: u64,
    /// What the rows take on disk, or will at the next checkpoint.
    pub bytes_on_disk: u64,
}

/// Turns updates into the part of the change in scores that some sources answer for.
///
/// Over any partition of the sources, the shards' [`scores`](Self::scores) sum to the graph's
/// scores and their deltas for an update sum to its true effect. The partition may differ from one
/// update to the next, but all must have one kernel, one measure and one sample. Rows are only a cache: they
/// change the time taken and never the result.
pub struct Shard {
    graph: Graph,
    measure: Measure,
    source_set: SourceSet,
    design: Design,
    row_kernel: Box<dyn RowKernel>,
    /// Whether the row kernel must be replaced before its next use. It then has no rows.
    stale: bool,
    /// What [`scores_of`](Self::scores_of) has prepared, until the graph changes.
    prepared: Option<Prepared>,
    sweeps: Sweeps,
    hierarchy: LiveContraction,
    /// Whether the store was left to the engine, which then keeps no rows where they save no time:
    /// without lengths, since one search then serves 64 owners, and where sweeps pay.
    may_forgo_rows: bool,
    /// Whether it keeps none for that reason.
    forgoes_rows: bool,
    repeated: Duration,
    store: Store,
    rows_reused: usize,
}

impl Shard {
    /// A shard that is ready for updates at once. It takes up the rows in its folder that it can
    /// prove good, and builds no others until [`build_rows`](Self::build_rows).
    pub fn new(graph: Graph, sources: Sources, options: &Options) -> Result<Self, Error> {
        Self::open(graph, sources, options, &Progress::default())
    }

    /// Like [`new`](Self::new). Once cancelled, it stops bringing the folder's rows up to date, and drops them.
    pub(crate) fn open(
        graph: Graph,
        sources: Sources,
        options: &Options,
        progress: &Progress,
    ) -> Result<Self, Error> {
        options.kernel.check(graph.kind())?;
        options.kernel.check_measure(&options.measure)?;
        let design = options.kernel.design();
        let store = match options.store {
            _ if !design.keeps_rows() => Store::None,
            // A row reaches the whole graph, and keeping it would undo what a cutoff saves.
            _ if options.measure.cutoff_units().is_some() => Store::None,
            Store::Auto => Store::Memory,
            store => store,
        };
        let (placement, manifest) = match store {
            Store::None => (Placement::nowhere(), None),
            Store::Disk => {
                let (folder, manifest) = Folder::open(options.data_dir.as_deref())?;
                (Placement::new(options, Some(folder)), manifest)
            }
            _ => (Placement::new(options, None), None),
        };
        let source_set = SourceSet::new(&graph, &options.measure, sources, options.sample);
        let row_kernel =
            resume::open_row_kernel(&graph, &source_set, design, placement, manifest, progress);
        Ok(Self {
            rows_reused: row_kernel.rows(),
            graph,
            measure: options.measure.clone(),
            source_set,
            design,
            row_kernel,
            stale: false,
            prepared: None,
            sweeps: options.sweeps,
            hierarchy: LiveContraction::new(options.sweeps),
            may_forgo_rows: (options.store == Store::Auto || options.only_rows_that_pay)
                && store != Store::None
                && options.sample.is_none()
                && design == Design::Rows(RowAlgorithm::Pairs),
            forgoes_rows: false,
            repeated: Duration::ZERO,
            store,
        })
    }

    pub fn graph(&self) -> &Graph {
        &self.graph
    }

    /// The measure, with the weights of the vertices that have arrived since.
    pub fn measure(&self) -> &Measure {
        &self.measure
    }

    pub(crate) fn source_set(&self) -> &SourceSet {
        &self.source_set
    }

    /// This shard's part of the current scores, computed afresh.
    pub fn scores(&self, progress: &Progress) -> Result<Scores, Error> {
        let mine = |vertex| self.source_set.contains(vertex);
        self.prepare().part(&self.graph, &self.measure, &mine, progress)
    }

    /// The part of the current scores that falls to any set of sources, computed afresh. The parts of
    /// a partition sum to the scores. The shard's own sources and rows stay as they are.
    pub fn scores_of(&mut self, sources: &Sources, progress: &Progress) -> Result<Scores, Error> {
        let prepared = self.prepared.take().unwrap_or_else(|| self.prepare());
        let mine = |vertex| sources.contains(vertex) && self.source_set.is_drawn(vertex);
        self.prepared.insert(prepared).part(&self.graph, &self.measure, &mine, progress)
    }

    fn prepare(&self) -> Prepared {
        if self.source_set.is_sampled() {
            Prepared::by_source(self.graph.vertices().collect(), self.sweeps)
        } else {
            Prepared::new(&self.graph, &self.measure, self.sweeps)
        }
    }

    /// Applies an update and returns this shard's part of its effect. After an error the graph is as
    /// it was.
    pub fn apply(&mut self, update: &Update) -> Result<Delta, Error> {
        self.apply_weighted(&update.into())
    }

    /// Like [`apply`](Self::apply), with the weights of the vertices that the update adds.
    pub fn apply_weighted(&mut self, update: &WeightedUpdate) -> Result<Delta, Error> {
        self.take_steps(update, Request::new(&Progress::default())).map_err(Interrupt::fatal)
    }

    /// Applies an update and returns one share of its effect, whatever sources this shard has. It
    /// drops the rows if the update changes anything.
    ///
    /// The shares of any partition of the ids sum to the whole effect, but not when mixed with the
    /// results of [`apply`](Self::apply). An id serves as a ticket for a piece of the work, which is
    /// spread evenly over the ids up to the graph's highest, or over the first 65,536.
    pub fn apply_share(
        &mut self,
        update: impl Into<WeightedUpdate>,
        share: &Sources,
    ) -> Result<Delta, Error> {
        let progress = Progress::default();
        let request = Request { share: Some(share), ..Request::new(&progress) };
        self.take_steps(&update.into(), request).map_err(Interrupt::fatal)
    }

    /// How much of the latest scored update's time went to work that every shard repeats, whatever
    /// its share.
    pub fn repeated_time(&self) -> Duration {
        self.repeated
    }

    /// A shard with the same graph and sources, for another thread. It keeps no rows.
    pub(crate) fn copy_without_rows(&self) -> Self {
        let (graph, design) = (&self.graph, self.design);
        Self {
            graph: graph.clone(),
            measure: self.measure.clone(),
            source_set: self.source_set.clone(),
            row_kernel: row_kernel::new(
                graph,
                design,
                metric::unit_of(graph),
                1,
                Placement::nowhere(),
            ),
            stale: false,
            prepared: None,
            hierarchy: LiveContraction::new(self.sweeps),
            store: Store::None,
            ..*self
        }
    }

    /// Drops the rows, for a row kernel whose distances take `widening` times the bytes.
    fn replace_row_kernel(&mut self, unit: u128, widening: usize) {
        let distance_bytes = self.row_kernel.distance_bytes() * widening;
        self.row_kernel = row_kernel::new(
            &self.graph,
            self.design,
            unit,
            distance_bytes,
            self.row_kernel.vacate(),
        );
    }

    /// Applies an update to the graph alone, and drops the rows if it changed anything.
    pub fn skip(&mut self, update: &Update) {
        self.skip_weighted(&update.into());
    }

    /// Like [`skip`](Self::skip), with the weights of the vertices that the update adds.
    pub fn skip_weighted(&mut self, update: &WeightedUpdate) {
        let steps = self.admit(update);
        if !steps.is_empty() {
            self.skip_steps(steps.into_iter());
        }
    }

    /// Applies updates to the graph alone, and returns how many changed it and the scores after them.
    /// After an error the graph is as it was.
    pub(crate) fn skip_and_score(
        &mut self,
        updates: &[WeightedUpdate],
        progress: &Progress,
    ) -> Result<(usize, Scores), Error> {
        let before = (self.graph.clone(), self.measure.clone(), self.source_set.clone());
        let mut changed = 0;
        let skipped = updates.iter().try_for_each(|update| {
            progress.check()?;
            changed += usize::from(!self.graph.steps_weighted(update).is_empty());
            self.skip_weighted(update);
            Ok(())
        });
        let scores = skipped.and_then(|()| self.scores(progress));
        if scores.is_err() {
            (self.graph, self.measure, self.source_set) = before;
            self.abandon_row_kernel();
        }
        Ok((changed, scores?))
    }

    /// Replaces the row kernel if it is stale.
    fn freshen(&mut self) {
        if std::mem::take(&mut self.stale) {
            self.replace_row_kernel(metric::unit_of(&self.graph), 1);
        }
    }

    /// Takes on other sources from the next update on, keeping the rows of those that stay.
    pub fn set_sources(&mut self, sources: Sources) {
        self.source_set.assign(&self.graph, sources);
        self.row_kernel.retain(&|vertex| self.source_set.contains(vertex));
    }

    /// Builds one more batch of missing rows, which takes about as long as a slow update. Returns
    /// whether there is more to build within the budgets.
    pub fn build_rows(&mut self) -> Result<bool, Error> {
        self.build_rows_with(&Progress::default())
    }

    /// Like [`build_rows`](Self::build_rows). Cancelling it in the middle of a batch drops all rows.
    pub(crate) fn build_rows_with(&mut self, progress: &Progress) -> Result<bool, Error> {
        self.forgoes_rows = self.may_forgo_rows && !self.rows_pay(progress)?;
        if self.forgoes_rows {
            self.drop_rows();
            return Ok(false);
        }
        if self.store == Store::None || self.row_kernel.rows() == self.source_set.len() {
            return Ok(false);
        }
        progress.check()?;
        self.freshen();
        match self.row_kernel.build(
            &self.graph,
            &|vertex| self.source_set.contains(vertex),
            progress,
        ) {
            Ok(more) => Ok(more),
            Err(Interrupt::TooNarrow) => {
                self.replace_row_kernel(self.row_kernel.unit(), 2);
                Ok(true)
            }
            Err(interrupt) => {
                self.replace_row_kernel(self.row_kernel.unit(), 1);
                Err(interrupt.fatal())
            }
        }
    }

    fn rows_pay(&mut self, progress: &Progress) -> Result<bool, Error> {
        let are_few =
            self.source_set.population() < self.graph.vertex_count() / VERTICES_PER_SOURCE;
        // Under a list every source owns its own pairs, so searching 64 owners at once is not enough.
        let searches_suffice = !self.measure.has_lists() && !self.graph.kind().weighted;
        Ok(are_few || !(searches_suffice || self.hierarchy.pays(&self.graph, progress)?))
    }

    /// Leaves the rows on disk so that a later shard on the same folder can reuse them, even if its
    /// graph is some updates further on. Does nothing unless the store is [`Store::Disk`].
    pub fn checkpoint(&mut self) -> Result<(), Error> {
        self.row_kernel.save(&self.graph)
    }

    pub fn stats(&self) -> StoreStats {
        let usage = self.row_kernel.usage();
        StoreStats {
            store: if self.forgoes_rows { Store::None } else { self.store },
            sources: self.source_set.len(),
            rows: self.row_kernel.rows(),
            rows_reused: self.rows_reused,
            bytes_in_memory: usage.in_memory,
            bytes_on_disk: if self.store == Store::Disk { usage.total } else { 0 },
        }
    }
}
