"""The continuous local optimum: all parts move and turn at once."""
