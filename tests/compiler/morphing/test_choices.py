from itertools import product

import numpy as np
import pytest
import stim

import bbforge
from bbforge.codes.distance.minimum_weight import minimum_weight_logical
from bbforge.codes.morphing import has_morphing, morphings, parse_morphing
from bbforge.compiler.morphing import choice as chooser
from bbforge.compiler.morphing.contractions import contractions
from bbforge.compiler.morphing.ranking import faults_of, rank_morphings
from tests.helpers import pauli, random_code
from tests.morphing_samples import keywords, random_morphing


@pytest.mark.parametrize("seed", range(16))
def test_stim_agrees_that_every_check_is_contracted_onto_one_qubit(seed):
    morphing = random_morphing(seed)
    code = morphing.code
    for letter in "XZ":
        for contraction in contractions(morphing):
            gates = stim.Circuit()
            for pairs in contraction.steps:
                assert len(set(pairs.ravel())) == pairs.size
                gates.append("CX", pairs.ravel().tolist())
            for check, qubit in zip(contraction.checks[letter], contraction.qubits[letter], strict=True):
                before = pauli(letter, code.supports(letter)[check], code.n)
                assert before.after(gates) == pauli(letter, [qubit], code.n)
        measured = np.concatenate([each.checks[letter] for each in contractions(morphing)])
        assert sorted(measured) == list(range(code.n // 2))


@pytest.mark.parametrize("seed", range(16))
def test_the_even_group_is_the_subgroup_of_parity_0(seed):
    morphing = random_morphing(seed)
    even, (zero, one), group = morphing.even_group, morphing.halves, morphing.code.group
    table = even.multiply(even.elements[:, None], even.elements)
    assert (group.multiply(zero[:, None], zero) == zero[table]).all()
    assert (group.multiply(zero[:, None], one) == one[table]).all()


def test_a_code_has_morphing_just_if_some_homomorphism_sets_a_term_of_each_polynomial_apart():
    answers = set()
    for code in map(random_code, range(60)):
        group, found = code.group, False
        table = group.multiply(group.elements[:, None], group.elements)
        for weights in product((0, 1), repeat=2):
            f = np.array(weights) @ group.exponents(group.elements) % 2
            if (f[table] == f[:, None] ^ f).all():
                found |= all(1 in np.bincount([f[t.index] for t in terms]) for terms in (code.a, code.b))
        assert has_morphing(code) == found
        answers.add(found)
    assert answers == {True, False}


@pytest.mark.parametrize(("name", "reason"), [("bb90", "45 monomials, an odd"), ("bb784", "A is even, even")])
def test_a_code_without_it_is_refused_with_the_reason(name, reason):
    with pytest.raises(bbforge.InputError, match=f"no morphing cycle.*{reason}.*search"):
        bbforge.compile(name, cycle="morphing")


def test_a_choice_is_read_back_from_its_text():
    code = bbforge.load_code("bb72")
    for choice in morphings(code):
        assert parse_morphing(code, str(choice)) == choice
    assert (
        str(parse_morphing(code, " X : a1,a2,a3 b_2 b1 b3\n")) == "x: A1 A2 A3 B2 B1 B3 / A1 A2 A3 B2 B1 B3"
    )
    for wrong in ("x: A1 A2 A3 B1 B2 B3", "paper", "", "z: A1 A2 A3 B2 B1 B3", 7, "x" * 10**6):
        with pytest.raises(bbforge.InputError, match=r"no morphing schedule.*'x: A1 A2 A3 B2 B1 B3 / "):
            parse_morphing(code, wrong)


@pytest.mark.parametrize("seed", range(8))
def test_the_problem_without_time_has_the_distance_of_the_circuit_in_both_bases(seed):
    morphing = random_morphing(seed)
    problem = faults_of(morphing).problem
    expected = minimum_weight_logical(problem.checks, problem.logicals, workers=1).upper
    for basis in "XZ":
        found = bbforge.distance(morphing.code, circuit=True, rounds=3, basis=basis, **keywords(morphing))
        assert (found.lower, found.upper) == (expected, expected)


def test_the_search_finds_the_orders_that_give_bb108_distance_7():
    ranking = rank_morphings(morphings(bbforge.load_code("bb108")))
    assert (ranking[0].bounds.lower, ranking[0].bounds.upper, ranking[-1].bounds.upper) == (7, 7, 6)
    compiled = bbforge.compile("bb108", cycle="morphing", rounds=1)
    assert compiled.manifest["options"]["schedule"] == str(ranking[0].morphing)


def test_the_cached_choice_lasts_until_the_search_changes(tmp_path, monkeypatch):
    monkeypatch.setenv("BBFORGE_CACHE", str(tmp_path))
    code = bbforge.load_code("bb72")
    first, second = map(str, morphings(code)[:2])

    def chosen(best):
        monkeypatch.setattr(chooser, "_best", lambda code: best)
        return str(chooser.choose_morphing(code))

    assert chosen(first) == chosen(second) == first
    monkeypatch.setattr(chooser, "source_stamp", lambda *names: "changed")
    assert chosen(second) == second
