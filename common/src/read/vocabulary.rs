//! The words by which files name their columns, attributes and operations.

use super::{
    Column, Result,
    error::{excerpt, refuse},
};
use crate::Operation;

/// Names for the two ends of an edge, the surest first.
pub const ENDS: &[(&str, &str)] = &[
    ("source", "target"),
    ("source", "destination"),
    ("source", "dest"),
    ("src", "dst"),
    ("src", "dest"),
    ("src", "tgt"),
    ("src", "trg"),
    ("src", "target"),
    ("from", "to"),
    ("origin", "destination"),
    ("origin", "dest"),
    ("sender", "receiver"),
    ("sender", "recipient"),
    ("start", "end"),
    ("quelle", "ziel"),
    ("von", "nach"),
    ("source", "cible"),
    ("origen", "destino"),
];

/// A column's name without case, punctuation, unit or type: `:START_ID(Person)` is `startid`.
pub fn key(name: &str) -> String {
    let name = name.trim_start_matches(':').split([':', '(', '[']).next().unwrap_or_default();
    name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// A key without the words that only say that it is a vertex: `fromnodeid` is `from`.
pub fn stem(key: &str) -> &str {
    ["id", "name", "label", "node", "vertex"].iter().fold(key, |key, filler| {
        let rest = key.strip_suffix(filler).or_else(|| key.strip_prefix(filler));
        rest.filter(|rest| !rest.is_empty()).unwrap_or(key)
    })
}

pub fn names_length(key: &str) -> bool {
    ["weight", "weights", "length", "distance", "cost"].iter().any(|word| key.ends_with(word))
        || ["weight", "length", "distance"]
            .iter()
            .any(|word| key.starts_with(word) && key != "weighted")
        || ["value", "w", "dist", "len", "gewicht", "poids", "peso"].contains(&key)
}

pub fn names_time(key: &str) -> bool {
    ["time", "timestamp", "datetime", "date", "t", "ts", "unixts", "unixtime", "epoch", "createdat"]
        .contains(&key)
}

pub fn names_operation(key: &str) -> bool {
    ["op", "operation", "action"].contains(&key)
}

/// Whether a name is used for the operation, and for other things too.
pub fn may_name_operation(key: &str) -> bool {
    ["type", "kind", "event", "change"].contains(&key)
}

/// Whether a column numbers or describes the rows, as those of pandas and Gephi do.
pub fn names_bookkeeping(key: &str) -> bool {
    ["", "id", "edgeid", "index", "unnamed", "key", "label", "type"].contains(&key)
}

pub fn operation(word: &str) -> Option<Operation> {
    let is_any = |words: &[&str]| words.iter().any(|known| known.eq_ignore_ascii_case(word));
    // A spreadsheet keeps a sign from starting a formula with an apostrophe.
    if is_any(&["+", "'+", "add", "added", "insert", "create"]) {
        Some(Operation::Add)
    } else if is_any(&["-", "'-", "remove", "removed", "delete", "deleted", "del"]) {
        Some(Operation::Remove)
    } else {
        None
    }
}

/// Whether Gephi's word for the type of an edge means that it is directed.
pub fn is_directed(word: &str) -> Option<bool> {
    let known = [("directed", true), ("undirected", false), ("mutual", false)];
    known.iter().find(|(name, _)| name.eq_ignore_ascii_case(word)).map(|known| known.1)
}

/// The position of the column that a flag names.
pub fn find(column: &Column, names: &[&str]) -> Option<usize> {
    match column {
        Column::Number(number) => number.checked_sub(1),
        Column::Name(wanted) => {
            let exact = names.iter().position(|name| name == wanted);
            exact.or_else(|| {
                let wanted = key(wanted);
                names.iter().position(|name| !wanted.is_empty() && key(name) == wanted)
            })
        }
    }
}

/// The position of the only name that stands for a length.
pub fn find_length<'a>(names: impl Iterator<Item = (usize, &'a str)>) -> Result<Option<usize>> {
    let mut lengths = names.filter(|(_, name)| names_length(&key(name)));
    match (lengths.next(), lengths.next()) {
        (Some((_, one)), Some((_, other))) => Err(two_lengths(one, other)),
        (only, _) => Ok(only.map(|(position, _)| position)),
    }
}

pub fn two_lengths(one: &str, other: &str) -> super::Error {
    let (one, other) = (excerpt(one), excerpt(other));
    super::Error::new(format!("{one} or {other} could be the length; choose with --weight-column"))
}

pub fn unnamed_length<T>(candidate: &str) -> Result<T> {
    refuse!(
        "nothing is called weight, length, distance or cost; if {} is the length, name it with \
         --weight-column",
        excerpt(candidate)
    )
}
