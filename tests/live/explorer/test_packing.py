import json

import numpy as np

from advlab.live.explorer.packing import Pack
from tests.live.explorer.reading import unpack


def test_a_pack_can_be_cut_after_any_batch():
    long = list(range(100))
    batches = [
        [{"a": long, "b": [], "c": None}, {"a": long, "text": "ε\n\u2028</script>" * 20}],
        [],
        [{"cards": [{"images": ["x" * 200, "y"], "rows": [long, long]}]}],
    ]
    pack = Pack([])
    for batch in batches:
        pack.add(map(json.dumps, batch))
        assert pack.size == len(pack.text())
    for count in (1, 2, 3):
        assert unpack(pack.text(1 + count)) == [message for batch in batches[:count] for message in batch]


def test_a_long_value_is_stored_once_however_far_apart_its_uses_are():
    image = np.random.default_rng(0).bytes(50_000).hex()  # longer than zlib looks back
    once, often = Pack([]), Pack([])
    once.add([json.dumps({"image": image})])
    often.add(json.dumps({"step": k, "cards": [{"at": k, "images": [image]}]}) for k in range(10))
    assert often.size < 1.01 * once.size
