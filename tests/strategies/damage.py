"""Texts with a few words lost, repeated, swapped or replaced, for fuzzing the readers of files."""

import random
import re

_ODD = [
    "0",
    "-1",
    "99999",
    "1e999",
    "9" * 40,
    "(",
    ")",
    "[",
    "]",
    "{",
    "}",
    ";",
    ",",
    "@",
    "'",
    '"',
]
_ODD += ["\n", "\x00", "é", "²", "٣", "$", "#", "^", "*", "**", ":", "=", "-", ".", "/*", "//"]


def damaged(text, seed):
    generator = random.Random(seed)
    words = re.findall(r"[\w.]+|\s+|.", text)
    solid = [position for position, word in enumerate(words) if word.strip()]
    for _ in range(generator.randint(1, 2)):
        here, there = generator.choice(solid), generator.choice(solid)
        alike = [word for word in words if word[:1].isalnum() == words[here][:1].isalnum()]
        words[here] = generator.choice(
            [
                "",
                words[here] * 2,
                words[there],
                generator.choice(_ODD),
                *generator.choices(alike, k=3),
            ]
        )
    return "".join(words)
