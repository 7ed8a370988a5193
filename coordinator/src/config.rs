//! What a coordinator is told when it starts.

use std::{path::PathBuf, time::Duration};

use betwixt_common::{
    GraphKind, Length, MAX_VERTICES, NamedMeasure, NamedUpdate, Operation, Window, read,
};
use betwixt_proto::{
    cluster::{Mark, worker_order::Load},
    security::Dialer,
};
use betwixt_storage::Disk;

/// How to run a coordinator. All of it may change from one start to the next.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Config {
    /// The folder of the log.
    pub data_dir: PathBuf,
    /// A backup that fills the folder if that is new.
    pub restore: Option<PathBuf>,
    /// How many workers to expect. The first scores wait up to a lease for them all.
    pub workers: usize,
    /// How many reducers share the scores. Any more stand by.
    pub reducers: usize,
    /// How long a worker or reducer may be silent before it counts as dead.
    pub lease: Duration,
    /// The most updates that may wait to be published. An empty backlog takes any one request.
    pub max_backlog: u64,
    pub max_vertices: usize,
    /// Whether to jump over a backlog by recomputing, when that is clearly cheaper.
    pub catch_up: bool,
    /// After how many versions a recomputation clears rounding drift; 0 for never.
    pub refresh_every: u64,
    /// How to reach the reducers.
    pub dialer: Dialer,
    /// Tests put a faulty one here.
    pub disk: Disk,
}

impl Config {
    /// One worker, one reducer and the default limits.
    pub fn new(data_dir: impl Into<PathBuf>) -> Self {
        Self {
            data_dir: data_dir.into(),
            restore: None,
            workers: 1,
            reducers: 1,
            lease: Duration::from_secs(3),
            max_backlog: 250_000,
            max_vertices: MAX_VERTICES,
            catch_up: true,
            refresh_every: 100_000,
            dialer: Dialer::default(),
            disk: Disk::default(),
        }
    }
}

/// What all workers must agree on. It is fixed when the folder is made, and stored there.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Settings {
    pub kind: GraphKind,
    /// Which paths count.
    pub measure: NamedMeasure,
    /// The kernel's name, as `--kernel` takes it.
    pub kernel: String,
    /// The size of the sample of sources, if the scores are estimates.
    pub sample: Option<usize>,
    /// The seed of that sample.
    pub seed: u64,
    /// In a weighted graph, shorter lengths are raised to this one, and a length of 0 is accepted.
    pub min_length: Option<Length>,
    /// How long an edge lasts after its latest addition, if edges expire.
    pub window: Option<Window>,
}

impl Settings {
    /// Exact scores by the default kernel.
    pub fn exact(kind: GraphKind) -> Self {
        let (measure, kernel) = (NamedMeasure::default(), "pairs".to_owned());
        Self { kind, measure, kernel, sample: None, seed: 0, min_length: None, window: None }
    }

    /// The length of an edge whose weight is this decimal.
    pub fn length(&self, weight: &str) -> Result<Length, read::Error> {
        let length = if self.measure.strengths { read::strength } else { read::length };
        length(weight, self.min_length)
    }

    /// An edge without a weight has weight 1, which may be below the minimum length as well.
    pub(crate) fn fill_in_lengths(&self, updates: &mut [NamedUpdate]) {
        let Some(length) = self.min_length.and_then(|_| self.length("1").ok()) else { return };
        for update in updates {
            if update.operation == Operation::Add && update.target.is_some() {
                update.length.get_or_insert(length);
            }
        }
    }

    /// What a worker must know of the graph at `mark`, besides its chunks.
    pub(crate) fn load(&self, mark: Option<Mark>) -> Load {
        let measure = &self.measure;
        Load {
            mark,
            directed: self.kind.directed,
            weighted: self.kind.weighted,
            kernel: self.kernel.clone(),
            sample: self.sample.unwrap_or(0) as u64,
            seed: self.seed,
            endpoints: measure.endpoints,
            cutoff: measure.cutoff_units().into_iter().flat_map(u128::to_le_bytes).collect(),
            lists_sources: measure.sources.is_some(),
            lists_targets: measure.targets.is_some(),
        }
    }

    /// What to tell users of scores that come from a sample.
    pub fn estimate(&self) -> Option<String> {
        self.sample.map(|size| format!("a sample of {size} sources, seed {}", self.seed))
    }
}
