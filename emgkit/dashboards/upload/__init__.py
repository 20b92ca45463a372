"""The page that opens a file of the user's own."""
