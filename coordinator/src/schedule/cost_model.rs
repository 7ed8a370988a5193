//! Estimates of what work costs, and the choices that follow from them.
//!
//! An update's time on a worker has two parts. One is *repeated* by every worker that has a share of
//! the update. The rest is *shared*: it falls with the fraction of the work that the worker has.

use std::time::Duration;

use super::GraphCounts;
use crate::Settings;

/// How much work may be in flight by ranges. More evens out the workers' loads; less is quicker to redo.
const LEAD_SECONDS: f64 = 1.0;
pub(super) const LONGEST_LEAD: u64 = 64;
const SHORTEST_LEAD: u64 = 4;
/// One update can cost dozens of times the mean, and the other workers must go on meanwhile.
const DEALT_AHEAD_PER_WORKER: u64 = 32;
const MOST_DEALT_AHEAD: u64 = 2048;
/// The reducers hold the parts of the versions that are ahead.
const MOST_BYTES_AHEAD: f64 = 256e6;
/// A worker's queue should outlast a message to the coordinator and back.
const QUEUE_SECONDS: f64 = 0.02;
/// The messages that one version, or one more share of it, costs whatever its size.
const MESSAGE_SECONDS: f64 = 5e-5;
/// A reducer's time to receive and add one byte of a part.
const BYTE_SECONDS: f64 = 1e-9;
/// What a recomputation costs whatever the graph: a new epoch and new connections.
const EPOCH_SECONDS: f64 = 0.01;
/// A backlog is jumped over if it costs this many times a recomputation, which also drops the rows.
const JUMP_MARGIN: f64 = 1.5;
const SHORTEST_WORTH_JUMPING: u64 = 4;
/// Until both are measured, an update without rows is taken to cost this many times one with them.
pub(crate) const WITHOUT_ROWS: f64 = 2.0;
/// The bounds on a piece of a recomputation. The longest is the most that a worker's death costs.
const SHORTEST_PIECE_SECONDS: f64 = 0.25;
const LONGEST_PIECE_SECONDS: f64 = 30.0;
/// A piece takes at least this long for each score that it sends, so that sending is a small part.
const PIECE_SECONDS_PER_SCORE: f64 = 4e-7;
/// How many updates a mean is smoothed over, and how many it needs before it is trusted.
const SMOOTHING: f64 = 128.0;
const FEWEST_TRUSTED: f64 = 7.9;
/// About how many seconds the rate of arrivals is averaged over.
const ARRIVALS_REMEMBERED: f64 = 2.0;

/// What one worker's share of one update took.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Timing {
    /// The fraction of the update's work that it had.
    pub fraction: f64,
    /// Its time, without any spent waiting for a core.
    pub seconds: f64,
    /// Its time by the clock.
    pub clock_seconds: f64,
    /// The part of `seconds` that every worker with a share spends too.
    pub repeated_seconds: f64,
    pub used_rows: bool,
    /// Whether it had to search for want of rows that it is still building.
    pub was_building_rows: bool,
}

/// The mean cost of an update, scored in one way.
#[derive(Default)]
struct UpdateCost {
    /// How many updates have been timed, up to [`SMOOTHING`].
    updates: f64,
    /// Summed over the workers.
    shared: f64,
    repeated: f64,
}

impl UpdateCost {
    fn add(&mut self, timing: &Timing) {
        if timing.fraction > 0.0 {
            self.updates = SMOOTHING.min(self.updates + timing.fraction);
            let weight = timing.fraction / self.updates;
            let shared = (timing.seconds - timing.repeated_seconds) / timing.fraction;
            self.shared += (shared - self.shared) * weight;
            self.repeated += (timing.repeated_seconds - self.repeated) * weight;
        }
    }

    fn known(&self) -> Option<&Self> {
        (self.updates > FEWEST_TRUSTED).then_some(self)
    }

    fn on_one_worker(&self) -> f64 {
        self.shared + self.repeated
    }
}

/// What the choices depend on, besides the costs.
pub(super) struct Situation<'a> {
    pub(super) graph: &'a GraphCounts,
    pub(super) workers: usize,
    /// The accepted versions that are not whole.
    pub(super) backlog: u64,
    /// The fraction of the rows that is built.
    pub(super) built: f64,
    /// The largest fraction of a worker's rows that does not fit.
    pub(super) unstored: f64,
}

impl Situation<'_> {
    /// By ranges, the worker that has to search for most of its rows would hold up the others.
    fn must_deal(&self) -> bool {
        self.workers > 1 && self.unstored > 0.5
    }
}

