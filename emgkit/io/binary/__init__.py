"""A module for each format, whose `read(path)` makes one library call and returns the file's parts."""
