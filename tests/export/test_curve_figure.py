import xml.etree.ElementTree as ET

import advlab
from advlab.export.curve_figure import curve_svg

SVG = "{http://www.w3.org/2000/svg}"


def test_the_figure_has_labelled_axes_and_no_line_across_unsolved_steps():
    data = advlab.datasets.load("iris")
    solved = advlab.sweep(data.X, data.y, [0, 0.5, 1.5])
    figure = ET.fromstring(curve_svg(solved, [0, 0.5, 1, 1.5], "ε <cm>"))
    words = [text.text for text in figure.iter(f"{SVG}text") if not text.text[0].isdigit()]
    assert words == ["ε <cm>", "least error (%)"]
    assert len(figure.findall(f"{SVG}circle")) == 3
    stairs = figure.findall(f"{SVG}path")[-1].get("d")
    assert [letter for letter in stairs if letter.isalpha()] == list("MHVM")
