//! The reading half of `send`: updates as lines, each released when it is due, gathered in batches.

use std::{
    io::Read,
    sync::mpsc::{self, Receiver, SyncSender},
    thread,
    time::{Duration, Instant},
};

use anyhow::{Context, Result, ensure};
use betwixt_common::{NamedUpdate, read, write};
use betwixt_coordinator::api::check_names;

use crate::terminal::note;

/// The most updates in a request, and the most that are read ahead of it.
const BATCH_UPDATES: usize = 2000;

/// Which updates to release, and when.
#[derive(Clone, Copy)]
pub struct Schedule {
    /// How many of the first updates the server holds already.
    pub skip: u64,
    /// How many times faster than recorded to replay. Without it, all are due at once.
    pub speed: Option<f64>,
    pub sort_by_time: bool,
    /// Whether the server has any use for the updates' times.
    pub sends_times: bool,
}

/// Reads on its own thread, so that a quiet pipe never holds back what it has already given.
pub struct Batcher {
    lines: Receiver<Result<Vec<u8>>>,
    held: Option<Result<Vec<u8>>>,
}

/// The body of one request.
#[derive(Default)]
pub struct Batch {
    pub body: Vec<u8>,
    pub count: u64,
}

impl Batcher {
    pub fn start(
        updates: read::Updates<impl Read + Send + 'static>,
        name: String,
        schedule: Schedule,
    ) -> Self {
        let (sender, lines) = mpsc::sync_channel(BATCH_UPDATES);
        thread::spawn(move || {
            if let Err(error) = release(updates, &name, schedule, &sender) {
                let _ = sender.send(Err(error));
            }
        });
        Self { lines, held: None }
    }

    /// Waits for one update and takes what else is ready. An error comes after all that precedes it.
    pub fn batch(&mut self, max_bytes: usize) -> Result<Option<Batch>> {
        let Some(first) = self.held.take().or_else(|| self.lines.recv().ok()) else {
            return Ok(None);
        };
        let mut batch = Batch { body: first?, count: 1 };
        for next in self.lines.try_iter().take(BATCH_UPDATES - 1) {
            match next {
                Ok(line) if batch.body.len() + line.len() <= max_bytes => batch.body.extend(line),
                other => {
                    self.held = Some(other);
                    break;
                }
            }
            batch.count += 1;
        }
        Ok(Some(batch))
    }
}

fn release(
    mut updates: read::Updates<impl Read>,
    name: &str,
    schedule: Schedule,
    lines: &SyncSender<Result<Vec<u8>>>,
) -> Result<()> {
    let sorted = schedule.sort_by_time.then(|| updates.sorted_by_time()).transpose()?;
    let mut sorted = sorted.map(Vec::into_iter);
    let mut start = None;
    let mut count = 0;
    while let Some(update) = match &mut sorted {
        Some(sorted) => sorted.next(),
        None => next_sendable(&mut updates, name, schedule.speed.is_some())?,
    } {
        count += 1;
        if count <= schedule.skip {
            continue;
        }
        if let Some((speed, time)) = schedule.speed.zip(update.time) {
            let (started, first_time) = *start.get_or_insert((Instant::now(), time));
            let due = Duration::try_from_secs_f64(((time - first_time) / speed).max(0.0))
                .with_context(|| format!("{name}: the time {time} is too far off"))?;
            thread::sleep(due.saturating_sub(started.elapsed()));
        }
        let mut line = Vec::new();
        write::update(
            &mut line,
            &NamedUpdate { time: update.time.filter(|_| schedule.sends_times), ..update },
        )?;
        lines.send(Ok(line)).ok().context("the sender has stopped")?;
    }
    let skip = schedule.skip;
    ensure!(
        count >= skip,
        "{name} has {count} updates, and the server holds {skip} of this stream; other input \
         needs another --stream"
    );
    updates.notes().iter().for_each(|text| note(format_args!("{name}: {text}")));
    Ok(())
}

/// The next update. What the server or a replay would refuse is refused here, with its own line.
pub fn next_sendable(
    updates: &mut read::Updates<impl Read>,
    name: &str,
    is_replay: bool,
) -> Result<Option<NamedUpdate>> {
    let Some(update) = updates.next().transpose()? else { return Ok(None) };
    let place = || format!("{name}, line {}", updates.line());
    check_names(&update).with_context(place)?;
    ensure!(
        !is_replay || update.time.is_some(),
        "{}: --speed needs a time on every update",
        place()
    );
    Ok(Some(update))
}
