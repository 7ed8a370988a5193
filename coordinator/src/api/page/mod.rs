//! The live page at `/`. Its files are in the binary, hold no data and need no token.
//!
//! But for a what-if, all that it shows comes from `/page/view`, which serves the page alone and may
//! change with it.

use std::time::Duration;

use axum::{
    Json, Router,
    extract::{Query as UrlQuery, State},
    routing::get,
};
use betwixt_common::write::{EdgeScore, Ranking};
use http::header;
use serde::{Deserialize, Serialize};

use crate::{
    Coordinator, Query, ReadError, Status,
    metrics::{Monitor, Report, Timing},
};

const LEADERS: usize = 10;
/// The page would rather show the workers without scores than wait for them.
const TIMEOUT: Duration = Duration::from_secs(2);
const POLICY: &str =
    "default-src 'self'; img-src data:; form-action 'none'; frame-ancestors 'none'";

const SCRIPT: &str = "text/javascript; charset=utf-8";
const FILES: [(&str, &str, &str); 8] = [
    ("/", "text/html; charset=utf-8", include_str!("index.html")),
    ("/page/style.css", "text/css; charset=utf-8", include_str!("style.css")),
    ("/page/main.js", SCRIPT, include_str!("main.js")),
    ("/page/drawings.js", SCRIPT, include_str!("drawings.js")),
    ("/page/server.js", SCRIPT, include_str!("server.js")),
    ("/page/what-if.js", SCRIPT, include_str!("what-if.js")),
    ("/page/tables.js", SCRIPT, include_str!("tables.js")),
    ("/page/text.js", SCRIPT, include_str!("text.js")),
];

/// The paths that must be served without a token, so that the page can ask for one.
pub(super) fn open_paths() -> impl Iterator<Item = &'static str> {
    FILES.into_iter().map(|file| file.0)
}

pub(super) fn router(monitor: Monitor) -> Router {
    let router = Router::new().route("/page/view", get(view)).with_state(monitor);
    FILES.into_iter().fold(router, |router, (path, kind, text)| {
        let headers = [
            (header::CONTENT_TYPE, kind),
            (header::CONTENT_SECURITY_POLICY, POLICY),
            (header::CACHE_CONTROL, "no-cache"),
        ];
        router.route(path, get((headers, text)))
    })
}

#[derive(Deserialize)]
struct Search {
    vertex: Option<String>,
}

#[derive(Serialize)]
struct View {
    status: Status,
    report: Report,
    timings: Vec<Timing>,
    directed: bool,
    window: Option<String>,
    scores: Option<Scores>,
}

#[derive(Serialize)]
struct Scores {
    leaders: Ranking<'static>,
    /// The edges among the leading vertices.
    links: Vec<EdgeScore<'static>>,
    found: Option<Found>,
}

#[derive(Serialize)]
struct Found {
    vertex: String,
    betweenness: Option<f64>,
}

async fn view(State(monitor): State<Monitor>, UrlQuery(search): UrlQuery<Search>) -> Json<View> {
    let coordinator = monitor.coordinator();
    let scores = tokio::time::timeout(TIMEOUT, scores(coordinator, search.vertex)).await;
    let scores = scores.ok().and_then(Result::ok);
    let (status, report) = monitor.report();
    let directed = coordinator.settings().kind.directed;
    let window = coordinator.settings().window.map(|window| window.to_string());
    Json(View { status, report, timings: monitor.timings(), directed, window, scores })
}

async fn scores(coordinator: &Coordinator, sought: Option<String>) -> Result<Scores, ReadError> {
    let query = Query { vertices: LEADERS, edges: LEADERS, normalize: false };
    let leaders = coordinator.ranking(query).await?.top(LEADERS);
    let names: Vec<_> = leaders.vertices.iter().map(|leader| &*leader.vertex).collect();
    let links = coordinator.edges_among(&names).await?;
    let found = match sought {
        Some(vertex) => {
            Some(Found { betweenness: coordinator.vertex(&vertex, false).await?.1, vertex })
        }
        None => None,
    };
    Ok(Scores { leaders, links, found })
}
