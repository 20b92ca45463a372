// Puts pictures into the notebook that JupyterLab saves. picture.py joins this file to picture.js.
//
// The open notebook holds the live widgets. The saved file holds an ordinary image in the place of each, since a
// stored widget shows as an error once its kernel is gone. JupyterLab has no hook for that, so two methods of the
// open document are wrapped: `toJSON`, which gives what is written to the file, and `save`.

const REST_MS = 1500; // without a change, before pictures are taken. It outlasts a pause in the drag of a slider
const TIMEOUT_MS = 20000; // for one picture. A kernel that is running a cell may not answer
const LOADING = { pollMs: 50, timeoutMs: 3000 }; // a widget loads in a few tenths of a second
const WIDGET_MIME_TYPE = "application/vnd.jupyter.widget-view+json";
const READ_ONLY_MESSAGES = ["library", "snapshot"]; // any other message to a plot changes it
const PICTURES = Symbol.for("emgkit pictures"); // each widget runs its own copy of this file, and they share this key

function shownIdOf(output) {
  return output.metadata?.emgkit?.shown_id;
}

// The picture of one plot or dashboard.
class Picture {
  isOutOfDate = true;
  text; // these three stay undefined until they are known
  png;
  width;

  constructor(model, shown, onChange) {
    this.model = model;
    this.shown = shown;
    this.watched = new Set();
    this.markChanged = () => {
      this.isOutOfDate = true;
      onChange();
    };
    this.watch(shown);
  }

  // What the file holds in place of the live `output`. With no picture, that is the text.
  savedOutput(output) {
    const data = { "text/plain": this.text ?? output.data["text/plain"] };
    const metadata = { emgkit: output.metadata.emgkit };
    if (this.png) {
      data["image/png"] = this.png;
      metadata["image/png"] = { width: this.width };
    }
    return { ...output, data, metadata };
  }

  // Throws if the kernel does not answer, and the last picture then stays. If only the drawing fails, that
  // picture goes, because it would show other settings than the text does.
  async take() {
    const signal = AbortSignal.timeout(TIMEOUT_MS);
    const { parts, text } = await this.ask({ kind: "parts" }, [], signal);
    this.isOutOfDate = false;

    let png;
    try {
      const options = { signal, onChange: this.markChanged };
      const { bytes, width } = await drawParts(parts, this.model.widget_manager, options);
      ({ png } = await this.ask({ kind: "compress" }, [bytes], signal));
      this.width = width;
    } catch (error) {
      if (signal.aborted) this.isOutOfDate = true; // the kernel may have begun a long cell
      console.warn("emgkit could not make a picture, so the notebook keeps a description.", error);
    }
    this.text = text;
    this.png = png;
  }

  async ask(request, buffers, signal) {
    const id = Math.random().toString(36).slice(2); // another window on this notebook gets the answer too
    let receive;
    const answered = new Promise((resolve) => {
      receive = (answer) => answer.id === id && resolve(answer);
    });
    this.model.on("msg:custom", receive);
    try {
      this.model.send({ ...request, id }, undefined, buffers);
      const answer = await unlessAborted(answered, signal);
      if (answer.error) throw new Error(answer.error);
      return answer;
    } finally {
      this.model.off("msg:custom", receive);
    }
  }

  // Follow the changes of a widget and of those inside it. A layout counts, since it can hide a control.
  watch(widget) {
    if (this.watched.has(widget)) return;
    this.watched.add(widget);
    widget.on("change", this.markChanged);
    widget.get("layout")?.on("change", this.markChanged);
    widget.on("msg:custom", ({ kind }) => {
      if (!READ_ONLY_MESSAGES.includes(kind)) this.markChanged();
    });

    const watchChildren = () => widget.get("children")?.forEach((child) => this.watch(child));
    widget.on("change:children", watchChildren);
    watchChildren();
  }
}

// All the pictures of one open notebook. `context` is JupyterLab's name for an open document.
class NotebookPictures {
  byShownId = new Map();
  changeCount = 0; // how often a picture has been replaced by a different one
  restTimer; // undefined while the notebook is at rest
  queue = Promise.resolve(); // pictures are taken one at a time

  constructor(context) {
    this.context = context;
    const notebook = context.model;
    notebook.contentChanged.connect(() => this.waitForRest());

    const toJSON = notebook.toJSON.bind(notebook);
    notebook.toJSON = () => this.withPictures(toJSON());

    // The first save waits for nothing, so a student's work is on disk whatever becomes of the pictures.
    const save = context.save.bind(context);
    context.save = async (...options) => {
      const savedCount = this.changeCount;
      await save(...options);
      await this.waitForNewWidgets();
      await this.takePictures({ forSave: true });
      if (this.changeCount > savedCount && !context.isDisposed) await save(...options);
    };

    // A save just after the notebook's first plot can come before this file has loaded. It is done again.
    // Its end is either still to come, or shows in a notebook that has a new widget and yet nothing to save.
    const saveAgain = () => setTimeout(() => context.save().catch(console.warn));
    const onFirstSaveState = (_, state) => {
      context.saveState.disconnect(onFirstSaveState);
      if (state === "completed") saveAgain(); // a save that begins later says "started" first
    };
    if (!notebook.dirty && this.liveIds().length) saveAgain();
    else context.saveState.connect(onFirstSaveState);
  }

