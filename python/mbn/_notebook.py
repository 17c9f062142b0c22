"""A result's short summary, for a notebook. Every name is escaped."""

from __future__ import annotations

from html import escape
from typing import Any

import pandas as pd

MOST_SHOWN = 10
BAR_PIXELS = 240


def headline(summary: dict[str, Any]) -> str:
    verdict = "converged" if summary["converged"] else "settled" if summary["settled"] else "NOT converged"
    facts = [f"{summary['samples']} samples", f"{verdict} after {summary['sweeps']} sweeps"]
    if summary["max_rhat"] is not None:
        largest = max(summary["max_rhat"], summary.get("deciding", {}).get("rhat", 0))
        facts.append(f"largest R-hat {largest:.3f}")
    if summary["perplexity"] is not None:
        facts.append(f"held-out perplexity {summary['perplexity']['value']:.2f}")
    return ", ".join(facts)


def as_html(summary: dict[str, Any], exposures: pd.DataFrame, notices: list[str], tables: list[str]) -> str:
    by_component = exposures.groupby("component", sort=False)
    shares = by_component["mean"].mean().nlargest(MOST_SHOWN)
    calls = by_component["present"].sum() if "present" in exposures else None
    is_robust = by_component["robust"].all() if "robust" in exposures and summary["chains"] > 1 else None
    rows = []
    for name, share in shares[shares > 0].items():
        width = BAR_PIXELS * share / shares.iloc[0]
        bar = f'<div style="background:#4e79a7;height:0.9em;width:{width:.0f}px"></div>'
        called = "" if calls is None else f"called in {calls[name]}"
        if is_robust is not None and not is_robust[name]:
            called = "not robust"
        rows.append(f"<tr><td>{escape(str(name))}</td><td>{share:.1%}</td><td>{bar}</td><td>{called}</td></tr>")
    warnings = "".join(f"<li>{escape(notice)}</li>" for notice in notices if notice.startswith("warning"))
    return (
        f"<p><strong>mbn:</strong> {escape(headline(summary))}</p><ul>{warnings}</ul>"
        f"<table><tr><th>Largest components</th><th>Mean share</th><th></th><th></th></tr>{''.join(rows)}</table>"
        f"<p>Tables: {escape(', '.join(tables))}</p>"
    )
