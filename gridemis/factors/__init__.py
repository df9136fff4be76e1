"""From tables and methods to a factor for each species and category. No grid is opened here."""
