//! `POST /v1/updates`: from a request's body to a receipt.

use std::time::Duration;

use axum::{
    Json,
    extract::{Request, State},
    response::{AppendHeaders, IntoResponse, Response},
};
use betwixt_common::Version;
use serde::{Deserialize, Serialize};

use super::{
    Api,
    body::{self, Parsed},
    error::{ApiError, Kind},
    parameters::{Parameters, Tail},
};
use crate::{Position, Submission};

/// The answer to `POST /v1/updates`.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Acceptance {
    /// The version of the last update.
    pub version: Version,
    pub accepted: u64,
    /// How many of those accepted added what exists or removed what does not.
    pub unchanged: u64,
    /// What the reader ignored or assumed.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub notes: Vec<String>,
}

/// The answer to `GET /v1/streams/{id}`.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct StreamPosition {
    pub stream: String,
    /// How many of the stream's updates have been accepted, or the last `next_offset`.
    pub offset: u64,
}

pub(super) async fn position(State(api): State<Api>, Tail(stream): Tail) -> Response {
    let offset = api.coordinator.stream_offset(&stream);
    Json(StreamPosition { stream, offset }).into_response()
}

pub(super) async fn post(State(api): State<Api>, request: Request) -> Result<Response, ApiError> {
    let (options, Parsed { updates, notes, memory_permit }) =
        body::read(&api, request, RequestOptions::of).await?;
    let receipt = api.coordinator.submit(Submission { updates, ..options.submission }).await?;
    drop(memory_permit);
    if options.wait {
        api.await_publication(receipt, options.time_limit).await?;
    }
    let replayed = AppendHeaders(receipt.repeated.then_some(("idempotent-replayed", "true")));
    let (version, accepted, unchanged) = (receipt.version, receipt.accepted, receipt.unchanged);
    Ok((replayed, Json(Acceptance { version, accepted, unchanged, notes })).into_response())
}

/// What a request asks for besides its updates.
struct RequestOptions {
    submission: Submission,
    wait: bool,
    time_limit: Option<Duration>,
}

impl RequestOptions {
    fn of(request: &Request) -> Result<Self, ApiError> {
        let mut parameters = Parameters::of(request.uri())?;
        let position = match (parameters.text("stream"), parameters.number("offset")?) {
            (Some(stream), Some(offset)) if !stream.is_empty() => Some(Position { stream, offset }),
            (None, None) => None,
            _ => return Err(Kind::BadInput.because("stream and offset need each other")),
        };
        let next_offset = parameters.number("next_offset")?;
        let (wait, time_limit) = (parameters.flag("wait")?, parameters.seconds("timeout")?);
        parameters.finish()?;
        let key = request.headers().get("idempotency-key");
        let idempotency_key = match key.map(|key| str::from_utf8(key.as_bytes())) {
            Some(Ok("") | Err(_)) => {
                return Err(
                    Kind::BadInput.because("an Idempotency-Key must be text, and not empty")
                );
            }
            Some(Ok(key)) => Some(key.to_owned()),
            None => None,
        };
        let submission = Submission { updates: Vec::new(), idempotency_key, position, next_offset };
        Ok(Self { submission, wait, time_limit })
    }
}
