// The browser's half of bridge.py. Each view asks the kernel for a snapshot, then follows its patches.
const ZOOM_PAUSE_MS = 60;

function themeInk(el) {
  return getComputedStyle(el).getPropertyValue("--jp-ui-font-color1").trim() ||
    getComputedStyle(document.body).getPropertyValue("--jp-ui-font-color1").trim();
}

function render({ model, el }) {
  const id = Math.random().toString(36).slice(2);
  const version = model.get("bokeh_version");
  const bokeh = () => globalThis.Bokeh?.[version];
  const send = (message) => model.send({ ...message, view: id });
  const zoomed = new Set();
  let doc, views, timer, inked = [], closed = false, queue = Promise.resolve();

  // A canvas cannot inherit the theme's text colour, so it is handed over.
  function recolour() {
    const ink = themeInk(el);
    if (ink) for (const [owner, name] of inked) owner.setv({ [name]: ink }, { sync: false });
  }
  const theme = new MutationObserver(recolour);
  theme.observe(document.body, { attributeFilter: ["data-jp-theme-name"] });

  function changed({ kind, sync, model: owner, attr }) {
    if (kind !== "ModelChanged" || sync === false) return;
    if (owner.type === "Selection" && attr === "indices") {
      send({ kind: "set", values: [[owner.id, attr, Array.from(owner.indices)]] });
    } else if (owner.type === "Range1d" && (attr === "start" || attr === "end")) {
      zoomed.add(owner);
      timer ??= setTimeout(() => {
        const values = [...zoomed].flatMap((range) => [[range.id, "start", range.start], [range.id, "end", range.end]]);
        send({ kind: "set", values });
        zoomed.clear();
        timer = undefined;
      }, ZOOM_PAUSE_MS);
    }
  }

  async function receive(message, buffers) {
    if (closed) return;
    if (message.kind === "library" && message.view === id) {
      if (!bokeh()) new Function(new TextDecoder().decode(buffers[0])).call(globalThis);
      globalThis.dispatchEvent(new Event("emgkit-bokeh"));
    } else if (message.kind === "snapshot" && message.view === id) {
      bokeh().set_log_level("warn");
      doc = bokeh().require("document").Document.from_json(JSON.parse(message.doc));
      inked = [...doc.all_models].flatMap((owner) => Object.keys(owner.properties)
        .filter((name) => name.endsWith("text_color") && owner[name] === model.get("ink"))
        .map((name) => [owner, name]));
      recolour();
      doc.on_change(changed);
      el.textContent = "";
      views = await bokeh().embed.add_document_standalone(doc, el);
      el.dataset.drawn = "true";
    } else if (message.kind === "patch" && doc && message.view !== id) {
      const bytes = buffers.map((b) => b.buffer.slice(b.byteOffset, b.byteOffset + b.byteLength));
      doc.apply_json_patch(JSON.parse(message.patch), new Map(message.ids.map((key, i) => [key, bytes[i]])));
    }
  }
  const listener = (message, buffers) => {
    queue = queue.then(() => receive(message, buffers)).catch(console.error);
  };
  model.on("msg:custom", listener);

  el.classList.add("emgkit-plot");
  el.textContent = "The plot appears when the kernel is idle. If it does not, run this cell again.";
  // BokehJS is over a megabyte, so one view fetches it for the page. Another steps in if that one is closed.
  function start() {
    clearInterval(waiting);
    globalThis.removeEventListener("emgkit-bokeh", start);
    send({ kind: "snapshot" });
  }
  function fetchLibrary() {
    if (globalThis.emgkitFetching?.()) return;
    globalThis.emgkitFetching = () => !closed && !bokeh() && Date.now() < until;
    const until = Date.now() + 10000;
    send({ kind: "library" });
  }
  const waiting = setInterval(fetchLibrary, 1000);
  if (bokeh()) start();
  else {
    globalThis.addEventListener("emgkit-bokeh", start);
    fetchLibrary();
  }

  return () => {
    closed = true;
    clearInterval(waiting);
    clearTimeout(timer);
    theme.disconnect();
    globalThis.removeEventListener("emgkit-bokeh", start);
    model.off("msg:custom", listener);
    views?.clear();
    const at = bokeh()?.documents.indexOf(doc) ?? -1;
    if (at >= 0) bokeh().documents.splice(at, 1);
  };
}

export default { render };
