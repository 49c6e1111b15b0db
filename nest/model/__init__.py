"""Jobs and layouts as data: frozen, validated when made, and free of any solver or file format."""
