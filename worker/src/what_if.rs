//! Answering a what-if, beside the worker's jobs.
//!
//! It has its own call to the coordinator, its own copy of the graph and its own threads, which run
//! at a lower priority. So no job ever waits for it.

use std::sync::Arc;

use betwixt_common::what_if::Effect;
use betwixt_engine::{Options, Progress, Store, Sweeps};
use betwixt_proto::{
    cluster::{
        Change, GraphChunk, Malformed, RangeSet,
        coordination_client::CoordinationClient,
        explain, split,
        what_if_order::{Order, Question},
        what_if_report::{Done, Report},
    },
    security::Channel,
};
use tokio::sync::mpsc;
use tokio_stream::wrappers::UnboundedReceiverStream;
use tonic::Status;

use crate::{Error, replica::Replica};

/// Fetches the question of a ticket and answers it, unless the coordinator ends the call first.
pub(crate) async fn answer(coordinator: CoordinationClient<Channel>, ticket: u64, sweeps: Sweeps) {
    let progress = Arc::<Progress>::default();
    if let Err(status) = call(coordinator, ticket, sweeps, progress.clone()).await {
        tracing::debug!(cause = explain(&status), "a what-if was given up");
    }
    progress.cancel();
}

async fn call(
    mut coordinator: CoordinationClient<Channel>,
    ticket: u64,
    sweeps: Sweeps,
    progress: Arc<Progress>,
) -> Result<(), Status> {
    let (reports, outgoing) = mpsc::unbounded_channel();
    let _ = reports.send(Report::Ticket(ticket).into());
    let mut orders =
        coordinator.what_if(UnboundedReceiverStream::new(outgoing)).await?.into_inner();
    let mut chunks = Vec::new();
    let question = loop {
        match orders.message().await?.and_then(|order| order.order).ok_or(Malformed("what-if"))? {
            Order::Chunk(chunk) => chunks.push(chunk),
            Order::Question(question) => break question,
        }
    };
    let pool = rayon::ThreadPoolBuilder::new().num_threads(rayon::current_num_threads());
    let pool = pool.start_handler(|_| lower_priority()).build();
    let pool = pool.map_err(|error| Status::resource_exhausted(error.to_string()))?;
    pool.spawn(move || {
        let send = |report: Report| _ = reports.send(report.into());
        match effect(&question, chunks, sweeps, &progress) {
            Ok(Effect { delta, additions }) => {
                split(&delta, 1).into_iter().flatten().map(Report::Entries).for_each(send);
                send(Report::Done(Done {
                    additions: additions.iter().map(Change::from).collect(),
                }));
            }
            Err(error) => send(Report::Failed(error.to_string())),
        }
    });
    orders.message().await.map(drop)
}

fn effect(
    question: &Question,
    chunks: Vec<GraphChunk>,
    sweeps: Sweeps,
    progress: &Progress,
) -> Result<Effect, Error> {
    let mut options = Options::default();
    (options.store, options.sweeps) = (Store::None, sweeps);
    let load = question.load.as_ref().ok_or(Malformed("what-if"))?;
    let mut replica = Replica::load(load, &chunks, &options)?;
    drop(chunks);
    replica.assign(&RangeSet::ALL)?;
    let updates = question.updates.iter().map(Change::to_update).collect::<Result<Vec<_>, _>>()?;
    Ok(replica.shard()?.what_if(&updates, progress)?)
}

/// Leaves this thread a quarter of a core that a job also wants. Only Linux has a priority for each
/// thread.
fn lower_priority() {
    #[cfg(target_os = "linux")]
    let _ = rustix::process::nice(5);
}
