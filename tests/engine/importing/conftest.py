"""All the tables in these tests are made up."""

import pytest

from engine.importing.importer import import_files
from engine.importing.options import ImportOptions
from engine.messages import AtalayaError
from widgets import i18n


def _in_both_languages(messages):
    before = i18n.language(), i18n.decimal_mark()
    for language in i18n.LANGUAGES:
        i18n.set_language(language)
        assert all(i18n.words(message) for message in messages)
    i18n.set_language(*before)


@pytest.fixture
def write(tmp_path):
    def write(content, name="tabla.csv"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


@pytest.fixture
def read(write):
    """Imports one text, or several by file name, and checks that whatever the importer says can be put in words."""

    def read(content, name="tabla.csv", **answers):
        files = content if isinstance(content, dict) else {name: content}
        try:
            dataset = import_files([write(text, name) for name, text in files.items()], ImportOptions(answers))
        except AtalayaError as error:
            _in_both_languages([error.message, *(choice.label for choice in getattr(error, "choices", ()))])
            raise
        for source in dataset.sources:
            _in_both_languages([*source.notes, *(c.label for d in source.decisions for c in d.choices)])
            assert all(i18n.has(f"import.key.{decision.key}") for decision in source.decisions)
            assert all(i18n.has(f"import.role.{role}") for role in source.preview.roles if role)
        return dataset

    return read


@pytest.fixture
def counts(read):
    """Each region's counts as a list, with None for unknown."""

    def counts(content, of="cases", **answers):
        dataset = read(content, **answers)
        return {
            " / ".join(path): [None if value != value else value for value in row]
            for path, row in zip(dataset.regions.paths, dataset.counts[of].tolist(), strict=True)
        }

    return counts


@pytest.fixture
def stop(read):
    """The refusal or question that an import ends in."""

    def stop(content, **answers):
        with pytest.raises(AtalayaError) as caught:
            read(content, **answers)
        return caught.value

    return stop
