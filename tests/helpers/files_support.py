"""What other programs make of the files that we export."""

import re
from collections import Counter
from fractions import Fraction

import highspy

SIGNS = {"L": 1, "E": 0, "G": -1}


def vipr_claim(path):
    """The optimum that a VIPR 1.0 file proves, or None for infeasibility, by the format's rules."""
    tokens = iter(re.sub(r"\A(%.*\n)*", "", path.read_text()).split())

    def count_after(word):
        assert next(tokens) == word
        return int(next(tokens))

    def vector():
        if (count := next(tokens)) == "OBJ":
            return objective
        return {int(next(tokens)): Fraction(next(tokens)) for _ in range(int(count))}

    def row():
        return next(tokens) and (SIGNS[next(tokens)], Fraction(next(tokens)), vector())

    def implies(strong, weak):
        if not strong[2] and (strong[0] * strong[1] < 0 or (strong[1] and not strong[0])):
            return True
        is_tighter = weak[0] and weak[0] * (weak[1] - strong[1]) >= 0
        return strong[2] == weak[2] and strong[0] in (0, weak[0]) and is_tighter

    def is_integer(terms):
        return all(j in integers and entry.denominator == 1 for j, entry in terms.items())

    assert [next(tokens), next(tokens)] == ["VER", "1.0"]
    names = [next(tokens) for _ in range(count_after("VAR"))]
    integers = {int(next(tokens)) for _ in range(count_after("INT"))}
    assert next(tokens) == "OBJ" and len(set(names)) == len(names)
    sense, objective = {"max": 1, "min": -1}[next(tokens)], vector()
    count, _ = count_after("CON"), next(tokens)
    rows, assumed = [row() for _ in range(count)], [set()] * count
    assert next(tokens) == "RTP"
    value, goal = None, (1, -1, {})
    if next(tokens) == "range":
        (value,) = {Fraction(next(tokens)), Fraction(next(tokens))}
        goal = sense, value, objective
    assert count_after("SOL") == (value is not None)
    if value is not None:
        point = next(tokens) and vector()
        assert all(point.get(j, 0).denominator == 1 for j in integers)
        for sign, right, terms in [*rows, (0, value, objective)]:
            excess = sum(entry * point.get(j, 0) for j, entry in terms.items()) - right
            assert excess == 0 or excess * sign < 0
    for _ in range(count_after("DER")):
        claimed, _, rule = row(), next(tokens), next(tokens)
        if rule == "asm":
            needs = {len(rows)}
        elif rule == "uns":
            i, a, j, b = (int(next(tokens)) for _ in range(4))
            below, above = sorted([rows[a], rows[b]], key=lambda half: -half[0])
            assert below[0] == 1 and above == (-1, below[1] + 1, below[2])
            assert is_integer(below[2]) and below[1].denominator == 1
            assert implies(rows[i], claimed) and implies(rows[j], claimed)
            needs = (assumed[i] - {a}) | (assumed[j] - {b})
        else:
            left, right, needs, signs = Counter(), 0, set(), set()
            for i, y in vector().items():
                left.update({j: y * entry for j, entry in rows[i][2].items()})
                right, needs = right + y * rows[i][1], needs | assumed[i]
                signs.add(rows[i][0] * (1 if y > 0 else -1))
            (sign,), terms = signs - {0} or {0}, {j: entry for j, entry in left.items() if entry}
            if rule != "lin":
                assert rule == "rnd" and sign and is_integer(terms)
                right = sign * (sign * right // 1)
            assert implies((sign, right, terms), claimed)
        assert [next(tokens), next(tokens)] == ["}", "-1"]
        rows.append(claimed)
        assumed = [*assumed, needs]
    assert not list(tokens) and not assumed[-1] and implies(rows[-1], goal)
    return value


def optimum_of(path):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.readModel(str(path))
    highs.run()
    return highs.getObjectiveValue()
