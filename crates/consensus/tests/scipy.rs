//! Agreement with SciPy and scikit-learn, on the fixture that `fixtures/generate.py` writes.

use mbn_consensus::{
    ChainComponents, Options, align, assign, consensus, entropy, jensen_shannon, match_one_to_one, nearest,
};
use ndarray::Array2;
use serde::Deserialize;

type Rows = Vec<Vec<f64>>;

#[derive(Deserialize)]
struct Fixture {
    comparisons: Vec<Comparison>,
    clusterings: Vec<Clustering>,
}

#[derive(Deserialize)]
struct Comparison {
    ours: Rows,
    theirs: Rows,
    entropies: Vec<f64>,
    distances: Rows,
    pairs: Vec<(usize, usize)>,
}

#[derive(Deserialize)]
struct Clustering {
    chains: Vec<Rows>,
    members: Vec<Vec<usize>>,
    silhouettes: Vec<f64>,
}

fn fixture() -> Fixture {
    serde_json::from_str(include_str!("fixtures/scipy.json")).unwrap()
}

fn table(rows: &Rows) -> Array2<f64> {
    Array2::from_shape_vec((rows.len(), rows[0].len()), rows.concat()).unwrap()
}

#[track_caller]
fn assert_close(ours: f64, theirs: f64) {
    assert!((ours - theirs).abs() < 1e-12, "{ours} is not {theirs}");
}

#[test]
fn distances_and_entropies_agree() {
    for case in fixture().comparisons {
        let found = nearest(table(&case.ours).view(), table(&case.theirs).view());
        for (row, ours) in case.ours.iter().enumerate() {
            assert_close(entropy(ours), case.entropies[row]);
            for (theirs, &distance) in case.theirs.iter().zip(&case.distances[row]) {
                assert_close(jensen_shannon(ours, theirs), distance);
            }
            let least = case.distances[row].iter().copied().fold(1.0, f64::min);
            assert_eq!(case.distances[row][found[row].0], least);
            assert_close(found[row].1, least);
        }
    }
}

#[test]
fn matchings_agree() {
    for case in fixture().comparisons {
        let found = match_one_to_one(table(&case.ours).view(), table(&case.theirs).view());
        let pairs = found.iter().enumerate().filter_map(|(row, found)| Some((row, (*found)?.0)));
        assert_eq!(pairs.collect::<Vec<_>>(), case.pairs);
        if case.ours.len() <= case.theirs.len() {
            let columns = assign(table(&case.distances).view());
            assert_eq!(columns.into_iter().enumerate().collect::<Vec<_>>(), case.pairs);
        }
    }
}

#[test]
fn the_published_procedure_agrees() {
    for case in fixture().clusterings {
        let chain =
            |rows: &Rows| ChainComponents { weights: table(rows), loadings: vec![1.0 / rows.len() as f64; rows.len()] };
        let chains: Vec<_> = case.chains.iter().map(chain).collect();
        let options = Options { pool_twins: false, ..Options::default() };
        let orders = align(&chains);
        let components = consensus(&chains, &options).unwrap();
        assert_eq!(components.len(), case.members.len());
        for (slot, component) in components.iter().enumerate() {
            let members: Vec<usize> = component.members.iter().map(|parts| parts[0].0).collect();
            let theirs = case.members.iter().position(|known| *known == members).unwrap();
            assert_close(component.silhouette, case.silhouettes[theirs]);
            assert_eq!(component.robust, case.silhouettes[theirs] > 0.25);
            assert_eq!(orders.iter().map(|order| order[slot]).collect::<Vec<_>>(), members);
        }
    }
}
