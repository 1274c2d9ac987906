import pytest

from gridspiral.core.errors import InputError
from households.inputs.text import MAX_BYTES, read_text

TEXT = "provincie;prijs\nFryslân;€ 12\n"


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_text_is_the_same_however_it_was_saved(save, encoding, line_end):
    assert read_text(save(TEXT.replace("\n", line_end).encode(encoding))) == TEXT


def test_a_line_added_in_a_windows_editor_leaves_the_utf8_lines_intact(save):
    assert read_text(save(TEXT.encode() + TEXT.encode("cp1252"))) == 2 * TEXT


def test_what_is_no_text_file_is_refused(save, tmp_path):
    with pytest.raises(InputError, match="not a text file"):
        read_text(save(b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(1, 200))))
    with pytest.raises(InputError, match=r"absent\.csv does not exist"):
        read_text(tmp_path / "absent.csv")
    with pytest.raises(InputError, match="is a folder"):
        read_text(tmp_path)


def test_a_file_above_the_limit_is_refused(tmp_path):
    path = tmp_path / "large.csv"
    with path.open("wb") as file:
        file.truncate(MAX_BYTES + 1)
    with pytest.raises(InputError, match="too large: the limit is 100 MB"):
        read_text(path)
