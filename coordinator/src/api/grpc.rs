//! The public gRPC service, with the standard health and reflection services beside it.

use std::{sync::Arc, time::Duration};

use axum::Router;
use betwixt_common::{NamedUpdate, Operation, Time, Version};
use betwixt_proto::public::{
    self as wire,
    betwixt_server::{Betwixt, BetwixtServer, SERVICE_NAME},
};
use futures_util::{Stream, StreamExt, TryStreamExt, stream, stream::BoxStream};
use prost::Message;
use tokio::{sync::OwnedSemaphorePermit, time::sleep};
use tonic::{Request, Response, Status, Streaming, service::Routes};
use tonic_health::{ServingStatus, server::HealthReporter};

use super::{
    Api,
    error::{ApiError, Kind},
    limits::{MemoryPermit, check_names},
    operations::{Listing, Reading},
    refusals, what_if,
};
use crate::{Position, Settings, Submission, SubmitError, score_table::ScoreTable};

const LIST_MESSAGE_BYTES: usize = 1 << 20;
/// A watch event is split only if it comes to the 4 MiB that clients accept by default.
const WATCH_MESSAGE_BYTES: usize = 4 << 20;
const POLL: Duration = Duration::from_millis(100);

type Answer<T> = Result<Response<T>, Status>;
type Answers<T> = BoxStream<'static, Result<T, Status>>;

pub(super) fn router(api: &Api) -> Router {
    let (reporter, health) = tonic_health::server::health_reporter();
    tokio::spawn(api.shutdown.clone().run_until_cancelled_owned(report(api.clone(), reporter)));
    let reflection = || {
        tonic_reflection::server::Builder::configure()
            .register_encoded_file_descriptor_set(wire::FILE_DESCRIPTOR_SET)
            .register_encoded_file_descriptor_set(tonic_health::pb::FILE_DESCRIPTOR_SET)
    };
    let limit = api.capacity.limits.request_bytes;
    Routes::new(BetwixtServer::new(api.clone()).max_decoding_message_size(limit))
        .add_service(health)
        .add_service(reflection().build_v1().expect("the descriptors are valid"))
        .add_service(reflection().build_v1alpha().expect("the descriptors are valid"))
        .into_axum_router()
}

/// The empty service name is liveness, and the service's own name is readiness.
async fn report(api: Api, reporter: HealthReporter) {
    let mut reported = None;
    loop {
        let ready = api.coordinator.status().ready;
        if reported.replace(ready) != Some(ready) {
            let status = if ready { ServingStatus::Serving } else { ServingStatus::NotServing };
            reporter.set_service_status(SERVICE_NAME, status).await;
        }
        sleep(POLL).await;
    }
}

#[tonic::async_trait]
impl Betwixt for Api {
    type SubmitStreamStream = Answers<wire::Receipt>;
    type ListVerticesStream = Answers<wire::Scores>;
    type ListEdgesStream = Answers<wire::Scores>;
    type WatchStream = Answers<wire::Scores>;
    type WhatIfStream = Answers<wire::Changes>;
    type GetBackupStream = Answers<wire::BackupPiece>;

    async fn submit(&self, request: Request<wire::SubmitRequest>) -> Answer<wire::Receipt> {
        Ok(Response::new(accept(self, request.into_inner(), FullBacklog::Refuse).await?))
    }

    async fn submit_stream(
        &self,
        requests: Request<Streaming<wire::SubmitRequest>>,
    ) -> Answer<Self::SubmitStreamStream> {
        // The stream ends at its first error, so nothing after a refused request is accepted.
        let start = (self.clone(), requests.into_inner());
        let receipts = stream::try_unfold(start, |(api, mut requests)| async move {
            let Some(request) = requests.try_next().await? else { return Ok(None) };
            let receipt = accept(&api, request, FullBacklog::Wait).await?;
            Ok(Some((receipt, (api, requests))))
        });
        let monitor = self.monitor.clone();
        let receipts = receipts.inspect_err(move |status| refusals::count_status(&monitor, status));
        Ok(Response::new(receipts.boxed()))
    }

    async fn get_position(
        &self,
        request: Request<wire::GetPositionRequest>,
    ) -> Answer<wire::Position> {
        let stream = request.into_inner().stream;
        Ok(Response::new(wire::Position {
            offset: self.coordinator.stream_offset(&stream),
            stream,
        }))
    }

    async fn list_vertices(
        &self,
        request: Request<wire::ListRequest>,
    ) -> Answer<Self::ListVerticesStream> {
        list(self, Listing::Vertices, request.into_inner()).await
    }

    async fn list_edges(
        &self,
        request: Request<wire::ListRequest>,
    ) -> Answer<Self::ListEdgesStream> {
        list(self, Listing::Edges, request.into_inner()).await
    }

