//! A worker's orders as a queue of small tasks, and what a new epoch makes of those that wait.

use std::{collections::VecDeque, mem};

use betwixt_common::WeightedUpdate;
use betwixt_proto::cluster::{
    Change, GraphChunk, Malformed, RangeSet,
    worker_order::{Assign, Load, Order, redo::Rewind, updates::Mode},
};

/// The large variants are boxed, since a backlog queues one task for each update.
pub(crate) enum Task {
    Load(Box<Load>, Vec<GraphChunk>),
    Assign(Box<Assign>),
    BuildRows(bool),
    Update(Mode, WeightedUpdate),
    /// Score a share of the next version, without rows.
    Share(WeightedUpdate, Box<RangeSet>),
    /// Make a copy of the graph at an earlier version.
    Rewind(Box<Rewind>),
    /// Take the copy to its next version without scoring that.
    SkipOnCopy(WeightedUpdate),
    /// Score all of the copy's next version.
    Redo(WeightedUpdate),
    /// Compute these ranges' whole scores.
    Piece(Box<RangeSet>),
    Release,
}

/// The tasks of one session, in the order in which they must be carried out.
#[derive(Default)]
pub(crate) struct Tasks {
    queue: VecDeque<Task>,
    chunks: Vec<GraphChunk>,
    /// The epoch of the last assignment received.
    epoch: Option<u64>,
}

impl Tasks {
    /// Queues an order, and says whether it cancels the jobs that came before it.
    pub(crate) fn push(&mut self, order: Order) -> Result<bool, Malformed> {
        let cancels = match &order {
            Order::Assign(assign) => self.epoch.replace(assign.epoch) != Some(assign.epoch),
            order => matches!(order, Order::Release(_)),
        };
        if cancels {
            self.cancel_jobs();
        }
        let ranges = |bytes: &[u8]| RangeSet::from_bytes(bytes).map(Box::new);
        let last = match order {
            Order::Chunk(chunk) => {
                self.chunks.push(chunk);
                None
            }
            Order::Updates(batch) => {
                self.push_each(&batch.updates, |update| Task::Update(batch.mode(), update))?;
                None
            }
            Order::Load(load) => Some(Task::Load(load.into(), mem::take(&mut self.chunks))),
            Order::Assign(assign) => Some(Task::Assign(assign.into())),
            Order::BuildRows(wanted) => Some(Task::BuildRows(wanted)),
            Order::Piece(piece) => Some(Task::Piece(ranges(&piece)?)),
            Order::Release(_) => Some(Task::Release),
            // The session answers it on another thread.
            Order::WhatIf(_) => None,
            Order::Deal(deal) => {
                let (last, skipped) = deal.updates.split_last().ok_or(Malformed("deal"))?;
                self.push_each(skipped, |update| Task::Update(Mode::Skip, update))?;
                Some(Task::Share(last.to_update()?, ranges(&deal.share)?))
            }
            Order::Redo(redo) => {
                let (last, skipped) = redo.updates.split_last().ok_or(Malformed("redo"))?;
                self.queue.extend(redo.rewind.map(|rewind| Task::Rewind(rewind.into())));
                self.push_each(skipped, Task::SkipOnCopy)?;
                Some(Task::Redo(last.to_update()?))
            }
        };
        self.queue.extend(last);
        Ok(cancels)
    }

    fn push_each(
        &mut self,
        updates: &[Change],
        task: impl Fn(WeightedUpdate) -> Task,
    ) -> Result<(), Malformed> {
        for change in updates {
            self.queue.push_back(task(change.to_update()?));
        }
        Ok(())
    }

    /// Leaves only what keeps the graph current, and the rows too unless a later skip drops them.
    fn cancel_jobs(&mut self) {
        let mut mode = Mode::Follow;
        for task in self.queue.iter_mut().rev() {
            if matches!(task, Task::Update(Mode::Skip, _) | Task::Share(..)) {
                mode = Mode::Skip;
            }
            if let Task::Update(_, update) | Task::Share(update, _) = task {
                *task = Task::Update(mode, update.clone());
            }
        }
        self.queue.retain(|task| {
            !matches!(task, Task::Rewind(_) | Task::SkipOnCopy(_) | Task::Redo(_) | Task::Piece(_))
        });
    }

    pub(crate) fn pop(&mut self) -> Option<Task> {
        self.queue.pop_front()
    }

    pub(crate) fn peek(&self) -> Option<&Task> {
        self.queue.front()
    }
}
