"""From OpenQASM text to trees of the `openqasm3` package, for both versions.

`statements` cuts a text into top-level statements and reads its includes. `reference` parses one
with that package's parser, which is slow. `direct` is lamq's parser: it reads all of version 2, and
gives the same trees as the reference parser for the common statements of version 3.
"""
