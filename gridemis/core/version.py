"""The program's version. Outputs made by another version are made again."""

__version__ = "0.2.3"