/// What the workers' reports say of their speed.
#[derive(Default)]
pub(super) struct CostModel {
    /// By ranges, with all rows built. Judging by cold workers would drop their rows again and again.
    by_ranges: UpdateCost,
    dealt: UpdateCost,
    /// A worker's recent seconds and bytes for a share of an update, however it was scored.
    job_seconds: f64,
    job_bytes: f64,
    /// The longest that an update has lately taken by the clock.
    longest_seconds: f64,
    /// Updates timed, of any kind.
    updates: f64,
    recent_arrivals: f64,
    sample: Option<usize>,
    /// Seconds to search one arc from one source: a guess until a recomputation is timed.
    arc_seconds: f64,
    /// The seconds and the fraction of the work that the latest recomputation's pieces add up to.
    pieces: (f64, f64),
}

impl CostModel {
    pub(super) fn new(settings: &Settings) -> Self {
        let arc_seconds = if settings.kind.weighted { 4e-8 } else { 4e-9 };
        Self { arc_seconds, sample: settings.sample, ..Self::default() }
    }

    pub(super) fn count_arrivals(&mut self, count: usize) {
        self.recent_arrivals += count as f64;
    }

    pub(super) fn tick(&mut self, elapsed: Duration) {
        self.recent_arrivals *= (-elapsed.as_secs_f64() / ARRIVALS_REMEMBERED).exp();
    }

    pub(super) fn time_update(&mut self, timing: &Timing, is_dealt: bool, bytes: u64) {
        if is_dealt {
            self.dealt.add(timing);
        } else if !timing.was_building_rows {
            self.by_ranges.add(timing);
        }
        self.updates += timing.fraction;
        let weight = timing.fraction / self.updates.clamp(f64::MIN_POSITIVE, SMOOTHING / 4.0);
        self.job_seconds += (timing.seconds - self.job_seconds) * weight;
        self.job_bytes += (bytes as f64 - self.job_bytes) * weight;
        let faded = self.longest_seconds * (1.0 - timing.fraction / SMOOTHING);
        self.longest_seconds = faded.max(timing.clock_seconds);
    }

    pub(super) fn start_recomputation(&mut self) {
        self.pieces = (0.0, 0.0);
    }

    pub(super) fn time_piece(&mut self, seconds: f64, sources: usize, graph: &GraphCounts) {
        if sources == 0 {
            return;
        }
        self.pieces.0 += seconds;
        self.pieces.1 += sources as f64 / graph.vertex_count() as f64;
        let measured = self.pieces.0 / self.pieces.1 / self.arcs_searched(graph, 0);
        // A short one is mostly overhead, which the graph that this may grow into does not multiply.
        let is_short = self.pieces.0 < 0.1;
        self.arc_seconds = if is_short { measured.min(self.arc_seconds) } else { measured };
    }

    /// The arcs that a recomputation searches, if the graph has gained some edges by then.
    fn arcs_searched(&self, graph: &GraphCounts, more_edges: u64) -> f64 {
        let sources = graph.vertex_count().min(self.sample.unwrap_or(usize::MAX)).max(1);
        let arcs = 1 + graph.vertex_count() + 2 * graph.edge_count();
        sources as f64 * (arcs as f64 + 2.0 * more_edges as f64)
    }

    /// One worker's time for all of a recomputation. Building all the rows takes about as long.
    fn recompute_seconds(&self, graph: &GraphCounts) -> f64 {
        self.arc_seconds * self.arcs_searched(graph, 0)
    }

    /// One worker's time for an update before any is measured. On the benchmarks' graphs, a
    /// recomputation costs as much as a few hundred, and more on larger ones.
    fn guessed_update_seconds(&self, graph: &GraphCounts) -> f64 {
        self.recompute_seconds(graph) / (200.0 + graph.vertex_count() as f64 / 100.0)
    }

    /// One worker's time for a whole update without rows.
    fn whole_seconds(&self) -> Option<f64> {
        let guess = || Some(WITHOUT_ROWS * self.by_ranges.known()?.on_one_worker());
        self.dealt.known().map(UpdateCost::on_one_worker).or_else(guess)
    }

    /// The time for an update when each worker scores its ranges.
    fn seconds_by_ranges(&self, workers: usize) -> Option<f64> {
        let each = |cost: &UpdateCost, gain| cost.repeated + cost.shared / gain / workers as f64;
        let guess = || Some(each(self.dealt.known()?, WITHOUT_ROWS));
        self.by_ranges.known().map(|cost| each(cost, 1.0)).or_else(guess)
    }

    /// The time between versions under a backlog, in the quicker way.
    fn version_seconds(&self, situation: &Situation) -> f64 {
        let workers = situation.workers as f64;
        let dealt = self.whole_seconds().map(|whole| whole / workers);
        let by_ranges =
            self.seconds_by_ranges(situation.workers).filter(|_| !situation.must_deal());
        let quicker = dealt.into_iter().chain(by_ranges).reduce(f64::min);
        MESSAGE_SECONDS + quicker.unwrap_or(self.guessed_update_seconds(situation.graph) / workers)
    }

    /// The time from deciding to recompute to having the scores. The backlog may be what builds the graph.
    fn jump_seconds(&self, backlog: u64, situation: &Situation) -> f64 {
        let all = self.arc_seconds * self.arcs_searched(situation.graph, backlog);
        EPOCH_SECONDS + all / situation.workers as f64
    }

