"""Charts: `spec` describes one as plain data, `view` shows it, `export` saves it."""
