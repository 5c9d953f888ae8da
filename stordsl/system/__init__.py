"""Files on disk, the bundled folders, and progress reports."""
