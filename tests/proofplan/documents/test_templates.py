import jinja2
import pytest

from proofplan.documents.templates import _Compiled


def rendered(folder, text):
    cache = _Compiled()
    cache.directory = str(folder)
    pages = jinja2.Environment(loader=jinja2.DictLoader({"page": text}), bytecode_cache=cache)
    return pages.get_template("page").render()


def test_a_template_is_rendered_where_nothing_can_be_kept(tmp_path):
    assert rendered(tmp_path / "missing", "{{ 1 + 1 }}") == "2"


@pytest.mark.parametrize("bytes_left", [0, 20, 80, None])
def test_a_kept_template_that_is_cut_short_or_old_is_not_used(tmp_path, bytes_left):
    rendered(tmp_path, "{{ 1 + 1 }}")
    (kept,) = tmp_path.iterdir()
    kept.write_bytes(kept.read_bytes()[:bytes_left])
    assert rendered(tmp_path, "{{ 1 + 1 }}") == "2"
    assert rendered(tmp_path, "{{ 1 + 2 }}") == "3"
