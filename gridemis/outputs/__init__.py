"""The files that models read, and the record of what was written."""
