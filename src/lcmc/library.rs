//! The solver's public face: a matrix of any categories, checked parameters, and a fitted model.

use std::{hash::Hash, ops::Range, sync::Arc};

use rustc_hash::FxHashMap;
use thiserror::Error;

use super::{Algorithm, Rule, Solution, Solver, solver::MAX_K};
use crate::{
    matrix::{self, MatrixBuilder},
    progress::{Cancelled, Observer, Stage},
};

/// Categories are stored in a byte, of which one value means "unobserved".
const MAX_CATEGORIES: usize = u8::MAX as usize;

/// Why a matrix could not be built or fitted.
#[derive(Clone, Debug, Error, PartialEq)]
#[non_exhaustive]
pub enum Error {
    /// A row is not as long as the first.
    #[error("the row at index {row} has {found} entries and the first has {expected}; use None for a missing entry")]
    RaggedRow {
        /// From 0.
        row: usize,
        /// Its length.
        found: usize,
        /// The first row's length.
        expected: usize,
    },
    /// A column has more than 255 categories.
    #[error("the column at index {column} has more than {MAX_CATEGORIES} categories; leave out names and measurements")]
    TooManyCategories {
        /// From 0.
        column: usize,
    },
    /// ε is not between 0 and 1.
    #[error("epsilon must lie between 0 and 1, not {0}")]
    Epsilon(f64),
    /// k is not from 1 to 200.
    #[error("k must be from 1 to {MAX_K}, not {0}")]
    K(usize),
    /// The number of splits is 0.
    #[error("the number of splits must be at least 1")]
    NoSplits,
    /// The observer asked the work to stop.
    #[error(transparent)]
    Cancelled(#[from] Cancelled),
}

/// A partly observed matrix whose entries are categories of any type.
#[derive(Clone, Debug)]
pub struct Matrix<T> {
    encoded: Arc<matrix::Matrix>,
    /// Each column's categories, the commonest first.
    categories: Arc<[Vec<T>]>,
}

impl<T: Clone + Eq + Hash> Matrix<T> {
    /// Builds the matrix from rows of equal length, with `None` for a missing entry.
    ///
    /// ```
    /// let matrix = quasiscope::Matrix::from_rows(&[[Some("red"), None], [Some("blue"), Some("round")]])?;
    /// assert_eq!((matrix.rows(), matrix.columns()), (2, 2));
    /// # Ok::<(), quasiscope::Error>(())
    /// ```
    pub fn from_rows(rows: &[impl AsRef<[Option<T>]>]) -> Result<Self, Error> {
        let expected = rows.first().map_or(0, |row| row.as_ref().len());
        if let Some((row, found)) = rows.iter().map(|row| row.as_ref().len()).enumerate().find(|&(_, n)| n != expected)
        {
            return Err(Error::RaggedRow { row, found, expected });
        }
        let categories: Arc<[Vec<T>]> =
            (0..expected).map(|column| categories_of(rows, column)).collect::<Result<_, _>>()?;
        let mut builder = MatrixBuilder::new(categories.iter().map(|known| known.len().max(1) as u8).collect());
        let (mut observed, mut differences): (Vec<Range<u32>>, _) = (vec![], vec![]);
        for row in rows {
            observed.clear();
            differences.clear();
            for ((column, entry), known) in (0..).zip(row.as_ref()).zip(categories.iter()) {
                if let Some(category) = entry.as_ref().and_then(|entry| known.iter().position(|other| other == entry)) {
                    observed.push(column..column + 1);
                    differences.extend((category > 0).then_some((column, category as u8)));
                }
            }
            builder.push_row(&observed, &differences);
        }
        Ok(Self { encoded: Arc::new(builder.finish()), categories })
    }
}

impl<T> Matrix<T> {
    /// The number of rows.
    pub fn rows(&self) -> usize {
        self.encoded.rows()
    }

    /// The number of columns.
    pub fn columns(&self) -> usize {
        self.encoded.columns()
    }
}

/// By falling count, then by first appearance.
fn categories_of<T: Clone + Eq + Hash>(rows: &[impl AsRef<[Option<T>]>], column: usize) -> Result<Vec<T>, Error> {
    let mut seen: FxHashMap<&T, (usize, usize)> = FxHashMap::default();
    for (first_row, entry) in rows.iter().filter_map(|row| row.as_ref()[column].as_ref()).enumerate() {
        seen.entry(entry).or_insert((0, first_row)).0 += 1;
        if seen.len() > MAX_CATEGORIES {
            return Err(Error::TooManyCategories { column });
        }
    }
    let mut seen: Vec<_> = seen.into_iter().collect();
    seen.sort_unstable_by_key(|&(_, (count, first_row))| (std::cmp::Reverse(count), first_row));
    Ok(seen.into_iter().map(|(category, _)| category.clone()).collect())
}

/// How to fit. The default is the ladder, with k at the knee, on unsplit rows.
///
/// ```
/// use quasiscope::{Algorithm, Params, Rule};
///
/// let as_in_the_paper = Params::new().algorithm(Algorithm::Trc).rule(Rule::Epsilon(0.01)).splits(5);
/// assert!(as_in_the_paper.check().is_ok());
/// assert!(Params::new().rule(Rule::Fixed(0)).check().is_err());
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[must_use]
pub struct Params {
    algorithm: Algorithm,
    rule: Rule,
    splits: usize,
    seed: u64,
}

impl Default for Params {
    fn default() -> Self {
        Self { algorithm: Algorithm::default(), rule: Rule::default(), splits: 1, seed: 1 }
    }
}

impl Params {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets how the fit at each k is found.
    pub fn algorithm(self, algorithm: Algorithm) -> Self {
        Self { algorithm, ..self }
    }

