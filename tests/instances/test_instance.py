import pickle
import random
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

import bbranching as bb
from bbranching.instances.support.exact import MAX_DIGITS, number_text, parse_number
from bbranching.instances.support.files import write_whole
from bbranching.instances.support.rationals import Rationals, exact_sum


def test_any_hashable_is_a_label():
    instance = bb.Instance([((0, 1), None, 2), (None, "", 3), (7, 7, 1)], b={7: 2}, vertices=[2.5])
    assert instance.labels == (2.5, (0, 1), None, "", 7)
    assert instance.b.tolist() == [1, 1, 1, 1, 2]
    assert bb.solve(instance).value == 6


def test_text_is_the_decimal_written_and_a_float_is_its_binary_value():
    weights = ["0.1", 0.1, Decimal("0.1"), Fraction(1, 3), "-7/3", "1e3", np.float32(0.1), True]
    expected = [Fraction(1, 10), Fraction(0.1), Fraction(1, 10), Fraction(1, 3), Fraction(-7, 3)]
    expected += [1000, Fraction(float(np.float32(0.1))), 1]
    assert list(bb.Instance([(0, 1, weight) for weight in weights]).weights) == expected


def test_float_arrays_are_exact_at_every_magnitude():
    rng = random.Random(0)
    for _ in range(300):
        spread = rng.choice([0, 3, 30, 1020])
        floats = [rng.uniform(-1, 1) * 2.0 ** rng.randint(-spread, spread) for _ in range(4)]
        floats += rng.sample([0.0, -0.0, 5e-324, 1.0, 2.0**80, 1.7e308], rng.randint(0, 2))
        vector = Rationals.of(np.array(floats))
        assert list(vector) == list(map(Fraction, floats))
        assert list(map(Fraction, vector.texts())) == list(map(Fraction, floats))


def test_integers_at_the_edge_of_64_bits_do_not_wrap():
    weights = np.array([2**64 - 1, 2**63], dtype=np.uint64)
    assert bb.solve(bb.Instance.from_arrays([0, 1], [1, 2], weights)).value == 2**64 - 1 + 2**63
    lowest = bb.Instance.from_arrays([0], [1], np.array([-(2**63)]))
    assert bb.solve(lowest, minimize=True).value == -(2**63)
    assert exact_sum(np.full(100, 2**59)) == 100 * 2**59


def test_numbers_print_as_they_read():
    for text in ["0", "-12", "2.5", "-0.001", "7/3", "9" * MAX_DIGITS, "0." + "3" * MAX_DIGITS]:
        assert number_text(parse_number(text)) == text


@pytest.mark.parametrize(
    "weight",
    [float("nan"), float("inf"), "nan", "1e999999999", "1e-999999999", "1/0", "", None, 1j],
)
def test_a_bad_weight_names_its_arc(weight):
    with pytest.raises(bb.InputError, match=r"arc 1 \(b -> c\)"):
        bb.Instance([("a", "b", 1), ("b", "c", weight)])


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: bb.Instance([(0, 1)], b=0), "at least 1"),
        (lambda: bb.Instance([(0, 1)], b=1.5), "an integer"),
        (lambda: bb.Instance([(0, 1)], b=[1, 0]), "b of vertex 1"),
        (lambda: bb.Instance([(0, 1)], b={"z": 2}), 'no vertex "z"'),
        (lambda: bb.Instance([(0, 1, 2, 3)]), "arc 0"),
        (lambda: bb.Instance([([], 1)]), "hashable"),
        (lambda: bb.Instance("arcs.csv"), "read"),
        (lambda: bb.Instance({("a", "b"): 3}), "triples"),
        (lambda: bb.Instance([(0, 1)], b={1, 2}), "an integer"),
        (lambda: bb.Instance([(0, 1)], groups={0: "x"}), "label for each arc"),
        (lambda: bb.Instance([(0, 1, np.timedelta64(1, "h"))]), "duration"),
        (lambda: bb.Instance.from_arrays([0], [1], b"a"), "give a list"),
        (lambda: bb.Instance.from_arrays([[0], [1, 2]], [1, 0]), "flat array"),
        (lambda: bb.solve(bb.Instance([(0, 1)]), roots=0), "use root"),
        (lambda: bb.Instance([(0, 1, 10**MAX_DIGITS)]), "digits"),
        (lambda: bb.Instance.from_arrays([0, -1], [1, 0]), r"tails\[1\]"),
        (lambda: bb.Instance.from_arrays([0.5], [1]), "integers"),
        (lambda: bb.Instance.from_arrays([0], [1, 2]), "1 tails and 2 heads"),
        (lambda: bb.Instance.from_arrays([0], [3], n=2), "raise n"),
        (lambda: bb.Instance.from_arrays([0], [1], [1, 2]), "2 entries for 1 arc"),
        (lambda: bb.Instance.from_arrays([0], [1], np.ma.array([1], mask=[True])), "masked"),
        (lambda: bb.solve("arcs.csv"), "expected an Instance"),
    ],
)
def test_bad_input_names_the_cause(make, cause):
    with pytest.raises(bb.InputError, match=cause):
        make()


def test_an_instance_shares_nothing_with_its_arguments():
    arrays = [np.array([0, 1], dtype=np.int32), np.array([1, 0], dtype=np.int32), np.array([3, 2])]
    instance = bb.Instance.from_arrays(*arrays)
    for array in arrays:
        array[:] = 0
    assert bb.solve(instance).value == 3
    with pytest.raises(ValueError, match="read-only"):
        instance.tails[0] = 1


def test_results_and_refusals_survive_pickling():
    instance = bb.Instance([("a", "b", 3)])
    assert pickle.loads(pickle.dumps(bb.solve(instance))).verify()
    with pytest.raises(bb.Infeasible) as no:
        bb.solve(instance, root="b")
    assert bb.verify(pickle.loads(pickle.dumps(no.value)).certificate)


def test_a_failed_write_leaves_the_old_file_and_no_other(tmp_path, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    (target := tmp_path / "proof.json").write_text("old")
    monkeypatch.setattr("os.fsync", full_disk)
    with pytest.raises(bb.InputError, match="No space left"):
        write_whole(target, "new")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]
