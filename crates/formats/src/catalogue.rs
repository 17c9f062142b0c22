//! Named distributions over features.

use crate::error::Fault;
use crate::wording::quoted;
use crate::{Scheme, tsv};
use std::io::{self, Write};

/// Signatures: named distributions over the same features, each summing to 1.
#[derive(Debug, Clone, PartialEq)]
pub struct Catalogue {
    names: Vec<String>,
    features: Vec<String>,
    scheme: Option<Scheme>,
    /// Kept as the file gave them, since a table that turns out to be transposed must be
    /// normalised along its other axis.
    raw: Vec<Vec<f64>>,
    signatures: Vec<Vec<f64>>,
    /// The signatures before the two strands were summed, for counts that tell them apart.
    pub(crate) both_strands: Option<Box<Catalogue>>,
}

impl Catalogue {
    /// Normalises `raw`, which has a row of non-negative weights for each name.
    pub(crate) fn new(names: Vec<String>, features: Vec<String>, raw: Vec<Vec<f64>>) -> Result<Self, Fault> {
        let normalise = |(name, weights): (&String, &Vec<f64>)| {
            let sum: f64 = weights.iter().sum();
            if !(sum > 0.0 && sum.is_finite()) {
                let name = quoted(name);
                return Err(Fault::new(format!(
                    "the weights of the signature {name} sum to {sum}, so it cannot be normalised"
                )));
            }
            Ok(weights.iter().map(|weight| weight / sum).collect())
        };
        let signatures = names.iter().zip(&raw).map(normalise);
        Ok(Self {
            signatures: signatures.collect::<Result<_, _>>()?,
            scheme: Scheme::with_labels(&features),
            names,
            features,
            raw,
            both_strands: None,
        })
    }

    /// The names of the signatures.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// The labels of the features: canonical and in canonical order if they are channels.
    pub fn features(&self) -> &[String] {
        &self.features
    }

    /// The probability of each feature under one signature.
    ///
    /// # Panics
    /// If there is no such signature.
    pub fn signature(&self, index: usize) -> &[f64] {
        &self.signatures[index]
    }

    /// One signature's weights as the file gave them, before they were normalised.
    ///
    /// # Panics
    /// If there is no such signature.
    pub fn signature_as_given(&self, index: usize) -> &[f64] {
        &self.raw[index]
    }

    /// The scheme whose labels, all of them and in order, are the features.
    pub fn scheme(&self) -> Option<Scheme> {
        self.scheme
    }

    /// Writes a header of `sample` and the features, then a row for each signature.
    pub fn write_tsv(&self, out: impl Write) -> io::Result<()> {
        tsv::write(out, &self.names, &self.features, |index, out| {
            // Debug gives the shortest form that reads back exactly, with an exponent if tiny.
            let mut weights = self.signatures[index].iter();
            weights.try_for_each(|weight| write!(out, "\t{weight:?}"))
        })
    }

    pub(crate) fn subset(&self, kept: &[usize]) -> Self {
        Self {
            names: kept.iter().map(|&k| self.names[k].clone()).collect(),
            features: self.features.clone(),
            scheme: self.scheme,
            raw: kept.iter().map(|&k| self.raw[k].clone()).collect(),
            signatures: kept.iter().map(|&k| self.signatures[k].clone()).collect(),
            both_strands: self.both_strands.as_ref().map(|both| Box::new(both.subset(kept))),
        }
    }

    pub(crate) fn transposed(&self) -> Result<Self, Fault> {
        let column = |feature| self.raw.iter().map(|row| row[feature]).collect();
        let raw = (0..self.features.len()).map(column).collect();
        Self::new(self.features.clone(), self.names.clone(), raw)
    }

    /// Adds the weight of each feature `v` to `features[targets[v]]`.
    pub(crate) fn regrouped(&self, features: &[String], targets: &[usize]) -> Result<Self, Fault> {
        let regroup = |weights: &Vec<f64>| {
            let mut sums = vec![0.0; features.len()];
            for (&target, weight) in targets.iter().zip(weights) {
                sums[target] += weight;
            }
            sums
        };
        let raw = self.raw.iter().map(regroup).collect();
        Self::new(self.names.clone(), features.to_vec(), raw)
    }
}
