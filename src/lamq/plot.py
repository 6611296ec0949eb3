"""Pictures of states, matrices and cross-checks. They need the `notebook` extra.

Each function gives a Matplotlib figure, which a notebook shows. Colour stands for phase.
"""

import heapq
import io
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from lamq.api.distribution import Distribution
from lamq.api.entry import entry
from lamq.api.evaluation import normal_form
from lamq.api.matrices import labelled_matrix
from lamq.api.simulation import Report
from lamq.api.term import as_bound_term
from lamq.errors import InputError

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

__all__ = ["amplitudes", "crosscheck", "matrix"]

_MOST_BARS = 64
_MOST_CELLS = 512
_MOST_TICKS = 16
_LONGEST_LABEL = 24


@entry
def amplitudes(term: object, input: object = None) -> "Figure":
    """A bar for each summand of a `Distribution`, or of a term's normal form on `input`."""
    result = term if isinstance(term, Distribution) else normal_form(term, input)
    summands = ((label, complex(amplitude)) for label, amplitude in result._labelled())
    shown = dict(sorted(heapq.nlargest(_MOST_BARS, summands, key=lambda pair: abs(pair[1]))))
    values = np.array(list(shown.values()), dtype=np.complex128)
    figure = _figure(max(4.0, 1.8 + 0.25 * len(shown)), 3.0)
    axes = figure.subplots()
    axes.bar(range(len(shown)), np.abs(values), color=_hues(values), edgecolor="black", lw=0.5)
    _label_columns(axes, range(len(shown)), list(shown))
    axes.set_ylabel("|amplitude|")
    if len(shown) < len(result):
        axes.set_title(f"abridged: the {len(shown)} largest of {len(result):,} summands")
    _phase_legend(figure, axes)
    return figure


@entry
def matrix(term: object) -> "Figure":
    """A term's matrix as a heat map: the larger an entry, the stronger its colour."""
    labelled = labelled_matrix(as_bound_term(term))
    entries = labelled.array[:_MOST_CELLS, :_MOST_CELLS]
    largest = np.abs(entries).max()
    strength = np.abs(entries)[..., None] / (largest or 1)
    figure = _figure(5.4, 4.6)
    axes = figure.subplots()
    axes.imshow(1 - strength * (1 - _hues(entries)), interpolation="nearest")
    rows, columns = (range(0, size, -(-size // _MOST_TICKS)) for size in entries.shape)
    axes.set_yticks(rows, [_plain(labelled.label(0, row)) for row in rows], family="monospace")
    _label_columns(axes, columns, [labelled.label(1, column) for column in columns])
    title = f"white is 0, full colour is {largest:.3g}"
    if entries.shape != labelled.array.shape:
        title += f"\nabridged to {entries.shape[0]} rows and {entries.shape[1]} columns"
    axes.set(xlabel="input", ylabel="output")
    axes.set_title(title, fontsize="medium")
    _phase_legend(figure, axes)
    return figure


def crosscheck(report: Report) -> "Figure":
    """The simulators' amplitudes over the normal form's, on the input with the largest error."""
    if not isinstance(report, Report):
        raise InputError("expected the report that `lamq.crosscheck` gives")
    findings = report._findings
    comparisons = [
        each
        for each in findings.comparisons
        if not each.subject.is_engine or each in findings.failures
    ]
    input = max(comparisons, key=lambda comparison: comparison.error).input
    chosen = [comparison for comparison in comparisons if comparison.input == input]
    positions = range(len(chosen[0].largest))
    figure = _figure(max(6.5, 3.5 + 0.22 * len(positions)), 4.2)
    panels = figure.subplots(2, sharex=True)
    for axes, part, name in zip(panels, (np.real, np.imag), ("real", "imaginary"), strict=True):
        expected = part([amplitude.expected for amplitude in chosen[0].largest])
        axes.bar(positions, expected, color="lightgray", label="normal form")
        for comparison, marker in zip(chosen, "x+123", strict=False):
            simulated = part([amplitude.simulated for amplitude in comparison.largest])
            label = f"{comparison.subject}, error {comparison.error:.0e}"
            axes.plot(positions, simulated, marker, markersize=9, label=label)
        axes.axhline(0, color="black", lw=0.5)
        axes.set_ylabel(name)
    _label_columns(panels[1], positions, [amplitude.bits for amplitude in chosen[0].largest])
    whole = len(positions) == 2**findings.width
    remark = "" if whole else f", its {len(positions)} largest amplitudes"
    panels[0].set_title(_plain(f"the output on {input}") + remark, fontsize="medium")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center")
    return figure


def _figure(width: float, height: float) -> "Figure":
    try:
        from matplotlib.figure import Figure
    except ImportError:
        hint = 'run `pip install ".[notebook]"` in a clone of lamq'
        raise InputError("plots need Matplotlib, which is not installed", hint=hint) from None

    class Picture(Figure):
        # Figures made without pyplot are otherwise shown only once pyplot has been used.
        def _repr_png_(self) -> bytes:
            stream = io.BytesIO()
            self.savefig(stream, format="png")
            return stream.getvalue()

    return Picture(figsize=(width, height), layout="constrained")


def _hues(values: Any) -> Any:
    from matplotlib import colormaps

    return colormaps["hsv"]((np.angle(values) / (2 * np.pi) + 0.5) % 1)[..., :3]


def _phase_legend(figure: "Figure", axes: "Axes") -> None:
    from matplotlib.cm import ScalarMappable
    from matplotlib.colors import Normalize

    bar = figure.colorbar(ScalarMappable(Normalize(-1, 1), "hsv"), ax=axes, label="phase")
    bar.set_ticks([-1, -0.5, 0, 0.5, 1], labels=["−π", "−π/2", "0", "π/2", "π"])


def _label_columns(axes: "Axes", positions: range, labels: Sequence[str]) -> None:
    crowded = sum(len(label) + 1 for label in labels) > 32
    axes.set_xticks(positions, map(_plain, labels), rotation=90 * crowded, family="monospace")


def _plain(label: str) -> str:
    half = _LONGEST_LABEL // 2
    short = label if len(label) <= 2 * _LONGEST_LABEL else f"{label[:half]}…{label[-half:]}"
    return short.replace("$", r"\$")
