"""Hold plays out, make lists from the rest, and see how well they predict those plays."""
