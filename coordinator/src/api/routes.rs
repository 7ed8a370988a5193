//! The table of HTTP routes, and those that tell of the server itself.

use axum::{
    Json, Router,
    extract::{Request, State},
    middleware::map_response,
    response::{IntoResponse, Response},
    routing::{get, post},
};
use betwixt_proto::security::discard_body;
use http::{HeaderValue, header};
use serde::{Deserialize, Serialize};

use super::{
    Api,
    error::{ApiError, Kind},
    operations::Listing,
    parameters::{Parameters, is_of_type},
    scores, updates, what_if,
};
use crate::{Status, metrics::Report};

pub(super) const OPENAPI_PATH: &str = "/openapi.yaml";
const OPENAPI: &str = include_str!("openapi.yaml");

pub(super) fn router(api: &Api) -> Router {
    let list = |listing| get(move |State(api), query| scores::list(api, query, listing));
    Router::new()
        .route("/v1/updates", post(updates::post))
        .route("/v1/what-if", post(what_if::post))
        .route("/v1/streams/{*id}", get(updates::position))
        .route("/v1/vertices", list(Listing::Vertices))
        .route("/v1/edges", list(Listing::Edges))
        .route("/v1/scores", list(Listing::Both))
        .route("/v1/vertices/{*name}", get(scores::vertex))
        .route("/v1/vertex", get(scores::vertex_by_parameter))
        .route("/v1/graph", get(scores::graph))
        .route("/v1/watch", get(scores::watch))
        .route("/v1/backup", get(backup))
        .route("/v1/status", get(status))
        .route("/metrics", get(async |State(api): State<Api>| api.monitor.exposition()))
        .route("/healthz", get("ok\n"))
        .route("/readyz", get(readiness))
        .route(OPENAPI_PATH, get(([(header::CONTENT_TYPE, "application/yaml")], OPENAPI)))
        .method_not_allowed_fallback(wrong_method)
        .layer(map_response(forbid_caching_and_sniffing))
        .with_state(api.clone())
}

/// The answer to `GET /v1/status`.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Overview {
    #[serde(flatten)]
    pub status: Status,
    #[serde(flatten)]
    pub report: Report,
    pub directed: bool,
    pub weighted: bool,
    /// Which paths count, in words. Absent for plain betweenness.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub measure: Option<String>,
    #[serde(default)]
    pub strengths: bool,
    #[serde(default)]
    pub endpoints: bool,
    /// In decimal.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cutoff: Option<String>,
    /// The length to which shorter ones are raised, in decimal.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub min_length: Option<String>,
    /// How long an edge lasts, such as `7d`. Absent if edges do not expire.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub window: Option<String>,
    pub kernel: String,
    /// How the scores are estimated. Absent when they are exact.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub estimate: Option<String>,
    pub max_request_bytes: usize,
}

async fn status(State(api): State<Api>) -> Json<Overview> {
    let settings = api.coordinator.settings();
    let (status, report) = api.monitor.report();
    Json(Overview {
        status,
        report,
        directed: settings.kind.directed,
        weighted: settings.kind.weighted,
        measure: settings.measure.description(),
        strengths: settings.measure.strengths,
        endpoints: settings.measure.endpoints,
        cutoff: settings.measure.cutoff.map(|cutoff| cutoff.to_string()),
        min_length: settings.min_length.map(|length| length.to_string()),
        window: settings.window.map(|window| window.to_string()),
        kernel: settings.kernel.clone(),
        estimate: settings.estimate(),
        max_request_bytes: api.capacity.limits.request_bytes,
    })
}

async fn backup(State(api): State<Api>, parameters: Parameters) -> Result<Response, ApiError> {
    parameters.finish()?;
    let (version, file) = api.backup().await?;
    let name = format!("attachment; filename=\"betwixt-{version}.backup\"");
    Ok(([(header::CONTENT_DISPOSITION, name)], file).into_response())
}

async fn readiness(State(api): State<Api>) -> Result<&'static str, ApiError> {
    let ready = api.coordinator.status().ready.then_some("ready\n");
    ready.ok_or_else(|| Kind::Unavailable.because("scores cannot be read yet"))
}

pub(super) async fn unknown(request: Request) -> Response {
    if is_of_type(request.headers(), "application/grpc") {
        return tonic::Status::unimplemented("no such method").into_http();
    }
    let error = format!("there is no route {}; {OPENAPI_PATH} lists them", request.uri().path());
    discard_body(request);
    Kind::NotFound.because(error).into_response()
}

async fn wrong_method(request: Request) -> ApiError {
    let error = format!("{} does not take {}", request.uri().path(), request.method());
    discard_body(request);
    Kind::WrongMethod.because(error)
}

async fn forbid_caching_and_sniffing(mut response: Response) -> Response {
    let headers = response.headers_mut();
    headers.insert(header::CACHE_CONTROL, HeaderValue::from_static("no-store"));
    headers.insert(header::X_CONTENT_TYPE_OPTIONS, HeaderValue::from_static("nosniff"));
    response
}
