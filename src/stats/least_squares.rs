//! The normal equations of a least-squares fit, solved by nalgebra's Cholesky factorisation.

use nalgebra::{Cholesky, DMatrix, DVector, Dyn};

/// A Gram matrix that is factored once, for any number of targets.
pub struct NormalEquations(Option<Cholesky<f64, Dyn>>);

impl NormalEquations {
    /// `gram(i, j)` is the sum of the products of regressors `i` and `j`, with any ridge added.
    pub fn new(regressors: usize, gram: impl Fn(usize, usize) -> f64) -> Self {
        Self(DMatrix::from_fn(regressors, regressors, gram).cholesky())
    }

    /// The best weights, given the sum of each regressor's `products` with the target. Regressors
    /// that are not independent get zeros, which explain nothing of the target.
    pub fn solve(&self, products: &[f64]) -> Vec<f64> {
        let solve = |factors: &Cholesky<f64, Dyn>| {
            factors.solve(&DVector::from_column_slice(products)).data.into()
        };
        self.0.as_ref().map_or_else(|| vec![0.0; products.len()], solve)
    }
}

#[cfg(test)]
mod tests {
    use super::NormalEquations;

    #[test]
    fn a_line_is_fitted_and_a_singular_fit_explains_nothing() {
        // 2 + 3x at x = 0, 1 and 2.
        let line =
            NormalEquations::new(2, |i, j| [[3.0, 3.0], [3.0, 5.0]][i][j]).solve(&[15.0, 21.0]);
        assert!((line[0] - 2.0).abs() + (line[1] - 3.0).abs() < 1e-12, "{line:?}");
        assert_eq!(NormalEquations::new(2, |_, _| 1.0).solve(&[1.0, 1.0]), [0.0, 0.0]);
    }
}
