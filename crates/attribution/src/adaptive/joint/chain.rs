//! One Markov chain over several classes: each class's sweep in turn, given the others.

use mbn_core_distributions::Key;
use mbn_data::{Dataset, Matrix};
use mbn_inference::{Draw, Kernel, Layout, Result, Snapshot, Stored};
use serde::{Deserialize, Serialize};

use super::links::Bond;
use crate::adaptive::Adaptive;
use crate::adaptive::chain::Chain;
use crate::adaptive::kernel::Recording;
use crate::adaptive::stored::StoredChain;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct StoredChains {
    pub classes: Vec<StoredChain>,
}

impl Stored for StoredChains {
    const KIND: &'static str = "joint";
    const VERSION: u32 = 1;
}

/// One transition. A class in which a tumour has no mutations says nothing of its others.
pub(in crate::adaptive) fn sweep(chains: &mut [Chain], bonds: &[Bond], key: Key) {
    for class in 0..chains.len() {
        let mut observed = std::mem::take(&mut chains[class].observed);
        let sides = bonds.iter().flat_map(|bond| [(bond, 0), (bond, 1)]);
        let sides =
            sides.filter(|(bond, side)| bond.ends[*side].class == class && !(planted!(LinksOneWay) && *side == 1));
        let sides = Vec::from_iter(sides);
        for own in &mut observed {
            own.support.clear();
            own.support.resize(chains[class].assumptions.signatures(), 0.0);
            for &(bond, side) in &sides {
                if let Some(others) = chains[bond.ends[1 - side].class].tumour_of(own.sample) {
                    own.support[bond.ends[side].signature] += bond.support(side, &others.shares);
                }
            }
        }
        chains[class].observed = observed;
        chains[class].sweep(key.child(class as u64));
    }
}

pub(super) struct JointKernel<'a> {
    chains: Vec<Chain>,
    bonds: &'a [Bond],
    recordings: Vec<Recording<'a>>,
}

impl<'a> JointKernel<'a> {
    pub fn boxed(
        classes: &'a [Adaptive],
        bonds: &'a [Bond],
        data: &Dataset,
        chains: Vec<Chain>,
    ) -> Box<dyn Kernel + 'a> {
        Box::new(Self { chains, bonds, recordings: classes.iter().map(|class| Recording::new(class, data)).collect() })
    }
}

impl Kernel for JointKernel<'_> {
    fn sweep(&mut self, key: Key) -> Result<()> {
        sweep(&mut self.chains, self.bonds, key);
        Ok(())
    }

    fn layout(&mut self) -> Result<Layout> {
        let mut layout = Layout::default();
        self.recordings.iter().zip(&self.chains).for_each(|(recording, chain)| recording.add_to(chain, &mut layout));
        Ok(layout)
    }

    fn record(&mut self, key: Key, draw: &mut Draw) -> Result<()> {
        let (mut label_free, mut others) = (Vec::new(), Vec::new());
        for (class, (recording, chain)) in self.recordings.iter_mut().zip(&self.chains).enumerate() {
            let [first, rest] = recording.record(chain, class, key.child(class as u64), draw)?;
            label_free.extend(first);
            others.extend(rest);
        }
        if !label_free.is_empty() {
            draw.parameters(label_free.into_iter().chain(others))?;
        }
        let fractions: Vec<&Matrix> = self.recordings.iter().map(|recording| &recording.fractions).collect();
        let rows = (0..fractions[0].height()).flat_map(|sample| fractions.iter().map(move |class| class.row(sample)));
        draw.exposures(rows.flatten().copied())
    }

    fn snapshot(&mut self) -> Result<Snapshot> {
        Snapshot::of(&StoredChains { classes: self.chains.iter().map(StoredChain::of).collect() })
    }

    fn tune(&mut self) -> Result<()> {
        self.chains.iter_mut().for_each(Chain::tune);
        Ok(())
    }
}
