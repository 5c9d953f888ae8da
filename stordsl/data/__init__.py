"""Files, options and Python objects in; a `Dataset` out."""
