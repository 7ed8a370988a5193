//! The updates of one run, in the order in which they are to be applied.

use std::{io::Read, iter, panic, path::Path, sync::mpsc, thread, vec};

use anyhow::{Result, bail};
use betwixt_common::{
    NamedUpdate, Operation,
    read::{self, Updates},
};

use crate::progress::Reading;

/// The most updates that are handed over as waiting at one time.
const WAITING: usize = 4096;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Order {
    AsGiven,
    /// As given, and every update has a time.
    Timed,
    /// Every update has a time, and none is earlier than the one before it.
    MustRise,
    Sorted,
}

pub struct Feed {
    reader: Updates<Box<dyn Read + Send>>,
    name: String,
    order: Order,
    sorted: Option<vec::IntoIter<NamedUpdate>>,
    total: Option<u64>,
    last_time: f64,
    out_of_order: u64,
    self_loops: u64,
}

impl Feed {
    /// A file is read through once first, so that a bad line is refused before the work starts.
    pub fn open(path: &Path, options: &read::Options, order: Order) -> Result<Self> {
        let (mut feed, reading) = Self::unread(path, options, order)?;
        if order == Order::Sorted {
            let all = reading.show(|| feed.reader.sorted_by_time())?;
            feed.total = Some(all.len() as u64);
            feed.sorted = Some(all.into_iter());
        } else if path != Path::new("-") && path.is_file() && !path.starts_with("/dev") {
            let (mut trial, reading) = Self::unread(path, options, order)?;
            let count = || {
                iter::from_fn(|| trial.next().transpose())
                    .map(|next| next.map(|_| 1))
                    .sum::<Result<u64>>()
            };
            feed.total = Some(reading.show(count)?);
        }
        Ok(feed)
    }

    fn unread(path: &Path, options: &read::Options, order: Order) -> Result<(Self, Reading)> {
        let (reading, input, name) = Reading::open(path)?;
        let feed = Self {
            reader: read::updates(input, &name, options),
            name,
            order,
            sorted: None,
            total: None,
            last_time: f64::NEG_INFINITY,
            out_of_order: 0,
            self_loops: 0,
        };
        Ok((feed, reading))
    }

    pub fn next(&mut self) -> Result<Option<NamedUpdate>> {
        let next = match &mut self.sorted {
            Some(sorted) => sorted.next(),
            None => self.reader.next().transpose()?,
        };
        let Some(update) = next else { return Ok(None) };
        let is_early = update.time.is_some_and(|time| time < self.last_time);
        let refusal = match (self.order, update.time) {
            (Order::Timed, None) => {
                Some("--window needs a time on every update, as in `+ a b @1082040961`")
            }
            (Order::MustRise, None) => {
                Some("--deadlines needs a time on every update, as in `+ a b @1082040961`")
            }
            (Order::MustRise, _) if is_early => {
                Some("this update is earlier than the one before it; pass --sort-by-time")
            }
            _ => None,
        };
        if let Some(cause) = refusal {
            bail!("{}, line {}: {cause}", self.name, self.reader.line());
        }
        self.last_time = update.time.unwrap_or(self.last_time);
        self.out_of_order += u64::from(is_early);
        let is_loop = update.target.as_ref() == Some(&update.source);
        self.self_loops += u64::from(is_loop && update.operation == Operation::Add);
        Ok(Some(update))
    }

    /// Calls `take` with the updates that are waiting, again and again until they end, and never keeps
    /// one back to wait for more. The updates before a bad line are all taken.
    pub fn each_waiting(
        mut self,
        mut take: impl FnMut(&[NamedUpdate]) -> Result<()>,
    ) -> Result<Self> {
        if self.total.is_some() {
            loop {
                let waiting = iter::from_fn(|| self.next().transpose()).take(WAITING);
                match &waiting.collect::<Result<Vec<_>>>()?[..] {
                    [] => return Ok(self),
                    waiting => take(waiting)?,
                }
            }
        }
        // Reading a pipe can block for ever, so after an error in `take` this thread is left behind.
        let (sender, receiver) = mpsc::sync_channel(WAITING);
        let reading = thread::spawn(move || {
            while let Some(update) = self.next()?
                && sender.send(update).is_ok()
            {}
            Ok(self)
        });
        while let Ok(first) = receiver.recv() {
            take(&iter::once(first).chain(receiver.try_iter()).take(WAITING).collect::<Vec<_>>())?;
        }
        reading.join().unwrap_or_else(|panic| panic::resume_unwind(panic))
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    /// How many updates there are, unless they come down a pipe.
    pub fn total(&self) -> Option<u64> {
        self.total
    }

    pub fn notes(&self) -> Vec<String> {
        let mut notes = self.reader.notes();
        if self.self_loops > 0 {
            notes.push(format!("self-loops ignored: {}", self.self_loops));
        }
        if self.out_of_order > 0 {
            notes.push(format!("out of order: {} (--sort-by-time sorts them)", self.out_of_order));
        }
        notes
    }
}
