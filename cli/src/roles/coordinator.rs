//! `betwixt coordinator`, and the flags that it shares with `betwixt serve`.

use std::{
    path::{Path, PathBuf},
    time::Duration,
};

use anyhow::{Result, bail, ensure};
use betwixt_common::{Graph, Length, MAX_VERTICES, NamedMeasure, Network, SourceRange, Sources};
use betwixt_coordinator::{Config, Origin, Settings, api::Api};
use betwixt_engine::{Kernel, Options, Shard, Store};
use betwixt_proto::security::{Dialer, Listener};
use clap::{Args, builder::BoolishValueParser, value_parser};

use super::cluster::{CLUSTER_ADDRESS, TrustFlags};
use crate::{
    flags::{
        GraphFlags, MeasureFlags, WindowFlags,
        engine::KernelFlags,
        measure::note_absent_names,
        public::PublicFlags,
        scaling::{ScalingFlags, duration},
    },
    interrupt,
    logging::LogFlags,
    terminal::note,
};

/// Several heartbeats, so that one late one is not a death.
const SHORTEST_LEASE: Duration = Duration::from_millis(300);

/// Run the coordinator, which logs updates, shares out the sources and serves the scores
#[derive(Args)]
#[command(after_help = "Example:\n  betwixt coordinator graph.txt --data-dir log --workers 2")]
pub struct Coordinator {
    /// The folder of the log, which is the only state that cannot be recomputed
    #[arg(long, env = "BETWIXT_DATA_DIR", value_name = "DIR")]
    data_dir: PathBuf,
    /// Where workers and reducers connect; port 0 takes a free one
    #[arg(long, env = "BETWIXT_CLUSTER_LISTEN", value_name = "ADDR")]
    #[arg(default_value = CLUSTER_ADDRESS)]
    cluster_listen: String,
    /// Autoscale by resizing this Kubernetes StatefulSet of workers
    #[arg(long, env = "BETWIXT_STATEFUL_SET", value_name = "NAME", requires = "autoscale")]
    stateful_set: Option<String>,
    #[command(flatten)]
    coordinator: CoordinatorFlags,
    #[command(flatten)]
    public: PublicFlags,
    #[command(flatten)]
    trust: TrustFlags,
    #[command(flatten)]
    scaling: ScalingFlags,
    #[command(flatten)]
    log: LogFlags,
}

impl Coordinator {
    pub fn run(self) -> Result<()> {
        interrupt::stop_on_ctrl_c()?;
        self.log.start("info");
        super::make_parents(&self.data_dir)?;
        tokio::runtime::Runtime::new()?.block_on(async {
            let (public, limits) = self.public.bind(self.trust.insecure).await?;
            let private = Listener::bind(&self.cluster_listen, self.trust.access()?).await?;
            let coordinator = self.coordinator.open(&self.data_dir, self.trust.dialer()?)?;
            let shutdown = interrupt::stop_signal();
            let monitor = self.scaling.start(&coordinator, self.stateful_set.as_deref(), &shutdown);
            let api = Api::new(monitor.await?, limits, shutdown.clone());
            note(format_args!("listening on {}", public.url()));
            note(format_args!("cluster listening on {}", private.url()));
            let api = tokio::spawn(api.serve(public));
            tokio::try_join!(api, tokio::spawn(coordinator.run(private, shutdown)))?;
            Ok(())
        })
    }
}

/// The graph, the cluster's size and its limits.
#[derive(Args)]
pub struct CoordinatorFlags {
    /// The first graph, read only if the data folder is new [default: an empty graph]
    #[arg(env = "BETWIXT_GRAPH", value_name = "GRAPH")]
    path: Option<PathBuf>,
    /// Fill a new data folder from this backup, in place of GRAPH; one that holds a cluster is resumed
    #[arg(long, env = "BETWIXT_RESTORE", value_name = "FILE")]
    restore: Option<PathBuf>,
    /// How many workers share the sources
    #[arg(long, env = "BETWIXT_WORKERS", value_name = "N", default_value_t = 1)]
    #[arg(value_parser = value_parser!(u16).range(1..=SourceRange::COUNT as i64))]
    workers: u16,
    /// How many reducers share the scores
    #[arg(long, env = "BETWIXT_REDUCERS", value_name = "N", default_value_t = 1)]
    #[arg(value_parser = value_parser!(u16).range(1..=1024))]
    reducers: u16,
    /// Refuse updates while this many wait to be published
    #[arg(long, env = "BETWIXT_MAX_BACKLOG", value_name = "N", default_value_t = defaults().max_backlog)]
    #[arg(value_parser = value_parser!(u64).range(1..))]
    max_backlog: u64,
    /// Refuse updates that would make more vertices than this
    #[arg(long, env = "BETWIXT_MAX_VERTICES", value_name = "N", default_value_t = MAX_VERTICES as u32)]
    #[arg(value_parser = value_parser!(u32).range(1..=MAX_VERTICES as i64))]
    max_vertices: u32,
    /// How long a worker or reducer may be silent before it counts as dead [default: 3s]
    #[arg(long, env = "BETWIXT_LEASE", value_name = "TIME", value_parser = duration)]
    lease: Option<Duration>,
    /// Work through a backlog even when recomputing at its end would be quicker
    #[arg(long, env = "BETWIXT_NO_CATCH_UP", value_parser = BoolishValueParser::new())]
    no_catch_up: bool,
    /// Clear rounding drift by recomputing after this many versions; 0 for never
    #[arg(long, env = "BETWIXT_REFRESH_EVERY", value_name = "N", default_value_t = defaults().refresh_every)]
    refresh_every: u64,
    #[command(flatten)]
    graph: GraphFlags,
    #[command(flatten)]
    measure: MeasureFlags,
    #[command(flatten)]
    window: WindowFlags,
    #[command(flatten)]
    kernel: KernelFlags,
}

