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

/// What a sample's other classes say for each signature of one. A class in which it has no mutations says nothing.
fn support(chains: &[Chain], bonds: &[Bond], class: usize, sample: usize) -> Vec<f64> {
    let mut support = vec![0.0; chains[class].assumptions.signatures()];
    let tumours = Vec::from_iter(chains.iter().map(|chain| chain.tumour_of(sample)));
    let sides = if planted!(LinksOneWay) { 1 } else { 2 };
    for (bond, side) in bonds.iter().flat_map(|bond| (0..sides).map(move |side| (bond, side))) {
        if let Some(others) = tumours[bond.ends[1 - side].class].filter(|_| bond.ends[side].class == class) {
            support[bond.ends[side].signature] += bond.support(side, &others.shares);
        }
    }
    support
}

/// One transition.
pub(in crate::adaptive) fn sweep(chains: &mut [Chain], bonds: &[Bond], key: Key) {
    for class in 0..chains.len() {
        for index in 0..chains[class].observed.len() {
            chains[class].observed[index].support = support(chains, bonds, class, chains[class].observed[index].sample);
        }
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
            let support = |sample| support(&self.chains, self.bonds, class, sample);
            let [first, rest] = recording.record(chain, (class, &support), key.child(class as u64), draw)?;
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
