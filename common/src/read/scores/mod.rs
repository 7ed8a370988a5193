//! Files of scores, and the pairing of two of them by name.

mod rows;

use std::{collections::HashMap, io::Read, path::Path};

use super::{Error, Options, open, text::Text};

/// A vertex's name, or the names of an edge's ends.
type Key = (String, Option<String>);

/// The scores of named vertices, or of named edges.
#[derive(Clone, Debug)]
pub struct ScoreFile {
    name: String,
    /// Each score, with its line.
    scores: HashMap<Key, (f64, u64)>,
}

impl ScoreFile {
    /// Reads a file, or standard input for `-`.
    pub fn open(path: &Path) -> Result<Self, Error> {
        let (input, name) = open(path)?;
        Self::read(input, &name)
    }

    /// Reads scores. `name` appears in errors.
    pub fn read(input: impl Read, name: &str) -> Result<Self, Error> {
        let mut file = Self { name: name.to_owned(), scores: HashMap::new() };
        let mut input = Text::new(input, &Options::default());
        rows::read(&mut input, |key, score, line| file.add(key, score, line))
            .map_err(|error| error.in_file(name))?;
        match file.scores.is_empty() {
            true => Err(Error::new("it holds no scores").in_file(name)),
            false => Ok(file),
        }
    }

    /// Each item's score here and in `other`, in this file's order. Both files must score the same
    /// items; an edge may be written either way round unless a file has it both ways.
    pub fn paired_with(&self, other: &Self) -> Result<Vec<(f64, f64)>, Error> {
        let pairs = self.look_up_in(other)?;
        other.look_up_in(self)?;
        Ok(pairs)
    }

    fn look_up_in(&self, other: &Self) -> Result<Vec<(f64, f64)>, Error> {
        let mut rows: Vec<_> = self.scores.iter().collect();
        rows.sort_unstable_by_key(|(_, (_, line))| *line);
        let pair = |(key, &(score, line)): (&Key, &(f64, u64))| {
            let turned = || {
                let turned = (key.1.clone()?, Some(key.0.clone()));
                other.scores.get(&turned).filter(|_| !self.scores.contains_key(&turned))
            };
            let found = other.scores.get(key).or_else(turned).ok_or_else(|| {
                let cause = format!("{} has no score in {}", describe(key), other.name);
                Error::new(cause).at(line).in_file(&self.name)
            })?;
            Ok((score, found.0))
        };
        rows.into_iter().map(pair).collect()
    }

    fn add(&mut self, key: Key, score: f64, line: u64) -> Result<(), Error> {
        if let Some((_, first)) = self.scores.get(&key) {
            let cause = format!("{} already has a score, on line {first}", describe(&key));
            return Err(Error::new(cause).at(line));
        }
        self.scores.insert(key, (score, line));
        Ok(())
    }
}

fn describe(key: &Key) -> String {
    match key {
        (vertex, None) => format!("vertex {vertex:?}"),
        (source, Some(target)) => format!("the edge from {source:?} to {target:?}"),
    }
}
