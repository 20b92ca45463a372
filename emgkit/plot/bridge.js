// The browser's half of bridge.py. Each view asks the kernel for a snapshot, then follows its patches.

// These were found by trial.
const ZOOM_PAUSE_MS = 60; // a drag changes a range at every frame, and the kernel hears of it only this often
const LIBRARY_RETRY_MS = 1000;
const LIBRARY_TIMEOUT_MS = 10000;

const LIBRARY_LOADED = "emgkit-bokeh"; // an event, which tells every view on the page
const WAITING_TEXT = "The plot appears when the kernel is idle. If it does not, run this cell again.";

// BokehJS is over a megabyte, so one view fetches it for the page. Another takes over if that one is closed, or
// gets no answer. Calls `onLoaded` when BokehJS is there, and returns a function that stops the waiting.
function waitForLibrary(isLoaded, send, onLoaded) {
  let waiting = true;

  function fetchUnlessAnotherViewIs() {
    if (globalThis.emgkitFetching?.()) return;
    const deadline = Date.now() + LIBRARY_TIMEOUT_MS;
    globalThis.emgkitFetching = () => waiting && !isLoaded() && Date.now() < deadline;
    send({ kind: "library" });
  }

  function stop() {
    clearInterval(retryTimer);
    globalThis.removeEventListener(LIBRARY_LOADED, finish);
  }

  function finish() {
    stop();
    onLoaded();
  }

  const retryTimer = setInterval(fetchUnlessAnotherViewIs, LIBRARY_RETRY_MS);
  globalThis.addEventListener(LIBRARY_LOADED, finish);
  if (isLoaded()) finish();
  else fetchUnlessAnotherViewIs();

  return () => {
    waiting = false;
    stop();
  };
}

function themeTextColour(el) {
  const colourAt = (element) => getComputedStyle(element).getPropertyValue("--jp-ui-font-color1").trim();
  return colourAt(el) || colourAt(document.body);
}

// A canvas cannot inherit the theme's text colour. So each text that has `defaultColour` is given it, now and
// whenever the theme changes. Returns a function that stops this.
function followTheme(doc, el, defaultColour) {
  const isDefault = (colour) => (colour?.value ?? colour) === defaultColour; // a glyph's is wrapped in an object
  const texts = [];
  for (const bokehModel of doc.all_models) {
    for (const name of Object.keys(bokehModel.properties)) {
      if (name.endsWith("text_color") && isDefault(bokehModel[name])) texts.push([bokehModel, name]);
    }
  }

  function recolour() {
    const colour = themeTextColour(el);
    if (!colour) return;
    for (const [bokehModel, name] of texts) bokehModel.setv({ [name]: colour }, { sync: false });
  }

  recolour();
  const observer = new MutationObserver(recolour);
  observer.observe(document.body, { attributeFilter: ["data-jp-theme-name"] });
  return () => observer.disconnect();
}

// Tells the kernel of the user's selections and zooms. Returns a function that drops a zoom not yet sent.
function reportInput(doc, send) {
  const zoomedRanges = new Set();
  let zoomTimer;

  function sendZooms() {
    const values = [];
    for (const range of zoomedRanges) {
      values.push([range.id, "start", range.start]);
      values.push([range.id, "end", range.end]);
    }
    send({ kind: "set", values });
    zoomedRanges.clear();
    zoomTimer = undefined;
  }

  doc.on_change(({ kind, sync, model: bokehModel, attr }) => {
    if (kind !== "ModelChanged" || sync === false) return;
    if (bokehModel.type === "Selection" && attr === "indices") {
      send({ kind: "set", values: [[bokehModel.id, attr, Array.from(bokehModel.indices)]] });
    } else if (bokehModel.type === "Range1d" && (attr === "start" || attr === "end")) {
      zoomedRanges.add(bokehModel);
      zoomTimer ??= setTimeout(sendZooms, ZOOM_PAUSE_MS);
    }
  });
  return () => clearTimeout(zoomTimer);
}

function applyPatch(doc, message, buffers) {
  const buffersById = new Map();
  message.ids.forEach((id, index) => {
    const { buffer, byteOffset, byteLength } = buffers[index]; // it may be only a part of a larger buffer
    buffersById.set(id, buffer.slice(byteOffset, byteOffset + byteLength));
  });
  doc.apply_json_patch(JSON.parse(message.patch), buffersById);
}

function bokehFor(model) {
  return globalThis.Bokeh?.[model.get("bokeh_version")];
}

// Takes a document off BokehJS's list of those on the page.
function unlist(bokeh, doc) {
  const index = bokeh?.documents.indexOf(doc) ?? -1;
  if (index >= 0) bokeh.documents.splice(index, 1);
}

