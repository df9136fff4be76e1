"""One reader for each layout of input, all of which give dry matter by category in one form."""
