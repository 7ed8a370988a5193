//! A sliding window: an edge expires once its latest addition is a window or more older than the
//! newest time seen.
//!
//! Times are whole microseconds, so that the bound is exact. An update acts as if it came just after
//! the expiries that its time causes. Only their joint effect is carried out, so an edge that would
//! expire and return in one update is simply kept.

use std::{collections::BTreeSet, fmt, str::FromStr, sync::Arc};

use crate::{
    EdgeId, Graph, NamedMeasure, NamedUpdate, Names, Operation, Step, Update, VertexId,
    WeightedUpdate,
};

/// The units of a window, largest first, in microseconds.
const UNITS: [(&str, i64); 5] = [
    ("d", 86_400_000_000),
    ("h", 3_600_000_000),
    ("m", 60_000_000),
    ("s", 1_000_000),
    ("ms", 1000),
];
/// Times and windows are below this many seconds, or about 3,000 years.
const MOST_SECONDS: f64 = 1e11;

/// How long an edge lasts after its latest addition. Make one from text such as `7d`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Window(i64);

/// Text that is no [`Window`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("a window is a number and a unit, such as 500ms, 30s, 10m, 1.5h or 7d, and at least 1ms")]
pub struct WindowError;

impl FromStr for Window {
    type Err = WindowError;

    fn from_str(text: &str) -> Result<Self, WindowError> {
        let in_unit = |&(unit, size): &(&str, i64)| {
            Some(text.strip_suffix(unit)?.trim().parse::<f64>().ok()? * size as f64)
        };
        let micros = UNITS.iter().find_map(in_unit).ok_or(WindowError)?.round();
        (1e3..MOST_SECONDS * 1e6)
            .contains(&micros)
            .then_some(Self(micros as i64))
            .ok_or(WindowError)
    }
}

/// In the largest unit that divides it.
impl fmt::Display for Window {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match UNITS.iter().find(|unit| self.0 % unit.1 == 0) {
            Some((unit, size)) => write!(f, "{}{unit}", self.0 / size),
            None => write!(f, "{}.{:03}ms", self.0 / 1000, self.0 % 1000),
        }
    }
}

/// Microseconds since 1970.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Time(pub i64);

/// A number that is no [`Time`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("under a window, a time is in seconds since 1970 and within 3,000 years of it")]
pub struct TimeError;

impl Time {
    /// Before every other time. It stands for the lack of one.
    pub const NONE: Self = Self(i64::MIN);

    /// The nearest time to an update's, if it has one.
    pub fn of(update: &NamedUpdate) -> Result<Option<Self>, TimeError> {
        let nearest = |seconds: f64| match seconds.abs() < MOST_SECONDS {
            true => Ok(Self((seconds * 1e6).round() as i64)),
            false => Err(TimeError),
        };
        update.time.map(nearest).transpose()
    }
}

/// What goes, after an update's own change, because of the update's time.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Expiry {
    pub edges: Vec<EdgeId>,
    /// Those that the edges leave without any.
    pub vertices: Vec<VertexId>,
}

/// When each edge of one graph was last added.
#[derive(Clone, Debug)]
pub struct EdgeTimes {
    window: Window,
    newest: Time,
    /// By edge id. An edge of the first graph has none, and never expires.
    times: Vec<Time>,
    oldest_first: BTreeSet<(Time, EdgeId)>,
}

/// What an update did under a window.
pub struct WindowedUpdate {
    /// In terms of ids, with its expiry.
    pub update: WeightedUpdate,
    pub steps: Vec<Step>,
    /// The names that the expiry's vertices had.
    pub expired_names: Vec<String>,
    pub old_times: OldTimes,
}

/// The times that one update overwrote.
pub struct OldTimes {
    newest: Time,
    edges: Vec<(EdgeId, Time)>,
}

impl EdgeTimes {
    /// For a graph to which nothing has been added yet.
    pub fn new(window: Window) -> Self {
        Self::from_slots(window, Time::NONE, Vec::new())
    }

    /// A copy, from what [`newest`](Self::newest) and [`slots`](Self::slots) gave.
    pub fn from_slots(window: Window, newest: Time, times: Vec<Time>) -> Self {
        let timed = times.iter().copied().zip((0..).map(EdgeId));
        let oldest_first = timed.filter(|entry| entry.0 != Time::NONE).collect();
        Self { window, newest, times, oldest_first }
    }

    pub fn newest(&self) -> Time {
        self.newest
    }

    /// Each edge slot's time, by rising id. Those past the end have none.
    pub fn slots(&self) -> &[Time] {
        &self.times
    }

