// The browser's half of transfer.py: one button that uploads or downloads a file.

const PIECE_BYTES = 4 * 1024 * 1024; // under Jupyter's default message limit, past which the connection drops
const DOWNLOAD_URL_LIFE_MS = 60000; // a page is not told when a download has begun, so this is generous

// Lets a click on `button`, or a drop onto it, choose files. Returns the hidden input that opens the dialog.
function makeFileInput(button, onChosen) {
  const input = document.createElement("input");
  input.type = "file";
  input.multiple = true; // a WFDB record is several files
  input.style.display = "none"; // the classic notebook's style sheet overrules the attribute `hidden`
  input.onchange = () => {
    onChosen([...input.files]);
    input.value = ""; // or choosing the same file again would be no change
  };

  // Left alone, the browser or JupyterLab would open a dropped file itself.
  function takeOver(event) {
    event.preventDefault();
    event.stopPropagation();
  }
  button.onclick = () => input.click();
  button.ondragover = takeOver;
  button.ondrop = (event) => {
    takeOver(event);
    onChosen([...event.dataTransfer.files]);
  };
  return input;
}

function saveFile(name, bytes) {
  const url = URL.createObjectURL(new Blob([bytes]));
  const link = document.createElement("a");
  link.href = url;
  link.download = name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(url), DOWNLOAD_URL_LIFE_MS);
}

function render({ model, el }) {
  const viewId = Math.random().toString(36).slice(2); // all the views of a widget get each message
  const send = (message, buffers) => model.send({ ...message, view: viewId }, undefined, buffers);
  let files = []; // those that were chosen together
  let index = 0; // of the one that is being sent

  const button = document.createElement("button");
  button.className = "jupyter-widgets jupyter-button widget-button";
  button.textContent = model.get("text");
  el.classList.add("emgkit-transfer");
  el.append(button);
  if (model.get("uploads")) el.append(makeFileInput(button, start));
  else button.onclick = () => send({ kind: "want" });

  function start(chosen) {
    files = chosen;
    index = 0;
    if (files.length) offer();
  }

  function offer() {
    const { name, size } = files[index];
    send({ kind: "offer", name, size, index, count: files.length });
  }

  async function sendPiece(offset) {
    const file = files[index];
    const percent = Math.round((100 * offset) / file.size);
    button.textContent = `Uploading, ${percent}%`;
    button.disabled = true;
    try {
      const piece = await file.slice(offset, offset + PIECE_BYTES).arrayBuffer();
      send({ kind: "piece" }, [piece]);
    } catch {
      send({ kind: "piece" }, [new ArrayBuffer(0)]); // the kernel reports an empty piece as an unreadable file
    }
  }

  async function receive(message, buffers) {
    if (message.view !== viewId) return;
    if (message.kind === "next") {
      await sendPiece(message.offset);
    } else if (message.kind === "another") {
      index += 1;
      offer();
    } else if (message.kind === "done") {
      button.textContent = model.get("text");
      button.disabled = false;
    } else if (message.kind === "file") {
      saveFile(message.name, buffers[0]);
    }
  }

  model.on("msg:custom", receive);
  return () => model.off("msg:custom", receive);
}

export default { render };
