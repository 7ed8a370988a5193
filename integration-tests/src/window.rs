//! The oracle of a sliding window: the rules one after the other, on names, with no index.

use std::collections::HashMap;

use betwixt_common::{NamedUpdate, Network, Operation};

/// A network whose edges expire.
#[derive(Clone)]
pub struct PlainWindow {
    pub network: Network,
    seconds: f64,
    newest: f64,
    added: HashMap<[String; 2], f64>,
}

impl PlainWindow {
    pub fn new(network: Network, seconds: f64) -> Self {
        Self { network, seconds, newest: f64::NEG_INFINITY, added: HashMap::new() }
    }

    pub fn apply(&mut self, update: &NamedUpdate) {
        let time = update.time.unwrap();
        self.newest = self.newest.max(time);
        let is_old = |time: f64| self.newest - time >= self.seconds;

        let expired: Vec<_> = self.added.extract_if(|_, time| is_old(*time)).collect();
        for ([source, target], _) in &expired {
            self.network.apply(&NamedUpdate::remove_edge(source, target));
        }
        for name in expired.iter().flat_map(|(ends, _)| ends) {
            let Network { graph, names } = &self.network;
            let touches = |id| graph.edges().any(|(_, it)| it.source == id || it.target == id);
            if !names.id(name).is_some_and(touches) {
                self.network.apply(&NamedUpdate::new(Operation::Remove, name, None));
            }
        }

        let is_addition = update.operation == Operation::Add;
        if is_addition && is_old(time) {
            return;
        }
        self.network.apply(update);
        let mut ends = update.target.clone().map(|target| [update.source.clone(), target]);
        if !self.network.graph.kind().directed {
            ends.iter_mut().for_each(|ends| ends.sort());
        }
        match (is_addition, ends) {
            (true, Some(ends)) if ends[0] != ends[1] => {
                let latest = self.added.entry(ends).or_insert(time);
                *latest = latest.max(time);
            }
            (true, _) => {}
            (false, Some(ends)) => _ = self.added.remove(&ends),
            (false, None) => self.added.retain(|ends, _| !ends.contains(&update.source)),
        }
    }
}
