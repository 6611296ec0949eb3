"""Decides a judgment from the meaning of its types, by evaluating the term.

`membership` splits the types into `factors`, collects `basis_runs` by `bounded_reduction`, and asks
`tensors` whether a result is a product. A failure is one of the `witnesses`. For a whole judgment,
`refutation` also tries `samples` of the types that are too large to list.
"""