    /// Sets how k is chosen.
    pub fn rule(self, rule: Rule) -> Self {
        Self { rule, ..self }
    }

    /// Sets S, the number of parts for split-merge-refine.
    pub fn splits(self, splits: usize) -> Self {
        Self { splits, ..self }
    }

    /// Sets the seed of the split and of the SVD. One seed gives one result, at any number of threads.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Says whether the parameters are valid. Fitting checks them too.
    pub fn check(&self) -> Result<(), Error> {
        match self.rule {
            Rule::Epsilon(epsilon) if !(epsilon > 0.0 && epsilon < 1.0) => Err(Error::Epsilon(epsilon)),
            Rule::Fixed(k) if !(1..=MAX_K).contains(&k) => Err(Error::K(k)),
            _ if self.splits == 0 => Err(Error::NoSplits),
            _ => Ok(()),
        }
    }

    /// Groups the rows of `matrix`, on rayon's current thread pool.
    ///
    /// ```
    /// use quasiscope::{Matrix, Params, Rule};
    ///
    /// let rows = ["aaaa", "aa?a", "bbbb", "?bbb"].map(|row| row.chars().map(|c| (c != '?').then_some(c)));
    /// let matrix = Matrix::from_rows(&rows.map(Vec::from_iter))?;
    /// let model = Params::new().rule(Rule::Fixed(2)).fit(&matrix)?;
    /// assert_eq!(model.sse(), 0.0);
    /// assert_eq!((model.complete(1, 2), model.complete(3, 0)), (Some(&'a'), Some(&'b')));
    /// # Ok::<(), quasiscope::Error>(())
    /// ```
    pub fn fit<T>(&self, matrix: &Matrix<T>) -> Result<Model<T>, Error> {
        self.fit_observed(matrix, &())
    }

    /// Like [`fit`](Self::fit), with an observer that hears of each k and can stop the work.
    ///
    /// ```
    /// use quasiscope::{Error, Matrix, Observer, Params};
    ///
    /// struct Deadline(std::time::Instant);
    ///
    /// impl Observer for Deadline {
    ///     fn should_stop(&self) -> bool {
    ///         std::time::Instant::now() >= self.0
    ///     }
    /// }
    ///
    /// let matrix = Matrix::from_rows(&[[Some(1)], [Some(2)]])?;
    /// let late = Params::new().fit_observed(&matrix, &Deadline(std::time::Instant::now()));
    /// assert!(matches!(late, Err(Error::Cancelled(_))));
    /// # Ok::<(), Error>(())
    /// ```
    pub fn fit_observed<T>(&self, matrix: &Matrix<T>, observer: &dyn Observer) -> Result<Model<T>, Error> {
        self.check()?;
        observer.stage(Stage::Ladder);
        let mut solver = Solver::new(matrix.encoded.clone(), self.algorithm, self.splits, self.seed);
        let solution = solver.solve(self.rule, observer, &|_| ())?;
        let assignments = solution.fit.assignments().into_iter().map(|group| group as usize).collect();
        Ok(Model { solution, assignments, categories: matrix.categories.clone() })
    }
}

/// A fitted model: a group for each row, and a representative row for each group.
///
/// ```
/// use quasiscope::{Matrix, Params, Rule};
///
/// let matrix = Matrix::from_rows(&[[Some('a'), Some('x')], [Some('a'), None], [Some('b'), Some('y')]])?;
/// let model = Params::new().rule(Rule::Epsilon(0.01)).fit(&matrix)?;
/// assert_eq!((model.k(), model.assignments()), (2, &[0, 0, 1][..]));
/// assert_eq!(model.representative(1, 1), Some(&'y'));
/// assert_eq!(model.curve(), [(1, 4.0), (2, 0.0), (3, 0.0)]);
/// # Ok::<(), quasiscope::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Model<T> {
    solution: Solution,
    assignments: Vec<usize>,
    categories: Arc<[Vec<T>]>,
}

impl<T> Model<T> {
    /// The number of groups.
    pub fn k(&self) -> usize {
        self.solution.fit.k()
    }

    /// The paper's SSE: twice the number of observed entries that differ from their representative.
    pub fn sse(&self) -> f64 {
        self.solution.fit.sse()
    }

    /// The SSE at each k that was looked at, ascending.
    pub fn curve(&self) -> &[(usize, f64)] {
        &self.solution.curve
    }

    /// The group of each row, from 0.
    pub fn assignments(&self) -> &[usize] {
        &self.assignments
    }

    /// A group's category in a column. `None` when either is out of range, or no row observed the column.
    pub fn representative(&self, group: usize, column: usize) -> Option<&T> {
        let category = *self.solution.fit.representatives().get((group, column))?;
        self.categories[column].get(usize::from(category))
    }

    /// An entry of the completed matrix, the paper's UV: the category of the row's representative. It fills a missing
    /// entry, and may correct an observed one.
    pub fn complete(&self, row: usize, column: usize) -> Option<&T> {
        self.representative(*self.assignments.get(row)?, column)
    }
}
