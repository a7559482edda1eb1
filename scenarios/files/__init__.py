"""Our own files, a module for each: reading with a clear error, and writing without loss."""
