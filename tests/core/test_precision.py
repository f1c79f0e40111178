import numpy as np
import pandas as pd
import pytest

from advlab.core.precision import widen, widen_beside

f32 = np.float32
LEVELS = np.random.default_rng(0).permutation(np.arange(256).repeat(3)).reshape(-1, 4)


class Tensor:
    def __init__(self, array):
        self.array = array

    def __array__(self, dtype=None, copy=None):
        return np.asarray(self.array, dtype)


@pytest.mark.parametrize("kind", [np.float32, np.float16])
def test_pixels_become_255ths_however_they_were_divided(kind):
    for pixels in (LEVELS.astype(kind) / kind(255), LEVELS.astype(kind) * kind(1 / 255)):
        assert np.array_equal(widen(pixels), LEVELS / 255)
        assert np.array_equal(widen(pixels.reshape(-1, 2, 2, 3)), LEVELS.reshape(-1, 2, 2, 3) / 255)


def test_shifted_and_attacked_pixels_stay_on_their_grid():
    pixels = LEVELS.astype(f32) / 255
    assert np.array_equal(widen((pixels - 0.5) / 0.5), (2 * LEVELS - 255) / 255)
    assert np.array_equal(widen(pixels - 0.5), (2 * LEVELS - 255) / 510)
    assert np.array_equal(widen(pixels + f32(8 / 255)), (LEVELS + 8) / 255)
    assert np.array_equal(widen(np.arange(90, dtype=f32) * f32(0.1)), np.arange(90) / 10)


def test_a_number_alone_is_read_too():
    for k in range(256):
        assert widen(f32(k / 255)) == widen(f32(k) * f32(1 / 255)) == k / 255
    for number in (0.1, 0.031, 1e-12, 3e20, 123.45, 0.47843, -2.7):
        assert widen(f32(number)) == number
    assert widen(np.float16(0.2)) == 0.2
    assert widen(np.float16(8 / 255)) == 8 / 255


@pytest.mark.parametrize("digits", range(1, 8))
def test_decimals_come_back(digits):
    whole = np.random.default_rng(digits).integers(-(10**digits) // 2, 10**digits // 2, (300, 5))
    decimals = whole / 10.0 ** np.arange(5)
    assert np.array_equal(widen(decimals.astype(f32)), decimals)


def test_each_column_is_read_by_itself():
    noise = np.random.default_rng(0).normal(size=len(LEVELS)).astype(f32)
    table = np.column_stack(
        [LEVELS[:, 0] / 255, LEVELS[:, 1] / 10, noise, LEVELS[:, 2] / 1e9, LEVELS[:, 3] / 4096]
    )
    table[5, 1], table[6, 0] = np.nan, np.inf
    for narrow in (table.astype(f32), table.astype(">f4"), np.asfortranarray(table, f32)):
        assert np.array_equal(widen(narrow), table, equal_nan=True)


@pytest.mark.parametrize(
    "values",
    [
        np.random.default_rng(0).normal(size=(200, 30)),
        np.random.default_rng(0).normal(size=(200, 3)) * 1e-9,
        np.random.default_rng(0).normal(size=(200, 3)) * 1e30,
        np.random.default_rng(0).integers(0, 65536, (4, 500)) / 65536,
        np.arange(2**24 - 50, 2**24 + 50),
        np.arange(50) * 128 + 1.7e9,
        [0, np.nextafter(f32(1), f32(2))],
        [0.3, np.nextafter(f32(0.3), f32(1))],
        np.append(np.arange(100_000) % 256 / 255, np.pi / 4),
    ],
)
def test_other_values_keep_their_exact_value(values):
    narrow = np.array(values, f32)
    assert np.array_equal(widen(narrow), narrow)


def test_long_decimals_need_more_than_chance():
    assert widen(np.array([100000.1, 100000.3], f32)).tolist() == [100000.1, 100000.3]
    pairs = np.random.default_rng(0).random((2, 2000), f32)
    assert np.mean(widen(pairs) != pairs) < 0.01


def test_new_rows_are_read_as_the_known_columns_were_whatever_the_batch():
    noise = np.random.default_rng(0).random(len(LEVELS), f32)
    table = np.column_stack([LEVELS[:, 0] / 255, (LEVELS[:, 1] + 123_000) / 10, noise, LEVELS[:, 2]])
    for rows in (table, *table[:300, None]):
        assert np.array_equal(widen_beside(rows.astype(f32), table), rows)


def test_a_small_number_beside_a_grid_does_not_vanish():
    values = [1e-10, *np.arange(1, 20) / 10]
    assert widen(np.array(values, f32)).tolist() == values


def test_float64_is_never_read_again():
    values = np.array([0.1, 0.3], f32).astype(np.float64)
    assert widen(values) is values
    assert np.array_equal(widen(values.tolist()), values)


def test_mixed_containers_are_read_by_the_type_of_each_value():
    held = float(f32(0.7))
    expected = [[0.1, held, 3], [5.3, held, 4]]
    frame = pd.DataFrame(expected).astype({0: f32})
    rows = [[f32(0.1), held, 3], [f32(5.3), held, 4]]
    arrow = pytest.importorskip("pyarrow").Table.from_pandas(frame.rename(columns=str))
    for table in (
        frame,
        frame.astype({0: "Float32"}),
        arrow,
        rows,
        np.array(rows, object),
        pd.DataFrame(np.array(rows, object)),
    ):
        assert widen(table).tolist() == expected
    narrow = np.array([[0.1, 0.7], [5.3, 0.2]], f32)
    for table in (Tensor(narrow), list(narrow), [Tensor(row) for row in narrow], [narrow[0], [5.3, 0.2]]):
        assert widen(table).tolist() == [[0.1, 0.7], [5.3, 0.2]]
    assert widen(pd.DataFrame(narrow).astype({0: np.float16})).tolist() == [[0.1, 0.7], [5.3, 0.2]]
