"""The reader for people's own files: bytes → grid of text → columns → data set."""
