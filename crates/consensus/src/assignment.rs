//! Least-cost one-to-one matching.

use ndarray::{Array2, ArrayView2};
use pathfinding::kuhn_munkres::kuhn_munkres_min;
use pathfinding::matrix::Matrix;

use crate::distance::Profile;

/// The solver needs totally ordered costs, so they are put on a grid of this many steps.
const STEPS: f64 = (1u64 << 52) as f64;

/// The column for each row, all different, that makes the total cost least.
///
/// Costs are resolved to 2⁻⁵² of the largest. A pair whose cost is not finite is used only if
/// there is no other way.
///
/// ```
/// let cost = ndarray::array![[1.0, 2.0, 9.0], [1.0, 5.0, 9.0]];
/// assert_eq!(mbn_consensus::assign(cost.view()), [1, 0]);
/// ```
///
/// # Panics
/// If there are more rows than columns.
pub fn assign(cost: ArrayView2<f64>) -> Vec<usize> {
    let (rows, columns) = cost.dim();
    if rows == 0 {
        return Vec::new();
    }
    let finite = cost.iter().filter(|cost| cost.is_finite());
    let largest = finite.fold(f64::MIN_POSITIVE, |largest, cost| largest.max(cost.abs()));
    let forbidden = 2 * (rows as i128 + 1) * STEPS as i128;
    let grid = Matrix::from_fn(rows, columns, |cell| match cost[cell] {
        cost if cost.is_finite() => i128::from((cost / largest * STEPS) as i64),
        _ => forbidden,
    });
    kuhn_munkres_min(&grid).1
}

/// Pairs profiles for the least total distance, giving each of ours its partner and distance.
/// If we have more than they do, some of ours get none.
pub(crate) fn pair_up(ours: &[&Profile], theirs: &[&Profile]) -> Vec<Option<(usize, f64)>> {
    if ours.len() <= theirs.len() {
        return pair_all(ours, theirs).into_iter().map(Some).collect();
    }
    let mut partners = vec![None; ours.len()];
    for (their_index, (our_index, distance)) in pair_all(theirs, ours).into_iter().enumerate() {
        partners[our_index] = Some((their_index, distance));
    }
    partners
}

/// Solves the problem on floors, and puts exact distances in their place where the solution
/// lands. A solution that rests on exact distances alone is the best one, as the rest can only
/// rise. Most distances are never computed.
fn pair_all(rows: &[&Profile], columns: &[&Profile]) -> Vec<(usize, f64)> {
    let shape = (rows.len(), columns.len());
    let mut cost = Array2::from_shape_fn(shape, |(r, c)| rows[r].distance_floor(columns[c]));
    let mut is_exact = Array2::from_elem(shape, false);
    loop {
        let chosen = assign(cost.view());
        let mut settled = true;
        for (row, &column) in chosen.iter().enumerate() {
            if is_exact[(row, column)] {
                continue;
            }
            settled = false;
            // Doubling what is known of a contested row keeps the number of rounds small.
            let mut unknown: Vec<usize> = (0..columns.len()).filter(|&c| c != column && !is_exact[(row, c)]).collect();
            unknown.sort_by(|&a, &b| cost[(row, a)].total_cmp(&cost[(row, b)]));
            unknown.truncate(columns.len() - 1 - unknown.len());
            for c in unknown.into_iter().chain([column]) {
                cost[(row, c)] = rows[row].distance(columns[c]);
                is_exact[(row, c)] = true;
            }
        }
        if settled {
            return chosen.into_iter().enumerate().map(|cell| (cell.1, cost[cell])).collect();
        }
    }
}
