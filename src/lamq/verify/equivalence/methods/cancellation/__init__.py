"""Cancel what two circuits have in common at both ends.

`common_gates` removes the same gates, and `sweeps` those with the same effect. A sweep takes gates
from the `frontier` of each circuit into small dense `windows`.
"""
