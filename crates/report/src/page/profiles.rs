//! The types of patient, side by side.

use serde_json::{Value, json};

use crate::colours::tint;
use crate::number::percent;
use crate::{ProfileCell, ProfileLine, Profiles};

fn line(line: &ProfileLine, opens_column: bool) -> Value {
    let cell = |&ProfileCell { estimate, departure }: &ProfileCell| {
        json!([line.shown(estimate.value), line.range(estimate), tint(departure)])
    };
    json!({
        "column": opens_column.then_some(&line.column),
        "label": line.label,
        "cohort": line.shown(line.cohort),
        "cells": Value::from_iter(line.types.iter().map(cell)),
    })
}

pub(super) fn section(profiles: &Profiles) -> Value {
    let columns = profiles.lines.chunk_by(|a, b| a.column == b.column);
    json!({
        "types": Value::from_iter(profiles.types.iter().map(|own| json!([own.name, own.is_unsure, percent(own.share)]))),
        "has_unsure": profiles.types.iter().any(|own| own.is_unsure),
        "lines": Value::from_iter(columns.flat_map(|own| own.iter().enumerate().map(|(at, one)| line(one, at == 0)))),
    })
}
