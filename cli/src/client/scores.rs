//! `betwixt top` and `betwixt export`: a cluster's published scores.

use std::{
    io::{self, BufRead, BufReader, IsTerminal, Write},
    path::PathBuf,
    thread::sleep,
    time::Duration,
};

use anyhow::Result;
use betwixt_common::{
    Network, Scale, Version,
    write::{EdgeScore, Ranking, VertexScore},
};
use betwixt_coordinator::api::ScoredGraph;
use clap::Args;

use super::server::{Server, ServerFlags};
use crate::{
    flags::output::{FileFlags, PrintFlags},
    interrupt,
    terminal::{self, note},
};

const RECONNECT_PAUSE: Duration = Duration::from_millis(200);
const CLEAR_SCREEN: &str = "\x1b[H\x1b[J";

/// Which scores to read.
#[derive(Args)]
pub(super) struct ReadFlags {
    /// Divide by the number of pairs, as NetworkX does
    #[arg(long)]
    pub normalize: bool,
    /// Wait until this version is published
    #[arg(long, value_name = "N")]
    pub min_version: Option<u64>,
}

/// Print a cluster's highest vertices and edges
#[derive(Args)]
#[command(after_help = "Example:\n  betwixt top --server http://127.0.0.1:7070 --top 5 --watch")]
pub struct Top {
    /// Print them again as versions are published, until interrupted
    #[arg(long)]
    watch: bool,
    #[command(flatten)]
    read: ReadFlags,
    #[command(flatten)]
    print: PrintFlags,
    #[command(flatten)]
    server: ServerFlags,
}

impl Top {
    pub fn run(self) -> Result<()> {
        let server = self.server.connect()?;
        let version = self.read.min_version.map(Version);
        if self.watch {
            return self.follow(&server, version);
        }
        self.show(&server.scores(Some(self.print.top), self.read.normalize, version)?)
    }

    fn follow(&self, server: &Server, mut wanted: Option<Version>) -> Result<()> {
        let query =
            [("top", self.print.top.to_string()), ("normalize", self.read.normalize.to_string())];
        loop {
            for line in BufReader::new(server.watch(&query, wanted)?).lines().map_while(Result::ok)
            {
                if let Some(data) = line.strip_prefix("data:") {
                    let leaders = server.ranking(data.as_bytes())?;
                    wanted = Some(Version(leaders.version).next());
                    self.show(&leaders)?;
                }
            }
            sleep(RECONNECT_PAUSE);
        }
    }

    fn show(&self, leaders: &Ranking) -> Result<()> {
        if !self.print.json {
            let start = match (self.watch, io::stdout().is_terminal()) {
                (true, true) => CLEAR_SCREEN,
                (true, false) => "\n",
                (false, _) => "",
            };
            let mut out = terminal::stdout();
            writeln!(out, "{start}Version {}\n", leaders.version)?;
            out.flush()?;
        }
        self.print.print(leaders)
    }
}

/// Save all of a cluster's scores, from one version; without a file, print the vertices as CSV
#[derive(Args)]
#[command(after_help = "Example:\n  betwixt export --vertices vertices.csv --edges edges.csv")]
pub struct Export {
    #[command(flatten)]
    read: ReadFlags,
    #[command(flatten)]
    files: FileFlags,
    #[command(flatten)]
    server: ServerFlags,
}

impl Export {
    pub fn run(mut self) -> Result<()> {
        interrupt::stop_on_ctrl_c()?;
        if self.files.paths().next().is_none() {
            self.files.vertices = Some(PathBuf::from("-"));
        }
        self.files.check(&[])?;
        let server = self.server.connect()?;
        let version = self.read.min_version.map(Version);
        if self.files.graphml.is_none() {
            return self.save(&server.scores(None, self.read.normalize, version)?, None);
        }
        // GraphML holds lengths too, and they must be those of the same version.
        let published: ScoredGraph = server.read(&["graph"], &[], version)?;
        let network = super::audit::network(&published)?;
        self.save(&ranking(published, &network, self.read.normalize), Some(&network))
    }

    fn save(&self, ranking: &Ranking, network: Option<&Network>) -> Result<()> {
        self.files.save(ranking, network)?;
        let Ranking { version, vertices, edges, .. } = ranking;
        note(format_args!("version {version}: {} vertices, {} edges", vertices.len(), edges.len()));
        Ok(())
    }
}

fn ranking<'a>(published: ScoredGraph<'a>, network: &Network, normalize: bool) -> Ranking<'a> {
    // The server has already cleared residue and scaled a sample up; only the normaliser is left.
    let (graph, outline) = (&network.graph, published.counted.outline());
    let (per_vertex, per_edge) =
        Scale::of(graph.kind(), graph.vertex_count(), normalize, outline, None).normalisers();
    let mut ranking = Ranking::default();
    (ranking.version, ranking.directed) = (published.version.0, published.directed);
    (ranking.estimate, ranking.measure) = (published.estimate, published.measure);
    ranking.vertices.extend(published.vertices.into_iter().map(|item| VertexScore {
        vertex: item.vertex,
        betweenness: item.betweenness * per_vertex,
    }));
    ranking.edges.extend(published.edges.into_iter().map(|item| EdgeScore {
        source: item.source,
        target: item.target,
        betweenness: item.betweenness * per_edge,
    }));
    ranking.vertices.sort_by(|a, b| b.betweenness.total_cmp(&a.betweenness));
    ranking.edges.sort_by(|a, b| b.betweenness.total_cmp(&a.betweenness));
    ranking
}