    /// Applies an update, and the expiries that it causes, to a graph and its names. An update
    /// without a valid time counts as being of the newest time seen.
    pub fn apply(
        &mut self,
        graph: &mut Graph,
        names: &mut Names,
        measure: &NamedMeasure,
        named: &NamedUpdate,
    ) -> WindowedUpdate {
        let mut old_times = OldTimes { newest: self.newest, edges: Vec::new() };
        let time = Time::of(named).ok().flatten().unwrap_or(self.newest);
        self.newest = self.newest.max(time);
        let is_too_old = named.operation == Operation::Add && time <= self.horizon();
        let mut update =
            if is_too_old { Update::Nothing.into() } else { measure.resolve_update(names, named) };
        update.expiry = self.expiry(graph, update.update).map(Arc::new);

        let steps = graph.apply_weighted(&update);
        for step in &steps {
            // A change of length is also a removal, after which the edge is still there.
            if let Step::RemoveEdge(id, _) = *step
                && graph.edge(id).is_none()
            {
                old_times.edges.push((id, self.set(id, Time::NONE)));
            }
        }
        if let Update::AddEdge(source, target, _) = update.update
            && let Some(id) = graph.find_edge(source, target)
            && self.times.get(id.index()).is_none_or(|&latest| latest < time)
        {
            old_times.edges.push((id, self.set(id, time)));
        }
        let expired = update.expired_vertices().iter();
        let expired_names = expired.filter_map(|&vertex| names.forget(vertex)).collect();
        WindowedUpdate { update, steps, expired_names, old_times }
    }

    /// Takes back the latest update that has not been taken back.
    pub fn undo(&mut self, old: &OldTimes) {
        self.newest = old.newest;
        old.edges.iter().rev().for_each(|&(id, time)| _ = self.set(id, time));
    }

    /// The latest time that is outside the window.
    fn horizon(&self) -> Time {
        Time(self.newest.0.saturating_sub(self.window.0))
    }

    /// What is out of the window, but for what `update` is about to renew or to remove itself.
    fn expiry(&self, graph: &Graph, update: Update) -> Option<Expiry> {
        let horizon = self.horizon();
        let due = self.oldest_first.iter().take_while(|entry| entry.0 <= horizon);
        let due: Vec<_> = due.filter_map(|&(_, id)| Some((id, graph.edge(id)?))).collect();
        if due.is_empty() {
            return None;
        }
        let (own_edge, own_vertices) = match update {
            Update::Nothing => (None, vec![]),
            Update::AddVertex(vertex) | Update::RemoveVertex(vertex) => (None, vec![vertex]),
            Update::AddEdge(a, b, _) => (graph.find_edge(a, b), vec![a, b]),
            Update::RemoveEdge(a, b) => (graph.find_edge(a, b), vec![]),
        };
        let mut ends: Vec<_> =
            due.iter().flat_map(|(_, edge)| [edge.source, edge.target]).collect();
        ends.sort_unstable();
        let bare = ends.chunk_by(|a, b| a == b).filter(|same| same.len() == graph.degree(same[0]));
        let vertices = bare.map(|same| same[0]).filter(|vertex| !own_vertices.contains(vertex));
        let edges = due.iter().filter(|(id, edge)| {
            let removals = [edge.source, edge.target].map(Update::RemoveVertex);
            Some(*id) != own_edge && !removals.contains(&update)
        });
        let expiry =
            Expiry { edges: edges.map(|due| due.0).collect(), vertices: vertices.collect() };
        (expiry != Expiry::default()).then_some(expiry)
    }

    /// Gives an edge slot a time, and returns the one that it had.
    fn set(&mut self, id: EdgeId, time: Time) -> Time {
        self.times.resize(self.times.len().max(id.index() + 1), Time::NONE);
        let old = std::mem::replace(&mut self.times[id.index()], time);
        self.oldest_first.remove(&(old, id));
        if time != Time::NONE {
            self.oldest_first.insert((time, id));
        }
        old
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_window_reads_back_as_it_is_shown() {
        for (text, shown) in [
            ("7d", "7d"),
            ("168h", "7d"),
            ("1.5h", "90m"),
            ("0.1s", "100ms"),
            ("30 s", "30s"),
            ("1.25ms", "1.250ms"),
        ] {
            let window: Window = text.parse().unwrap();
            assert_eq!((window.to_string(), shown.parse()), (shown.to_owned(), Ok(window)));
        }
        for text in ["", "7", "d", "0s", "-1h", "0.5ms", "1w", "infd", "NaNs", "1e9d"] {
            assert_eq!(text.parse::<Window>(), Err(WindowError), "{text}");
        }
    }
}
