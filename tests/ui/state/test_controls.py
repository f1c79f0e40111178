from urllib.parse import parse_qsl

import numpy as np
import pytest

import advlab
from advlab import datasets
from advlab.studies import drawing, grids
from advlab.studies.parameters import SHARED, USUAL, Controls, changed, choice, shared
from advlab.studies.problem import eps_text

# Links of this form are in people's slides, so this one must always open.
SAVED_LINK = "data=draw&norm=linf&eps=0.25&order=2&layers=atoms,balls&points=1.zczMPQAAgL8AAAAgQAAAAAAJ"
CHECKED = "2.020125e0zczMPQAAgL8AAAAgQAAAAAAJ"  # the example in docs/app.md


def from_query(query):
    return Controls(**{name: shared(name, USUAL).read([text])[0] for name, text in query.items()})


def to_query(values):
    return {name: text for name in SHARED for text in shared(name, USUAL).write(getattr(values, name))}


def test_a_saved_link_still_opens():
    query = dict(parse_qsl(SAVED_LINK))
    values = from_query(query)
    assert (values.norm, values.eps, values.order, values.layers) == ("linf", 0.25, 2, ("atoms", "balls"))
    data = drawing.decode(values.points)
    assert data.X.tolist() == [[0.1, -1.0], [2.5, 0.0]]
    assert data.class_names == ("A", "J")
    assert to_query(values) == query | {"points": CHECKED}


def test_a_drawing_that_is_cut_or_changed_anywhere_is_refused():
    assert drawing.encode([(0.1, -1, 0), (2.5, 0, 9)]) == CHECKED
    cut = [CHECKED[:end] for end in range(len(CHECKED))]
    mistyped = [f"{CHECKED[:k]}7{CHECKED[k + 1 :]}" for k, letter in enumerate(CHECKED) if letter != "7"]
    for text in (*cut, *mistyped, CHECKED + 12 * "A"):
        with pytest.raises(ValueError, match=r"cut off or damaged|does not know"):
            drawing.decode(text)


@pytest.mark.parametrize("end", [".", ",", ").", ">", "?", '".'])
def test_the_end_of_a_sentence_is_no_part_of_a_value(end):
    for name, text in (("points", CHECKED), ("points", "1."), ("eps", "8/255"), ("layers", "balls")):
        assert SHARED[name].read([text + end]) == SHARED[name].read([text]) == (SHARED[name].parse(text), {})


def test_a_name_that_repeats():
    assert SHARED["eps"].read(["1", "2.0", "2", "x"])[0] == 2
    assert SHARED["eps"].read(["1", "2.0", "2", "x"])[1].keys() == {"1", "x"}
    pills = choice("etas", ("1", "0.1"), ("1",), many=True)
    assert pills.read(["0.1", "7"]) == (("0.1",), {"7": "it must be one of 1, 0.1"})
    assert pills.read(pills.write(())) == ((), {})


@pytest.mark.parametrize(
    "text", ["8/3", "1/3", "2/7", "7/15", "8/255", "15/255", "300/255", "100/101", "0.2"]
)
def test_a_typed_fraction_comes_back(text):
    assert eps_text(SHARED["eps"].parse(text)) == text


@pytest.mark.parametrize(
    "text", ["", "nan", "-inf", "-1", "1e999", "9" * 5000, "../data/iris.csv", "<b>", "1,1,x", "1.AAAA", "\0"]
)
def test_nonsense_gives_the_default(text):
    assert from_query(dict.fromkeys(vars(Controls()), text)) == Controls()


def test_a_fraction_is_a_budget_and_grey_levels_stay_one_in_the_link():
    values = from_query({"eps": "8/255"})
    assert values.eps == 8 / 255 and to_query(values) == {"eps": "8/255"}
    assert to_query(from_query({"eps": "51/255"})) == {"eps": "0.2"}
    assert from_query(to_query(Controls(eps=1 / 7))).eps == 1 / 7
    assert from_query({"eps": "1/0"}) == Controls()


def test_another_data_set_or_norm_opens_on_its_own_eps():
    values = Controls(data="iris", classes=(0, 1), eps=2.0, order=2, layers=())
    assert changed(values, data="glass") == Controls(data="glass", layers=())
    assert changed(values, norm="linf").eps is None
    assert changed(values, norm="linf", eps=0.3).eps == 0.3


@pytest.mark.parametrize(
    ("values", "cause"), [({"eps": -1}, "eps cannot be -1"), ({"epsilon": 1}, "no control")]
)
def test_a_bad_change_names_its_cause(values, cause):
    with pytest.raises(ValueError, match=cause):
        changed(Controls(), **values)


@pytest.mark.parametrize(
    "points", [[(0, 0, 0)] * 201, [(np.nan, 0, 0)], [(0, 0, 10)], [(0, 0)], 5, [("x", 0, 0)]]
)
def test_what_is_no_drawing_is_refused(points):
    with pytest.raises(ValueError):
        drawing.encode(points)


def test_a_copy_of_a_large_set_fits_in_a_link():
    text = drawing.copy_of(datasets.load("gaussians", per_class=100))
    assert np.bincount(drawing.decode(text).y).tolist() == [33] * 6
    assert from_query({"points": text}).points == text


@pytest.mark.parametrize("norm", ["l2", "linf"])
@pytest.mark.parametrize("name", [name for name in datasets.catalogue() if name != "cifar10"])
def test_each_data_set_opens_where_something_happens(name, norm):
    data = datasets.load(name, per_class=datasets.catalogue()[name].default_per_class)
    grid = grids.grid_for(name, data, norm)
    assert grid.default in grid.values
    assert grid.values[0] == 0 and all(np.diff(grid.values) > 0)
    assert advlab.solve(data.X, data.y, grid.default, norm=norm, order=2).risk > 0.1


@pytest.mark.parametrize("factor", [1e-200, 1e-9, 1, 1e9, 1e200])
def test_a_measured_grid_follows_the_unit(factor):
    data = datasets.load("moons")
    grid = grids.measured(type(data)(**vars(data) | {"X": data.X * factor}), "l2")
    assert 1 < grid.values[-1] / factor < 3
