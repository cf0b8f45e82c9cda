//! Scores a result against what is known: the true strains, or each row's true label.
//!
//! Both pair found with true one to one, by the Hungarian method, in time cubic in the number of strains.

mod labels;
mod strains;

use pathfinding::{kuhn_munkres::kuhn_munkres_min, matrix::Matrix};

pub use labels::{LabelScores, score_labels};
pub use strains::{Expected, StrainScores, score_strains};

/// For each of `left` things its partner among `right`, so that as many as possible have one, at the least total cost.
fn cheapest_matching(left: usize, right: usize, cost: impl Fn(usize, usize) -> i64) -> Vec<Option<usize>> {
    // The algorithm wants no more rows than columns.
    if left <= right {
        let (_, partners) = kuhn_munkres_min(&Matrix::from_fn(left, right, |(row, column)| cost(row, column)));
        return partners.into_iter().map(Some).collect();
    }
    let (_, chosen) = kuhn_munkres_min(&Matrix::from_fn(right, left, |(row, column)| cost(column, row)));
    let mut partners = vec![None; left];
    chosen.into_iter().enumerate().for_each(|(partner, index)| partners[index] = Some(partner));
    partners
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_matching_is_the_cheapest_and_not_the_greedy_one() {
        let costs = [[1, 2], [2, 10], [9, 9]];
        assert_eq!(cheapest_matching(3, 2, |row, column| costs[row][column]), [Some(1), Some(0), None]);
        assert_eq!(cheapest_matching(2, 3, |row, column| costs[column][row]), [Some(1), Some(0)]);
        assert_eq!(cheapest_matching(2, 0, |_, _| 0), [None, None]);
    }
}
