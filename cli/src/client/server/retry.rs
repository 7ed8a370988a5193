//! Trying a request again while the server is away or busy.

use std::{
    error::Error,
    sync::atomic::Ordering::Relaxed,
    thread::sleep,
    time::{Duration, Instant},
};

use anyhow::{Result, anyhow, bail, ensure};
use betwixt_proto::Backoff;
use reqwest::blocking::{RequestBuilder, Response};
use serde::Deserialize;

use super::Server;
use crate::terminal::note;

const TIMEOUT: Duration = Duration::from_secs(300);
/// Enough for a server that was started a moment ago, and little for a mistyped address.
const FIRST_TIMEOUT: Duration = Duration::from_secs(2);
const FIRST_PAUSE: Duration = Duration::from_millis(20);
const LONGEST_PAUSE: Duration = Duration::from_secs(1);

/// Why one attempt failed.
enum RequestFailure {
    /// Alive, and worth waiting for however long it takes.
    Busy(String),
    Away(String),
    /// The server's own time limit has passed.
    Late(String),
    Final(anyhow::Error),
}

/// The server's refusal of a request that does not start where its stream stands.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct WrongOffset(String);

/// What to do once the server's own time limit has passed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum WhenLate {
    AskAgain,
    GiveUp,
}

impl Server {
    /// How long to keep trying while this server, or a source of its updates, is away.
    pub fn patience(&self) -> Duration {
        self.timeout.unwrap_or(if self.has_answered.load(Relaxed) {
            TIMEOUT
        } else {
            FIRST_TIMEOUT
        })
    }

    /// Repeats a request until it succeeds, is refused for good, or the server stays away.
    pub(super) fn persist<T>(
        &self,
        request: impl Fn() -> RequestBuilder,
        receive: impl Fn(Response) -> reqwest::Result<T>,
        when_late: WhenLate,
    ) -> Result<T> {
        let mut backoff = Backoff::new(FIRST_PAUSE, LONGEST_PAUSE);
        let mut away_since = None;
        let mut has_told = false;
        loop {
            let reason = match self.attempt(request(), &receive) {
                Ok(answer) => return Ok(answer),
                Err(RequestFailure::Final(error)) => return Err(error),
                Err(RequestFailure::Late(reason)) if when_late == WhenLate::GiveUp => bail!(reason),
                Err(RequestFailure::Busy(reason) | RequestFailure::Late(reason)) => {
                    away_since = None;
                    reason
                }
                Err(RequestFailure::Away(reason)) => {
                    let away = away_since.get_or_insert_with(Instant::now).elapsed();
                    ensure!(away < self.patience(), reason);
                    reason
                }
            };
            let pause = backoff.next_pause();
            if pause == LONGEST_PAUSE && !std::mem::replace(&mut has_told, true) {
                note(format_args!("{reason}; still trying"));
            }
            sleep(pause);
        }
    }

    fn attempt<T>(
        &self,
        mut request: RequestBuilder,
        receive: impl Fn(Response) -> reqwest::Result<T>,
    ) -> Result<T, RequestFailure> {
        #[derive(Deserialize)]
        struct ErrorBody {
            error: String,
        }
        let away = |error: reqwest::Error| {
            let causes = std::iter::successors(error.source(), |&cause| cause.source());
            let cause = causes.last().map_or_else(|| error.to_string(), ToString::to_string);
            RequestFailure::Away(format!("cannot reach {}: {cause}", self.name()))
        };
        if let Some(token) = &self.dialer.token {
            request = request.bearer_auth(token.reveal());
        }
        let response = request.send().map_err(away)?;
        self.has_answered.store(true, Relaxed);
        let status = response.status();
        if status.is_success() {
            return receive(response).map_err(away);
        }
        let refusal = response.json::<ErrorBody>().ok();
        let is_ours = refusal.is_some();
        let reason = refusal.map_or_else(|| status.to_string(), |refusal| refusal.error);
        let reason = format!("{}: {reason}", self.name());
        Err(match status.as_u16() {
            401 => RequestFailure::Final(anyhow!(
                "{}: the token is missing or wrong; set BETWIXT_TOKEN to the server's",
                self.name()
            )),
            409 => RequestFailure::Final(WrongOffset(reason).into()),
            429 if is_ours => RequestFailure::Busy(reason),
            504 if is_ours => RequestFailure::Late(reason),
            408 | 429 | 502..=504 | 507 => RequestFailure::Away(reason),
            _ => RequestFailure::Final(anyhow!(reason)),
        })
    }
}
