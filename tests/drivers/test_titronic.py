"""The replies are the manuals' examples."""

import pytest
from pymeasure.test import expected_protocol

from labemf_drivers import BadReply, Titronic


@pytest.mark.parametrize(("reply", "mL"), [("01V=12.34", 12.34), ("010.200", 0.2)])
def test_the_counter_in_both_dialects(reply, mL):
    with expected_protocol(Titronic, [("01BV", reply)]) as burette:
        assert burette.counter_mL == mL


@pytest.mark.parametrize("reply", ["", "01Y", "01V=12.3", "02V=12.34"])
def test_another_reply_is_not_a_volume(reply):
    with expected_protocol(Titronic, [("01BV", reply)]) as burette, pytest.raises(BadReply):
        _ = burette.counter_mL


def test_an_addition_is_confirmed_by_its_own_address():
    with expected_protocol(Titronic, [("02DA12.50", "02Y")], unit=2) as burette:
        burette.start(12.5)
        assert burette.finished()


@pytest.mark.parametrize("confirmations", [1, 2])
def test_stopping_skips_any_number_of_confirmations(confirmations):
    transcript = [("01SR", None), ("01RH", "01Y"), *[(None, "01Y")] * (confirmations - 1)]
    transcript += [(None, "01Ident:T universal"), ("01BV", "01V=3.21")]
    with expected_protocol(Titronic, transcript) as burette:
        burette.stop()
        assert burette.counter_mL == 3.21
