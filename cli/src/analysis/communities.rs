//! `betwixt communities`: Girvan-Newman communities, and their hierarchy.

use std::{
    io::{self, Write},
    num::NonZeroUsize,
    path::{Path, PathBuf},
};

use anyhow::{Result, ensure};
use betwixt_common::{Names, Network, VertexId, write::csv_field};
use betwixt_engine::{Hierarchy, Store, Until, girvan_newman};
use clap::Args;
use serde_json::json;

use crate::{
    flags::{
        EngineFlags, GraphFlags,
        output::{check_paths, is_stdout, save},
    },
    interrupt, progress,
    terminal::note,
};

/// Find communities by removing the edges of highest betweenness (Girvan-Newman)
///
/// Prints CSV `vertex,community`. Among edges that tie, the one whose ends' names come first is
/// removed: whole numbers by value, then other names by their bytes.
#[derive(Args)]
#[command(after_help = "Example:\n  betwixt communities graph.txt --count 4 > communities.csv")]
pub struct Communities {
    /// The graph file; `-` is standard input
    #[arg(value_name = "GRAPH")]
    path: PathBuf,
    /// Stop at K communities [default: the division with the best modularity]
    #[arg(long, value_name = "K")]
    count: Option<NonZeroUsize>,
    /// Go on until every vertex is alone, and save every split as CSV; `-` prints them
    #[arg(long, value_name = "FILE")]
    hierarchy: Option<PathBuf>,
    /// Print one JSON line in place of the CSV
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    graph: GraphFlags,
    #[command(flatten)]
    engine: EngineFlags,
}

impl Communities {
    pub fn run(self) -> Result<()> {
        interrupt::stop_on_ctrl_c()?;
        let options = self.engine.start()?;
        ensure!(options.sample.is_none(), "communities needs exact scores; leave out --sample");
        if options.data_dir.is_some() {
            note("communities keeps no rows for a later run, so --data-dir is ignored");
        }
        check_paths(self.hierarchy.as_deref(), &[&self.path])?;
        let has_temporary_rows = options.store == Store::Disk;
        let _scratch = has_temporary_rows.then(interrupt::gather_temporary_folders).transpose()?;
        let Network { graph, names } = self.graph.read(&self.path)?;
        let (wanted, vertices) = (self.count.map(NonZeroUsize::get), graph.vertex_count());
        if let Some(count) = wanted {
            ensure!(count <= vertices, "{vertices} vertices cannot form {count} communities");
        }
        let mut order: Vec<_> = graph.vertices().collect();
        order.sort_by_cached_key(|&vertex| sort_key(name(&names, vertex)));
        let until = match self.hierarchy {
            Some(_) => Until::End,
            None => wanted.map_or(Until::BestModularity, Until::Count),
        };
        let hierarchy = progress::show("Dividing", |progress| {
            girvan_newman(&graph, &order, until, &options, progress)
        })?;

        let components = hierarchy.components().len();
        if wanted.is_some_and(|count| count < components) {
            note(format_args!("the graph has {components} components before any edge is removed"));
        }
        let count = wanted.unwrap_or(hierarchy.best_count()).max(components);
        let (membership, modularity) = (hierarchy.membership(count), hierarchy.modularity(count));
        note(format_args!("communities: {count}, modularity: {modularity:.4}"));
        if let Some(path) = &self.hierarchy {
            save(path, |out| write_hierarchy(out, &hierarchy, &names))?;
            if is_stdout(path) {
                return Ok(());
            }
        }
        let mut rows =
            order.iter().map(|&vertex| (name(&names, vertex), membership[vertex.index()]));
        save(Path::new("-"), |out| {
            if self.json {
                let row = |(vertex, community)| json!({"vertex": vertex, "community": community});
                let vertices: Vec<_> = rows.map(row).collect();
                let line =
                    json!({"communities": count, "modularity": modularity, "vertices": vertices});
                return writeln!(out, "{line}");
            }
            writeln!(out, "vertex,community")?;
            rows.try_for_each(|(vertex, community)| {
                writeln!(out, "{},{community}", csv_field(vertex))
            })
        })
    }
}

fn name(names: &Names, vertex: VertexId) -> &str {
    names.name(vertex).expect("every vertex has a name")
}

/// Whole numbers by value, then other names by their bytes.
fn sort_key(name: &str) -> (bool, Option<i128>, &str) {
    let number = name.parse().ok();
    (number.is_none(), number, name)
}

/// One row for each vertex at the start, and one each time that it moves to a new community.
fn write_hierarchy(out: &mut dyn Write, hierarchy: &Hierarchy, names: &Names) -> io::Result<()> {
    writeln!(out, "communities,modularity,vertex,community,parent")?;
    let mut rows = |count: usize, members: &[VertexId], community: usize, parent: &str| {
        let modularity = hierarchy.modularity(count);
        members.iter().try_for_each(|&vertex| {
            let vertex = csv_field(name(names, vertex));
            writeln!(out, "{count},{modularity:?},{vertex},{community},{parent}")
        })
    };
    for (community, members) in hierarchy.components().iter().enumerate() {
        rows(hierarchy.components().len(), members, community, "")?;
    }
    hierarchy.splits().iter().try_for_each(|split| {
        rows(split.community + 1, &split.members, split.community, &split.parent.to_string())
    })
}
