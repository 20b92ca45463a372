// The browser's half of microphone.py: a button that opens the microphone, and sends its samples to the kernel.

const CHUNK_S = 0.03; // about one chunk for each frame that is drawn

// This runs on the browser's audio thread, and gathers the first channel into chunks.
const WORKLET = `registerProcessor("emgkit", class extends AudioWorkletProcessor {
  gathered = [];

  process(inputs) {
    const samples = inputs[0][0];
    if (samples) this.gathered.push(...samples);
    if (this.gathered.length >= ${CHUNK_S} * sampleRate) {
      this.port.postMessage(Float32Array.from(this.gathered));
      this.gathered = [];
    }
    return true;
  }
});`;

// These are made for speech, and would ruin EMG.
const NO_PROCESSING = { echoCancellation: false, noiseSuppression: false, autoGainControl: false };

// A program that shows the notebook inside its own page, as VS Code does, may never pass the permission on.
function hostForbidsMicrophone() {
  if (location.protocol === "vscode-webview:") return true;
  const policy = document.permissionsPolicy ?? document.featurePolicy; // only some browsers have either
  return isSecureContext && policy?.allowsFeature("microphone") === false;
}

function render({ model, el }) {
  const button = document.createElement("button");
  button.className = "jupyter-widgets jupyter-button widget-button mod-primary";
  button.textContent = "Start";

  // All three are undefined while the microphone is closed.
  let currentCapture; // the id of this opening
  let mediaStream;
  let audioContext;

  function updateButton() {
    button.disabled = model.get("disabled") || currentCapture !== undefined;
  }

  function send(capture, message, buffers) {
    model.send({ ...message, capture }, undefined, buffers);
  }

  async function openMicrophone() {
    const capture = Math.random().toString(36).slice(2);
    currentCapture = capture;
    updateButton();
    try {
      if (!navigator.mediaDevices) throw { name: "insecure" };
      mediaStream = await navigator.mediaDevices.getUserMedia({ audio: NO_PROCESSING });
      if (capture === currentCapture) {
        await startSending(capture);
      } else {
        closeMicrophone(); // it was closed while the browser was asking for permission
      }
    } catch (error) {
      closeMicrophone();
      send(capture, { kind: "refused", why: hostForbidsMicrophone() ? "forbidden" : error.name });
    }
  }

  async function startSending(capture) {
    const [track] = mediaStream.getAudioTracks();
    // At the device's own rate, so that nothing is resampled.
    audioContext = new AudioContext({ sampleRate: track.getSettings().sampleRate });
    const workletUrl = URL.createObjectURL(new Blob([WORKLET], { type: "text/javascript" }));
    try {
      await audioContext.audioWorklet.addModule(workletUrl);
    } finally {
      URL.revokeObjectURL(workletUrl);
    }
    const worklet = new AudioWorkletNode(audioContext, "emgkit", { numberOfOutputs: 0 });
    send(capture, { kind: "opened", fs: audioContext.sampleRate });

    let first = 0; // the number of the next chunk's first sample
    worklet.port.onmessage = ({ data: chunk }) => {
      if (capture === currentCapture) send(capture, { kind: "sound", first }, [chunk.buffer]);
      first += chunk.length;
    };
    track.onended = () => send(capture, { kind: "ended" });
    audioContext.createMediaStreamSource(mediaStream).connect(worklet);
  }

  function closeMicrophone() {
    mediaStream?.getTracks().forEach((track) => track.stop());
    audioContext?.close();
    currentCapture = undefined;
    mediaStream = undefined;
    audioContext = undefined;
    updateButton();
  }

  // The kernel's only message is that a capture has ended.
  function onMessage(message) {
    if (message.capture === currentCapture) closeMicrophone();
  }

  button.onclick = openMicrophone;
  model.on("msg:custom", onMessage);
  model.on("change:disabled", updateButton);
  updateButton();
  el.append(button);
  model.send({ kind: "hello" });

  return () => {
    model.off("msg:custom", onMessage);
    model.off("change:disabled", updateButton);
    closeMicrophone();
  };
}

export default { render };
