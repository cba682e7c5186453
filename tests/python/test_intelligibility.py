"""The report's extended STOI, against a second implementation that works from the audio files."""
import wave

import numpy as np
import pytest
from numpy.lib.stride_tricks import sliding_window_view

import talkaround

SPEECH = "/usr/share/codec2/wav/ve9qrp.wav"
SPOKEN_S = 8


def read_at_10_khz(path, from_s):
    with wave.open(str(path)) as file:
        rate_hz = file.getframerate()
        file.setpos(round(from_s * rate_hz))
        pcm = np.frombuffer(file.readframes(SPOKEN_S * rate_hz), np.int16)
    return np.fft.irfft(np.fft.rfft(pcm), SPOKEN_S * 10_000)


def frames_of(audio):
    return sliding_window_view(audio[:-1], 256)[::128] * np.hanning(258)[1:-1]


def unit(values, axis):
    centred = values - values.mean(axis, keepdims=True)
    return centred / (np.linalg.norm(centred, axis=axis, keepdims=True) + 1e-30)


def segments_of(frames):
    joined = np.append(frames[:, :128], np.zeros(128)) + np.append(np.zeros(128), frames[:, 128:])
    power = np.abs(np.fft.rfft(frames_of(joined), 512)) ** 2
    edges = np.rint(150 * 2 ** ((np.arange(16) - 0.5) / 3) * 512 / 10_000).astype(int)
    bands = np.sqrt(np.add.reduceat(power, edges, axis=1)[:, :15])
    return unit(unit(sliding_window_view(bands, 30, axis=0), 2), 1)


def extended_stoi(spoken, heard):
    """By equations 1 to 8 of Jensen and Taal (2016)."""
    energy = (frames_of(spoken) ** 2).sum(1)
    sounding = energy > energy.max() / 1e4
    clean, degraded = (segments_of(frames_of(audio)[sounding]) for audio in (spoken, heard))
    return (clean * degraded).sum(1).mean()


def run(profile, margin_db):
    return talkaround.run({
        "duration_s": SPOKEN_S + 2, "profile": profile, "engine": "bursts", "write_audio": True,
        "channel": {"fading": "rayleigh"}, "node": [{"name": name} for name in "abc"],
        "link": [{"from": "a", "to": "b", "margin_db": margin_db},
                 {"from": "b", "to": "a", "margin_db": 50}],
        "event": [{"at_s": 0.5, "node": "a", "do": "talk", "for_s": SPOKEN_S, "audio": SPEECH}],
    }, "out", overwrite=True)


@pytest.mark.parametrize("profile", ["wide", "wide-opus", "narrow"])
def test_a_listener_is_scored_on_what_its_speaker_gave(profile):
    scores = []
    for margin_db in (50, 6):
        report = run(profile, margin_db)
        spurt = report["spurts"][0]
        listener = spurt["listeners"]["b"]
        heard_s = spurt["speech_s"] + listener["mouth_to_ear_ms"] / 1000
        scores.append(extended_stoi(read_at_10_khz(SPEECH, 0),
                                    read_at_10_khz("out/audio/b.wav", heard_s)))
        assert listener["intelligibility"] == pytest.approx(scores[-1], abs=0.01)
        assert spurt["listeners"]["c"]["intelligibility"] == 0
        assert report["summary"]["intelligibility"] == pytest.approx(scores[-1] / 2, abs=0.01)
    assert scores[0] > scores[1] + 0.05 > 0.3


def test_it_is_a_figure_of_a_sweep_where_audio_is_written(program, two_ways):
    program("sweep", two_ways, "--engine=bursts", "--vary=write_audio=false,true", "--seeds=1",
            "--out=grid")
    alone = talkaround.run(two_ways, None, {"write_audio": True}, engine="bursts")
    unscored, scored = talkaround.read_sweep("grid")["intelligibility"]
    assert np.isnan(unscored) and 0.3 < scored == alone["summary"]["intelligibility"]
