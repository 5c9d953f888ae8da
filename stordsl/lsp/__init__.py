"""The language server: the compiler's front end, run on an editor's text. It never solves."""
