//! A layer's weights, laid out for the kernels.

use crate::Matrix;

/// Rows are padded with zeros to a multiple of this: the 16-bit lanes of the widest vector.
pub(crate) const BLOCK: usize = 32;

pub(crate) struct WeightTables {
    pub components: usize,
    pub by_feature: Matrix<f64>,
    pub by_feature_narrow: Matrix<f32>,
    pub by_component: Matrix<f64>,
}

/// A share in single precision. Tiny ones become 0, as subnormal products are very slow.
#[inline(always)]
pub(crate) fn narrow(share: f64) -> f32 {
    if share < 1e-18 { 0.0 } else { share as f32 }
}

impl WeightTables {
    pub fn new(weights: &Matrix) -> Self {
        let (components, features) = (weights.height(), weights.width());
        let mut tables = Self {
            components,
            by_feature: Matrix::filled(features, components.next_multiple_of(BLOCK), 0.0),
            by_feature_narrow: Matrix::filled(features, components.next_multiple_of(BLOCK), 0.0),
            by_component: Matrix::filled(components, features.next_multiple_of(BLOCK), 0.0),
        };
        tables.refresh(weights);
        tables
    }

    pub fn refresh(&mut self, weights: &Matrix) {
        for (padded, row) in self.by_component.rows_mut().zip(weights.rows()) {
            padded[..row.len()].copy_from_slice(row);
        }
        for (feature, (wide, narrowed)) in self.by_feature.rows_mut().zip(self.by_feature_narrow.rows_mut()).enumerate()
        {
            for ((wide, narrowed), row) in wide.iter_mut().zip(narrowed).zip(weights.rows()) {
                (*wide, *narrowed) = (row[feature], narrow(row[feature]));
            }
        }
    }
}
