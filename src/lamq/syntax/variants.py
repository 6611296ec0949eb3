"""Builds a definition from an earlier one that differs from it only in its angles.

An imported circuit may have one custom gate at thousands of angles. Angles take no part in typing,
so the term that was checked for the first serves for them all.
"""

import re
from typing import NamedTuple

from lamq.angles import Angle
from lamq.diagnostics import Span
from lamq.lambda_q import terms
from lamq.lambda_q.error_analysis import circuit_error
from lamq.lambda_q.parameters import with_angles
from lamq.notation import KEYWORDS
from lamq.syntax import numbers, surface
from lamq.syntax.context import Declared
from lamq.syntax.namespace import Entry, Fixed, Namespace


class _Model(NamedTuple):
    definition: terms.Definition
    angles: int
    # Named gates have none at any angle, so the variants share it.
    error: float
    # What its words meant.
    meanings: dict[str, Declared | None]


class Variants:
    def __init__(self, namespace: Namespace) -> None:
        self._namespace = namespace
        self._models: dict[Span, _Model | None] = {}

    def declare(self, variant: surface.Variant) -> bool:
        """False if it has to be read and checked like any other definition."""
        if variant.model not in self._models:
            self._models[variant.model] = self._model(variant)
        model, namespace = self._models[variant.model], self._namespace
        if model is None or any(namespace.find(n) is not d for n, d in model.meanings.items()):
            return False
        context = namespace.context()
        read = [numbers.plain_angle(text, context) for text in variant.angles]
        angles = [angle for angle in read if angle is not None]
        if not len(angles) == len(read) == model.angles:
            return False

        def varied(term: terms.Term) -> terms.Term:
            remaining = iter(angles)
            return with_angles(term, lambda _: next(remaining))

        first, name = model.definition, variant.name
        body = varied(first.body)
        definition = terms.Definition(
            name,
            first.type,
            lambda: varied(first.written),
            lambda *_: body,
            find_error=lambda: model.error,
        )
        namespace.own[name] = declared = Fixed(name, definition)
        namespace.add(name, declared)
        return True

    def _model(self, variant: surface.Variant) -> _Model | None:
        text, (_, start, end) = variant.span.source.text, variant.model
        entry = self._namespace.own.get(text[start:end])
        if not isinstance(entry, Entry) or entry.declaration.span != variant.model:
            return None
        if not isinstance(definition := entry.checked, terms.Definition):
            return None
        angles: list[Angle] = []

        def note(angle: Angle) -> Angle:
            angles.append(angle)
            return angle

        with_angles(definition.body, note)
        words = re.findall(r"[^\W\d][\w']*", text[variant.name_span.end : variant.span.end])
        return _Model(
            definition,
            len(angles),
            circuit_error(definition),
            {word: entry.view.find(word) for word in {*words} - KEYWORDS},
        )
