//! The updates in a request's body.

use std::time::Duration;

use axum::{body::Body, extract::Request};
use betwixt_common::{NamedUpdate, read};
use betwixt_proto::security::discard_body;
use http::header;
use http_body_util::BodyExt;
use tokio::time::timeout;

use super::{
    Api,
    error::{ApiError, Kind},
    limits::{MemoryPermit, check_names},
    parameters::is_of_type,
};

const BODY_NAME: &str = "request body";
const BODY_TIMEOUT: Duration = Duration::from_secs(120);
/// Parsing this much takes less time than handing it to another thread.
const SMALL_BODY: usize = 2048;
const GZIP_MAGIC: [u8; 2] = [0x1f, 0x8b];

/// Reads a request's options and then its updates. It refuses on the headers alone where it can.
pub(super) async fn read<Options>(
    api: &Api,
    mut request: Request,
    options: impl FnOnce(&Request) -> Result<Options, ApiError>,
) -> Result<(Options, Parsed), ApiError> {
    let (options, mut memory_permit) = (options(&request), api.capacity.memory_permit());
    let received = async { Ok((options?, receive(api, &mut request, &mut memory_permit).await?)) };
    let (options, body) = match received.await {
        Ok(received) => received,
        Err(error) => {
            discard_body(request);
            return Err(error);
        }
    };
    let mut reading = read::Options::default();
    reading.weighted = api.coordinator.settings().kind.weighted;
    reading.strengths = api.coordinator.settings().measure.strengths;
    reading.min_length = api.coordinator.settings().min_length;
    reading.max_bytes = Some(api.capacity.limits.request_bytes as u64);
    let is_small = body.len() <= SMALL_BODY && !body.starts_with(&GZIP_MAGIC);
    let may_have_lost_lines = is_of_type(request.headers(), "application/x-www-form-urlencoded")
        && !body.contains(&b'\n');
    let work = move || parse(&body, &reading, memory_permit);
    let parsed = if is_small { work() } else { off_thread(work).await };
    let parsed = parsed.map_err(|mut error| {
        if may_have_lost_lines && error.kind == Kind::BadInput {
            error.error += " (curl -d @FILE drops line breaks; --data-binary keeps them)";
        }
        error
    })?;
    Ok((options, parsed))
}

async fn receive(
    api: &Api,
    request: &mut Request,
    memory_permit: &mut MemoryPermit,
) -> Result<Vec<u8>, ApiError> {
    if is_of_type(request.headers(), "multipart/") {
        let advice = "send the updates as the body itself, as curl --data-binary @FILE does";
        return Err(Kind::BadInput.because(advice));
    }
    let declared = request.headers().get(header::CONTENT_LENGTH);
    let declared = declared.and_then(|value| value.to_str().ok()?.parse::<usize>().ok());
    if declared.is_some_and(|length| length > api.capacity.limits.request_bytes) {
        return Err(api.capacity.too_many_bytes());
    }
    let body = timeout(BODY_TIMEOUT, collect(api, request.body_mut(), memory_permit)).await;
    let slow = |_| Kind::SlowBody.because("the body took over two minutes; try `betwixt send`");
    body.map_err(slow)?
}

async fn collect(
    api: &Api,
    body: &mut Body,
    memory_permit: &mut MemoryPermit,
) -> Result<Vec<u8>, ApiError> {
    let mut bytes = Vec::new();
    while let Some(frame) = body.frame().await {
        let broken = |error| Kind::BadInput.because(format!("the body is incomplete: {error}"));
        let chunk = frame.map_err(broken)?.into_data().unwrap_or_default();
        if bytes.len() + chunk.len() > api.capacity.limits.request_bytes {
            return Err(api.capacity.too_many_bytes());
        }
        memory_permit.take_bytes(chunk.len())?;
        bytes.extend_from_slice(&chunk);
    }
    Ok(bytes)
}

/// Runs long work where it cannot hold up heartbeats and publishing.
pub(super) async fn off_thread<T: Send + 'static>(work: impl FnOnce() -> T + Send + 'static) -> T {
    let outcome = tokio::task::spawn_blocking(work).await;
    outcome.unwrap_or_else(|error| std::panic::resume_unwind(error.into_panic()))
}

pub(super) struct Parsed {
    pub updates: Vec<NamedUpdate>,
    pub notes: Vec<String>,
    pub memory_permit: MemoryPermit,
}

fn parse(
    body: &[u8],
    options: &read::Options,
    mut memory_permit: MemoryPermit,
) -> Result<Parsed, ApiError> {
    let mut reader = read::updates(body, BODY_NAME, options);
    let mut updates = Vec::new();
    while let Some(update) = reader.next().transpose()? {
        check_names(&update).map_err(|error| {
            Kind::TooLarge.because(format!("{BODY_NAME}, line {}: {error}", reader.line()))
        })?;
        memory_permit.take_update(&update)?;
        updates.push(update);
    }
    Ok(Parsed { updates, notes: reader.notes(), memory_permit })
}
