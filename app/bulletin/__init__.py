"""The weekly bulletin: `content` makes a `document.Bulletin`, which `pdf` and `workbook` write."""
