"""The weekly bulletin: `content.compose` makes a `document.Bulletin`, which `pdf` and `workbook` write."""