    async fn get_vertex(&self, request: Request<wire::GetVertexRequest>) -> Answer<wire::Vertex> {
        let wire::GetVertexRequest { name, min_version, normalize } = request.into_inner();
        let (Version(version), betweenness) =
            self.vertex(&name, reading(None, min_version, normalize)).await?;
        let wire::Scores { estimate, measure, .. } = heading(self.coordinator.settings());
        Ok(Response::new(wire::Vertex { version, vertex: name, betweenness, estimate, measure }))
    }

    async fn watch(&self, request: Request<wire::WatchRequest>) -> Answer<Self::WatchStream> {
        let wire::WatchRequest { top, min_version, normalize } = request.into_inner();
        let events = Api::watch(self, reading(top, min_version, normalize))?;
        let heading = heading(self.coordinator.settings());
        let split = move |leaders| messages(leaders, heading.clone(), WATCH_MESSAGE_BYTES);
        let events = events.flat_map(split).map(Ok);
        let farewell = stream::iter([Err(Status::unavailable("the coordinator is stopping"))]);
        Ok(Response::new(events.chain(farewell).boxed()))
    }

    async fn what_if(&self, request: Request<wire::WhatIfRequest>) -> Answer<Self::WhatIfStream> {
        let wire::WhatIfRequest { updates, top, min_version, normalize } = request.into_inner();
        let mut memory_permit = self.capacity.memory_permit();
        let updates = all_named(updates, self.coordinator.settings(), &mut memory_permit)?;
        let (changes, turn) =
            self.try_updates(updates, reading(top, min_version, normalize)).await?;
        let messages = what_if::messages(changes, LIST_MESSAGE_BYTES);
        let memory = turn.finish(messages.len() * LIST_MESSAGE_BYTES)?;
        Ok(answers(stream::iter(messages), memory))
    }

    async fn get_backup(
        &self,
        _: Request<wire::GetBackupRequest>,
    ) -> Answer<Self::GetBackupStream> {
        let (Version(version), file) = self.backup().await?;
        let pieces = (0..file.len()).step_by(LIST_MESSAGE_BYTES).map(move |start| {
            let data = file.slice(start..file.len().min(start + LIST_MESSAGE_BYTES));
            Ok(wire::BackupPiece { version, data: data.to_vec() })
        });
        Ok(Response::new(stream::iter(pieces).boxed()))
    }

