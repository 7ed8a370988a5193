//! Telling a graph's format from its first lines and its name.

use std::collections::BTreeSet;

use super::{Format, Result, error::refuse};

/// The format of a file that starts with `head`, which may be the whole of it. Any table is an
/// [`Format::EdgeList`] until its reader has found the delimiter.
pub fn format(head: &str, is_whole: bool, name: &str) -> Result<Format> {
    let head = head.trim_start().to_ascii_lowercase();
    let name = name.to_ascii_lowercase();
    let extension = name.trim_end_matches(".gz").rsplit_once('.').map_or("", |(_, end)| end);
    let lines = || {
        let lines = head.lines().map(str::trim);
        lines.filter(|line| !line.is_empty() && !line.starts_with(['#', '%']))
    };
    let words: Vec<_> = lines().flat_map(str::split_whitespace).take(3).collect();
    let first = words.first().copied().unwrap_or_default();

    if ["<?xml", "<!", "<graphml", "<gexf", "<html"].iter().any(|start| head.starts_with(start)) {
        let is_gexf = head.contains("<gexf") || extension == "gexf" && !head.contains("<graphml");
        return Ok(if is_gexf { Format::Gexf } else { Format::GraphMl });
    }
    if head.starts_with('%') && head.trim_start_matches(['%', ' ']).starts_with("matrixmarket") {
        return Ok(Format::MatrixMarket);
    }
    if first == "*network" || first.starts_with("*vertices") {
        return Ok(Format::Pajek);
    }
    if is_gml(lines()) {
        return Ok(Format::Gml);
    }
    if is_dimacs(lines()) {
        return Ok(Format::Dimacs);
    }
    if matches!(first, "graph" | "digraph" | "strict") && words.iter().any(|w| w.ends_with('{')) {
        refuse!("this is Graphviz DOT, which is not supported; convert it with gv2gml");
    }
    Ok(match extension {
        "tgf" => refuse!("the Trivial Graph Format is not supported; save the graph as GraphML"),
        "graph" | "metis" | "chaco" if words.iter().all(|word| is_count(word)) => Format::Metis,
        _ if is_metis(&head, is_whole) => Format::Metis,
        "graphml" if first.starts_with('<') => Format::GraphMl,
        "gexf" if first.starts_with('<') => Format::Gexf,
        "gml" => Format::Gml,
        _ => Format::EdgeList,
    })
}

fn is_count(word: &str) -> bool {
    word.bytes().all(|byte| byte.is_ascii_digit())
}

fn is_gml<'a>(lines: impl Iterator<Item = &'a str>) -> bool {
    let is_preface = |line: &&str| {
        ["creator", "version", "comment"].iter().any(|key| line.starts_with(key))
            && !line.contains('[')
    };
    let start: String =
        lines.skip_while(is_preface).take(2).flat_map(str::split_whitespace).collect();
    start.starts_with("graph[") || start.starts_with("creator\"") && start.contains("graph[")
}

fn is_dimacs<'a>(lines: impl Iterator<Item = &'a str>) -> bool {
    let mut lines = lines.map(|line| line.split_whitespace().take(5).collect::<Vec<_>>());
    lines.find(|words| !words[0].starts_with('c')).is_some_and(|words| match words[..] {
        ["p", problem, vertices, edges] => {
            ["sp", "edge", "edges", "col", "max", "min", "asn", "tw", "td", "ds"].contains(&problem)
                && is_count(vertices)
                && is_count(edges)
        }
        _ => false,
    })
}

/// Lists of whole numbers, too uneven for a table, and as many as the first line announces.
fn is_metis(head: &str, is_whole: bool) -> bool {
    let mut lines = head.lines().filter(|line| !line.starts_with('%'));
    let header: Vec<_> = lines.next().unwrap_or_default().split_whitespace().collect();
    let Some(Ok(vertices)) = header.first().map(|word| word.parse::<usize>()) else { return false };
    let widths: Vec<_> = lines.clone().map(|line| line.split_whitespace().count()).collect();
    let lists = widths.iter().filter(|&&width| width > 0);
    (2..=4).contains(&header.len())
        && lists.clone().collect::<BTreeSet<_>>().len() >= 3
        && lists.count() <= vertices
        && (!is_whole || vertices <= widths.len())
        && lines.flat_map(str::split_whitespace).all(is_count)
}
