"""The bulletin on paper: `writing.write_pdf`."""
