//! Scoring several versions at the same time, one on each thread, and handing them over in order.
//!
//! Without rows, an update's effect depends only on the graph at its version. So each thread has a copy
//! of the graph, claims the next update that nobody has, and skips those that the others claimed.

use std::{
    collections::BTreeMap,
    ops::ControlFlow,
    sync::{Condvar, Mutex, MutexGuard, PoisonError},
    thread,
    time::{Duration, Instant},
};

use betwixt_common::{Delta, WeightedUpdate};

use crate::{Progress, Shard, incremental::shard::Request};

/// For each thread, how many versions may be scored beyond the next one to hand over. Costs have a
/// heavy tail, and the other threads should not run dry while one works through a dear update.
const VERSIONS_AHEAD: usize = 64;
/// No update is claimed while the versions that wait hold more entries than this, at 16 bytes each.
const WAITING_ENTRIES: usize = 16 << 20;

/// An update's whole effect, and how long one thread took to find it.
pub(super) struct Scored {
    pub delta: Delta,
    pub took: Duration,
}

/// Scores `updates` on a thread for each of the `copies`, and gives them to `take` in order on this one.
///
/// It ends early when `take` breaks, or just before an update that fails, is cancelled or passes its
/// `time_limit`. The copies are then of no use; otherwise they have taken all the updates.
pub(super) fn score<B>(
    copies: &mut [Shard],
    updates: &[WeightedUpdate],
    time_limit: Duration,
    progress: &Progress,
    mut take: impl FnMut(&WeightedUpdate, Scored) -> ControlFlow<B>,
) -> ControlFlow<B> {
    let board = &Board {
        state: Mutex::new(State { working: copies.len(), ..State::default() }),
        changed: Condvar::new(),
        window: VERSIONS_AHEAD * copies.len(),
        total: updates.len(),
    };
    thread::scope(|scope| {
        let _taker = Leaving { board, is_scorer: false };
        for copy in copies {
            let scorer = Leaving { board, is_scorer: true };
            let work = move || {
                let _scorer = scorer;
                // A pool of its own keeps the kernel from spreading over the others' threads.
                if let Ok(pool) = rayon::ThreadPoolBuilder::new().num_threads(1).build() {
                    pool.install(|| score_claimed(copy, updates, time_limit, progress, board));
                }
            };
            // If the system has no thread to give, this ends early and the caller goes on by itself.
            drop(thread::Builder::new().spawn_scoped(scope, work));
        }
        let scored = std::iter::from_fn(|| board.next_in_order());
        updates.iter().zip(scored).try_for_each(|(update, scored)| take(update, scored))
    })
}

fn score_claimed(
    copy: &mut Shard,
    updates: &[WeightedUpdate],
    time_limit: Duration,
    progress: &Progress,
    board: &Board,
) {
    let (mut applied, progress) = (0, progress.uncounted());
    while let Some(position) = board.claim() {
        updates[applied..position].iter().for_each(|update| copy.skip_weighted(update));
        applied = position + 1;
        let started = Instant::now();
        let request = Request { deadline: Some(started + time_limit), ..Request::new(&progress) };
        let Ok(delta) = copy.take_steps(&updates[position], request) else {
            return;
        };
        board.deliver(position, Scored { delta, took: started.elapsed() });
    }
    updates[applied..].iter().for_each(|update| copy.skip_weighted(update));
}

/// What the threads share.
struct Board {
    state: Mutex<State>,
    changed: Condvar,
    window: usize,
    total: usize,
}

#[derive(Default)]
struct State {
    claimed: usize,
    taken: usize,
    /// By position: the updates that are scored and not yet taken.
    waiting: BTreeMap<usize, Scored>,
    waiting_entries: usize,
    /// How many scoring threads have not left.
    working: usize,
    /// Whether any thread has left, after which nothing more is claimed.
    closed: bool,
}

impl Board {
    fn lock_when(&self, ready: impl Fn(&State) -> bool) -> MutexGuard<'_, State> {
        let state = self.state.lock().unwrap_or_else(PoisonError::into_inner);
        self.changed
            .wait_while(state, |state| !ready(state))
            .unwrap_or_else(PoisonError::into_inner)
    }

    fn claim(&self) -> Option<usize> {
        let mut state = self.lock_when(|state| {
            state.closed
                || (state.claimed < state.taken + self.window
                    && state.waiting_entries <= WAITING_ENTRIES)
        });
        (!state.closed && state.claimed < self.total).then(|| {
            state.claimed += 1;
            state.claimed - 1
        })
    }

    fn deliver(&self, position: usize, scored: Scored) {
        let mut state = self.lock_when(|_| true);
        state.waiting_entries += scored.delta.entries();
        state.waiting.insert(position, scored);
        if position == state.taken {
            self.changed.notify_all();
        }
    }

    /// Waits for the next version, unless nobody is left to score it.
    fn next_in_order(&self) -> Option<Scored> {
        let mut state =
            self.lock_when(|state| state.working == 0 || state.waiting.contains_key(&state.taken));
        let position = state.taken;
        let scored = state.waiting.remove(&position)?;
        state.taken += 1;
        state.waiting_entries -= scored.delta.entries();
        self.changed.notify_all();
        Some(scored)
    }
}

/// Tells the others when a thread leaves, even by a panic, so that none waits for it.
struct Leaving<'a> {
    board: &'a Board,
    is_scorer: bool,
}

impl Drop for Leaving<'_> {
    fn drop(&mut self) {
        let mut state = self.board.lock_when(|_| true);
        state.closed = true;
        state.working -= usize::from(self.is_scorer);
        self.board.changed.notify_all();
    }
}
