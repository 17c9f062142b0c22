//! Splitting, merging and opening components, with the weights integrated out.
//!
//! This is Dahl's sequentially allocated merge-split move (2003) on the tables of a
//! [`Restaurant`](super::Restaurant). A split opens an unused component.

use libm::log;
use mbn_core_distributions::{Stream, ln_rising, sum_ln_rising};

use super::restaurant::Table;

/// Attempts for each component. Most are merges that a bound refuses at once.
const ATTEMPTS: usize = 8;

/// What one component serves.
#[derive(Clone, Default)]
struct Dish {
    tables: Vec<u32>,
    features: Vec<u32>,
    parents: Vec<u32>,
    customers: u32,
    /// The component's parameter in the Dirichlet prior of whatever serves it.
    prior: f64,
    ln_marginal: f64,
}

impl Dish {
    fn clear(&mut self, features: usize, parents: usize, prior: f64) {
        self.tables.clear();
        for (counts, size) in [(&mut self.features, features), (&mut self.parents, parents)] {
            counts.clear();
            counts.resize(size, 0);
        }
        (self.customers, self.prior, self.ln_marginal) = (0, prior, 0.0);
    }

    fn clear_like(&mut self, other: &Self) {
        self.clear(other.features.len(), other.parents.len(), other.prior);
    }

    fn serve(&mut self, index: u32, table: &Table, features: &[u32]) {
        self.tables.push(index);
        self.parents[table.parent as usize] += 1;
        self.customers += table.seats.len() as u32;
        seats(table, features).iter().for_each(|&feature| self.features[feature as usize] += 1);
    }

    fn score(&mut self, eta: &[f64], eta_total: f64) -> f64 {
        let served =
            self.parents.iter().filter(|&&tables| tables > 0).map(|&tables| ln_rising(self.prior, tables.into()));
        self.ln_marginal =
            served.sum::<f64>() + sum_ln_rising(1.0, eta, &self.features) - ln_rising(eta_total, self.customers.into());
        self.ln_marginal
    }
}

fn seats<'a>(table: &Table, features: &'a [u32]) -> &'a [u32] {
    &features[table.seats.start as usize..table.seats.end as usize]
}

#[derive(Default)]
pub(super) struct Dishes {
    eta: Vec<f64>,
    eta_total: f64,
    components: usize,
    dishes: Vec<Dish>,
    halves: [Dish; 2],
    merged: Dish,
    order: Vec<u32>,
    /// How often each feature has come up so far at the table being scored.
    repeats: Vec<u32>,
}

impl Dishes {
    pub fn reset(&mut self, eta: &[f64], components: usize, parents: usize, prior: impl Fn(usize) -> f64) {
        eta.clone_into(&mut self.eta);
        (self.eta_total, self.components) = (eta.iter().sum(), components);
        self.repeats.resize(eta.len(), 0);
        self.dishes.resize_with(self.dishes.len().max(components), Dish::default);
        for (component, dish) in self.dishes[..components].iter_mut().enumerate() {
            dish.clear(eta.len(), parents, prior(component));
        }
    }

    /// A component's counts by feature, and its tables by parent.
    pub fn counts(&self, component: usize) -> (&[u32], &[u32]) {
        (&self.dishes[component].features, &self.dishes[component].parents)
    }

    pub fn split_and_merge(&mut self, stream: &mut Stream, tables: &mut [Table], features: &[u32]) {
        for (index, table) in (0..).zip(&*tables) {
            self.dishes[table.component as usize].serve(index, table, features);
        }
        for dish in &mut self.dishes[..self.components] {
            dish.score(&self.eta, self.eta_total);
        }
        for _ in 0..if tables.len() > 1 { ATTEMPTS * self.components } else { 0 } {
            let first = stream.below(tables.len());
            let anchors = [first, (first + 1 + stream.below(tables.len() - 1)) % tables.len()];
            let pair = anchors.map(|anchor| tables[anchor].component as usize);
            let unused = || (0..self.components).filter(|&component| self.dishes[component].tables.is_empty());
            let (vacancies, height) = (unused().count(), -stream.exponential());
            let changed = if pair[0] != pair[1] {
                self.merge(stream, pair, anchors, height + log(vacancies as f64 + 1.0), tables, features)
            } else if let Some(vacancy) = unused().nth(stream.below(vacancies)) {
                let ln_choice = if planted!(VacanciesIgnored) { -2.0 } else { log(vacancies as f64) };
                self.split(stream, [pair[0], vacancy], anchors, height - ln_choice, tables, features)
            } else {
                None
            };
            for component in changed.into_iter().flatten() {
                self.dishes[component]
                    .tables
                    .iter()
                    .for_each(|&index| tables[index as usize].component = component as u32);
            }
        }
    }

