//! How many workers the load needs: a [`Load`] and the time go in, a [`Decision`] comes out.
//!
//! An update takes `t_U = t_S·n/p + t_M`. Kourtellis and others ask for `t_U < t_I`; this policy also
//! keeps headroom, works off a backlog, grows at once and shrinks only after a lasting lull.

use std::{fmt, str::FromStr, time::Duration};

use betwixt_common::SourceRange;
use serde::{Deserialize, Serialize};

use super::Load;

/// The share of the time between arrivals that an update should take.
const TARGET_UTILISATION: f64 = 0.7;
/// The share above which the cluster grows. The gap to the target is what prevents flapping.
const HIGH_UTILISATION: f64 = 0.85;
/// The time in which a backlog should be worked off.
const CATCH_UP_SECONDS: f64 = 30.0;
/// The time that new workers get to show their effect before more are added.
const SETTLE: Duration = Duration::from_secs(3);
/// The same while rows are being built, which makes updates slow for a time.
const SETTLE_REBUILDING: Duration = Duration::from_secs(20);
/// Workers are no longer added once their part of an update is this small beside t_M.
const NEGLIGIBLE: f64 = 0.25;

/// The fewest and the most workers, written `MIN..MAX`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Bounds {
    min: usize,
    max: usize,
}

impl Bounds {
    /// The nearest number of workers within the bounds.
    pub fn clamp(self, workers: usize) -> usize {
        workers.clamp(self.min, self.max)
    }
}

impl fmt::Display for Bounds {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}..{}", self.min, self.max)
    }
}

impl FromStr for Bounds {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let numbers =
            text.split_once("..").and_then(|(min, max)| min.parse().ok().zip(max.parse().ok()));
        match numbers {
            Some((min, max)) if 1 <= min && min <= max && max <= SourceRange::COUNT => {
                Ok(Self { min, max })
            }
            _ => Err(format!(
                "expected MIN..MAX with 1 <= MIN <= MAX <= {}, such as 1..8",
                SourceRange::COUNT
            )),
        }
    }
}

/// Why the policy chose as it did.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Verdict {
    Measuring,
    Steady,
    ScaleUp,
    Settling,
    AtMaximum,
    Unreachable,
    Lull,
    Backlog,
    ScaleDown,
    /// What a client makes of a later release's verdict.
    #[serde(other)]
    Unknown,
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Measuring => "no update has been measured yet",
            Self::Steady => "the workers keep up",
            Self::ScaleUp => "the load needs more workers",
            Self::Settling => "waiting for the new workers to take effect",
            Self::AtMaximum => "the load needs more workers than the maximum allows",
            Self::Unreachable => {
                "no number of workers is enough: the part of an update that cannot be shared out \
                 takes too long"
            }
            Self::Lull => "fewer workers would do; waiting to see whether that lasts",
            Self::Backlog => "fewer workers would do once the backlog is gone",
            Self::ScaleDown => "fewer workers have been enough for a while",
            Self::Unknown => "unknown",
        })
    }
}

/// The number of workers to run, and why.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Decision {
    pub workers: usize,
    pub verdict: Verdict,
    /// The time that an update may take, given the arrivals, the backlog and any fixed deadline.
    pub allowed_seconds: Option<f64>,
    /// t_U with `workers` workers.
    pub update_seconds: f64,
}

/// The autoscaler's policy. It does no I/O and reads no clock.
#[derive(Clone, Debug)]
pub struct Policy {
    bounds: Bounds,
    deadline: Option<Duration>,
    scale_down_after: Duration,
    workers: usize,
    last_growth: Option<Duration>,
    /// Since when fewer workers would have done, and the most that were needed meanwhile.
    lull: Option<(Duration, usize)>,
}

impl Policy {
    /// A policy that starts from `workers` and shrinks after a lull of `scale_down_after`.
    pub fn new(
        bounds: Bounds,
        workers: usize,
        deadline: Option<Duration>,
        scale_down_after: Duration,
    ) -> Self {
        let workers = bounds.clamp(workers);
        Self { bounds, deadline, scale_down_after, workers, last_growth: None, lull: None }
    }

