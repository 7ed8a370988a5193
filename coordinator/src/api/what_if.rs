//! What-if, over HTTP and gRPC.

use std::time::Duration;

use axum::{
    extract::{Request, State},
    response::{IntoResponse, Response},
};
use betwixt_common::{
    NamedUpdate,
    what_if::{Changes, EdgeChange, ScoreChange, VertexChange},
};
use betwixt_proto::public as wire;
use http::header::CONTENT_TYPE;
use prost::Message;
use tokio::time::timeout;

use super::{
    Api,
    body::{self, Parsed, off_thread},
    error::{ApiError, Kind},
    limits::ReadPermit,
    operations::Reading,
    parameters::Parameters,
};
use crate::ReadError;

/// How long a what-if may take unless its request says otherwise.
pub const WHAT_IF_TIMEOUT: Duration = Duration::from_secs(600);

impl Api {
    /// The answer, and the turn to write it out.
    pub(super) async fn try_updates(
        &self,
        updates: Vec<NamedUpdate>,
        reading: Reading,
    ) -> Result<(Changes, ReadPermit), ApiError> {
        let limit = reading.time_limit.unwrap_or(WHAT_IF_TIMEOUT);
        let answer = timeout(limit, async {
            self.reach(reading.min_version, None).await?;
            let top = reading.top.unwrap_or(usize::MAX);
            Ok::<_, ApiError>(self.coordinator.what_if(updates, top, reading.normalize).await?)
        });
        let late = |_| Kind::TimedOut.because(format!("the what-if took over {limit:?}"));
        let answer = self.shutdown.run_until_cancelled(answer).await.ok_or(ReadError::Stopped)?;
        let changes = answer.map_err(late)??;
        let turn = self.capacity.read_turn(changes.vertices.len().max(changes.edges.len())).await?;
        Ok((changes, turn))
    }
}

pub(super) async fn post(State(api): State<Api>, request: Request) -> Result<Response, ApiError> {
    let reading = |request: &Request| Parameters::of(request.uri())?.reading();
    let (reading, Parsed { updates, mut notes, memory_permit: _held }) =
        body::read(&api, request, reading).await?;
    if api.coordinator.settings().window.is_some() && updates.iter().any(|it| it.time.is_some()) {
        notes.push("times are ignored, so nothing expires".to_owned());
    }
    let (changes, turn) = api.try_updates(updates, reading).await?;
    let json = off_thread(move || serde_json::to_vec(&Changes { notes, ..changes })).await;
    let json = turn.finish_with(json.expect("changes serialise").into())?;
    Ok(([(CONTENT_TYPE, "application/json")], json).into_response())
}

/// At least one message. Each ends with the item that takes it to `bytes`.
pub(super) fn messages(changes: Changes, bytes: usize) -> Vec<wire::Changes> {
    let Changes { version, estimate, measure, vertices, edges, .. } = changes;
    let heading = wire::Changes { version, estimate, measure, ..Default::default() };
    let (mut messages, mut last, mut used) = (Vec::new(), heading.clone(), 0);
    let mut make_room = |last: &mut wire::Changes, item_bytes: usize| {
        if used >= bytes {
            messages.push(wire::Changes { more: true, ..std::mem::replace(last, heading.clone()) });
            used = 0;
        }
        used += item_bytes;
    };
    for VertexChange { vertex, score } in vertices {
        let ScoreChange { betweenness, change, added, removed } = score;
        let item = wire::VertexChange { vertex, betweenness, change, added, removed };
        make_room(&mut last, item.encoded_len());
        last.vertices.push(item);
    }
    for EdgeChange { source, target, score } in edges {
        let ScoreChange { betweenness, change, added, removed } = score;
        let item = wire::EdgeChange { source, target, betweenness, change, added, removed };
        make_room(&mut last, item.encoded_len());
        last.edges.push(item);
    }
    messages.push(last);
    messages
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_answer_comes_whole_in_several_messages() {
        let score = ScoreChange { betweenness: 1.0, change: 1.0, added: false, removed: false };
        let vertices = (0..9).map(|number| VertexChange { vertex: number.to_string(), score });
        let edges = vec![EdgeChange { source: "a".into(), target: "b".into(), score }];
        let changes =
            Changes { version: 7, vertices: vertices.collect(), edges, ..Changes::default() };
        let parts = messages(changes, 80);
        let shape = parts.iter().map(|it| (it.version, it.vertices.len(), it.edges.len(), it.more));
        assert_eq!(Vec::from_iter(shape), [(7, 4, 0, true), (7, 4, 0, true), (7, 1, 1, false)]);
    }
}
