"""From a spec's statements to a draft in which every name is resolved."""
