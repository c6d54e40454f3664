import numpy as np

from flowledger.runs import cache


def test_long_texts_come_back_as_they_were(tmp_path):
    arrays = {"area": np.tile(["Nord", "", "Süd"], (500, 2)), "flow": np.arange(3.0)}
    cache.GridCache(tmp_path).fetch("question", lambda: arrays)
    found, reused = cache.GridCache(tmp_path).fetch("question", dict)
    assert reused
    assert list(found) == list(arrays)
    for name, values in arrays.items():
        assert found[name].dtype == values.dtype
        assert np.array_equal(found[name], values)


def test_the_folder_stays_within_its_limit_and_is_seldom_looked_through(tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "MOST_BYTES", 100_000)
    trim, looks = cache._trim, []
    monkeypatch.setattr(cache, "_trim", lambda *where: looks.append(trim(*where)))
    kept = cache.GridCache(tmp_path)
    for number in range(500):
        kept.fetch(number, lambda: {"flow": np.zeros(1)})
    assert 90_000 < sum(path.stat().st_size for path in tmp_path.iterdir()) <= 100_000
    assert len(looks) < 100
    assert kept.fetch(499, dict)[1]
    assert not kept.fetch(0, dict)[1]
