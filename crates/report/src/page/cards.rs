//! The learned components, as cards and as a tree of the layers.

use serde_json::{Value, json};

use super::saved;
use crate::card::{Branch, branches, in_use_by_layer};
use crate::figures::{Figures, LIGHTEST_CHILD, in_brief, picture};
use crate::number::percent;
use crate::{Card, CardFeatures};

/// A component wherever another refers to it. A catalogue's signature has a name alone.
fn mention(cards: &[Card], name: &str) -> Value {
    let Some(at) = cards.iter().position(|card| card.name == name) else { return json!({ "name": name }) };
    let drawn = cards[at].features.iter().find(|own| !own.picture.is_empty());
    json!({
        "name": name,
        "anchor": cards[at].in_use.then(|| format!("component-{}", at + 1)),
        "not_robust": cards[at].robust == Some(false),
        "share": percent(cards[at].share),
        "brief": in_brief(&cards[at]),
        "picture": drawn.map(|own| picture(&own.picture, 32.0, name)),
    })
}

fn features(own: &CardFeatures, name: &str) -> Value {
    let heaviest = own.top.iter().map(|feature| feature.1).fold(f64::MIN_POSITIVE, f64::max);
    let bar = |(name, weight): &(String, f64)| json!([name, percent(*weight), (100.0 * weight / heaviest) as u32]);
    json!({
        "block": own.block,
        "top": Value::from_iter(own.top.iter().map(bar)),
        "distinctive": own.distinctive,
        "picture": (!own.picture.is_empty()).then(|| picture(&own.picture, 128.0, name)),
    })
}

/// Each layer's components in use, from the bottom up.
pub(super) fn layers(cards: &[Card], figures: &Figures) -> Value {
    let card = |card: &Card| {
        let heavy = card.children.iter().filter(|child| child.1 >= LIGHTEST_CHILD);
        json!({
            "it": mention(cards, &card.name),
            "robust": card.robust,
            "features": Value::from_iter(card.features.iter().map(|own| features(own, &card.name))),
            "samples": Value::from_iter(card.samples.iter().map(|(name, share)| json!([name, percent(*share)]))),
            "parent": card.parent.as_ref().map(|name| mention(cards, name)),
            "children": Value::from_iter(heavy.map(|(name, weight)| json!([mention(cards, name), percent(*weight)]))),
        })
    };
    let layer = |(number, used): (usize, Vec<&Card>)| {
        json!({
            "number": number,
            "unused": cards.iter().filter(|card| card.layer == number).count() - used.len(),
            "cards": Value::from_iter(used.into_iter().map(card)),
            "figures": saved(figures.topics(number)),
        })
    };
    in_use_by_layer(cards).into_iter().map(layer).collect()
}

/// Each component in use under its parent.
pub(super) fn tree(cards: &[Card]) -> Value {
    fn branch(cards: &[Card], own: &Branch) -> Value {
        let children = own.children.iter().map(|child| branch(cards, child));
        json!({ "it": mention(cards, &own.card.name), "children": Value::from_iter(children) })
    }
    branches(cards).iter().map(|root| branch(cards, root)).collect()
}
