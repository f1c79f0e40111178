"""Results in the forms that people take away: CSV tables and a script."""
