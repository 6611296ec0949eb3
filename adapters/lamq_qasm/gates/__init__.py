"""The gates of OpenQASM.

`library` lists those that a file may call without defining them. `table` finds the gate that a name
means in a file and builds its circuit, and `modifiers` applies `inv`, `pow` and `ctrl` to that.
"""
