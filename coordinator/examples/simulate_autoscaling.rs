//! Drives the real estimator, policy and deadline accounting with a simulated cluster.
//!
//! `bench/autoscale.py` writes a scenario as JSON to standard input and reads one result per fleet.
//! The simulated cluster takes updates one at a time, each in `t_S·n/p + t_M`.

use std::{collections::VecDeque, error::Error, io, time::Duration};

use betwixt_common::Version;
use betwixt_coordinator::{
    autoscale::{Estimator, Policy},
    metrics::Deadlines,
};
use serde::{Deserialize, Serialize};

#[derive(Deserialize)]
struct Scenario {
    /// Seconds from the start, rising.
    arrivals: Vec<f64>,
    sources: usize,
    source_seconds: f64,
    merge_seconds: f64,
    deadline_seconds: Option<f64>,
    /// How long a new worker is paid for before it helps.
    start_seconds: f64,
    scale_down_seconds: f64,
    /// Each is `MIN..MAX`; a fixed size has equal bounds.
    fleets: Vec<String>,
}

#[derive(Default, Serialize)]
struct Report {
    missed: u64,
    delay_seconds: f64,
    p99_latency_seconds: f64,
    hours: f64,
    worker_hours: f64,
    most_workers: usize,
    resizes: usize,
}

fn main() -> Result<(), Box<dyn Error>> {
    let scenario: Scenario = serde_json::from_reader(io::stdin().lock())?;
    let deadline = scenario.deadline_seconds.map(Duration::try_from_secs_f64).transpose()?;
    let lull = Duration::try_from_secs_f64(scenario.scale_down_seconds)?;
    for fleet in &scenario.fleets {
        let policy = Policy::new(fleet.parse()?, 1, deadline, lull);
        let report = simulate(&scenario, policy, Deadlines::new(deadline));
        println!("{}", serde_json::to_string(&report)?);
    }
    Ok(())
}

fn simulate(scenario: &Scenario, mut policy: Policy, mut deadlines: Deadlines) -> Report {
    let Scenario { sources, source_seconds, merge_seconds, start_seconds, .. } = *scenario;
    let (mut estimator, mut report) = (Estimator::default(), Report::default());
    let first = policy.decide(Duration::ZERO, &estimator.load(Duration::ZERO, sources));
    // When each worker is ready, oldest first.
    let mut fleet = vec![0.0; first.workers];
    let mut arrivals: VecDeque<f64> = scenario.arrivals.iter().copied().collect();
    let (mut tick, mut waiting, mut latencies) = (1.0_f64, 0_u64, Vec::new());
    let mut version = Version(0);
    // When the update in hand is done, and how many sources each worker has.
    let mut in_hand: Option<(f64, usize)> = None;
    while !arrivals.is_empty() || in_hand.is_some() {
        let arrival = arrivals.front().copied().unwrap_or(f64::INFINITY);
        let now = tick.min(arrival).min(in_hand.map_or(f64::INFINITY, |(done, _)| done));
        let clock = Duration::from_secs_f64(now);
        if let Some((_, held)) = in_hand.take_if(|(done, _)| *done == now) {
            version = version.next();
            // Every worker takes as long, so one report stands for them all.
            estimator.computed(version, held, held, source_seconds * held as f64);
            estimator.published(clock, version, 1);
            for outcome in deadlines.published(clock, 1) {
                report.missed += u64::from(outcome.delay.is_some());
                report.delay_seconds += outcome.delay.unwrap_or_default().as_secs_f64();
                latencies.push(outcome.latency.as_secs_f64());
            }
        } else if now == arrival {
            arrivals.pop_front();
            estimator.arrived(clock, 1);
            deadlines.arrived(clock, 1);
            waiting += 1;
        } else {
            report.worker_hours += fleet.len() as f64 / 3600.0;
            let workers = policy.decide(clock, &estimator.load(clock, sources)).workers;
            report.resizes += usize::from(workers != fleet.len());
            report.most_workers = report.most_workers.max(workers);
            fleet.resize(workers, now + start_seconds);
            report.hours = now / 3600.0;
            tick += 1.0;
        }
        if in_hand.is_none() && waiting > 0 {
            let held = sources.div_ceil(fleet.partition_point(|&ready| ready <= now));
            in_hand = Some((now + source_seconds * held as f64 + merge_seconds, held));
            waiting -= 1;
        }
    }
    latencies.sort_by(f64::total_cmp);
    report.p99_latency_seconds = latencies.get(latencies.len() * 99 / 100).copied().unwrap_or(0.0);
    report
}
