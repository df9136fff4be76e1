"""Totals, their uncertainty, and comparison with other estimates."""
