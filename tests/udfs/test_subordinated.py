import pytest

from creditxl_udfs import CellError, call
from support import reference, reference_range

RATES = [[0.044978, 3.407608, 0.00014383, -0.012441, 0.018797]]
CHASE = [[0.00704, 0.001917, 0.289229, 0.001221, 0.885446]]
SPREAD_NAMES = ["s0", "alpha0", "alpha1", "alpha2", "alpha3"]


def margin(maturity=2, curve=0.06, rate_params=RATES, spread_params=CHASE, step=None):
    return call("PUTABLE_FRN_SPREAD", maturity, curve, rate_params, spread_params, step)


@pytest.mark.parametrize("row", reference("subordinated_par_spreads"))
def test_reference(row):
    result = margin(row["maturity"], row["rate"], spread_params=[[row[name]] for name in SPREAD_NAMES])
    assert result == pytest.approx(row["putable_floating"], abs=1e-5)


def test_typed_forms_and_labels():
    labelled = [[name, value] for name, value in zip(SPREAD_NAMES, CHASE[0], strict=True)][::-1]
    assert margin("24m", "6%", spread_params=labelled, step=0.125) == margin()
    assert margin(step="1M") == margin(step=0.0833) != margin()


def test_curve_as_a_table():
    assert margin(curve=[[1, 0.06], [10, 0.06]]) == pytest.approx(margin(), abs=1e-12)
    market = margin(5, reference_range("fhrt_curve_1999-09-30"))
    assert 0 < abs(market - margin(5)) < 1e-4


def test_a_bad_maturity_spoils_only_its_own_cell():
    (first,), (second,), (third,) = margin([[0.5], [1.3], [2]])
    assert (first, third) == (margin(0.5), margin(2))
    assert "1 or 1.5" in second.reason


@pytest.mark.parametrize(
    ("arguments", "code", "reason"),
    [
        ({"maturity": 0}, "#NUM!", "maturity"),
        ({"maturity": 46_000}, "#NUM!", "date"),
        ({"step": 0.2}, "#NUM!", "divide the half year"),
        ({"step": 0}, "#NUM!", "step"),
        ({"curve": 6}, "#NUM!", "6%"),
        ({"rate_params": [[0.04, 3.4, 0.01, -1.2, 1.9]]}, "#NUM!", "b2"),
        ({"rate_params": [RATES[0][:4]]}, "#VALUE!", "4 values"),
        ({"rate_params": CHASE, "spread_params": RATES}, "#NUM!", "rate_params"),
        ({"spread_params": [[70, 0.002, 0.3, 0.001, 0.9]]}, "#NUM!", "70bp"),
        ({"spread_params": [[0.007, 0.002, 1.1, 0.001, 0.9]]}, "#NUM!", "alpha1"),
        ({"spread_params": [[0.007, 0.002, 0.3, -0.001, 0.9]]}, "#NUM!", "alpha2"),
    ],
)
def test_refusals(arguments, code, reason):
    result = margin(**arguments)
    assert isinstance(result, CellError)
    assert result.code == code
    assert reason in result.reason
