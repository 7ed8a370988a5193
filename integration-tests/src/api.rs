//! The HTTP routes as an outside script sees them: plain JSON, sharing no type with the server.

use std::process::Command;

use betwixt_proto::security::install_cryptography;
use reqwest::{
    Certificate, Method,
    blocking::{Client, RequestBuilder},
    header::HeaderMap,
};
use serde_json::Value;

use crate::{TIMEOUT, betwixt, wait_for};

/// A client of one server.
#[derive(Clone)]
pub struct Api {
    pub url: String,
    pub token: Option<String>,
    client: Client,
}

/// A response, read in full.
#[derive(Debug)]
pub struct Answer {
    pub status: u16,
    pub headers: HeaderMap,
    /// Null if the body is not JSON.
    pub json: Value,
}

impl Answer {
    pub fn to(request: RequestBuilder) -> Self {
        Self::attempt(request).unwrap()
    }

    pub fn attempt(request: RequestBuilder) -> reqwest::Result<Self> {
        let response = request.send()?;
        let (status, headers) = (response.status().as_u16(), response.headers().clone());
        let json = serde_json::from_slice(&response.bytes()?).unwrap_or_default();
        Ok(Self { status, headers, json })
    }

    #[track_caller]
    pub fn success(self) -> Value {
        assert_eq!(self.status, 200, "{}", self.json);
        self.json
    }

    #[track_caller]
    pub fn assert_refused(&self, status: u16, cause: &str) {
        let error = self.json["error"].as_str().unwrap_or_default();
        assert!(self.status == status && error.contains(cause), "{status} {cause}? {self:?}");
    }
}

impl Api {
    pub fn new(url: &str) -> Self {
        Self::trusting(url, "")
    }

    /// A client that trusts only the certificates in `pem`.
    pub fn trusting(url: &str, pem: &str) -> Self {
        install_cryptography();
        let roots = Certificate::from_pem_bundle(pem.as_bytes()).unwrap();
        let client = Client::builder().no_proxy().timeout(TIMEOUT).tls_certs_only(roots);
        Self { url: url.to_owned(), token: None, client: client.build().unwrap() }
    }

    /// `host:port`
    pub fn address(&self) -> &str {
        self.url.split_once("://").unwrap().1
    }

    pub fn request(&self, method: Method, path: &str) -> RequestBuilder {
        let request = self.client.request(method, format!("{}{path}", self.url));
        self.token.iter().fold(request, RequestBuilder::bearer_auth)
    }

    pub fn get(&self, path: &str) -> Answer {
        Answer::to(self.request(Method::GET, path))
    }

    /// A request for `/v1/updates`, to add headers to.
    pub fn posting(&self, query: &str, body: &str) -> RequestBuilder {
        self.request(Method::POST, &format!("/v1/updates{query}")).body(body.to_owned())
    }

    pub fn post(&self, query: &str, body: &str) -> Answer {
        Answer::to(self.posting(query, body))
    }

    pub fn what_if(&self, query: &str, body: &str) -> Answer {
        Answer::to(self.request(Method::POST, &format!("/v1/what-if{query}")).body(body.to_owned()))
    }

    /// Repeats a request until the server is there and grants it.
    pub fn insist(&self, request: impl Fn(&Self) -> RequestBuilder) -> Value {
        wait_for("the server to grant a request", || {
            let answer = Answer::attempt(request(self)).ok()?;
            (answer.status != 503).then(|| answer.success())
        })
    }

    /// All the scores of `version` or a later one.
    pub fn scores(&self, version: usize) -> Value {
        let path = format!("/v1/scores?min_version={version}&timeout=60");
        self.insist(|api| api.request(Method::GET, &path))
    }

    pub fn status(&self) -> Value {
        self.insist(|api| api.request(Method::GET, "/v1/status"))
    }

    /// A number in the status.
    pub fn count(&self, name: &str) -> usize {
        self.status()[name].as_u64().unwrap() as usize
    }

    /// Waits until exactly these workers, in order, share all the sources.
    pub fn await_workers(&self, ids: &[&str]) -> Value {
        wait_for(&format!("the workers {ids:?}"), || {
            let status = self.status();
            let workers = status["workers"].as_array().unwrap();
            let shares = workers.iter().map(|worker| worker["sources"].as_u64().unwrap());
            let is_settled = workers.iter().map(|worker| &worker["id"]).eq(ids)
                && workers.iter().all(|worker| worker["state"] == "active")
                && shares.clone().all(|share| share > 0)
                && status["vertices"] == shares.sum::<u64>()
                && status["ready"] == true;
            is_settled.then_some(status)
        })
    }

    /// A client command aimed at this server.
    pub fn command(&self, arguments: &[&str]) -> Command {
        let mut command = betwixt(&[arguments[0], "--server", &self.url]);
        command.args(&arguments[1..]);
        command.envs(self.token.iter().map(|token| ("BETWIXT_TOKEN", token)));
        command
    }
}
