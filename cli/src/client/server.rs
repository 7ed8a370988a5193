//! Reaching a server, and its routes.

mod retry;

use std::{net::IpAddr, ops::Range, path::PathBuf, sync::atomic::AtomicBool, time::Duration};

use anyhow::{Context, Result, ensure};
use betwixt_common::{Version, what_if::Changes, write::Ranking};
use betwixt_coordinator::api::{Acceptance, Overview, StreamPosition, WHAT_IF_TIMEOUT};
use betwixt_proto::security::{Authority, Dialer, install_cryptography};
use clap::Args;
use reqwest::{
    Certificate, Url,
    blocking::{Client, Response},
    redirect,
};
use serde::{Deserialize, de::DeserializeOwned};

use self::retry::WhenLate;
pub use self::retry::WrongOffset;
use crate::flags::public::{TOKEN_VARIABLE, token};

const SILENCE: Duration = Duration::from_secs(120);
/// The server ends a wait for a version well before that silence, and we ask again.
const WAIT_SECONDS: &str = "30";

/// How to reach the server.
#[derive(Args, Clone, Debug)]
#[command(next_help_heading = "Server")]
pub struct ServerFlags {
    /// The cluster's public address
    #[arg(long, env = "BETWIXT_SERVER", value_name = "URL", default_value = "127.0.0.1:7070")]
    server: String,
    /// The server's token; prefer the variable, which other users cannot see
    #[arg(long, env = TOKEN_VARIABLE, hide_env_values = true, allow_hyphen_values = true)]
    token: Option<String>,
    /// Trust the certificates in this PEM file in place of the system's
    #[arg(long, env = "BETWIXT_TLS_CA", value_name = "FILE")]
    tls_ca: Option<PathBuf>,
    /// How long to keep trying while the server is away [default: 2 at first, then 300]
    #[arg(long, env = "BETWIXT_RETRY_FOR", value_name = "SECONDS")]
    retry_for: Option<u64>,
}

impl ServerFlags {
    pub fn connect(&self) -> Result<Server> {
        let authority = self.tls_ca.as_deref().map(Authority::load).transpose()?;
        let dialer = Dialer { token: token(self.token.as_deref(), TOKEN_VARIABLE)?, authority };
        let mut server = Server::new(&self.server, dialer)?;
        server.timeout = self.retry_for.map(Duration::from_secs);
        Ok(server)
    }
}

/// A cluster's HTTP routes.
pub struct Server {
    client: Client,
    base: Url,
    dialer: Dialer,
    timeout: Option<Duration>,
    has_answered: AtomicBool,
}

impl Server {
    pub fn new(address: &str, dialer: Dialer) -> Result<Self> {
        install_cryptography();
        let base = Url::parse(&dialer.url(address)).context("--server is not a URL")?;
        ensure!(matches!(base.scheme(), "http" | "https"), "--server must be http:// or https://");
        let mut client = Client::builder()
            .connect_timeout(Duration::from_secs(5))
            .timeout(SILENCE)
            .redirect(redirect::Policy::none());
        let host = base.host_str().unwrap_or_default().trim_matches(['[', ']']);
        if host == "localhost" || host.parse().is_ok_and(|ip: IpAddr| ip.is_loopback()) {
            client = client.no_proxy();
        }
        // Plain HTTP must work on a machine that has no root certificates.
        if dialer.authority.is_some() || base.scheme() == "http" {
            let pem = dialer.authority.as_ref().map_or(&[][..], Authority::pem);
            client = client.tls_certs_only(Certificate::from_pem_bundle(pem)?);
        }
        Ok(Self {
            client: client.build()?,
            base,
            dialer,
            timeout: None,
            has_answered: false.into(),
        })
    }

    pub fn overview(&self) -> Result<Overview> {
        self.read(&["status"], &[], None)
    }

