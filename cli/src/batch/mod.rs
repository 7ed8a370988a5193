//! The batch form: a mapper and a reducer that keep to Hadoop Streaming's conventions.
//!
//! Both write lines `KEY<tab>SCORE`. A key is a JSON array of one name for a vertex and two for an
//! edge, so it never holds a tab or a line break.

mod map;
mod reduce;

use std::io::{self, BufRead};

use anyhow::{Context, Result};
pub use map::Map;
pub use reduce::Reduce;

/// Hands over each line of standard input that is not blank, and puts its number on any error.
fn each_line(mut take: impl FnMut(&str) -> Result<()>) -> Result<()> {
    for (number, line) in (1_u64..).zip(io::stdin().lock().lines()) {
        let taken = line.map_err(Into::into).and_then(|line| {
            match line.trim_start_matches('\u{feff}').trim_end() {
                "" => Ok(()),
                line => take(line),
            }
        });
        taken.with_context(|| format!("standard input, line {number}"))?;
    }
    Ok(())
}
