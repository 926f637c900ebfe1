"""The limits on size hold for every way in through text, before the text is parsed."""

import pytest
from loading import load_text

import polyinv_control as pc
from polyinv_control import limits
from polyinv_control.io.language import size


@pytest.mark.parametrize(
    "read",
    [
        pc.rational,
        pc.polymatrix,
        pc.stable_range,
        lambda text: pc.pmd(f"A = ({text})"),
        lambda text: pc.rational([[text]]),
        lambda text: pc.rational("s") * text,
        lambda text: pc.rational("syms k; k/s").subs(k=text),
    ],
)
def test_a_long_text_is_refused_before_it_is_looked_at(monkeypatch, read):
    monkeypatch.setattr(limits, "FILE_BYTES", 100)
    with pytest.raises(pc.PolyinvError, match="longer than the limit"):
        read("Matrix([" + " " * 100)  # a later stage would complain of the bracket


@pytest.mark.parametrize(
    ("suffix", "start", "row", "end"),
    [(".txt", "A = [", "s + 1, 0;", "]"), (".csv", "", "1,0\n", ""), (".dat", "", "1 -1\n", "")],
)
def test_entries_are_counted_first(tmp_path, monkeypatch, suffix, start, row, end):
    for name, value in (("_SHORT", 0), ("_CHUNK", 1000), ("_MOST_WORDS", 21)):
        monkeypatch.setattr(size, name, value)
    assert load_text(tmp_path, start + row * 10 + end, suffix).shape == (10, 2)
    with pytest.raises(pc.PolyinvError, match="more entries than the limit"):
        load_text(tmp_path, start + row * 11 + end, suffix)


def test_a_text_that_cannot_fit_is_refused(monkeypatch):
    monkeypatch.setattr(limits, "machine_memory", lambda: 2**26)
    with pytest.raises(MemoryError, match="reading this text"):
        pc.polymatrix("[" + "0 " * 2**20 + "]")


@pytest.mark.parametrize(
    ("suffix", "text"),
    [
        (".csv", "1," * 6000 + "1\n" * 6000),
        (".json", '{"A": {"shape": [5001, 5001], "entries": ['),
        (".mtx", "%%MatrixMarket matrix array real general\n5001 5001\nnever read"),
        (".txt", "# name: A\n# type: matrix\n# rows: 5001\n# columns: 5001\nnever read"),
        (".m", "G = tf(1, ones(1, 100002))"),
        (".m", "G = poly(ones(1, 100001))"),
    ],
    ids=lambda x: x[:12],
)
def test_a_stated_size_is_refused_before_the_data(tmp_path, suffix, text):
    with pytest.raises(pc.PolyinvError, match="the limit"):
        load_text(tmp_path, text, suffix)
