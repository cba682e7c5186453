from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from talkaround import SAMPLE_RATE_HZ, Modem

PAYLOAD = np.arange(33, dtype=np.uint8)


def stream():
    return np.pad(Modem().modulate(PAYLOAD), 1000)


def payloads_in(samples):
    modem = Modem()
    return [list(burst.payload) for burst in modem.receive(samples) + modem.flush()]


@pytest.mark.parametrize("profile", ["wide", "wide-opus", "narrow"])
def test_a_burst_comes_back_with_what_was_done_to_it(profile):
    modem = Modem(profile)
    for length in modem.voice_payload_bytes(), modem.signalling_payload_bytes():
        sent = modem.modulate(bytes(range(length)))
        assert sent.dtype == np.complex64 and sent.flags.writeable
        # It lies across the end of a block.
        samples = np.pad(sent, (65_300, 0))
        samples = samples * np.exp(2j * np.pi * 700 * np.arange(len(samples)) / SAMPLE_RATE_HZ)
        receiver = Modem(profile)
        [burst] = receiver.receive(samples) + receiver.flush()
        assert burst.payload.dtype == np.uint8 and list(burst.payload) == list(range(length))
        assert burst.start_sample == pytest.approx(65_300, abs=0.5)
        assert burst.cfo_hz == pytest.approx(700, abs=10)
        assert burst.snr_db > burst.margin_db > 20


@pytest.mark.parametrize("payload", [
    bytes(PAYLOAD), bytearray(PAYLOAD), memoryview(PAYLOAD), list(range(33)), np.arange(33),
    PAYLOAD.astype(">i2"), PAYLOAD.repeat(2)[::2]])
def test_a_payload_is_its_values_however_they_are_stored(payload):
    assert np.array_equal(Modem().modulate(payload), Modem().modulate(PAYLOAD))


@pytest.mark.parametrize("stored", [
    list, lambda x: x.astype(complex), lambda x: x.astype(">c8"), lambda x: x.repeat(3)[::3],
    lambda x: x[::-1].copy()[::-1], lambda x: np.frombuffer(b"." + x.tobytes(), x.dtype, offset=1)])
def test_samples_are_their_values_however_they_are_stored(stored):
    assert payloads_in(stored(stream())) == [list(PAYLOAD)]


@pytest.mark.parametrize("payload, why", [
    (b"short", "a payload has 33 or 19 bytes, and not 5"), ([], "and not 0"),
    (np.arange(33) + 250, "0 to 255, and not 256"), (np.arange(33) - 1, "and not -1"),
    (PAYLOAD / 2, "and not float64"), (PAYLOAD.reshape(3, 11), r"shape \(3, 11\)"),
    (33, "this int"), ("x" * 33, "this str")])
def test_a_bad_payload_is_refused(payload, why):
    with pytest.raises(ValueError, match=why):
        Modem().modulate(payload)


@pytest.mark.parametrize("samples, why", [
    (np.ones(8, np.int16), "complex, and not int16"), (np.ones((4, 2), complex), "one dimension"),
    (np.r_[np.zeros(70_000), 1j * np.nan], "sample 70000 is"), ([1j, 1e200], "sample 1 is")])
def test_bad_samples_are_refused_and_the_stream_goes_on(samples, why):
    modem = Modem()
    first, second = np.array_split(stream(), 2)
    assert modem.receive(first) == modem.receive([]) == []
    with pytest.raises(ValueError, match=why):
        modem.receive(samples)
    [burst] = modem.receive(second) + modem.receive(np.zeros(10_000))
    assert burst.start_sample == pytest.approx(1000, abs=0.5)


def test_an_unknown_profile_is_refused():
    with pytest.raises(ValueError, match='there is no profile "wode", only wide, '):
        Modem("wode")


def test_threads_can_share_a_modem():
    modem, samples = Modem(), np.tile(stream(), 50)
    with ThreadPoolExecutor(4) as pool:
        bursts = sum(pool.map(modem.receive, [samples] * 8), []) + modem.flush()
    assert len(bursts) == 400


def test_a_modem_takes_a_profile_file(tmp_path):
    (tmp_path / "mine.toml").write_text("base = 'narrow-12'\nframe.relay_slots = 1")
    modem = Modem(tmp_path / "mine.toml")
    payload = bytes(range(modem.voice_payload_bytes()))
    bursts = modem.receive(modem.modulate(payload)) + modem.flush()
    assert len(payload) == 77 and [bytes(burst.payload) for burst in bursts] == [payload]
