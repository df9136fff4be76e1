"""A run from end to end. With the recipe and the command line, the only code that knows every package."""
