import numpy as np

from advlab.engine.cache import Cache


def block():
    return np.zeros(100_000, np.uint8)


def test_the_least_recently_used_entry_makes_room():
    cache = Cache(250_000)
    cache.put("a", block())
    cache.put("b", block())
    cache.get("a")
    cache.put("c", block())
    assert [cache.get(key) is not None for key in "abc"] == [True, False, True]
    assert 200_000 <= cache.bytes <= 250_000


def test_a_shared_array_counts_once_and_until_its_last_holder_goes():
    cache, shared = Cache(150_000), block()
    for key in range(10):
        cache.put(key, {"view": shared[key:]})
    assert all(cache.get(key) for key in range(10))
    cache.put("other", block())
    assert not any(cache.get(key) for key in range(10))


def test_a_value_larger_than_the_cache_evicts_nothing():
    cache = Cache(50_000)
    cache.put("small", "text")
    cache.put("large", [block()])
    assert (cache.get("small"), cache.get("large")) == ("text", None)
