"""Circuits in the three kinds of step that the provers take: Hadamards, flips and phases.

`steps` defines them, with `turns` for their angles and `unknowns` for the parameters in those.
`lowering` writes a circuit in them gate by gate, with `matrices` for its matrix gates. `canonical`
does so from the numbers of fused gates, which undoes a transpiler's choice of angles.
`stabilizer_sums` runs steps on |0…0⟩.
"""
