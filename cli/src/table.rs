//! Scores, and changes in scores, as tables for people.

use std::io::{self, Write};

use betwixt_common::{
    what_if::{Changes, ScoreChange},
    write::{Ranking, printable},
};
use console::{Alignment, measure_text_width, pad_str};

/// Prints every vertex and edge of a ranking.
pub fn print(out: &mut impl Write, ranking: &Ranking) -> io::Result<()> {
    heading(out, &ranking.measure, &ranking.estimate)?;
    let vertices = ranking.vertices.iter().map(|row| (row.vertex.to_string(), [row.betweenness]));
    section(out, "vertex", ["betweenness"], vertices.collect())?;
    if ranking.edges.is_empty() {
        return Ok(());
    }
    let edges = ranking.edges.iter();
    let edges =
        edges.map(|row| (edge(&row.source, &row.target, ranking.directed), [row.betweenness]));
    writeln!(out)?;
    section(out, "edge", ["betweenness"], edges.collect())
}

/// Prints the answer to a what-if.
pub fn print_changes(out: &mut impl Write, changes: &Changes) -> io::Result<()> {
    writeln!(out, "Tried on version {}\n", changes.version)?;
    heading(out, &changes.measure, &changes.estimate)?;
    let row = |name: &str, score: ScoreChange| {
        let fate = if score.added {
            " (added)"
        } else if score.removed {
            " (removed)"
        } else {
            ""
        };
        (format!("{name}{fate}"), [score.betweenness, score.change])
    };
    let vertices = changes.vertices.iter().map(|it| row(&it.vertex, it.score));
    section(out, "vertex", ["betweenness", CHANGE], vertices.collect())?;
    let edges = changes.edges.iter();
    let edges = edges.map(|it| row(&edge(&it.source, &it.target, changes.directed), it.score));
    writeln!(out)?;
    section(out, "edge", ["betweenness", CHANGE], edges.collect())
}

/// The column whose numbers all show their sign.
const CHANGE: &str = "change";

fn heading(
    out: &mut impl Write,
    measure: &Option<String>,
    estimate: &Option<String>,
) -> io::Result<()> {
    if let Some(measure) = measure {
        writeln!(out, "Measure: {}\n", printable(measure))?;
    }
    estimate.iter().try_for_each(|estimate| writeln!(out, "Estimate: {}\n", printable(estimate)))
}

fn edge(source: &str, target: &str, directed: bool) -> String {
    format!("{source} {} {target}", if directed { "->" } else { "--" })
}

fn section<const N: usize>(
    out: &mut impl Write,
    heading: &str,
    columns: [&str; N],
    rows: Vec<(String, [f64; N])>,
) -> io::Result<()> {
    let largest = rows.iter().flat_map(|row| row.1).map(f64::abs).fold(0.0, f64::max);
    // Normalised scores are small, and need more places to tell them apart.
    let places = if largest <= 1.0 { 6 } else { 2 };
    // Light sources and targets give scores that six places would show as 0.
    let is_tiny = largest > 0.0 && largest < 1e-5;
    let shown = |(&number, column): (&f64, &str)| {
        let sign = if column == CHANGE && number > 0.0 { "+" } else { "" };
        if is_tiny { format!("{sign}{number:.3e}") } else { format!("{sign}{number:.places$}") }
    };
    let mut cells =
        vec![Vec::from_iter(["rank", heading].into_iter().chain(columns).map(String::from))];
    cells.extend(rows.iter().zip(1..).map(|((name, numbers), rank): (_, usize)| {
        let labels = [rank.to_string(), printable(name).into_owned()];
        labels.into_iter().chain(numbers.iter().zip(columns).map(shown)).collect()
    }));
    let width = |column: usize| cells.iter().map(|row| measure_text_width(&row[column])).max();
    let widths: Vec<_> = (0..N + 2).filter_map(width).collect();
    cells.iter().try_for_each(|row| {
        let padded =
            row.iter().zip(&widths).enumerate().map(|(column, (cell, &width))| match column {
                1 => pad_str(cell, width.min(60), Alignment::Left, None),
                _ => pad_str(cell, width, Alignment::Right, None),
            });
        writeln!(out, "{}", Vec::from_iter(padded).join("  "))
    })
}