    /// Whether to deal the next versions. Either change costs the rows, so it must win clearly.
    pub(super) fn favours_dealing(&self, is_dealing: bool, situation: &Situation) -> bool {
        let &Situation { workers, backlog, built, .. } = situation;
        if workers == 1 || situation.must_deal() {
            return workers > 1;
        }
        let is_queueing = backlog >= 2 * workers as u64;
        let Some((whole, by_ranges)) = self.whole_seconds().zip(self.seconds_by_ranges(workers))
        else {
            return if is_dealing { backlog > 0 } else { is_queueing && built < 0.5 };
        };
        let (dealt, rebuild) = (whole / workers as f64, self.jump_seconds(0, situation));
        let saved_by_rows = backlog as f64 * (dealt - by_ranges);
        if is_dealing {
            // Until the rows are built, an update can cost each worker as much as the whole.
            let is_calm = backlog <= 1 && self.recent_arrivals / ARRIVALS_REMEMBERED * whole < 0.5;
            !(is_calm || (by_ranges < 0.8 * dealt && saved_by_rows > 2.0 * rebuild))
        } else {
            // Rows that are built would be rebuilt in idle time, which is worth less.
            is_queueing && saved_by_rows + 0.5 * built * rebuild < (1.0 - built) * rebuild
        }
    }

    /// How many versions the workers may be ahead of the reducers.
    pub(super) fn lead_by_ranges(&self) -> u64 {
        if self.updates < FEWEST_TRUSTED {
            return SHORTEST_LEAD;
        }
        ((LEAD_SECONDS / self.job_seconds) as u64).clamp(SHORTEST_LEAD, LONGEST_LEAD)
    }

    pub(super) fn lead_when_dealing(&self, workers: usize) -> u64 {
        let (workers, fitting) =
            (workers as u64, (MOST_BYTES_AHEAD / self.job_bytes.max(1.0)) as u64);
        (DEALT_AHEAD_PER_WORKER * workers).min(fitting).max(2 * workers).min(MOST_DEALT_AHEAD)
    }

    /// How many dealt versions a worker may have at once.
    pub(super) fn queue_depth(&self) -> usize {
        self.dealt.known().map_or(2, |cost| {
            (1.0 + QUEUE_SECONDS / cost.on_one_worker()).clamp(2.0, 64.0) as usize
        })
    }

    /// Into how many shares one update is worth splitting. Each adds a part for the reducers.
    pub(super) fn useful_shares(&self, reducers: usize) -> usize {
        let part = MESSAGE_SECONDS + BYTE_SECONDS * self.job_bytes / reducers as f64;
        self.dealt.known().map_or(usize::MAX, |cost| (cost.shared / part).sqrt().ceil() as usize)
    }

    /// How many of the sources that are `left` the next piece of a recomputation should have.
    pub(super) fn piece_size(&self, left: usize, workers: usize, graph: &GraphCounts) -> usize {
        let (vertices, scores) = (graph.vertex_count(), graph.vertex_count() + graph.edge_count());
        let sources_in =
            |seconds: f64| (seconds / self.recompute_seconds(graph) * vertices as f64) as usize;
        let shortest = SHORTEST_PIECE_SECONDS.max(PIECE_SECONDS_PER_SCORE * scores as f64);
        let fewest = sources_in(shortest).min(vertices.div_ceil(workers));
        (left / (2 * workers - 1)).min(sources_in(LONGEST_PIECE_SECONDS)).max(fewest)
    }

    /// How long a healthy worker may show no progress. Few updates cost a tenth of a recomputation.
    pub(super) fn longest_job(&self, graph: &GraphCounts) -> Duration {
        let seconds =
            (self.recompute_seconds(graph) / 10.0).min(60.0).max(10.0 * self.longest_seconds);
        Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX)
    }

    /// Beyond this many versions, recomputing is cheaper than scoring them again.
    pub(super) fn most_worth_redoing(&self, graph: &GraphCounts) -> u64 {
        let whole =
            self.whole_seconds().unwrap_or(WITHOUT_ROWS * self.guessed_update_seconds(graph));
        ((self.recompute_seconds(graph) / whole) as u64).max(16)
    }

    /// Whether keeping the rows current over some versions is cheaper than building them again.
    pub(super) fn is_worth_following(&self, versions: u64, situation: &Situation) -> bool {
        versions as f64 * self.version_seconds(situation) <= self.jump_seconds(0, situation)
    }

    /// Whether jumping to the end of a backlog beats working through it.
    pub(super) fn favours_jump(&self, backlog: u64, situation: &Situation) -> bool {
        backlog >= SHORTEST_WORTH_JUMPING
            && backlog as f64 * self.version_seconds(situation)
                > JUMP_MARGIN * self.jump_seconds(backlog, situation)
    }
}
