"""From `.stor` text to the IR, a module for each pass, and back to text."""
