"""Cut lists, order lists and stock lists, in CSV and xlsx."""
