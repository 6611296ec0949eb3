"""The classical half of OpenQASM: all that is known before a circuit runs is computed here.

`values` has the types and casts, and `operators` the operators and built-in functions. `variables`
holds what names stand for, `bits` keeps classical bits in step with the circuit's measurements, and
`expressions` evaluates trees. `assignment` declares variables and gives them their values.
"""
