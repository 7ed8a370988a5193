//! Smoothed estimates of the three times in `t_U = t_S·n/p + t_M` and `t_I`.
//!
//! Costs are averaged over recent updates, so they survive a silence. The arrival rate is averaged
//! over recent time, so it does not.
//!
//! t_M can be a thousandth of t_U. So it is measured update by update, as the time for which the
//! cluster was busy less the workers' mean time in the kernel, and not as a difference of averages.

use std::{collections::BTreeMap, mem, time::Duration};

use betwixt_common::Version;
use serde::{Deserialize, Serialize};

/// About how many updates a cost is averaged over. One update can cost a hundred times another.
const UPDATES_REMEMBERED: f64 = 100.0;
/// About how many seconds the arrival rate is averaged over.
const SECONDS_REMEMBERED: f64 = 5.0;
/// How long slow updates weigh on the costs after the rows are whole.
const REBUILDING_LINGERS: Duration = Duration::from_secs(3);

/// All that the [`Policy`](super::Policy) decides from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Load {
    /// t_S, a worker's time for one source and one update.
    pub source_seconds: f64,
    /// t_M, the part of an update's time that more workers do not shorten.
    pub merge_seconds: f64,
    /// t_I, the mean time between arrivals. Absent until an update has arrived.
    pub interarrival_seconds: Option<f64>,
    /// n
    pub sources: usize,
    /// Updates accepted and not yet published.
    pub backlog: u64,
    /// Whether a worker has just had to search for want of rows that it is still building.
    pub rebuilding: bool,
}

/// A ratio of two sums whose older terms fade.
#[derive(Clone, Copy, Debug, Default)]
struct FadingMean {
    total: f64,
    weight: f64,
}

impl FadingMean {
    fn add(&mut self, age: f64, total: f64, weight: f64) {
        let kept = (-age).exp();
        *self = Self { total: self.total * kept + total, weight: self.weight * kept + weight };
    }

    fn get(self) -> f64 {
        if self.weight > 0.0 { self.total / self.weight } else { 0.0 }
    }
}

/// Turns what a cluster does into a [`Load`]. Times count from any fixed moment.
#[derive(Clone, Debug, Default)]
pub struct Estimator {
    per_source: FadingMean,
    merge: FadingMean,
    /// The workers' time in the kernel for each version that is not yet published.
    in_kernel: BTreeMap<Version, FadingMean>,
    recent_arrivals: f64,
    last_arrival: Option<Duration>,
    backlog: u64,
    busy_since: Duration,
    last_rebuilding: Option<Duration>,
}

impl Estimator {
    /// `count` updates were accepted.
    pub fn arrived(&mut self, now: Duration, count: u64) {
        let silence = now.saturating_sub(self.last_arrival.unwrap_or(now)).as_secs_f64();
        self.recent_arrivals *= (-silence / SECONDS_REMEMBERED).exp();
        self.recent_arrivals += count as f64;
        self.last_arrival = Some(now);
        if self.backlog == 0 {
            self.busy_since = self.busy_since.max(now);
        }
        self.backlog += count;
    }

    /// A worker that holds `sources` of the `all_sources` spent `seconds` on one version.
    pub fn computed(&mut self, version: Version, sources: usize, all_sources: usize, seconds: f64) {
        if sources > 0 && seconds.is_finite() && seconds >= 0.0 {
            let share = sources as f64 / all_sources.max(sources) as f64;
            self.per_source.add(share / UPDATES_REMEMBERED, seconds, sources as f64);
            self.in_kernel.entry(version).or_default().add(0.0, seconds, 1.0);
        }
    }

    /// A worker lacked some of its rows.
    pub(crate) fn rebuilding(&mut self, now: Duration) {
        self.last_rebuilding = Some(now);
    }

    /// The `count` oldest updates of the backlog were published, up to `version`.
    pub fn published(&mut self, now: Duration, version: Version, count: u64) {
        let count = count.min(self.backlog);
        self.backlog -= count;
        let busy = now.saturating_sub(mem::replace(&mut self.busy_since, now));
        let later = self.in_kernel.split_off(&version.next());
        let timed =
            mem::replace(&mut self.in_kernel, later).split_off(&Version(version.0 + 1 - count));
        // Versions that were jumped over or redone say nothing about an update's cost.
        if count > 0 && timed.len() as u64 == count {
            let in_kernel: f64 = timed.into_values().map(FadingMean::get).sum();
            let count = count as f64;
            self.merge.add(count / UPDATES_REMEMBERED, busy.as_secs_f64() - in_kernel, count);
        }
    }

    /// The cluster could not work until now, so the wait so far says nothing about an update's cost.
    pub(crate) fn stalled(&mut self, now: Duration) {
        self.busy_since = now;
    }

