"""From files to a `Dataset`. `importer.import_files` is the way in; only `options` is cheap to import."""