  add(model, shown) {
    const picture = new Picture(model, shown, () => {
      this.context.model.dirty = true; // so that JupyterLab saves by itself, and asks before closing
      this.waitForRest();
    });
    this.byShownId.set(shown.model_id, picture);
    this.showLiveAgain(picture);
    this.waitForRest();
  }

  // Each output of the open notebook, with its cell's list of outputs and its index there.
  places() {
    const places = [];
    for (const { outputs } of this.context.model.cells ?? []) {
      for (let index = 0; index < (outputs?.length ?? 0); index++) {
        places.push({ output: outputs.get(index), outputs, index });
      }
    }
    return places;
  }

  // A widget has no place left once its cell has been run again.
  placesOf(picture) {
    return this.places().filter(({ output }) => shownIdOf(output) === picture.shown.model_id);
  }

  liveIds() {
    const live = this.places().filter(({ output }) => shownIdOf(output) && WIDGET_MIME_TYPE in output.data);
    return live.map(({ output }) => shownIdOf(output));
  }

  // An output arrives a moment before its copy of this file has loaded.
  async waitForNewWidgets() {
    const deadline = Date.now() + LOADING.timeoutMs;
    while (Date.now() < deadline && this.liveIds().some((id) => !this.byShownId.has(id))) {
      await new Promise((resolve) => setTimeout(resolve, LOADING.pollMs));
    }
  }

  // A notebook that is opened again while its kernel still runs holds pictures of widgets that are alive.
  showLiveAgain(picture) {
    const wasDirty = this.context.model.dirty;
    for (const { outputs, index } of this.placesOf(picture)) {
      const output = outputs.get(index).toJSON();
      if (WIDGET_MIME_TYPE in output.data) continue;
      picture.png = output.data["image/png"];
      picture.width = output.metadata["image/png"]?.width;
      output.data[WIDGET_MIME_TYPE] = { version_major: 2, version_minor: 0, model_id: picture.shown.model_id };
      outputs.set(index, output);
    }
    this.context.model.dirty = wasDirty;
  }

  withPictures(json) {
    const saved = (output) => this.byShownId.get(shownIdOf(output))?.savedOutput(output) ?? output;
    const cells = json.cells.map((cell) => (cell.outputs ? { ...cell, outputs: cell.outputs.map(saved) } : cell));
    return { ...json, cells };
  }

  waitForRest() {
    clearTimeout(this.restTimer);
    this.restTimer = setTimeout(() => {
      this.restTimer = undefined;
      if (this.context.isDisposed) return;
      const isRunning = this.context.sessionContext.session?.kernel?.status === "busy";
      if (isRunning || document.hidden) this.waitForRest(); // a browser draws nothing in a hidden tab
      else this.takePictures({ forSave: false });
    }, REST_MS);
  }

  takePictures(options) {
    this.queue = this.queue.then(() => this.takeEach(options)).catch(console.warn); // a save must go on
    return this.queue;
  }

  async takeEach({ forSave }) {
    for (const picture of this.byShownId.values()) {
      if (this.context.isDisposed) break;
      if (!forSave && this.restTimer !== undefined) break; // the student is at work again

      const isWanted = picture.isOutOfDate || (forSave && !picture.png); // a save tries a failed one again
      if (!isWanted || !picture.shown.comm_live || !this.placesOf(picture).length) continue;
      const { text, png } = picture;
      try {
        await picture.take();
      } catch (error) {
        console.warn("emgkit could not bring a picture up to date.", error);
        if (error.name === "TimeoutError") break; // the others would wait in vain too
      }
      if (picture.text !== text || picture.png !== png) {
        this.changeCount += 1;
        if (!this.context.isDisposed) this.context.model.dirty = true;
      }
    }
  }
}

// This runs as soon as the kernel has made the widget, whether or not its cell is in sight.
function initialize({ model }) {
  const context = model.widget_manager.context;
  if (!context?.model?.cells || !context.save) return; // Voila, Colab and VS Code have no such document

  model.widget_manager.get_model(model.get("shown_id")).then((shown) => {
    if (!shown.comm_live) return; // it comes from widget state that was stored in the file, and has no kernel
    context[PICTURES] ??= new NotebookPictures(context);
    context[PICTURES].add(model, shown);
  });
}

export default { initialize };
