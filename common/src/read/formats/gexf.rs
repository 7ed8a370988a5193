//! GEXF, Gephi's own format. A dynamic graph is read as everything that it ever holds.

use super::{
    attributes::Attributes,
    xml::{Dialect, Graph, Place},
};
use crate::read::{
    Result,
    error::{excerpt, refuse},
    vocabulary,
};

#[derive(Default)]
pub struct Gexf {
    /// Each edge attribute's title, by its id.
    titles: Attributes,
    defaults: Attributes,
    /// Whether the open `<attributes>` are those of edges.
    declares_edges: bool,
    last_title: String,
    /// The open edge's tag and values.
    edge: Option<(Attributes, Attributes)>,
}

impl Dialect for Gexf {
    const ROOT: &str = "gexf";

    fn open(&mut self, (name, parent): Place, tag: Attributes, graph: &mut Graph) -> Result<()> {
        let is_timed = ["start", "end", "startopen", "endopen", "timestamp"]
            .iter()
            .any(|time| tag.get(time).is_some());
        if is_timed && matches!(name, "node" | "edge" | "spell") {
            graph.builder.note("times ignored: every vertex and edge that ever exists is kept");
        }
        match (name, parent) {
            ("graph", "gexf") => {
                graph.elements.graph()?;
                graph.builder.directed = direction(tag.get("defaultedgetype"))?;
            }
            ("attributes", _) => self.declares_edges = tag.get("class") == Some("edge"),
            ("attribute", "attributes") if self.declares_edges => {
                let id = tag.required("id", "attribute")?;
                tag.get("title").unwrap_or(id).clone_into(&mut self.last_title);
                self.titles.set(id, &self.last_title)?;
            }
            ("node", _) => {
                let vertex = graph.node(&tag)?;
                graph.builder.label(vertex, tag.get("label").unwrap_or_default());
            }
            ("edge", _) if self.edge.is_some() => refuse!("this edge is inside another"),
            ("edge", _) => self.edge = Some((tag, self.defaults.clone())),
            ("attvalue", _) => {
                let Some((_, values)) = &mut self.edge else { return Ok(()) };
                let id = tag.get("for").or(tag.get("id")).unwrap_or_default();
                let title = self.titles.get(id).unwrap_or(id);
                if is_timed
                    && graph.builder.options.weighted
                    && title.eq_ignore_ascii_case("weight")
                {
                    graph.builder.note("of weights that change in time, the last listed is kept");
                }
                values.set(title, tag.get("value").unwrap_or_default())?;
            }
            _ => {}
        }
        Ok(())
    }

    fn close(&mut self, place: Place, text: &str, graph: &mut Graph) -> Result<()> {
        match place {
            ("default", "attribute") if self.declares_edges => {
                self.defaults.set(&self.last_title, text)
            }
            ("edge", _) => {
                let (tag, values) = self.edge.take().unwrap_or_default();
                graph.edge(&tag, values, direction(tag.get("type"))?.or(graph.builder.directed))
            }
            _ => Ok(()),
        }
    }
}

fn direction(word: Option<&str>) -> Result<Option<bool>> {
    match word.map(|word| (word, vocabulary::is_directed(word))) {
        None | Some(("mixed", _)) => Ok(None),
        Some((_, Some(directed))) => Ok(Some(directed)),
        Some((word, None)) => {
            refuse!("the edge type {} is not directed, undirected or mutual", excerpt(word))
        }
    }
}
