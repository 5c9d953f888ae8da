"""What the parser needs: the builder of statements, the wording of errors, and its cache."""
