"""Plots the share of voice bursts that the modem loses in white noise, into loss.png."""

import matplotlib.pyplot as plt
import numpy as np

import talkaround

PROFILE = "wide"
BURSTS = 1000
random = np.random.default_rng(1)


def share_lost(eb_n0_db: float) -> float:
    modem = talkaround.Modem(PROFILE)
    payloads = random.integers(0, 256, (BURSTS, modem.voice_payload_bytes()), dtype=np.uint8)
    bursts = np.array([modem.modulate(payload) for payload in payloads])
    # Eb is all of a burst's energy, preamble and pilots included, over its payload's bits.
    n0 = np.sum(np.abs(bursts) ** 2) / (8 * payloads.size) / 10 ** (eb_n0_db / 10)
    stream = np.pad(bursts, [(0, 0), (201, 0)]).ravel()
    noise = np.sqrt(n0 / 2) * random.standard_normal(2 * stream.size).view(complex)
    heard = {burst.payload.tobytes() for burst in modem.receive(stream + noise) + modem.flush()}
    return sum(payload.tobytes() not in heard for payload in payloads) / BURSTS


eb_n0_db = np.arange(0.5, 3, 0.5)
lost = [share_lost(db) for db in eb_n0_db]
print(*(f"{db} dB: {share:.1%} lost" for db, share in zip(eb_n0_db, lost)), sep="\n")
plt.plot(eb_n0_db, lost, "o-")
plt.yscale("log", nonpositive="mask")
plt.title(f"Profile {PROFILE} in emulated white noise, {BURSTS} bursts a point")
plt.xlabel("Eb/N0, dB")
plt.ylabel("Share of bursts lost")
plt.grid(which="both", alpha=0.3)
plt.savefig("loss.png")
