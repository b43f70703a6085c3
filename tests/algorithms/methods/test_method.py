import pytest

from feasilab.algorithms import solve
from feasilab.algorithms.methods.catalogue import catalogue
from feasilab.algorithms.methods.method import Method
from feasilab.problems import InputError


@pytest.mark.parametrize(
    ("name", "settings", "label"),
    [
        ("runarsson-sr", {}, "runarsson-sr"),
        ("runarsson-sr", {"pf": 0.45}, "runarsson-sr"),
        ("runarsson-sr", {"pf": 0.3}, "runarsson-sr[pf=0.3]"),
        ("runarsson-sr", {"pf": "0.30"}, "runarsson-sr[pf=0.3]"),
        ("de + apm", {"population": 1e2, "cr": 1}, "de+apm[cr=1,population=100]"),
        ("de+apm", {"tolerance": 1e-3}, "de+apm[tolerance=0.001]"),
        ("deb", {"niching": False}, "deb[niching=off]"),
    ],
)
def test_a_label_holds_the_changed_settings_in_one_spelling(name, settings, label):
    assert Method.named(name, settings).label() == label


@pytest.mark.parametrize("name", catalogue().presets)
def test_filled_settings_are_complete_and_give_the_same_method_again(name):
    method = Method.named(name)
    assert method.settings.keys() == method.fields.keys()
    assert Method.named(name, method.settings) == method


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("runarson-sr", 'unknown method "runarson-sr". Did you mean "runarsson-sr"'),
        ("es+stochastic-rank", 'unknown handler .* Did you mean "stochastic-ranking"'),
        ("ant+apm", 'unknown engine "ant". Did you mean "ants"'),
        ("de", r'is an engine. Add a handler, as in "de\+feasibility"'),
        ("apm", r'is a handler. Add an engine, as in "de\+apm"'),
        ("", "`feasilab methods` lists them"),
    ],
)
def test_a_wrong_name_is_refused_with_a_way_out(name, message):
    with pytest.raises(InputError, match=message):
        Method.named(name)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"populaton": 30}, 'unknown setting "populaton". Did you mean "population"'),
        ({"pf": 1.5}, "pf=1.5: should be less than or equal to 1"),
        ({"pf": float("nan")}, "pf=nan"),
        ({"pf": True}, "pf=on"),
        ({"population": 30.5}, "population=30.5"),
        ({"population": 10**12}, "population=1000000000000"),
        ({"variant": "best/1/bin"}, "variant=best/1/bin: .*rand/1/bin"),
        ({"tolerance": -1}, "tolerance=-1"),
        ({"generations": 0}, "generations=0"),
    ],
)
def test_a_wrong_setting_is_refused_with_its_value(settings, message):
    with pytest.raises(InputError, match=message):
        Method.named("de+stochastic-ranking", settings)


def test_settings_that_contradict_each_other_are_refused_before_the_run():
    with pytest.raises(InputError, match="parents"):
        solve("g24", "es+feasibility", settings={"population": 10, "parents": 30})


@pytest.mark.parametrize(
    ("name", "settings", "evaluations"),
    [
        ("runarsson-sr", {}, 350_000),
        ("runarsson-sr", {"generations": 175}, 35_000),
        ("de+feasibility", {"population": 30, "generations": 10}, 300),
        ("deb", {"generations": 50}, 10 * 4 * 51),  # Deb counts the first population apart
    ],
)
def test_generations_are_another_way_to_give_the_budget(name, settings, evaluations):
    assert Method.named(name, settings).budget(None, dimension=4) == evaluations


def test_a_given_budget_replaces_that_of_a_preset():
    assert Method.named("runarsson-sr").budget(1e3, dimension=4) == 1000


def test_budget_and_generations_together_are_refused():
    with pytest.raises(InputError, match="Give one"):
        solve("g24", "de+feasibility", budget=100, settings={"generations": 5})


def test_for_the_ants_whichever_of_budget_and_generations_comes_first_ends_the_run():
    def evaluations(budget):
        return solve("g24", "ants+feasibility", 1, budget, {"generations": 2}).evaluations

    assert evaluations(250) == 250
    assert 250 < evaluations(100_000) < 5_000