    /// The `top` highest vertices and edges, or all of them.
    pub fn scores(
        &self,
        top: Option<usize>,
        normalize: bool,
        min_version: Option<Version>,
    ) -> Result<Ranking<'static>> {
        let mut query = vec![("normalize", normalize.to_string())];
        query.extend(top.map(|top| ("top", top.to_string())));
        let body = self.read_bytes(&["scores"], &query, min_version)?;
        self.ranking(&body)
    }

    /// Reads the body of `/v1/scores`, or the data of an event.
    pub fn ranking(&self, json: &[u8]) -> Result<Ranking<'static>> {
        #[derive(Deserialize)]
        struct Scores {
            directed: bool,
            #[serde(flatten)]
            ranking: Ranking<'static>,
        }
        let Scores { directed, mut ranking } = self.decode(json)?;
        ranking.directed = directed;
        Ok(ranking)
    }

    /// Gets a route under `/v1`.
    pub fn read<T: DeserializeOwned>(
        &self,
        path: &[&str],
        query: &[(&str, String)],
        min_version: Option<Version>,
    ) -> Result<T> {
        self.decode(&self.read_bytes(path, query, min_version)?)
    }

    /// Posts updates at a place in a stream, which is what makes it safe to try again.
    pub fn post(&self, stream: &str, offset: u64, body: &[u8], wait: bool) -> Result<Acceptance> {
        let mut url = self.url(&["updates"], &[("stream", stream.to_owned())], None);
        url.query_pairs_mut().append_pair("offset", &offset.to_string());
        if wait {
            url.query_pairs_mut().extend_pairs([("wait", "true"), ("timeout", WAIT_SECONDS)]);
        }
        self.post_to(url, body)
    }

    /// Posts the updates that take a stream over some offsets, however many updates they are.
    pub fn advance(&self, stream: &str, offsets: Range<u64>, body: &[u8]) -> Result<Acceptance> {
        let (offset, next) = (offsets.start.to_string(), offsets.end.to_string());
        let query = [("stream", stream.to_owned()), ("offset", offset), ("next_offset", next)];
        self.post_to(self.url(&["updates"], &query, None), body)
    }

    fn post_to(&self, url: Url, body: &[u8]) -> Result<Acceptance> {
        let post = || self.client.post(url.clone()).body(body.to_vec());
        self.decode(&self.persist(post, Response::bytes, WhenLate::AskAgain)?)
    }

    /// Where a stream stands.
    pub fn offset(&self, stream: &str) -> Result<u64> {
        Ok(self.read::<StreamPosition>(&["streams", stream], &[], None)?.offset)
    }

    /// Tries updates on the published version, for `time_limit` at most.
    pub fn what_if(
        &self,
        query: &[(&str, String)],
        body: &[u8],
        time_limit: Option<Duration>,
    ) -> Result<Changes> {
        let time_limit = time_limit.unwrap_or(WHAT_IF_TIMEOUT);
        let mut url = self.url(&["what-if"], query, None);
        url.query_pairs_mut().append_pair("timeout", &time_limit.as_secs_f64().to_string());
        let post =
            || self.client.post(url.clone()).body(body.to_vec()).timeout(time_limit + SILENCE);
        self.decode(&self.persist(post, Response::bytes, WhenLate::GiveUp)?)
    }

    /// The file of a new backup.
    pub fn backup(&self) -> Result<Vec<u8>> {
        self.read_bytes(&["backup"], &[], None)
    }

    /// Opens the stream of events.
    pub fn watch(
        &self,
        query: &[(&str, String)],
        min_version: Option<Version>,
    ) -> Result<Response> {
        let mut url = self.url(&["watch"], query, None);
        url.query_pairs_mut().extend_pairs(min_version.map(|at| ("min_version", at.to_string())));
        self.persist(|| self.client.get(url.clone()), Ok, WhenLate::AskAgain)
    }

    fn read_bytes(
        &self,
        path: &[&str],
        query: &[(&str, String)],
        min_version: Option<Version>,
    ) -> Result<Vec<u8>> {
        let get = || self.client.get(self.url(path, query, min_version));
        // Read so, a long answer is limited by its silences and not by its whole time.
        let receive = |mut response: Response| {
            let mut body = Vec::new();
            response.copy_to(&mut body).map(|_| body)
        };
        self.persist(get, receive, WhenLate::AskAgain)
    }

    fn url(&self, path: &[&str], query: &[(&str, String)], min_version: Option<Version>) -> Url {
        let mut url = self.base.clone();
        if let Ok(mut segments) = url.path_segments_mut() {
            segments.pop_if_empty().push("v1").extend(path);
        }
        url.query_pairs_mut().extend_pairs(query);
        if let Some(version) = min_version {
            let wait = [("min_version", &*version.to_string()), ("timeout", WAIT_SECONDS)];
            url.query_pairs_mut().extend_pairs(wait);
        }
        url
    }

    fn decode<T: DeserializeOwned>(&self, json: &[u8]) -> Result<T> {
        serde_json::from_slice(json)
            .with_context(|| format!("{} does not answer as Betwixt does", self.name()))
    }

    fn name(&self) -> String {
        self.base.origin().ascii_serialization()
    }
}
