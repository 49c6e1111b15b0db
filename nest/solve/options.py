from nest.solve.core.options import METHODS, Options

__all__ = ["METHODS", "Options"]
