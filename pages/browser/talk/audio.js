const FULL_SCALE = 32_768;

/** Each is a list of notes: a pitch in Hz and a length in seconds. */
const TONES = {
  granted: [[880, 0.05], [1320, 0.07]],
  queued: [[660, 0.07], [0, 0.06], [660, 0.07]],
  denied: [[311, 0.35]],
  interrupted: [[1175, 0.1], [784, 0.1], [1175, 0.1], [784, 0.1]],
  alert: [[1319, 0.2], [988, 0.2], [1319, 0.2], [988, 0.2], [1319, 0.2], [988, 0.2]],
  message: [[1047, 0.06], [1568, 0.1]],
};

/** The page's one audio context: the microphone, the speaker and the tones. */
export class Sound {
  /** @type {AudioContext | null} */
  #context = null;
  /** @type {AudioWorkletNode | null} */
  #node = null;
  /** @type {MediaStream | null} */
  #microphone = null;
  #rateHz = 8000;
  /** @type {Promise<void> | null} */
  #loading = null;
  /** @type {Promise<void> | null} */
  #opening = null;

  /**
   * @param {(pcm: Int16Array<ArrayBuffer>) => void} onSpeech
   * @param {() => void} onMicrophoneLost
   */
  constructor(onSpeech, onMicrophoneLost) {
    this.onSpeech = onSpeech;
    this.onMicrophoneLost = onMicrophoneLost;
  }

  get isStarted() {
    return this.#context !== null;
  }

  get hasMicrophone() {
    return this.#microphone?.active === true;
  }

  /** Browsers allow this only in answer to a gesture. */
  start() {
    const context = (this.#context ??= new AudioContext({ latencyHint: "interactive" }));
    context.resume();
    this.#loading ??= context.audioWorklet.addModule("talk/worklet.js").then(() => {
      this.#node = new AudioWorkletNode(context, "speech", { channelCount: 1, channelCountMode: "explicit", outputChannelCount: [1] });
      this.#node.port.onmessage = ({ data }) => this.onSpeech(data);
      this.#node.connect(context.destination);
      this.setRate(this.#rateHz);
    });
    return this.#loading;
  }

  openMicrophone() {
    this.#opening ??= (async () => {
      await this.start();
      if (!this.hasMicrophone && this.#context && this.#node) {
        this.#microphone = await navigator.mediaDevices.getUserMedia({ audio: true });
        this.#microphone.getTracks().forEach((track) => track.addEventListener("ended", this.onMicrophoneLost));
        this.#context.createMediaStreamSource(this.#microphone).connect(this.#node);
      }
    })().finally(() => { this.#opening = null; });
    return this.#opening;
  }

  closeMicrophone() {
    this.#microphone?.getTracks().forEach((track) => track.stop());
    this.#microphone = null;
  }

  /** Drops the speech that has yet to be played. */
  hush() {
    this.setRate(this.#rateHz);
  }

  /** @param {number} rateHz the server's */
  setRate(rateHz) {
    this.#rateHz = rateHz;
    this.#node?.port.postMessage({ rateHz });
  }

  /** @param {boolean} captures */
  capture(captures) {
    this.#node?.port.postMessage({ captures });
  }

  /**
   * @param {number} group
   * @param {Int16Array} pcm
   */
  play(group, pcm) {
    this.#node?.port.postMessage({ group, pcm });
  }

  /**
   * @param {Int16Array} pcm
   * @param {number} rateHz
   * @returns {AudioBufferSourceNode | null} playing, unless the sound is not on yet
   */
  replay(pcm, rateHz) {
    if (!this.#context) {
      return null;
    }
    const buffer = new AudioBuffer({ length: pcm.length, sampleRate: rateHz });
    buffer.copyToChannel(Float32Array.from(pcm, (sample) => sample / FULL_SCALE), 0);
    const source = new AudioBufferSourceNode(this.#context, { buffer });
    source.connect(this.#context.destination);
    source.start();
    return source;
  }

  /** @param {keyof typeof TONES} name */
  tone(name) {
    if (!this.#context) {
      return;
    }
    const oscillator = new OscillatorNode(this.#context);
    const volume = new GainNode(this.#context, { gain: 0 });
    let time = this.#context.currentTime;
    for (const [pitchHz, lengthS] of TONES[name]) {
      oscillator.frequency.setValueAtTime(pitchHz, time);
      volume.gain.setTargetAtTime(pitchHz > 0 ? 0.15 : 0, time, 0.004);
      time += lengthS;
    }
    volume.gain.setTargetAtTime(0, time, 0.004);
    oscillator.connect(volume).connect(this.#context.destination);
    oscillator.start();
    oscillator.stop(time + 0.05);
  }
}
