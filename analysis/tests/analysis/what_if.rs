//! What-if, against the difference of two plain computations.

use betwixt_analysis::NamedTracker;
use betwixt_common::{GraphKind, NamedUpdate, Operation};
use betwixt_engine::{Options, Progress, Sample};
use betwixt_integration_tests::{Workload, assert_changes, assert_matches_measure};

use crate::{cancelled, json, setting};

#[test]
fn an_answer_is_the_difference_of_two_computations_and_changes_nothing() {
    for seed in 0..84 {
        let ((kind, options, measure), progress) = (setting(seed), Progress::default());
        let Workload { start: mut network, updates } = Workload::timed(kind, 20, 200, seed);
        let mut named =
            NamedTracker::with_measure(network.clone(), measure.clone(), &options, &progress)
                .unwrap();
        for (version, count) in [1, 1, 0, 1, 2, 5, 40, 1, 3, 100].into_iter().enumerate() {
            let tried = &updates[10 * version..][..count];
            let _ = named.what_if(tried, usize::MAX, false, &cancelled());
            let answer = named.what_if(tried, usize::MAX, false, &progress).unwrap();
            assert_eq!(answer.version, version as u64);
            assert_changes(&network, &measure, tried, &serde_json::to_value(answer).unwrap());

            named.apply(&updates[199 - version], &progress).unwrap();
            network.apply(&updates[199 - version]);
            assert_matches_measure(&network, &measure, &json(named.ranking(usize::MAX, false)));
        }
    }
}

#[test]
fn sampled_and_normalised_answers_are_what_the_updates_then_give() {
    for seed in 0..24 {
        let (mut options, progress) = (Options::default(), Progress::default());
        options.sample = (seed % 2 == 0).then_some(Sample { size: 8, seed });
        let network = Workload::of_kind(GraphKind::default(), 24, 0, seed).start;
        let closed = network.names.slots().flatten().nth(seed as usize).unwrap().to_owned();
        let closure = [NamedUpdate::new(Operation::Remove, &closed, None)];
        let mut named = NamedTracker::new(network, &options, &progress).unwrap();

        let answer = named.what_if(&closure, 5, true, &progress).unwrap();
        assert_eq!((answer.vertices.len(), answer.estimate.is_some()), (5, seed % 2 == 0));
        let scores = |named: &NamedTracker| -> Vec<f64> {
            let ranking = named.ranking(usize::MAX, true);
            let find = |name: &str| ranking.vertices.iter().find(|it| it.vertex == name);
            answer
                .vertices
                .iter()
                .map(|it| find(&it.vertex).map_or(0.0, |it| it.betweenness))
                .collect()
        };
        let before = scores(&named);
        named.apply(&closure[0], &progress).unwrap();
        for ((item, before), after) in answer.vertices.iter().zip(before).zip(scores(&named)) {
            let errors = [item.score.betweenness - after, item.score.change - (after - before)];
            assert!(errors.iter().all(|error| error.abs() < 1e-12), "seed {seed}: {item:?}");
        }
    }
}
