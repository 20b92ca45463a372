// The browser's half of transfer.py: one button that uploads or downloads a file.
const PIECE = 4 * 1024 * 1024; // under Jupyter's default message limit, past which the connection drops in silence

function render({ model, el }) {
  const id = Math.random().toString(36).slice(2);
  const send = (message, buffers) => model.send({ ...message, view: id }, undefined, buffers);
  const button = Object.assign(document.createElement("button"), {
    className: "jupyter-widgets jupyter-button widget-button",
    textContent: model.get("text"),
  });
  const input = Object.assign(document.createElement("input"), { type: "file", hidden: true });
  let file;
  el.classList.add("emgkit-transfer");
  el.append(button);

  function offer(chosen) {
    file = chosen;
    if (file) send({ kind: "offer", name: file.name, size: file.size });
  }
  if (model.get("uploads")) {
    el.append(input);
    button.onclick = () => input.click();
    input.onchange = () => { offer(input.files[0]); input.value = ""; };
    button.ondragover = (event) => { event.preventDefault(); event.stopPropagation(); };
    button.ondrop = (event) => { event.preventDefault(); event.stopPropagation(); offer(event.dataTransfer.files[0]); };
  } else {
    button.onclick = () => send({ kind: "want" });
  }

  async function receive(message, buffers) {
    if (message.view !== id) return;
    if (message.kind === "next") {
      button.textContent = `Uploading, ${Math.round((100 * message.offset) / file.size)}%`;
      button.disabled = true;
      try {
        send({ kind: "piece" }, [await file.slice(message.offset, message.offset + PIECE).arrayBuffer()]);
      } catch {
        send({ kind: "piece" }, [new ArrayBuffer(0)]); // the kernel reports it
      }
    } else if (message.kind === "done") {
      button.textContent = model.get("text");
      button.disabled = false;
    } else if (message.kind === "file") {
      const href = URL.createObjectURL(new Blob([buffers[0]]));
      Object.assign(document.createElement("a"), { href, download: message.name }).click();
      setTimeout(() => URL.revokeObjectURL(href), 60000);
    }
  }
  model.on("msg:custom", receive);
  return () => model.off("msg:custom", receive);
}

export default { render };
