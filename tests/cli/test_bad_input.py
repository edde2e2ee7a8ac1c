"""Bad input gets one line and exit status 2, before anything is poured or written."""

import socket
import subprocess
import sys

import pytest

from rehearsing import DEMO, simulated, write


def refusal(labemf, tmp_path, *arguments):
    (message,) = labemf("run", *arguments, "--out", "out", status=2).stderr.splitlines()
    assert not (tmp_path / "out").exists()
    return message


@pytest.mark.parametrize(
    ("old", "new", "says"),
    [
        ('"NaNO3"', '"NaNo3"', "series 2, second_salt: Unknown salt 'NaNo3'. Did you mean NaNO3?"),
        ("points =", "pionts =", "series 2: unknown key 'pionts'. Did you mean 'points'?"),
        ("max_volume_mL", "max_volume_ml", "cell: unknown key 'max_volume_ml'"),
        ('"titration"', '"titrate"', "Did you mean 'titration'?"),
        ("strength = 1.0", "strength = 7", "series 2: 7 mol/kg NaCl is above its solubility (6.15"),
        ("strength = 1.0", "strength = [1, -2]", "ionic_strength 2: -2 will not do"),
        ("strength = 1.0", "strength = nan", "finite"),
        ("strength = 1.0", "strength = 1,0", "line 20"),
        ("max_volume_mL = 500", "max_volume_mL = 300", "Lower start_volume_mL to 134"),
        ("start_volume_mL = 200", "", "cell: 'start_volume_mL' is missing"),
        ('"NaNO3"', '"NaCl"', "own salt"),
    ],
)
def test_a_bad_protocol(labemf, tmp_path, old, new, says):
    write(tmp_path, DEMO.replace(old, new))
    message = refusal(labemf, tmp_path, "protocol.toml", "--sim")
    assert message.startswith("protocol.toml")
    assert says in message


@pytest.mark.parametrize(
    ("arguments", "says"),
    [
        (["nacl-nano", "--sim"], "Did you mean 'nacl-nano3'?"),
        (["nacl-nano3"], "either --bench FILE or --sim"),
        (["nacl-nano3", "--sim", "--sim-set", "noise=1"], "Did you mean 'noise_mV'?"),
        (["nacl-nano3", "--sim", "--sim-set", "slow_tau_min=0"], "above zero"),
    ],
)
def test_bad_arguments(labemf, tmp_path, arguments, says):
    assert says in refusal(labemf, tmp_path, *arguments)


@pytest.mark.parametrize(
    ("old", "new", "says"),
    [
        ('"julabo"', '"julado"', "bath: unknown driver 'julado'. Did you mean 'julabo'?"),
        ("address", "adress", "voltmeter: unknown key 'adress'"),
        ('"titronic"', '"titronic"\nunit = "one"', "unit: 'one' will not do"),
        ('"titronic"', '"titronic"\nstock = "water"', "no doser holds 2 mol/kg NaCl"),
    ],
)
def test_a_bad_bench_file(labemf, tmp_path, old, new, says):
    with simulated() as sim:
        write(tmp_path, sim.file_text.replace(old, new), "bench.toml")
        assert says in refusal(labemf, tmp_path, "nacl-nano3", "--bench", "bench.toml")


@pytest.mark.parametrize("listening", [True, False])
@pytest.mark.parametrize("address", ["TCPIP::127.0.0.1::{}::SOCKET", "socket://127.0.0.1:{}"])
def test_an_instrument_that_does_not_answer(labemf, tmp_path, address, listening):
    with socket.socket() as mute:
        mute.bind(("127.0.0.1", 0))
        if listening:
            mute.listen()
        address = address.format(mute.getsockname()[1])
        meter = f'[voltmeter]\ndriver = "keithley-6517"\naddress = "{address}"\ntimeout_s = 0.01\n'
        write(
            tmp_path, meter + '[bath]\ndriver = "manual"\n[doser]\ndriver = "manual"', "bench.toml"
        )
        message = refusal(labemf, tmp_path, "nacl-nano3", "--bench", "bench.toml")
    assert message.startswith(f"bench.toml, voltmeter (keithley-6517 at {address})")


def test_a_folder_that_holds_a_run_is_not_touched(labemf, tmp_path):
    (tmp_path / "journal.sqlite").write_bytes(b"precious")
    result = labemf("run", "nacl-nano3", "--sim", "--out", tmp_path, status=2)
    assert "already holds a run" in result.stderr
    assert "cannot be read as a journal" in labemf("analyse", tmp_path, status=2).stderr
    assert (tmp_path / "journal.sqlite").read_bytes() == b"precious"


def test_help_imports_nothing_heavy():
    check = "import sys, labemf.cli; print({'numpy', 'pydantic', 'pyvisa'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", check], text=True).strip() == "set()"
