//! The oracle of a what-if: the difference of two plain computations.

use std::collections::{HashMap, HashSet};

use betwixt_common::{NamedMeasure, NamedUpdate, Network};
use betwixt_engine::{Progress, brandes_measure};
use serde_json::Value;

/// A vertex's name, or those of an edge's ends.
type Key = Vec<String>;

fn key(network: &Network, names: &[&str]) -> Key {
    let mut key: Key = names.iter().map(|&name| name.to_owned()).collect();
    if !network.graph.kind().directed {
        key.sort();
    }
    key
}

fn scores(network: &Network, measure: &NamedMeasure) -> HashMap<Key, f64> {
    let Network { graph, names } = network;
    let truth = brandes_measure(graph, &measure.resolve(names), &Progress::default()).unwrap();
    let name = |id| names.name(id).unwrap();
    let vertices = graph.vertices().map(|id| (vec![name(id)], truth.vertex(id)));
    let edges =
        graph.edges().map(|(id, it)| (vec![name(it.source), name(it.target)], truth.edge(id)));
    vertices.chain(edges).map(|(names, score)| (key(network, &names), score)).collect()
}

/// Asserts that an answer lists, once and largest first, all that the updates would do to a network.
#[track_caller]
pub fn assert_changes(
    network: &Network,
    measure: &NamedMeasure,
    tried: &[NamedUpdate],
    answer: &Value,
) {
    let mut changed = network.clone();
    tried.iter().for_each(|update| _ = changed.apply(update));
    let [before, after] = [network, &changed].map(|network| scores(network, measure));
    let both = |key: &Key| [&before, &after].map(|scores| scores.get(key).copied());
    let is_close = |a: f64, b: f64, size: f64| (a - b).abs() <= 1e-9 * (1.0 + size);

    let mut listed = HashSet::new();
    for (list, fields) in [("vertices", &["vertex"][..]), ("edges", &["source", "target"])] {
        let mut ceiling = f64::INFINITY;
        for item in answer[list].as_array().unwrap() {
            let names: Vec<_> = fields.iter().map(|&field| item[field].as_str().unwrap()).collect();
            let key = key(network, &names);
            let [old, new] = both(&key);
            let flags = [item["added"] == true, item["removed"] == true];
            assert_eq!(flags, [old.is_none(), new.is_none()], "{item}");
            let [old, new] = [old, new].map(|score| score.unwrap_or(0.0));
            let [score, change] = ["betweenness", "change"].map(|it| item[it].as_f64().unwrap());
            let is_right =
                is_close(score, new, old + new) && is_close(change, new - old, old + new);
            assert!(is_right, "{item} should go from {old} to {new}");
            assert!(change.abs() <= ceiling && listed.insert(key), "{item} is out of place");
            ceiling = change.abs();
        }
    }
    for key in before.keys().chain(after.keys()).filter(|key| !listed.contains(*key)) {
        let [old, new] = both(key);
        let is_same = old.zip(new).is_some_and(|(old, new)| is_close(old, new, old));
        assert!(is_same, "{key:?} goes from {old:?} to {new:?}, and is not listed");
    }
}
