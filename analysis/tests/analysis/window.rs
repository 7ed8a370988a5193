//! A tracker with a window, against the plain rules.

use betwixt_analysis::NamedTracker;
use betwixt_common::{NamedMeasure, NamedUpdate, Network};
use betwixt_engine::{Error, Options, Progress};
use betwixt_integration_tests::{PlainWindow, Workload, assert_matches_measure};

use crate::{cancelled, json, setting};

fn tracker(network: &Network, measure: &NamedMeasure, options: &Options) -> NamedTracker {
    let progress = Progress::default();
    let mut named =
        NamedTracker::with_measure(network.clone(), measure.clone(), options, &progress).unwrap();
    named.set_window("40s".parse().unwrap());
    named
}

#[test]
fn every_version_is_that_of_the_plain_rules_however_the_updates_come() {
    for seed in 0..84 {
        let (kind, options, measure) = setting(seed);
        let Workload { start, updates } = Workload::timed(kind, 16, 180, seed);
        let (mut named, progress) = (tracker(&start, &measure, &options), Progress::default());
        let mut plain = PlainWindow::new(start, 40.0);
        let mut check = |updates: &[NamedUpdate], scores| {
            updates.iter().for_each(|update| plain.apply(update));
            assert_matches_measure(&plain.network, &measure, &scores);
        };
        for (round, updates) in updates.chunks(20).enumerate() {
            // Neither of these may leave a trace.
            let mut discarded = named.backlog();
            updates.iter().for_each(|update| discarded.push(update));
            drop(discarded);
            let leap = NamedUpdate { time: Some(1e6), ..NamedUpdate::add_edge("far", "ahead") };
            assert!(named.apply(&leap, &cancelled()).is_err());

            match round % 3 {
                0 => updates.chunks(1).for_each(|one| {
                    named.apply(&one[0], &progress).unwrap();
                    check(one, json(named.ranking(usize::MAX, false)));
                }),
                1 => {
                    let mut each = updates.chunks(1);
                    let outcome = named.follow(updates, &progress, |version, _| {
                        check(each.next().unwrap(), json(version.ranking(usize::MAX, false)));
                        Ok::<_, Error>(())
                    });
                    outcome.unwrap();
                }
                _ => {
                    let mut backlog = named.backlog();
                    updates.iter().for_each(|update| backlog.push(update));
                    backlog.catch_up(&progress).unwrap();
                    check(updates, json(named.ranking(usize::MAX, false)));
                }
            }
        }
        assert_eq!(named.tracker().version(), 180);
    }
}

#[test]
fn a_repeat_only_renews_and_ids_are_used_again() {
    let mut named = tracker(&Network::default(), &NamedMeasure::default(), &Options::default());
    let mut add = |source: &str, target: &str, time: u32| {
        let update =
            NamedUpdate { time: Some(time.into()), ..NamedUpdate::add_edge(source, target) };
        named.apply(&update, &Progress::default()).unwrap()
    };
    assert!(add("a", "b", 0));
    assert!(!add("b", "a", 39) && !add("a", "b", 79) && !add("too", "old", 39));
    (80..2000).for_each(|time| assert!(add(&time.to_string(), &(time + 1).to_string(), time)));
    let graph = named.tracker().graph();
    assert_eq!((graph.edge_count(), named.names().len()), (40, 41));
    assert!(graph.vertex_slots() < 50 && graph.edge_slots() < 50);
}
