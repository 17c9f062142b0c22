//! Format 1, frozen: never change a type here. It only migrates to format 2.
//!
//! The encoding is postcard, which stores no names: the order and the types of the fields are all
//! that there is. A tuple and a struct are therefore alike.

mod batch;
mod checkpoint;
mod hurdle;
mod inputs;
mod network;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

pub(crate) use batch::Batch;
pub(crate) use checkpoint::Checkpoint;
pub(crate) use inputs::Inputs;

use crate::format2;
use crate::sealed::Cause;

/// Takes every byte, so that a type that lost a field cannot pass for the stored one.
pub(crate) fn decode<T: DeserializeOwned>(payload: &[u8]) -> Result<T, Cause> {
    match postcard::take_from_bytes(payload)? {
        (value, []) => Ok(value),
        (_, rest) => Err(format!("{} bytes are left over", rest.len()).into()),
    }
}

#[derive(Serialize, Deserialize)]
struct Matrix {
    width: usize,
    values: Vec<f64>,
}

impl Matrix {
    fn migrate(self) -> format2::Matrix<'static> {
        format2::Matrix { width: self.width, values: self.values.into() }
    }
}

/// One field of each of some records.
fn column<T: Copy, const N: usize>(records: &[[T; N]], field: usize) -> Vec<T> {
    records.iter().map(|record| record[field]).collect()
}

#[derive(Deserialize)]
pub(crate) struct Plan(Vec<Round>, Option<Stop>);

#[derive(Deserialize)]
struct Round(usize, Option<usize>, u64, u64, u64);

#[derive(Deserialize)]
enum Stop {
    Converged,
    Cap,
    Draws,
}

impl Plan {
    pub fn migrate(self) -> format2::Plan {
        let Self(rounds, stop) = self;
        let round =
            |Round(prune, add_layer, warmup, draws, thin)| format2::Round { prune, add_layer, warmup, draws, thin };
        let stop = stop.map(|stop| match stop {
            Stop::Converged => format2::Stop::Converged,
            Stop::Cap => format2::Stop::Cap,
            Stop::Draws => format2::Stop::Draws,
        });
        format2::Plan { rounds: rounds.into_iter().map(round).collect(), stop }
    }
}
