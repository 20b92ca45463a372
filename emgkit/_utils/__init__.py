"""Small tools that every layer uses. None of them knows what a Recording is."""
