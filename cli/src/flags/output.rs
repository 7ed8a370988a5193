//! The flags that say which scores to print and where to save them.

use std::{
    io::{self, Write},
    path::{Path, PathBuf},
};

use anyhow::{Context, Result, ensure};
use betwixt_common::{
    Network,
    write::{self, GraphMlDocument, Ranking},
};
use clap::Args;

use crate::{interrupt, table, terminal};

/// Everything about output.
#[derive(Args, Clone, Debug)]
#[command(next_help_heading = "Output")]
pub struct OutputFlags {
    /// Divide by the number of pairs, as NetworkX does
    #[arg(long)]
    pub normalize: bool,
    #[command(flatten)]
    pub print: PrintFlags,
    #[command(flatten)]
    pub files: FileFlags,
}

/// What goes to standard output.
#[derive(Args, Clone, Debug)]
#[command(next_help_heading = "Output")]
pub struct PrintFlags {
    /// How many of the highest vertices and edges to print
    #[arg(long, value_name = "K", default_value_t = 10)]
    pub top: usize,
    /// Print JSON, one line for each result, in place of the table
    #[arg(long)]
    pub json: bool,
}

/// The files that take all the scores.
#[derive(Args, Clone, Debug, Default)]
#[command(next_help_heading = "Output")]
pub struct FileFlags {
    /// Save every vertex's score as CSV, or as JSON if FILE ends in .json or .jsonl; `-` prints them
    #[arg(long, value_name = "FILE")]
    pub vertices: Option<PathBuf>,
    /// Save every edge's score, likewise
    #[arg(long, value_name = "FILE")]
    pub edges: Option<PathBuf>,
    /// Save the graph as GraphML, with the scores as attributes; `compute` and `stream` keep the
    /// attributes of a GraphML input
    #[arg(long, value_name = "FILE")]
    pub graphml: Option<PathBuf>,
    /// The input, if it is GraphML and is to be written again.
    #[arg(skip)]
    pub document: Option<GraphMlDocument>,
}

/// The form that the name of an output asks for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Syntax {
    /// CSV, or the lines of an edge list or an update file.
    Rows,
    Json,
    JsonLines,
}

impl Syntax {
    pub fn of(path: &Path) -> Self {
        match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
            Some("json") => Self::Json,
            Some("jsonl" | "ndjson") => Self::JsonLines,
            _ => Self::Rows,
        }
    }
}

impl OutputFlags {
    /// How many vertices and edges a ranking must hold for [`emit`](Self::emit).
    pub fn count(&self) -> usize {
        if self.files.paths().next().is_some() { usize::MAX } else { self.print.top }
    }

    /// Saves the files, then prints the leaders unless a file went to standard output.
    pub fn emit(&self, ranking: &Ranking, network: Option<&Network>) -> Result<()> {
        self.files.save(ranking, network)?;
        if self.files.paths().any(is_stdout) { Ok(()) } else { self.print.print(ranking) }
    }
}

impl PrintFlags {
    /// Prints and flushes the top of a ranking.
    pub fn print(&self, ranking: &Ranking) -> Result<()> {
        let top = ranking.top(self.top);
        save(Path::new("-"), |mut out| {
            if !self.json {
                return table::print(&mut out, &top);
            }
            serde_json::to_writer(&mut out, &top)?;
            writeln!(out)
        })
    }
}

impl FileFlags {
    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        [&self.vertices, &self.edges, &self.graphml].into_iter().filter_map(Option::as_deref)
    }

    /// Refuses paths that cannot be written, or that would overwrite an input or each other. Call
    /// it before the work starts.
    pub fn check(&self, inputs: &[&Path]) -> Result<()> {
        check_paths(self.paths(), inputs)
    }

    /// Saves a full ranking. The network, when at hand, gives GraphML its lengths.
    pub fn save(&self, ranking: &Ranking, network: Option<&Network>) -> Result<()> {
        if let Some(path) = &self.vertices {
            save(path, |mut out| match Syntax::of(path) {
                Syntax::Rows => ranking.vertices_csv(&mut out),
                Syntax::Json => ranking.vertices_json(&mut out),
                Syntax::JsonLines => ranking.vertices_json_lines(&mut out),
            })?;
        }
        if let Some(path) = &self.edges {
            save(path, |mut out| match Syntax::of(path) {
                Syntax::Rows => ranking.edges_csv(&mut out),
                Syntax::Json => ranking.edges_json(&mut out),
                Syntax::JsonLines => ranking.edges_json_lines(&mut out),
            })?;
        }
        if let Some(path) = &self.graphml {
            save(path, |mut out| match self.document.as_ref().zip(network) {
                Some((document, network)) => document.write(&mut out, ranking, network),
                None => write::graphml(&mut out, ranking, network),
            })?;
        }
        if let Some(estimate) = &ranking.estimate {
            for path in self.paths() {
                terminal::note(format_args!("{} holds an estimate: {estimate}", path.display()));
            }
        }
        Ok(())
    }
}

/// See [`FileFlags::check`].
pub fn check_paths<'a>(
    outputs: impl IntoIterator<Item = &'a Path>,
    inputs: &[&Path],
) -> Result<()> {
    let identity = |path: &Path| path.canonicalize().or_else(|_| std::path::absolute(path)).ok();
    let mut taken: Vec<_> = inputs.iter().map(|path| identity(path)).collect();
    for path in outputs.into_iter().filter(|path| !is_stdout(path)) {
        interrupt::check_file(path).with_context(|| cannot_write(path))?;
        let is_device = path.exists() && !path.is_file();
        let is_free = is_device || !taken.contains(&identity(path));
        ensure!(is_free, "{}: it is also an input or another output", cannot_write(path));
        taken.push(identity(path));
    }
    Ok(())
}

/// Writes a file whole or not at all, or standard output for `-`.
pub fn save(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let written = if is_stdout(path) {
        let mut out = terminal::stdout();
        write(&mut out).and_then(|()| out.flush())
    } else {
        interrupt::create_file(path)
            .and_then(|mut file| write(&mut file).and_then(|()| file.commit()))
    };
    written.with_context(|| cannot_write(path))
}

pub fn is_stdout(path: &Path) -> bool {
    path == Path::new("-") || path == Path::new("/dev/stdout")
}

fn cannot_write(path: &Path) -> String {
    match is_stdout(path) {
        true => "cannot write to standard output".to_owned(),
        false => format!("cannot write {}", path.display()),
    }
}
