//! `betwixt status`: the state of a cluster.

use std::{
    io::{self, Write},
    time::Duration,
};

use anyhow::Result;
use betwixt_common::write::printable;
use betwixt_coordinator::api::Overview;
use clap::Args;

use super::server::ServerFlags;
use crate::terminal;

/// Print a cluster's versions, backlog, workers and reducers
#[derive(Args)]
#[command(after_help = "Example:\n  betwixt status --server http://127.0.0.1:7070")]
pub struct Status {
    /// Print the server's JSON in place of the table
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    server: ServerFlags,
}

impl Status {
    pub fn run(self) -> Result<()> {
        let server = self.server.connect()?;
        let mut out = terminal::stdout();
        if self.json {
            let json: Box<serde_json::value::RawValue> = server.read(&["status"], &[], None)?;
            writeln!(out, "{json}")?;
        } else {
            print(&mut out, &server.overview()?)?;
        }
        Ok(out.flush()?)
    }
}

fn print(out: &mut impl Write, overview: &Overview) -> io::Result<()> {
    let Overview { status, report, kernel, estimate, .. } = overview;
    let mut row = |label: &str, text: String| writeln!(out, "{label:<10} {}", printable(&text));
    let state = if status.ready { "ready" } else { "not ready" };
    row("state", status.error.as_ref().map_or(state.into(), |error| format!("{state}: {error}")))?;
    let direction = if overview.directed { "directed" } else { "undirected" };
    let lengths = if overview.weighted { ", weighted" } else { "" };
    row(
        "graph",
        format!("{} vertices, {} edges, {direction}{lengths}", status.vertices, status.edges),
    )?;
    if let Some(measure) = &overview.measure {
        row("measure", measure.clone())?;
    }
    if let Some(window) = &overview.window {
        row("window", window.clone())?;
    }
    row("scores", format!("{}, by the {kernel} kernel", estimate.as_deref().unwrap_or("exact")))?;
    row("accepted", status.accepted.to_string())?;
    row("published", status.published.to_string())?;
    row("backlog", status.accepted.0.saturating_sub(status.published.0).to_string())?;
    row("late", format!("{} of {} updates", report.deadlines_missed, report.updates_published))?;
    let time =
        |seconds| format!("{:.1?}", Duration::try_from_secs_f64(seconds).unwrap_or_default());
    if let Some(interarrival) = report.load.interarrival_seconds {
        let [source, merge, gap] =
            [report.load.source_seconds, report.load.merge_seconds, interarrival].map(time);
        row("load", format!("{source} per source, {merge} to merge, {gap} between arrivals"))?;
    }
    if let Some(autoscaler) = &report.autoscaler {
        let (decision, bounds) = (autoscaler.decision, autoscaler.bounds);
        row("autoscaler", format!("{} of {bounds}: {}", decision.workers, autoscaler.reason))?;
        if let Some(allowed) = decision.allowed_seconds.map(time) {
            let takes = time(decision.update_seconds);
            row("", format!("an update takes {takes} and is allowed {allowed}"))?;
        }
        if let Some((keeps_up, is_in_time)) = decision.keeps_up.zip(decision.meets_deadline) {
            let [keeps_up, is_in_time] =
                [keeps_up, is_in_time].map(|it| if it { "yes" } else { "no" });
            row("", format!("keeps up: {keeps_up}; meets the deadline: {is_in_time}"))?;
        }
        if let Some(error) = &autoscaler.error {
            row("", error.clone())?;
        }
    }
    let work = match (status.recompute_ratio, status.dealing) {
        (Some(ratio), _) => format!(", computing from scratch, {:.0}% done", 100.0 * ratio),
        (None, true) => ", taking turns at versions".to_owned(),
        (None, false) => String::new(),
    };
    row("workers", format!("{} of {}{work}", status.workers.len(), status.desired_workers))?;
    for worker in &status.workers {
        let state = format!("{:?}", worker.state).to_lowercase();
        let share = format!("{} sources, {} rows", worker.sources, worker.rows);
        row("", format!("{}: {state}, {share}, version {}", worker.id, worker.version))?;
    }
    row("reducers", format!("{} of {}", status.reducers.len(), status.desired_reducers))?;
    for reducer in &status.reducers {
        let holds = reducer.version.map_or("no scores yet".into(), |at| format!("version {at}"));
        row("", format!("{}: slice {}, {holds}", reducer.id, reducer.slice))?;
    }
    status.spare_reducers.iter().try_for_each(|id| row("", format!("{id}: spare")))?;
    Ok(())
}
