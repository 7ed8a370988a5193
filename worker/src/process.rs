//! A worker from start to stop: its folder, its probes, its sessions and its drain.

use std::{
    convert::Infallible,
    io,
    path::PathBuf,
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering::Relaxed},
        mpsc::{Sender, channel},
    },
    time::Duration,
};

use betwixt_engine::{Options, Progress, Sweeps};
use betwixt_proto::{
    cluster::{
        Empty, HEARTBEAT, Malformed, Reconnection,
        coordination_client::CoordinationClient,
        with_probes,
        worker_order::Order,
        worker_report::{Heartbeat, Report},
    },
    security::{Channel, Dialer, Listener},
};
use tokio::{
    sync::{mpsc, oneshot},
    time::{MissedTickBehavior, interval, sleep, timeout},
};
use tokio_stream::wrappers::UnboundedReceiverStream;
use tokio_util::sync::CancellationToken;
use tonic::{Status, service::Routes};

use crate::{
    Error,
    compute::{Compute, ComputeStatus, Input},
    data_dir::DataDir,
    machine::Worker,
    metrics::Metrics,
    reducer_streams::ReducerStreams,
    what_if,
};

/// Under the 30 seconds after which Kubernetes kills a pod.
const DRAIN_LIMIT: Duration = Duration::from_secs(20);

/// How to run a worker.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Config {
    /// Unique among the cluster's workers.
    pub id: String,
    /// The coordinator's cluster address.
    pub coordinator: String,
    /// Where rows are kept for the next run; a temporary folder when absent.
    pub data_dir: Option<PathBuf>,
    /// The store and its budgets. The kernel and the sample come from the coordinator.
    pub engine: Options,
    pub dialer: Dialer,
}

impl Config {
    pub fn new(id: String, coordinator: String) -> Self {
        let (engine, dialer) = Default::default();
        Self { id, coordinator, data_dir: None, engine, dialer }
    }
}

/// Runs a worker, with as many threads as the current rayon pool, and serves its probes and metrics
/// on `listener`. On `shutdown` it hands over its ranges, saves its rows and returns.
pub async fn run(
    config: Config,
    listener: Listener,
    shutdown: CancellationToken,
) -> Result<(), Error> {
    let Config { id, coordinator, data_dir, mut engine, dialer } = config;
    let coordinator = dialer.channel(&coordinator).map_err(io::Error::other)?;
    let folder = data_dir.as_deref().map(DataDir::open).transpose()?;
    engine.data_dir = folder.as_ref().map(DataDir::rows);
    let sweeps = engine.sweeps;
    let worker = Worker::new(engine, folder.as_ref().map(DataDir::ranges).unwrap_or_default());
    let (metrics, status) = (Metrics::default(), Arc::<ComputeStatus>::default());
    let is_ready = Arc::<AtomicBool>::default();

    let router = with_probes(Routes::default(), is_ready.clone(), metrics.registry());
    let probes = CancellationToken::new();
    tokio::spawn(listener.open("/metrics").serve(router, probes.clone()));
    let _probes = probes.drop_guard();

    let (inputs, incoming) = channel();
    let progress = worker.progress();
    let session = Session {
        coordinator,
        inputs,
        metrics,
        progress,
        status: status.clone(),
        is_ready,
        sweeps,
    };
    let compute = Compute {
        id,
        worker,
        folder,
        reducer_streams: ReducerStreams::new(dialer),
        metrics: session.metrics.clone(),
        status: status.clone(),
        reports: None,
        withheld: Vec::new(),
    };
    // Running on one of the pool's own threads spares every kernel call a change of thread.
    let pool = rayon::ThreadPoolBuilder::new().num_threads(rayon::current_num_threads()).build();
    let pool = pool.map_err(io::Error::other)?;
    let (finish, finished) = oneshot::channel();
    pool.spawn(move || drop(finish.send(compute.run(&incoming))));

    tokio::select! {
        outcome = finished => outcome.map_err(io::Error::other)?,
        () = drain_is_given_up(&shutdown, &status) => Ok(()),
        never = session.run_sessions(&shutdown) => match never {},
    }
}

/// Returns once a drain is not worth waiting for. The others then take over as after a death.
async fn drain_is_given_up(shutdown: &CancellationToken, status: &ComputeStatus) {
    shutdown.cancelled().await;
    let recomputing = async {
        while !status.is_recomputing.load(Relaxed) {
            sleep(HEARTBEAT).await;
        }
    };
    let _ = timeout(DRAIN_LIMIT, recomputing).await;
    tracing::warn!("stopping without a handover");
}

struct Session {
    coordinator: Channel,
    inputs: Sender<Input>,
    metrics: Metrics,
    progress: Arc<Progress>,
    status: Arc<ComputeStatus>,
    is_ready: Arc<AtomicBool>,
    sweeps: Sweeps,
}

impl Session {
    /// Holds a session, and another whenever one ends, until `shutdown`.
    async fn run_sessions(self, shutdown: &CancellationToken) -> Infallible {
        let mut reconnection = Reconnection::default();
        loop {
            let Err(ending) = self.hold(shutdown).await;
            self.is_ready.store(false, Relaxed);
            if shutdown.is_cancelled() {
                break;
            }
            shutdown.run_until_cancelled(reconnection.pause(&ending)).await;
        }
        // The end of its inputs stops the compute thread.
        drop(self);
        std::future::pending().await
    }

    async fn hold(&self, shutdown: &CancellationToken) -> Result<Infallible, Status> {
        let (reports, outgoing) = mpsc::unbounded_channel();
        let (said_hello, hello) = oneshot::channel();
        let _ = self.inputs.send(Input::Session(reports.clone(), said_hello));
        // One update may expire any number of edges.
        let mut client =
            CoordinationClient::new(self.coordinator.clone()).max_decoding_message_size(usize::MAX);
        let opening = shutdown.run_until_cancelled(async {
            hello.await.map_err(|_| Status::cancelled("the engine has stopped"))?;
            client.work(UnboundedReceiverStream::new(outgoing)).await
        });
        let mut orders = opening.await.ok_or_else(|| Status::cancelled("stopping"))??.into_inner();
        tracing::info!("joined the cluster");

        let (mut heartbeats, mut is_leaving) = (interval(HEARTBEAT), false);
        heartbeats.set_missed_tick_behavior(MissedTickBehavior::Delay);
        loop {
            let report = tokio::select! {
                order = orders.message() => {
                    let stopped = || Status::unavailable("the coordinator has stopped");
                    match order?.ok_or_else(stopped)?.order.ok_or(Malformed("order"))? {
                        Order::WhatIf(ticket) => {
                            tokio::spawn(what_if::answer(client.clone(), ticket, self.sweeps));
                        }
                        order => _ = self.inputs.send(Input::Order(order)),
                    }
                    continue;
                }
                () = shutdown.cancelled(), if !is_leaving => {
                    tracing::info!("draining");
                    is_leaving = true;
                    Report::Leaving(Empty {})
                }
                _ = heartbeats.tick() => Report::Heartbeat(Heartbeat {
                    rows: self.metrics.rows.get() as u64,
                    rows_reused: self.metrics.rows_reused.get() as u64,
                    progress: self.status.tasks_done.load(Relaxed) + self.progress.read().0,
                }),
            };
            self.is_ready.store(self.status.has_graph.load(Relaxed) && !is_leaving, Relaxed);
            let (done, total) = self.progress.read();
            self.metrics.recompute_ratio.set(if total == 0 {
                1.0
            } else {
                done as f64 / total as f64
            });
            let _ = reports.send(report.into());
        }
    }
}
