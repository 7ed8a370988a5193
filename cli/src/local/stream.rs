//! `betwixt stream`: scores that follow a stream of updates.

use std::{
    io::{self, IsTerminal},
    path::PathBuf,
    sync::atomic::{AtomicU64, Ordering::Relaxed},
    time::{Duration, Instant},
};

use anyhow::Result;
use betwixt_analysis::{NamedTracker, Snapshot};
use betwixt_common::{
    NamedUpdate,
    read::{self, counted},
};
use betwixt_engine::{Progress, Store, StoreStats};
use clap::Args;
use indicatif::HumanBytes;

use super::{
    deadlines::Deadlines,
    feed::{Feed, Order},
};
use crate::{
    flags::{
        EngineFlags, GraphFlags, MeasureFlags, OutputFlags, WindowFlags, measure::note_absent_names,
    },
    interrupt, progress,
    terminal::note,
};

/// How many updates the engine is handed at once when only the final scores are wanted.
const BACKLOG: usize = 1 << 20;

const EXAMPLES: &str = "\
Examples:
  betwixt stream graph.txt --updates updates.txt --vertices scores.csv
  betwixt stream --updates messages.txt --window 7d
  printf '+ a b\\n+ b c\\n- a b\\n' | betwixt stream --updates - --json --top 1";

/// Keep the scores current, update by update
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Stream {
    /// The graph to start from [default: an empty one]
    #[arg(value_name = "GRAPH")]
    path: Option<PathBuf>,
    /// The updates, such as `+ a b` and `- a b`; `-` is standard input
    #[arg(long, value_name = "FILE")]
    updates: PathBuf,
    /// Read all the updates first, and replay them in the order of their times
    #[arg(long)]
    sort_by_time: bool,
    /// Report how many updates take longer than the gap to the next arrival, without waiting
    #[arg(long)]
    deadlines: bool,
    #[command(flatten)]
    output: OutputFlags,
    #[command(flatten)]
    graph: GraphFlags,
    #[command(flatten)]
    measure: MeasureFlags,
    #[command(flatten)]
    window: WindowFlags,
    #[command(flatten)]
    engine: EngineFlags,
}

/// The scores, with how many updates changed the graph and how long all of them took.
struct Run {
    named: NamedTracker,
    changes: u64,
    busy: Duration,
}

impl Stream {
    pub fn run(mut self) -> Result<()> {
        interrupt::stop_on_ctrl_c()?;
        let options = self.engine.start()?;
        if options.store != Store::Disk && options.data_dir.is_some() {
            note("--data-dir is ignored without --store disk");
        }
        let has_temporary_rows = options.store == Store::Disk && options.data_dir.is_none();
        let _scratch = has_temporary_rows.then(interrupt::gather_temporary_folders).transpose()?;
        self.output.files.check(&self.measure.inputs(self.path.iter().chain([&self.updates]))?)?;
        let measure = self.measure.read(&self.graph)?;
        let order = match self {
            Self { sort_by_time: true, .. } => Order::Sorted,
            Self { deadlines: true, .. } => Order::MustRise,
            _ if self.window.window.is_some() => Order::Timed,
            _ => Order::AsGiven,
        };
        let network = self.graph.load_for(self.path.as_deref(), &mut self.output.files)?;
        note_absent_names(&measure, &network.names);
        let mut feed = Feed::open(&self.updates, &self.graph.read_options()?, order)?;

        let started = Instant::now();
        let mut named = progress::show("Scoring", |progress| {
            NamedTracker::with_measure(network, measure, &options, progress)
        })?;
        if let Some(window) = self.window.window {
            named.set_window(window);
        }
        note(describe_store(named.tracker().stats(), options.store));
        let mut run = Run { named, changes: 0, busy: Duration::ZERO };
        self.publish(run.named.snapshot(), started.elapsed())?;

        let mut deadlines = self.deadlines.then(Deadlines::default);
        if self.output.print.json || self.deadlines {
            feed = self.follow(&mut run, feed, deadlines.as_mut())?;
        } else {
            catch_up(&mut run, &mut feed)?;
        }
        note(summary(&run, &feed));
        if options.store == Store::Disk && self.engine.data_dir.is_some() {
            run.named.checkpoint()?;
        }
        self.finish(&run)?;
        deadlines.map_or(Ok(()), |deadlines| deadlines.print(self.output.print.json))
    }

