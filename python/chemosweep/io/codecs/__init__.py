"""Writers and readers of result files. They know layouts, and no kind of result."""
