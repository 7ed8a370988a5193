//! `betwixt what-if`: whose scores some updates would change.

use std::{io::Write, path::PathBuf, time::Duration};

use anyhow::Result;
use betwixt_common::{read, write};
use clap::Args;

use super::{batcher::next_sendable, scores::ReadFlags, send::read_options, server::ServerFlags};
use crate::{
    flags::{graph::TableFlags, scaling::duration},
    progress, table,
    terminal::{self, note},
};

/// Try updates on a cluster without keeping them, and print who would gain and lose
#[derive(Args)]
#[command(
    after_help = "Example:\n  echo '- a b' | betwixt what-if - --server http://127.0.0.1:7070"
)]
pub struct WhatIf {
    /// The update file; `-` is standard input
    #[arg(value_name = "FILE")]
    path: PathBuf,
    /// How many of the largest changes to print, of vertices and of edges
    #[arg(long, value_name = "K", default_value_t = 10)]
    top: usize,
    /// Print one JSON line in place of the table
    #[arg(long)]
    json: bool,
    /// Give up after this long [default: 10m]
    #[arg(long, value_name = "TIME", value_parser = duration)]
    timeout: Option<Duration>,
    #[command(flatten)]
    read: ReadFlags,
    #[command(flatten)]
    server: ServerFlags,
    #[command(flatten)]
    table: TableFlags,
}

impl WhatIf {
    pub fn run(self) -> Result<()> {
        let (input, name) = read::open(&self.path)?;
        let server = self.server.connect()?;
        let options = read_options(&self.table, &server.overview()?, None)?;
        let (mut updates, mut body) = (read::updates(input, &name, &options), Vec::new());
        while let Some(update) = next_sendable(&mut updates, &name, false)? {
            write::update(&mut body, &update)?;
        }
        let mut query =
            vec![("top", self.top.to_string()), ("normalize", self.read.normalize.to_string())];
        query.extend(self.read.min_version.map(|version| ("min_version", version.to_string())));
        let changes =
            progress::watch("Trying", || (0, 0), || server.what_if(&query, &body, self.timeout))?;
        let notes = updates.notes();
        let of_server = changes.notes.iter().filter(|text| !notes.contains(text));
        notes.iter().chain(of_server).for_each(|text| note(format_args!("{name}: {text}")));

        let mut out = terminal::stdout();
        match self.json {
            true => writeln!(out, "{}", serde_json::to_string(&changes)?)?,
            false => table::print_changes(&mut out, &changes)?,
        }
        Ok(out.flush()?)
    }
}