    /// Publishes every version. With deadlines each update is timed alone; otherwise the threads may
    /// score those that are waiting side by side.
    fn follow(
        &self,
        run: &mut Run,
        feed: Feed,
        mut deadlines: Option<&mut Deadlines>,
    ) -> Result<Feed> {
        let (done, total) = (AtomicU64::new(0), feed.total());
        let never_cancelled = Progress::default();
        let at_once = if deadlines.is_some() { 1 } else { usize::MAX };
        let mut apply = |updates: &[NamedUpdate]| {
            let (started, mut arrivals) =
                (Instant::now(), updates.iter().map(|update| update.time));
            let outcome = run.named.follow(updates, &never_cancelled, |snapshot, applied| {
                run.changes += u64::from(applied.changed);
                if let (Some(deadlines), Some(arrival)) =
                    (&mut deadlines, arrivals.next().flatten())
                {
                    deadlines.record(arrival, applied.took.as_secs_f64());
                }
                done.fetch_add(1, Relaxed);
                self.publish(snapshot, applied.took)
            });
            run.busy += started.elapsed();
            outcome.map_err(|error| match error.is::<betwixt_engine::Error>() {
                true => error.context(format!("update {}", run.named.tracker().version() + 1)),
                false => error,
            })
        };
        let work = || feed.each_waiting(|waiting| waiting.chunks(at_once).try_for_each(&mut apply));
        // Lines that scroll by on the terminal are progress enough.
        match total.filter(|_| !(self.output.print.json && io::stdout().is_terminal())) {
            Some(total) => progress::watch("Updating", || (done.load(Relaxed), total), work),
            // A pipe has no end to count down to, and someone may be typing into it.
            None => work(),
        }
    }

    fn publish(&self, snapshot: Snapshot, took: Duration) -> Result<()> {
        if !self.output.print.json {
            return Ok(());
        }
        let mut ranking = snapshot.ranking(self.output.print.top, self.output.normalize);
        ranking.seconds = Some(took.as_secs_f64());
        self.output.print.print(&ranking)
    }

    fn finish(&self, run: &Run) -> Result<()> {
        let ranking = run.named.ranking(self.output.count(), self.output.normalize);
        let network = self.output.files.graphml.as_ref().map(|_| run.named.to_network());
        match self.output.print.json {
            true => self.output.files.save(&ranking, network.as_ref()),
            false => self.output.emit(&ranking, network.as_ref()),
        }
    }
}

/// Applies all the updates by whatever way is fastest.
fn catch_up(run: &mut Run, feed: &mut Feed) -> Result<()> {
    loop {
        let mut backlog = run.named.backlog();
        while backlog.len() < BACKLOG
            && let Some(update) = feed.next()?
        {
            backlog.push(&update);
        }
        if backlog.is_empty() {
            return Ok(());
        }
        let started = Instant::now();
        let changes = progress::show("Updating", |progress| backlog.catch_up(progress))?;
        run.busy += started.elapsed();
        run.changes += changes as u64;
    }
}

fn describe_store(stats: StoreStats, asked: Store) -> String {
    let StoreStats { store, sources, rows, rows_reused, .. } = stats;
    let mut text = format!("store: {store}");
    if asked == Store::Auto {
        text += " (picked by auto)";
    }
    if store != Store::None && sources > 0 {
        let size = HumanBytes(stats.bytes_in_memory.max(stats.bytes_on_disk));
        text += &format!(", rows for {rows} of {sources} sources, {size}");
    }
    if rows_reused > 0 {
        text += &format!(", {rows_reused} reused");
    }
    text
}

fn summary(run: &Run, feed: &Feed) -> String {
    let (graph, version) = (run.named.tracker().graph(), run.named.tracker().version());
    let counts = format!(
        "{}: {} in {:.1?}, of which {} changed nothing; now {}, {}",
        feed.name(),
        counted(version as usize, "update", "updates"),
        run.busy,
        version - run.changes,
        counted(graph.vertex_count(), "vertex", "vertices"),
        counted(graph.edge_count(), "edge", "edges"),
    );
    let notes = feed.notes().into_iter().chain(read::similar_names(run.named.names()));
    notes.fold(counts, |text, note| format!("{text}; {note}"))
}
