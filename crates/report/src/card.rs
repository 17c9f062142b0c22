//! What a reader needs to name a learned component.

/// One learned component of any layer. Start from the default.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Card {
    /// The number of its layer, from 1.
    pub layer: usize,
    /// Its name.
    pub name: String,
    /// Its mean share of a sample.
    pub share: f64,
    /// Whether every chain finds it; none with one chain.
    pub robust: Option<bool>,
    /// Whether it holds more than a trace of the data. Otherwise it is only counted.
    pub in_use: bool,
    /// For each block of features below it.
    pub features: Vec<CardFeatures>,
    /// The samples with the largest shares of it, and those shares.
    pub samples: Vec<(String, f64)>,
    /// The component of the next layer that gives it most.
    pub parent: Option<String>,
    /// The heaviest components of the layer below, and their weights.
    pub children: Vec<(String, f64)>,
}

/// A component over one block of features. Start from the default.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct CardFeatures {
    /// The block's name, if there are several.
    pub block: String,
    /// The heaviest features, and their weights.
    pub top: Vec<(String, f64)>,
    /// Those that set it apart most from the whole cohort.
    pub distinctive: Vec<String>,
    /// All its weights by row and column, if the features lie on a [`Grid`](crate::Grid).
    pub picture: Vec<Vec<f64>>,
}

/// Each layer's number and its components in use, from the bottom up. The robust ones come first, and then the largest.
pub(crate) fn in_use_by_layer(cards: &[Card]) -> Vec<(usize, Vec<&Card>)> {
    let layers = cards.chunk_by(|a, b| a.layer == b.layer).map(|own| {
        let mut used = Vec::from_iter(own.iter().filter(|card| card.in_use));
        used.sort_by(|a, b| b.robust.cmp(&a.robust).then(b.share.total_cmp(&a.share)));
        (own[0].layer, used)
    });
    layers.collect()
}

/// A component in use, and those whose parent it is.
pub(crate) struct Branch<'a> {
    pub card: &'a Card,
    pub children: Vec<Branch<'a>>,
}

/// The roots of the tree of the layers. There are none if no component has a parent.
pub(crate) fn branches(cards: &[Card]) -> Vec<Branch<'_>> {
    fn branch<'a>(cards: &'a [Card], card: &'a Card) -> Branch<'a> {
        let is_child =
            |child: &&Card| child.in_use && child.layer < card.layer && child.parent.as_ref() == Some(&card.name);
        Branch { card, children: cards.iter().filter(is_child).map(|child| branch(cards, child)).collect() }
    }
    let has_parent = |card: &Card| cards.iter().any(|other| other.in_use && card.parent.as_ref() == Some(&other.name));
    let mut roots = Vec::from_iter(cards.iter().filter(|card| card.in_use && !has_parent(card)));
    roots.sort_by_key(|card| std::cmp::Reverse(card.layer));
    roots.into_iter().filter(|_| cards.iter().any(has_parent)).map(|card| branch(cards, card)).collect()
}
