//! The Chinese restaurant table count.

use crate::Stream;

/// The tables that `customers` occupy, when customer i (from 0) opens one with probability
/// `concentration` / (`concentration` + i).
///
/// The first customer always opens a table, even if the concentration has underflowed to 0. The
/// cost is about the number of tables.
///
/// ```
/// use mbn_core_distributions::{Stream, table_count};
///
/// assert_eq!(table_count(&mut Stream::new(1), 1_000_000_000, 0.0), 1);
/// ```
#[inline]
pub fn table_count(stream: &mut Stream, customers: u64, concentration: f64) -> u64 {
    if customers <= 1 {
        return customers;
    }
    let concentration = concentration.max(0.0).min(1e290);
    // A skip costs about as much as 30 coins.
    let by_coin = customers.min(((40.0 * concentration) as i64 as u64) + 1);
    1 + flip_coins(stream, by_coin, concentration) + skip_ahead(stream, by_coin, customers, concentration)
}

/// Tables opened by customers `1..end`. A coin takes 16 bits, and more only when they tie.
#[inline(always)]
fn flip_coins(stream: &mut Stream, end: u64, concentration: f64) -> u64 {
    let target = 65_536.0 * concentration;
    let (mut tables, mut customer) = (0, 1u64);
    while customer < end {
        let mut bits = stream.bits();
        for _ in 0..4 {
            let weight = concentration + customer as i64 as f64;
            let mut gap = target - f64::from(bits as u16) * weight;
            if (gap - 0.5 * weight).abs() < 0.5 * weight {
                gap -= stream.uniform() * weight;
            }
            tables += u64::from((gap > 0.0) & (customer < end));
            bits >>= 16;
            customer += 1;
        }
    }
    tables
}

/// Tables opened by customers `start..end`: geometric gaps at the current probability, which
/// bounds all later ones, thinned by the ratio.
#[inline(always)]
fn skip_ahead(stream: &mut Stream, start: u64, end: u64, concentration: f64) -> u64 {
    let (mut tables, mut next, end) = (0, start as i64 as f64, end as i64 as f64);
    while next < end {
        let (uniform, weight) = (stream.uniform(), concentration + next);
        // Bernoulli's inequality often shows without a logarithm that the gap passes the end.
        if (1.0 - uniform) * weight >= concentration * (end - next) {
            break;
        }
        let gap = libm::log(uniform) / libm::log1p(-concentration / weight);
        let candidate = next + gap as i64 as f64;
        tables += u64::from((candidate < end) & (stream.uniform() * (concentration + candidate) < weight));
        next = candidate + 1.0;
    }
    tables
}