    fn split(
        &mut self,
        stream: &mut Stream,
        pair: [usize; 2],
        anchors: [usize; 2],
        height: f64,
        tables: &[Table],
        features: &[u32],
    ) -> Option<[usize; 2]> {
        let ln_proposal = self.deal(stream, pair, anchors, None, tables, features);
        let ln_halves: f64 = self.halves.iter_mut().map(|half| half.score(&self.eta, self.eta_total)).sum();
        (ln_halves - self.dishes[pair[0]].ln_marginal - ln_proposal > height).then(|| {
            self.halves
                .iter_mut()
                .zip(pair)
                .for_each(|(half, component)| std::mem::swap(half, &mut self.dishes[component]));
            pair
        })
    }

    fn merge(
        &mut self,
        stream: &mut Stream,
        pair: [usize; 2],
        anchors: [usize; 2],
        height: f64,
        tables: &[Table],
        features: &[u32],
    ) -> Option<[usize; 2]> {
        let (merged, parts) = (&mut self.merged, pair.map(|component| &self.dishes[component]));
        merged.clear_like(parts[0]);
        for part in parts {
            merged.customers += part.customers;
            merged.features.iter_mut().zip(&part.features).for_each(|(sum, count)| *sum += count);
            merged.parents.iter_mut().zip(&part.parents).for_each(|(sum, count)| *sum += count);
        }
        let margin = merged.score(&self.eta, self.eta_total) - parts[0].ln_marginal - parts[1].ln_marginal - height;
        // The probability of dealing the tables back is at most 1, so it cannot save a bad merge.
        (margin > 0.0 && margin + self.deal(stream, pair, anchors, Some(-margin), tables, features) > 0.0).then(|| {
            pair.iter().for_each(|&component| self.merged.tables.extend(&self.dishes[component].tables));
            std::mem::swap(&mut self.merged, &mut self.dishes[pair[0]]);
            let emptied = &mut self.dishes[pair[1]];
            emptied.clear(self.eta.len(), emptied.parents.len(), emptied.prior);
            pair
        })
    }

    /// Deals the tables of `pair` in random order into the two halves, each started by its anchor,
    /// and returns ln of the probability of that deal.
    ///
    /// With `replay` every table goes where it is now, until the result has fallen below that bound.
    fn deal(
        &mut self,
        stream: &mut Stream,
        pair: [usize; 2],
        anchors: [usize; 2],
        replay: Option<f64>,
        tables: &[Table],
        features: &[u32],
    ) -> f64 {
        self.order.clear();
        for ((half, component), anchor) in self.halves.iter_mut().zip(pair).zip(anchors) {
            half.clear_like(&self.dishes[component]);
            half.serve(anchor as u32, &tables[anchor], features);
            self.order
                .extend(self.dishes[component].tables.iter().filter(|&&index| !anchors.contains(&(index as usize))));
        }
        stream.shuffle(&mut self.order);
        let mut ln_probability = 0.0;
        for &index in &self.order {
            let (table, [left, right]) = (&tables[index as usize], &self.halves);
            let served = |half: &Dish| half.prior + f64::from(half.parents[table.parent as usize]);
            // The odds of the right half. Keeping them within 1e±30 changes the proposal only.
            let mut odds = served(right) / served(left);
            for (seated, &feature) in (0..).zip(seats(table, features)) {
                let feature = feature as usize;
                let (own, all) =
                    (self.eta[feature] + f64::from(self.repeats[feature]), self.eta_total + f64::from(seated));
                let ratio = (own + f64::from(right.features[feature])) * (all + f64::from(left.customers))
                    / ((own + f64::from(left.features[feature])) * (all + f64::from(right.customers)));
                odds = (odds * ratio).clamp(1e-30, 1e30);
                self.repeats[feature] += 1;
            }
            seats(table, features).iter().for_each(|&feature| self.repeats[feature as usize] = 0);
            let goes_right = if replay.is_some() {
                table.component as usize == pair[1]
            } else {
                stream.uniform() * (1.0 + odds) < odds
            };
            ln_probability += log(if goes_right { odds } else { 1.0 } / (1.0 + odds));
            if replay.is_some_and(|bound| ln_probability < bound) {
                break;
            }
            self.halves[usize::from(goes_right)].serve(index, table, features);
        }
        ln_probability
    }
}
