import errno

import pytest

from engine.files import replacing
from engine.messages import Refusal
from engine.progress import Cancelled


@pytest.fixture
def target(tmp_path):
    (tmp_path / "out.csv").write_text("old")
    return tmp_path / "out.csv"


def test_the_target_changes_only_at_the_end(target):
    with replacing(target) as temporary:
        temporary.write_text("new")
        assert target.read_text() == "old"
    assert [file.read_text() for file in target.parent.iterdir()] == ["new"]


@pytest.mark.parametrize(("error", "seen"), [(OSError(errno.ENOSPC, "full"), Refusal), (Cancelled(), Cancelled)])
def test_a_failure_leaves_the_old_file_and_no_litter(target, error, seen):
    with pytest.raises(seen), replacing(target) as temporary:
        temporary.write_text("half")
        raise error
    assert [file.read_text() for file in target.parent.iterdir()] == ["old"]


def test_a_missing_folder_is_named_as_the_cause(tmp_path):
    with pytest.raises(Refusal, match="no_folder"), replacing(tmp_path / "gone" / "out.csv"):
        pass
