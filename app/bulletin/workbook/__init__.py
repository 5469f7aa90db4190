"""The bulletin as an Excel workbook: `writing.write_workbook`."""