    async fn get_status(&self, _: Request<wire::GetStatusRequest>) -> Answer<wire::Status> {
        let (status, kind) = (self.coordinator.status(), self.coordinator.settings().kind);
        let measure = &self.coordinator.settings().measure;
        let workers = status.workers.into_iter();
        let workers = workers.map(|it| wire::Worker { id: it.id, sources: it.sources as u64 });
        Ok(Response::new(wire::Status {
            accepted: status.accepted.0,
            published: status.published.0,
            ready: status.ready,
            vertices: status.vertices as u64,
            edges: status.edges as u64,
            directed: kind.directed,
            weighted: kind.weighted,
            desired_workers: status.desired_workers as u64,
            workers: workers.collect(),
            error: status.error,
            measure: measure.description(),
            strengths: measure.strengths,
            endpoints: measure.endpoints,
            cutoff: measure.cutoff.map(|cutoff| cutoff.to_string()),
            window: self.coordinator.settings().window.map(|window| window.to_string()),
        }))
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum FullBacklog {
    Refuse,
    Wait,
}

async fn accept(
    api: &Api,
    request: wire::SubmitRequest,
    full_backlog: FullBacklog,
) -> Result<wire::Receipt, ApiError> {
    let (wait, mut memory_permit) = (request.wait, api.capacity.memory_permit());
    let submission = submission(request, api.coordinator.settings(), &mut memory_permit)?;
    let receipt = match full_backlog {
        FullBacklog::Refuse => api.coordinator.submit(submission).await?,
        FullBacklog::Wait => loop {
            match api.coordinator.submit(submission.clone()).await {
                Err(SubmitError::Backlog { .. }) => sleep(POLL).await,
                outcome => break outcome?,
            }
        },
    };
    drop(memory_permit);
    if wait {
        api.await_publication(receipt, None).await?;
    }
    let crate::Receipt { version: Version(version), accepted, unchanged, repeated } = receipt;
    Ok(wire::Receipt { version, accepted, unchanged, repeated })
}

fn submission(
    request: wire::SubmitRequest,
    settings: &Settings,
    memory_permit: &mut MemoryPermit,
) -> Result<Submission, ApiError> {
    let updates = all_named(request.updates, settings, memory_permit)?;
    let position = request.position.map(|at| Position { stream: at.stream, offset: at.offset });
    let labels = [request.idempotency_key.as_ref(), position.as_ref().map(|at| &at.stream)];
    if labels.into_iter().flatten().any(String::is_empty) {
        return Err(Kind::BadInput.because("an idempotency key or a stream id cannot be empty"));
    }
    let (idempotency_key, next_offset) = (request.idempotency_key, request.next_offset);
    Ok(Submission { updates, idempotency_key, position, next_offset })
}

fn all_named(
    updates: Vec<wire::Update>,
    settings: &Settings,
    memory_permit: &mut MemoryPermit,
) -> Result<Vec<NamedUpdate>, ApiError> {
    let checked = updates.into_iter().zip(1..).map(|(update, number)| {
        let update = named(update, settings)
            .map_err(|error| error.kind.because(format!("update {number}: {}", error.error)))?;
        memory_permit.take_update(&update).map(|()| update)
    });
    checked.collect()
}

fn named(update: wire::Update, settings: &Settings) -> Result<NamedUpdate, ApiError> {
    let operation = match update.operation() {
        wire::Operation::Add => Operation::Add,
        wire::Operation::Remove => Operation::Remove,
        wire::Operation::Unspecified => return Err(Kind::BadInput.because("it has no operation")),
    };
    let wire::Update { source, target, weight, time, .. } = update;
    if target.iter().chain([&source]).any(String::is_empty) {
        return Err(Kind::BadInput.because("a name cannot be empty"));
    }
    let weight = weight.filter(|_| settings.kind.weighted);
    let length = weight.map(|text| settings.length(&text)).transpose()?;
    let update = NamedUpdate { operation, source, target, length, time };
    if settings.window.is_some() {
        Time::of(&update).map_err(|error| Kind::BadInput.because(error))?;
    }
    check_names(&update).map_err(|error| Kind::TooLarge.because(error))?;
    Ok(update)
}

fn reading(top: Option<u64>, min_version: Option<u64>, normalize: bool) -> Reading {
    let top = top.map(|top| usize::try_from(top).unwrap_or(usize::MAX));
    Reading { top, min_version: min_version.map(Version), time_limit: None, normalize }
}

async fn list(
    api: &Api,
    listing: Listing,
    request: wire::ListRequest,
) -> Answer<Answers<wire::Scores>> {
    let wanted = reading(request.top, request.min_version, request.normalize);
    let (table, memory) = api.list(listing, wanted).await?;
    let heading = heading(api.coordinator.settings());
    Ok(answers(messages(table, heading, LIST_MESSAGE_BYTES), memory))
}

fn answers<T>(
    messages: impl Stream<Item = T> + Send + 'static,
    memory: Option<OwnedSemaphorePermit>,
) -> Response<Answers<T>> {
    let messages = messages.map(move |message| {
        let _held_until_the_end = &memory;
        Ok(message)
    });
    Response::new(messages.boxed())
}

/// A message with only what every message says of its scores.
fn heading(settings: &Settings) -> wire::Scores {
    let (estimate, measure) = (settings.estimate(), settings.measure.description());
    wire::Scores { estimate, measure, ..Default::default() }
}

/// Messages of at most `bytes`, and at least one, so that an empty list still tells its version.
fn messages(
    table: Arc<ScoreTable>,
    heading: wire::Scores,
    bytes: usize,
) -> impl Stream<Item = wire::Scores> {
    let mut next = Some(0);
    stream::iter(std::iter::from_fn(move || {
        let first = next?;
        let message = message(&table, heading.clone(), first, bytes);
        next = message.more.then_some(first + message.vertices.len() + message.edges.len());
        Some(message)
    }))
}

/// As many items from the `first` on as fit in `bytes`, vertices before edges, and at least one.
fn message(table: &ScoreTable, heading: wire::Scores, first: usize, bytes: usize) -> wire::Scores {
    let version = table.version.0;
    let mut message = wire::Scores { version, more: true, ..heading };
    let (mut used, mut is_first) = (message.encoded_len(), true);
    let mut fits = |item_bytes: usize| {
        used += 1 + prost::length_delimiter_len(item_bytes) + item_bytes;
        std::mem::take(&mut is_first) || used <= bytes
    };
    for item in (first..table.vertex_count()).map(|row| table.vertex(row)) {
        let (vertex, betweenness) = (item.vertex.to_string(), item.betweenness);
        let item = wire::VertexScore { vertex, betweenness };
        if !fits(item.encoded_len()) {
            return message;
        }
        message.vertices.push(item);
    }
    for item in
        (first.saturating_sub(table.vertex_count())..table.edge_count()).map(|row| table.edge(row))
    {
        let (source, target) = (item.source.to_string(), item.target.to_string());
        let item = wire::EdgeScore { source, target, betweenness: item.betweenness };
        if !fits(item.encoded_len()) {
            return message;
        }
        message.edges.push(item);
    }
    wire::Scores { more: false, ..message }
}