    /// The estimates for a graph of `sources` vertices.
    pub fn load(&self, now: Duration, sources: usize) -> Load {
        let source_seconds = self.per_source.get();
        let interarrival_seconds = self.last_arrival.map(|last| {
            let silence = now.saturating_sub(last).as_secs_f64();
            let recent = self.recent_arrivals * (-silence / SECONDS_REMEMBERED).exp();
            // Once the average has faded, the silence itself is the better estimate.
            (SECONDS_REMEMBERED / recent).min(silence.max(SECONDS_REMEMBERED))
        });
        // Workers that run ahead make single measurements negative.
        let merge_seconds = self.merge.get().max(0.0);
        let rebuilding = self.last_rebuilding.is_some_and(|last| now < last + REBUILDING_LINGERS);
        let backlog = self.backlog;
        Load { source_seconds, merge_seconds, interarrival_seconds, sources, backlog, rebuilding }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const SOURCES: usize = 1000;

    /// Runs updates `gap` apart through workers with t_S = 40 µs and t_M = 5 ms.
    fn run(estimator: &mut Estimator, from: f64, updates: u32, gap: f64, workers: usize) -> f64 {
        let arrivals = (0..updates).map(|index| from + f64::from(index) * gap);
        arrivals.fold(from, |_, arrival| update(estimator, arrival, SOURCES, workers))
    }

    /// Runs one such update, and returns when it is published. Its version is its millisecond.
    fn update(estimator: &mut Estimator, arrival: f64, sources: usize, workers: usize) -> f64 {
        let (version, held) = (Version((arrival * 1e3) as u64 + 1), sources / workers);
        estimator.arrived(Duration::from_secs_f64(arrival), 1);
        (0..workers).for_each(|_| estimator.computed(version, held, sources, 4e-5 * held as f64));
        let end = arrival + 4e-5 * held as f64 + 0.005;
        estimator.published(Duration::from_secs_f64(end), version, 1);
        end
    }

    fn assert_near(estimate: f64, truth: f64) {
        assert!((estimate / truth - 1.0).abs() < 0.02, "{estimate} is not near {truth}");
    }

    #[test]
    fn it_recovers_the_three_times_and_a_change_of_p_does_not_disturb_them() {
        let (mut estimator, mut now) = (Estimator::default(), 0.0);
        for (updates, workers) in [(500, 1), (20, 4), (500, 10)] {
            now = run(&mut estimator, now + 0.05, updates, 0.1, workers);
            let load = estimator.load(Duration::from_secs_f64(now), SOURCES);
            assert_near(load.source_seconds, 4e-5);
            assert_near(load.merge_seconds, 0.005);
            assert_near(load.interarrival_seconds.unwrap(), 0.1);
        }
    }

    #[test]
    fn a_growing_graph_does_not_hide_the_merge_time_of_slow_updates() {
        let mut estimator = Estimator::default();
        for step in 0..60 {
            update(&mut estimator, 10.0 * step as f64, 50_000 + 10 * step, 1);
        }
        assert_near(estimator.load(Duration::from_secs(600), 50_600).merge_seconds, 0.005);
    }

    #[test]
    fn a_jump_over_a_backlog_leaves_the_costs_alone() {
        let mut estimator = Estimator::default();
        run(&mut estimator, 0.0, 100, 0.1, 2);
        estimator.arrived(Duration::from_secs(20), 5000);
        estimator.computed(Version(20_001), SOURCES, SOURCES, 0.04);
        estimator.published(Duration::from_secs(21), Version(25_000), 5000);
        let load = estimator.load(Duration::from_secs(21), SOURCES);
        assert_near(load.merge_seconds, 0.005);
        assert_eq!(load.backlog, 0);
    }

    #[test]
    fn time_in_the_queue_is_not_cost() {
        let mut estimator = Estimator::default();
        estimator.arrived(Duration::ZERO, 100);
        estimator.stalled(Duration::from_secs(60));
        for done in 1..=50 {
            estimator.computed(Version(done), SOURCES, SOURCES, 0.04);
            estimator.published(Duration::from_millis(60_000 + 45 * done), Version(done), 1);
        }
        let load = estimator.load(Duration::from_secs(63), SOURCES);
        assert_near(load.merge_seconds, 0.005);
        assert_eq!(load.backlog, 50);
    }

    #[test]
    fn silence_lengthens_the_interarrival_time_and_keeps_the_costs() {
        let mut estimator = Estimator::default();
        assert_eq!(estimator.load(Duration::ZERO, SOURCES).interarrival_seconds, None);
        run(&mut estimator, 0.0, 100, 0.1, 2);
        let load = estimator.load(Duration::from_secs(100_000), SOURCES);
        assert_near(load.interarrival_seconds.unwrap(), 100_000.0);
        assert_near(load.source_seconds, 4e-5);
    }
}
