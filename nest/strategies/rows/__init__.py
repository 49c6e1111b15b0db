"""Nesting on rows: parts are runs of x in thin rows, so no work goes into pairs of kinds."""
