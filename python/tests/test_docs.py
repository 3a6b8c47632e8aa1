"""Runs the `pycon` blocks of the manual as doctests."""

import doctest
import re

import pytest

import tempograph


@pytest.mark.parametrize("page", ["README.md", "docs/python.md", "docs/spark.md"])
def test_examples_print_what_their_page_says(page, root, monkeypatch, request):
    text = (root / page).read_text()
    monkeypatch.chdir(root)
    if "SparkSession" in text:
        request.getfixturevalue("spark")
    examples = "\n".join(re.findall(r"^```pycon\n(.*?)^```", text, re.DOTALL | re.MULTILINE))
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    results = runner.run(doctest.DocTestParser().get_doctest(examples, {}, page, page, 0))
    assert results.attempted > 0 and results.failed == 0


def test_the_packages_own_example():
    assert doctest.testmod(tempograph) == (0, 4)
