// The browser's half of microphone.py.
// The audio thread gathers the first channel into chunks of about 30 ms.
const WORKLET = `registerProcessor("emgkit", class extends AudioWorkletProcessor {
  held = [];
  process([[samples]]) {
    if (samples) this.held.push(...samples);
    if (this.held.length >= 0.03 * sampleRate) this.port.postMessage(Float32Array.from(this.held.splice(0)));
    return true;
  }
});`;
// These are made for speech, and would ruin EMG.
const AS_IT_IS = { echoCancellation: false, noiseSuppression: false, autoGainControl: false };

function render({ model, el }) {
  const button = Object.assign(document.createElement("button"), {
    className: "jupyter-widgets jupyter-button widget-button mod-primary",
    textContent: "Start",
  });
  let capture, stream, context;

  function release() {
    stream?.getTracks().forEach((track) => track.stop());
    context?.close();
    capture = stream = context = undefined;
    enable();
  }
  function enable() {
    button.disabled = model.get("disabled") || capture !== undefined;
  }

  async function open() {
    const mine = (capture = Math.random().toString(36).slice(2));
    const send = (message, buffers) => model.send({ ...message, capture: mine }, undefined, buffers);
    const module = URL.createObjectURL(new Blob([WORKLET], { type: "text/javascript" }));
    enable();
    try {
      if (!navigator.mediaDevices) throw { name: "insecure" };
      stream = await navigator.mediaDevices.getUserMedia({ audio: AS_IT_IS });
      if (capture !== mine) return release(); // closed while the browser was asking
      const [track] = stream.getAudioTracks();
      context = new AudioContext({ sampleRate: track.getSettings().sampleRate }); // so that nothing is resampled
      await context.audioWorklet.addModule(module);
      const node = new AudioWorkletNode(context, "emgkit", { numberOfOutputs: 0 });
      let first = 0;
      send({ kind: "opened", fs: context.sampleRate });
      node.port.onmessage = ({ data }) => {
        if (capture === mine) send({ kind: "sound", first }, [data.buffer]);
        first += data.length;
      };
      track.onended = () => send({ kind: "ended" });
      context.createMediaStreamSource(stream).connect(node);
    } catch (error) {
      release();
      send({ kind: "refused", why: error.name });
    } finally {
      URL.revokeObjectURL(module);
    }
  }

  const receive = (message) => message.capture === capture && release();
  button.onclick = open;
  model.on("msg:custom", receive);
  model.on("change:disabled", enable);
  enable();
  el.append(button);
  model.send({ kind: "hello" });
  return () => {
    model.off("msg:custom", receive);
    model.off("change:disabled", enable);
    release();
  };
}

export default { render };
