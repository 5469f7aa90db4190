"""The command line: a thin layer on the engine, free of Qt."""
