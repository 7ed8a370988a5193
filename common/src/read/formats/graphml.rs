//! GraphML, as NetworkX, igraph, Gephi, Neo4j and yEd write it. Nested graphs are flattened.

use super::{
    attributes::Attributes,
    xml::{Dialect, Graph, Place},
};
use crate::read::{
    Result,
    error::{excerpt, refuse},
};

#[derive(Default)]
pub struct GraphMl {
    /// Each key's name, by its id.
    key_names: Attributes,
    edge_defaults: Attributes,
    /// The open `<key>` or `<data>`: its name, and whether it may apply to edges.
    key: Option<(String, bool)>,
    /// The open nodes and edges, each with the attributes of its tag and its data.
    open: Vec<(Attributes, Attributes)>,
    /// The default direction of each open graph.
    graphs: Vec<Option<bool>>,
}

impl Dialect for GraphMl {
    const ROOT: &str = "graphml";

    fn open(&mut self, (name, parent): Place, tag: Attributes, graph: &mut Graph) -> Result<()> {
        match (name, parent) {
            ("key", "graphml") => {
                let id = tag.required("id", "key")?;
                let name = tag.get("attr.name").unwrap_or(id);
                self.key_names.set(id, name)?;
                self.key =
                    Some((name.to_owned(), matches!(tag.get("for"), None | Some("edge" | "all"))));
            }
            ("data", "node" | "edge") => {
                let id = tag.required("key", "data")?;
                self.key = Some((self.key_names.get(id).unwrap_or(id).to_owned(), false));
            }
            ("graph", "graphml" | "node" | "edge") => {
                let directed = match tag.get("edgedefault") {
                    None => self.graphs.last().copied().flatten(),
                    Some("directed") => Some(true),
                    Some("undirected") => Some(false),
                    Some(other) => {
                        refuse!("edgedefault is {}, not directed or undirected", excerpt(other))
                    }
                };
                if parent != "graphml" {
                    graph.builder.note("nested graphs flattened");
                } else {
                    graph.elements.graph()?;
                    graph.builder.directed = directed;
                }
                self.graphs.push(directed);
            }
            ("node", "graph") => {
                graph.node(&tag)?;
                self.open.push((tag, Attributes::default()));
            }
            ("edge", "graph") => self.open.push((tag, self.edge_defaults.clone())),
            ("hyperedge", "graph") => refuse!("hyperedges are not supported"),
            ("node" | "edge", "graphml" | "node" | "edge") => {
                refuse!("this {name} is outside a <graph>")
            }
            _ => {}
        }
        Ok(())
    }

    fn close(&mut self, (name, parent): Place, text: &str, graph: &mut Graph) -> Result<()> {
        match (name, parent, &self.key, self.open.last_mut()) {
            ("default", "key", Some((key, true)), _) => self.edge_defaults.set(key, text)?,
            ("data", "node" | "edge", Some((key, _)), Some((_, data))) => data.set(key, text)?,
            // yEd keeps a label inside its drawing, at times with more elements after the text.
            ("NodeLabel", _, _, Some((_, data))) if !text.trim().is_empty() => {
                data.set("label", text)?
            }
            ("graph", "graphml" | "node" | "edge", ..) => drop(self.graphs.pop()),
            ("node", "graph", ..) => {
                let (tag, data) = self.open.pop().unwrap_or_default();
                let vertex = graph.builder.ids.intern(tag.required("id", "node")?);
                graph.builder.label(
                    vertex,
                    data.get("label").or(data.get("name")).unwrap_or_default().trim(),
                );
            }
            ("edge", "graph", ..) => {
                let (tag, data) = self.open.pop().unwrap_or_default();
                let directed = match tag.get("directed") {
                    None => self.graphs.last().copied().flatten(),
                    Some("true" | "1") => Some(true),
                    Some("false" | "0") => Some(false),
                    Some(other) => refuse!("directed is {}, not true or false", excerpt(other)),
                };
                graph.edge(&tag, data, directed)?;
            }
            _ => {}
        }
        Ok(())
    }
}
