"""From a layout to a machine's program. docs/machines.md has the method.

Every length in this package is in millimetres, and points are complex numbers.
"""