fn defaults() -> Config {
    Config::new(PathBuf::new())
}

impl CoordinatorFlags {
    /// Resumes from the folder, or starts it from the backup or the graph.
    pub fn open(
        &self,
        data_dir: &Path,
        dialer: Dialer,
    ) -> Result<betwixt_coordinator::Coordinator> {
        let mut config = Config::new(data_dir);
        config.restore = self.restore.clone();
        config.workers = self.workers.into();
        config.reducers = self.reducers.into();
        config.max_backlog = self.max_backlog;
        config.max_vertices = self.max_vertices as usize;
        config.lease = self.lease.unwrap_or(config.lease);
        config.catch_up = !self.no_catch_up;
        config.refresh_every = self.refresh_every;
        config.dialer = dialer;
        ensure!(config.lease >= SHORTEST_LEASE, "--lease must be at least {SHORTEST_LEASE:?}");

        self.measure.inputs(&self.path)?;
        let measure = self.measure.read(&self.graph)?;
        let coordinator = betwixt_coordinator::Coordinator::open(config, || self.first(&measure))?;
        let (verb, unread) = match coordinator.origin() {
            Origin::FirstGraph => return Ok(coordinator),
            Origin::Backup => ("restored", [&self.path, &None]),
            Origin::Folder => ("resuming", [&self.path, &self.restore]),
        };
        let (folder, version) = (data_dir.display(), coordinator.status().accepted);
        let stored = coordinator.settings();
        let of_measure = self.measure.contradiction(&measure, &stored.measure);
        if let Some(flag) = of_measure.or_else(|| self.contradiction(stored)) {
            bail!("{folder} was not started with {flag}; drop the flag or use a new folder");
        }
        let unread = unread.into_iter().flatten();
        let unread: String =
            unread.map(|path| format!("; {} is not read", path.display())).collect();
        note(format_args!("{verb} {folder} at version {version}{unread}"));
        Ok(coordinator)
    }

    fn first(&self, measure: &NamedMeasure) -> Result<(Network, Settings)> {
        let network = self.graph.load(self.path.as_deref())?;
        let (kind, vertices) = (network.graph.kind(), network.graph.vertex_count());
        let limit = self.max_vertices;
        ensure!(
            vertices <= limit as usize,
            "the graph has {vertices} vertices and --max-vertices is {limit}"
        );
        // Refuse here what every worker would refuse, before the choice is stored.
        let mut options = Options::default();
        options.kernel = self.kernel.kernel;
        options.sample = self.kernel.sample();
        options.store = Store::None;
        options.measure = measure.resolve(&network.names);
        Shard::new(Graph::new(kind), Sources::all(), &options)?;
        let (kernel, sample) = (options.kernel.to_string(), self.kernel.sample.map(usize::from));
        let min_length = self.graph.min_length.filter(|_| kind.weighted);
        note_absent_names(measure, &network.names);
        let (seed, measure, window) = (self.kernel.seed, measure.clone(), self.window.window);
        Ok((network, Settings { kind, measure, kernel, sample, seed, min_length, window }))
    }

    /// A flag that was given and that the stored settings go against.
    fn contradiction(&self, stored: &Settings) -> Option<String> {
        let KernelFlags { kernel, sample, seed } = self.kernel;
        let min_length = self.graph.min_length.filter(|_| stored.kind.weighted);
        let wants_lengths = self.graph.weighted && !self.graph.strengths;
        let flags = [
            (wants_lengths && stored.measure.strengths, "--weighted alone".to_owned()),
            (self.graph.directed && !stored.kind.directed, "--directed".to_owned()),
            (self.graph.undirected && stored.kind.directed, "--undirected".to_owned()),
            (self.graph.weighted && !stored.kind.weighted, "--weighted".to_owned()),
            (
                min_length.is_some_and(|length| Some(length) != stored.min_length),
                format!("--min-length {}", min_length.unwrap_or(Length::ONE)),
            ),
            (
                kernel != Kernel::default() && kernel.to_string() != stored.kernel,
                format!("--kernel {kernel}"),
            ),
            (
                sample.is_some_and(|size| Some(size.get()) != stored.sample),
                format!("--sample {}", sample.map_or(0, usize::from)),
            ),
            (seed != 0 && stored.sample.is_some() && seed != stored.seed, format!("--seed {seed}")),
        ];
        let window = self.window.window.filter(|&window| Some(window) != stored.window);
        let of_window = window.map(|window| format!("--window {window}"));
        flags.into_iter().find_map(|(contradicts, flag)| contradicts.then_some(flag)).or(of_window)
    }
}
