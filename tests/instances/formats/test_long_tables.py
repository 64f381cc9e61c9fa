"""Long tables are read on arrays, and must give what short ones give."""

import random

import numpy as np
from reading_support import arcs_of, save, with_warnings

from bbranching.instances import InputError
from bbranching.instances.formats.read import read
from bbranching.instances.formats.tables import cells, records
from bbranching.instances.support.exact import number_text
from bbranching.instances.support.rationals import Rationals

LABELS = ["{}", "v{}", "Zürich {}", "a_label_of_many_words_{}", "{}_and_the_same_ending", "{}.0"]
ODD_ROWS = ["Total,-,5", "from,to,km", ",,", "a,b,", ",b,1", " a ,b,1", "a\xa0,b,1", "V1,v1,-inf"]


def outcome(path, **options):
    try:
        instance, warned = with_warnings(read, path, **options)
    except InputError as error:
        return str(error)
    return instance.labels, arcs_of(instance), instance.notes, warned


def test_arrays_and_lists_give_the_same(tmp_path, monkeypatch):
    rng, long_columns, uses = random.Random(1), records.long_columns, []
    monkeypatch.setattr(cells, "LONG_TABLE", 50)

    def watched(*arguments):
        uses.append(long_columns(*arguments))
        return uses[-1]

    for _ in range(250):
        label, n, width = rng.choice(LABELS), rng.choice([3, 40, 10**9]), rng.choice([2, 3, 3, 4])
        weight = rng.choice(["{}", "-{}.25", "{}e-2", "{}/7"])
        rows = [
            [label.format(rng.randrange(n)) for _ in "uv"] + [weight.format(rng.randrange(999))] * 2
            for _ in range(rng.randint(115, 200))
        ]
        if rng.random() < 0.5:
            rows.insert(rng.choice([1, 70, len(rows)]), [*rng.choice(ODD_ROWS).split(","), "1"])
        header = rng.choice([[], [["from", "to", "km", "weight"]]])
        delimiter = rng.choice(",;\t ")
        path = save(tmp_path, "\n".join(delimiter.join(row[:width]) for row in header + rows))
        options = rng.choice([{}, {}, {"missing_weight": "skip"}, {"group": 2}])
        monkeypatch.setattr(records, "long_columns", watched)
        on_arrays = outcome(path, **options)
        monkeypatch.setattr(records, "long_columns", lambda *_: None)
        assert on_arrays == outcome(path, **options)
    assert sum(map(bool, uses)) > 150


def test_long_vectors_are_written_as_single_numbers_are():
    rng = np.random.default_rng(1)
    for scale in (1, 2, 3, 10, 1000, 5**7, 2**17, 10**17):
        for top in (1, 11, 1001, 10**9, 2**60 - 1):
            vector = Rationals(rng.integers(-top, top, 120), scale)
            assert vector.texts() == list(map(number_text, vector))
