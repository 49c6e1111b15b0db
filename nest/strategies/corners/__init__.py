"""Fits with little or no play, which a search that samples poses does not hit."""