    /// Decides; call it about once a second.
    pub fn decide(&mut self, now: Duration, load: &Load) -> Decision {
        let allowed_seconds = self.allowed_seconds(load);
        let verdict = match allowed_seconds {
            Some(allowed) if load.source_seconds > 0.0 => self.resize(now, load, allowed),
            // A cluster that restarts large and hears nothing must still come down.
            None if self.workers > self.bounds.min => self.shrink(now, load, self.bounds.min),
            _ => Verdict::Measuring,
        };
        let update_seconds = update_seconds(load, self.workers);
        Decision { workers: self.workers, verdict, allowed_seconds, update_seconds }
    }

    fn allowed_seconds(&self, load: &Load) -> Option<f64> {
        let rate = 1.0 / load.interarrival_seconds? + waiting(load) as f64 / CATCH_UP_SECONDS;
        Some((1.0 / rate).min(self.deadline.map_or(f64::INFINITY, |fixed| fixed.as_secs_f64())))
    }

    fn resize(&mut self, now: Duration, load: &Load, allowed: f64) -> Verdict {
        let needed = workers_for(load, allowed * TARGET_UTILISATION);
        let wanted = self.bounds.clamp(needed);
        let overloaded = update_seconds(load, self.workers) > allowed * HIGH_UTILISATION;
        if wanted < self.workers && !overloaded {
            return self.shrink(now, load, wanted);
        }
        self.lull = None;
        if !overloaded {
            return Verdict::Steady;
        }
        if wanted > self.workers {
            let settle = if load.rebuilding { SETTLE_REBUILDING } else { SETTLE };
            if self.last_growth.is_some_and(|then| now < then + settle) {
                return Verdict::Settling;
            }
            // One burst says little, and each step shows what the next is worth.
            self.workers = wanted.min(self.workers * 4);
            self.last_growth = Some(now);
            return Verdict::ScaleUp;
        }
        if update_seconds(load, useful_workers(load).max(self.workers)) >= allowed {
            Verdict::Unreachable
        } else if needed > self.bounds.max {
            Verdict::AtMaximum
        } else {
            Verdict::Steady
        }
    }

    fn shrink(&mut self, now: Duration, load: &Load, wanted: usize) -> Verdict {
        let (since, most) = self.lull.get_or_insert((now, wanted));
        *most = wanted.max(*most);
        if now.saturating_sub(*since) < self.scale_down_after {
            return Verdict::Lull;
        }
        if waiting(load) > 0 {
            return Verdict::Backlog;
        }
        self.workers = *most;
        self.lull = None;
        Verdict::ScaleDown
    }
}

/// The backlog without the update in hand.
fn waiting(load: &Load) -> u64 {
    load.backlog.saturating_sub(1)
}

fn shared_out_seconds(load: &Load) -> f64 {
    load.source_seconds * load.sources as f64
}

fn update_seconds(load: &Load, workers: usize) -> f64 {
    shared_out_seconds(load) / workers as f64 + load.merge_seconds
}

/// The fewest workers that finish an update in `seconds`, or else all that are of use.
fn workers_for(load: &Load, seconds: f64) -> usize {
    let room = (seconds - load.merge_seconds).max(f64::MIN_POSITIVE);
    ((shared_out_seconds(load) / room).ceil() as usize).min(useful_workers(load))
}

/// More workers than this would have no range to hold, or next to no effect.
fn useful_workers(load: &Load) -> usize {
    let ranges = SourceRange::occupied(load.sources);
    let negligible = (load.merge_seconds * NEGLIGIBLE).max(f64::MIN_POSITIVE);
    ((shared_out_seconds(load) / negligible).ceil() as usize).min(ranges).max(1)
}

#[cfg(test)]
mod tests;
