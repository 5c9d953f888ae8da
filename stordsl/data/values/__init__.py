"""Values that come without a table: settings, JSON and Python objects."""
