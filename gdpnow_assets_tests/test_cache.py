import pytest

from gdpnow_assets.runtime.cache import Cache

ANSWER = [1 / 3, None, 2e-300]


@pytest.mark.parametrize(
    "spoil",
    [lambda content: b"", lambda content: content[:-8], lambda content: content.replace(b"e-300", b"e-200")],
    ids=["empty", "cut short", "one byte changed"],
)
def test_a_damaged_answer_is_made_again(tmp_path, spoil):
    cache = Cache(tmp_path)
    cache.get_or_compute("question", lambda: ANSWER)
    [path] = tmp_path.iterdir()
    path.write_bytes(spoil(path.read_bytes()))
    assert cache.get("question") is None
    assert cache.get_or_compute("question", lambda: ANSWER) == cache.get_or_compute("question", pytest.fail) == ANSWER


def test_a_folder_that_cannot_be_made_is_done_without(tmp_path):
    assert Cache(tmp_path / "no home" / "cache").get_or_compute("question", lambda: ANSWER) == ANSWER
    assert not list(tmp_path.iterdir())