// Draws the document in `el`, and keeps it up to date. Returns a function that removes the view.
// `beforeDrawing` gets the document and a function that sends to the kernel, and may return a clean-up.
function openView(model, el, { beforeDrawing, onDrawn, onError }) {
  const viewId = Math.random().toString(36).slice(2); // all the views of a widget get each message
  const send = (message) => model.send({ ...message, view: viewId });
  const bokeh = () => bokehFor(model);
  const cleanUps = [];
  let closed = false;
  let doc;
  let bokehViews;

  function loadLibrary(bytes) {
    if (!bokeh()) {
      const code = new TextDecoder().decode(bytes);
      new Function(code).call(globalThis);
    }
    globalThis.dispatchEvent(new Event(LIBRARY_LOADED));
  }

  async function draw(snapshot) {
    bokeh().set_log_level("warn");
    doc = bokeh().require("document").Document.from_json(JSON.parse(snapshot));
    cleanUps.push(followTheme(doc, el, model.get("text_colour")));
    cleanUps.push(beforeDrawing(doc, send));
    el.textContent = "";
    bokehViews = await bokeh().embed.add_document_standalone(doc, el);
    onDrawn({ doc, bokehViews });
  }

  async function receive(message, buffers) {
    if (closed) return;
    const isOwn = message.view === viewId; // an answer to this view, or a patch of a change that it made
    if (message.kind === "library" && isOwn) loadLibrary(buffers[0]);
    else if (message.kind === "snapshot" && isOwn) await draw(message.doc);
    else if (message.kind === "patch" && !isOwn && doc) applyPatch(doc, message, buffers);
  }

  // Each message waits for the one before it, so that no patch arrives while the snapshot is being drawn.
  let queue = Promise.resolve();
  function enqueue(message, buffers) {
    queue = queue.then(() => receive(message, buffers)).catch(onError);
  }

  function close() {
    closed = true;
    for (const cleanUp of cleanUps) cleanUp?.();
    model.off("msg:custom", enqueue);
    bokehViews?.clear();
    unlist(bokeh(), doc);
  }

  model.on("msg:custom", enqueue);
  const askForSnapshot = () => send({ kind: "snapshot" });
  cleanUps.push(waitForLibrary(bokeh, send, askForSnapshot));
  return close;
}

// The kernel hears of no zoom in an axis that fits itself to the data, or that axis would stop doing so.
function isSelfFitting(bokehModel) {
  return bokehModel.type === "DataRange1d";
}

function copyZooms(fromDoc, toDoc) {
  for (const range of fromDoc.all_models) {
    if (!isSelfFitting(range) || !range.have_updated_interactively) continue;
    const copy = toDoc.get_model_by_id(range.id);
    copy.have_updated_interactively = true;
    copy.setv({ start: range.start, end: range.end });
  }
}

// A canvas with the figures, drawn afresh in `el`, for the picture in a saved notebook.
async function paintStill(model, { el, signal }, zoomedDoc) {
  function beforeDrawing(doc) {
    unlist(bokehFor(model), doc); // its models have the same ids and names as those on show
    if (zoomedDoc) copyZooms(zoomedDoc, doc);
  }

  let close;
  const opened = new Promise((onDrawn, onError) => {
    close = openView(model, el, { beforeDrawing, onDrawn, onError });
  });
  signal.addEventListener("abort", close);
  try {
    const { doc, bokehViews } = await opened;
    const [root] = bokehViews.roots;
    bokehFor(model).index.delete(root);
    if (!doc.is_idle) await new Promise((resolve) => doc.idle.connect(resolve));
    await root.ready;
    return root.export("png").canvas;
  } finally {
    signal.removeEventListener("abort", close);
    close();
  }
}

export default function widget() {
  const zoomWatchers = new Set();
  let zoomedDoc; // that of the view in which the user last zoomed

  // The event comes from drawing.js.
  function initialize({ model }) {
    model.on("emgkit:paint", (request) => {
      zoomWatchers.add(request.onChange);
      request.canvas = paintStill(model, request, zoomedDoc);
    });
  }

  function watchZooms(doc) {
    doc.on_change(({ kind, model: bokehModel }) => {
      if (kind !== "ModelChanged" || !isSelfFitting(bokehModel)) return;
      if (bokehModel.have_updated_interactively) zoomedDoc = doc;
      if (zoomedDoc === doc) zoomWatchers.forEach((onChange) => onChange()); // also when the zoom is reset
    });
  }

  function render({ model, el }) {
    el.classList.add("emgkit-plot");
    el.textContent = WAITING_TEXT;

    function beforeDrawing(doc, send) {
      watchZooms(doc);
      return reportInput(doc, send);
    }

    function onDrawn() {
      el.dataset.drawn = "true"; // the tests wait for this
    }

    return openView(model, el, { beforeDrawing, onDrawn, onError: console.error });
  }

  return { initialize, render };
}
