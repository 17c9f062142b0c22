//! What a discovery found, and which of its signatures are those of another set.

use std::collections::HashMap;
use std::path::Path;

use anyhow::Result;
use mbn_formats::{Catalogue, ReadOptions, read_catalogue};

use crate::mbn::read_columns;

/// Two signatures may be paired from this cosine.
const MATCHING: f64 = 0.9;

#[derive(Clone, Copy)]
pub struct Share {
    pub mean: f64,
    pub low: f64,
    pub high: f64,
}

pub struct Found {
    /// The robust ones.
    pub signatures: Catalogue,
    /// By tumour and signature.
    shares: HashMap<(String, String), Share>,
}

pub struct Pair {
    pub first: String,
    pub second: String,
    pub cosine: f64,
}

pub fn read_signatures(path: &Path) -> Result<Catalogue> {
    Ok(read_catalogue(path, &ReadOptions::default())?.0)
}

impl Found {
    pub fn read(run: &Path) -> Result<Self> {
        let mut shares = HashMap::new();
        for [tumour, signature, mean, low, high] in
            read_columns(&run.join("exposures.tsv"), ["sample", "component", "mean", "q025", "q975"])?
        {
            shares.insert((tumour, signature), Share { mean: mean.parse()?, low: low.parse()?, high: high.parse()? });
        }
        Ok(Self { signatures: read_signatures(&run.join("signatures.tsv"))?, shares })
    }

    pub fn share(&self, tumour: &str, signature: &str) -> Option<Share> {
        self.shares.get(&(tumour.into(), signature.into())).copied()
    }
}

/// Pairs them one to one, the most alike first.
pub fn pairs(first: &Catalogue, second: &Catalogue) -> Vec<Pair> {
    let dot = |left: &[f64], right: &[f64]| left.iter().zip(right).map(|(left, right)| left * right).sum::<f64>();
    let pair = |(row, column): (usize, usize)| {
        let (left, right) = (first.signature(row), second.signature(column));
        let cosine = dot(left, right) / (dot(left, left) * dot(right, right)).sqrt();
        Pair { first: first.names()[row].clone(), second: second.names()[column].clone(), cosine }
    };
    let places = (0..first.names().len()).flat_map(|row| (0..second.names().len()).map(move |column| (row, column)));
    let (mut open, mut pairs) = (Vec::from_iter(places.map(pair).filter(|pair| pair.cosine >= MATCHING)), Vec::new());
    open.sort_by(|a, b| a.cosine.total_cmp(&b.cosine));
    while let Some(best) = open.pop() {
        open.retain(|pair| pair.first != best.first && pair.second != best.second);
        pairs.push(best);
    }
    pairs
}
