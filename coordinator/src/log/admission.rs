//! Whether a submission may join the group of entries that is about to be written.

use std::collections::HashMap;

use betwixt_common::{NamedUpdate, Names, Operation, Version};

use super::{Entry, LogState};
use crate::{MAX_KEY_BYTES, Position, Receipt, Submission, SubmitError};

pub(super) enum Admission {
    Append(Entry),
    /// There is nothing to write.
    Answer(Receipt),
    /// It can be judged only once the group is written.
    Later(Submission),
}

/// Judges a submission that follows `group`, with `backlog` updates unpublished before that and
/// room for `limit`.
pub(super) fn judge(
    submission: Submission,
    (state, group): (&LogState, &[Entry]),
    (backlog, limit): (u64, u64),
    max_vertices: usize,
) -> Result<Admission, SubmitError> {
    let key = submission.idempotency_key.as_deref();
    let stream = submission.position.as_ref().map(|position| position.stream.as_str());
    if key.into_iter().chain(stream).any(|text| text.len() > MAX_KEY_BYTES) {
        return Err(SubmitError::KeyTooLong);
    }
    let offset = submission.position.as_ref().map_or(u64::MAX, |position| position.offset);
    if submission.next_offset.is_some_and(|next| next <= offset) {
        return Err(SubmitError::BadNextOffset);
    }
    if let Some(receipt) = key.and_then(|key| state.receipts.get(key)) {
        return Ok(Admission::Answer(Receipt { repeated: true, ..receipt }));
    }

    let grouped: usize = group.iter().map(|entry| entry.updates.len()).sum();
    let most_vertices =
        state.network.with_names(Names::len) + 2 * (grouped + submission.updates.len());
    let is_near_limit = most_vertices > max_vertices;
    let interferes = |entry: &Entry| {
        is_near_limit
            || key.is_some() && key == entry.key.as_deref()
            || entry.position.as_ref().is_some_and(|other| stream == Some(&other.stream))
    };
    if group.iter().any(interferes) {
        return Ok(Admission::Later(submission));
    }

    let Submission { mut updates, idempotency_key: key, mut position, next_offset } = submission;
    let mut is_advance = false;
    if let Some(Position { stream, offset }) = &mut position {
        let expected = state.offsets.of(stream);
        let gap = SubmitError::Gap { offset: *offset, expected };
        let held = expected.checked_sub(*offset).ok_or(gap)?;
        match next_offset {
            None => drop(updates.drain(..held.min(updates.len() as u64) as usize)),
            Some(next) if next <= expected => updates.clear(),
            Some(_) if held > 0 => return Err(SubmitError::Overlap { expected }),
            Some(_) => {}
        }
        *offset = next_offset.map_or(expected + updates.len() as u64, |next| next.max(expected));
        is_advance = *offset > expected;
    }
    if updates.is_empty() && key.is_none() && !is_advance {
        let version = Version(state.mark.version);
        return Ok(Admission::Answer(Receipt { version, ..Receipt::default() }));
    }
    let backlog = backlog + grouped as u64;
    if backlog > 0 && backlog + updates.len() as u64 > limit {
        return Err(SubmitError::Backlog { backlog, limit });
    }
    let passes_limit = |names: &Names| passes_limit(names, &updates, max_vertices);
    if is_near_limit && state.network.with_names(passes_limit) {
        return Err(SubmitError::TooManyVertices { limit: max_vertices });
    }
    Ok(Admission::Append(Entry { updates, key, position }))
}

/// Whether any of the updates would add a vertex to a graph that has `limit` already.
fn passes_limit(names: &Names, updates: &[NamedUpdate], limit: usize) -> bool {
    let (mut count, mut changed) = (names.len(), HashMap::new());
    for update in updates {
        let adds = update.operation == Operation::Add;
        if !adds && update.target.is_some() {
            continue;
        }
        for name in [Some(&update.source), update.target.as_ref()].into_iter().flatten() {
            let exists = changed.insert(name, adds).unwrap_or_else(|| names.id(name).is_some());
            match (exists, adds) {
                (false, true) if count >= limit => return true,
                (false, true) => count += 1,
                (true, false) => count -= 1,
                _ => {}
            }
        }
    }
    false
}
