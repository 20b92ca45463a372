// Puts pictures into the notebook that JupyterLab saves.
//
// The open notebook holds the live widgets. The saved file holds an ordinary image in the place of each, since a
// stored widget shows as an error once its kernel is gone. JupyterLab has no hook for that, so three methods of the
// open document are wrapped: `toJSON`, which gives what is written to the file, `save` and `saveAs`.

const REST_MS = 1500; // with no change and no input, before pictures are taken. It outlasts a pause in a drag
const LOADING = { pollMs: 50, timeoutMs: 3000 }; // a widget loads in a few tenths of a second
const WIDGET_MIME_TYPE = "application/vnd.jupyter.widget-view+json";
const PICTURES = Symbol.for("emgkit pictures"); // each widget runs its own copy of this file, and they share this key

// Outputs of these types can run no code, so they show the same whether or not their cell is trusted.
const INERT_MIME_TYPES = [
  "text/plain",
  "image/png",
  "application/vnd.jupyter.stdout",
  "application/vnd.jupyter.stderr",
];
const OUT_OF_DATE_NOTE = {
  output_type: "display_data",
  data: { "text/plain": "The output above is from before the last change. It was closed before it could be saved." },
  metadata: {},
};

function shownIdOf(output) {
  return output.metadata?.emgkit?.shown_id;
}

// Whether an output is a plot or a dashboard of the kit's, as a widget.
function isLive(output) {
  return Boolean(shownIdOf(output)) && WIDGET_MIME_TYPE in output.data;
}

// What the file holds in place of a live output. With no picture, that is its description.
function savedOutputs(output, picture) {
  const data = { "text/plain": picture?.text ?? output.data["text/plain"] };
  const metadata = { emgkit: output.metadata.emgkit };
  if (picture?.png) {
    data["image/png"] = picture.png;
    metadata["image/png"] = { width: picture.width };
  }
  const saved = { ...output, data, metadata };
  const staysOutOfDate = picture?.png && picture.isOutOfDate && !picture.isOpen;
  return staysOutOfDate ? [saved, OUT_OF_DATE_NOTE] : [saved];
}

// All the pictures of one open notebook. `context` is JupyterLab's name for an open document. Its model is `dirty`
// while it has something to save: the tab then shows a dot, JupyterLab saves by itself, and it asks before closing.
class NotebookPictures {
  byShownId = new Map();
  changeCount = 0; // how often a picture has been replaced by a different one
  isTaking = false;
  restTimer; // undefined while the notebook is at rest
  queue = Promise.resolve(); // pictures are taken one at a time

  constructor(context) {
    this.context = context;
    const notebook = context.model;
    this.watchActivity();

    const toJSON = notebook.toJSON.bind(notebook);
    notebook.toJSON = () => this.withPictures(toJSON());

    const save = context.save.bind(context);
    context.save = (...options) => this.saveWithPictures(() => save(...options));

    const saveAs = context.saveAs.bind(context);
    context.saveAs = async (...options) => {
      await this.takePictures({ forSave: true });
      return saveAs(...options);
    };

    this.repeatEarlySave();
  }

  add(model, shown) {
    const picture = new Picture(model, shown, this.context.sessionContext.session.kernel, () => {
      if (picture.isEdited) this.markDirty();
      this.waitForRest();
    });
    this.byShownId.set(shown.model_id, picture);
    this.showLiveAgain(picture);
    this.waitForRest();
  }

  markDirty() {
    if (!this.context.isDisposed) this.context.model.dirty = true;
  }

  // Saving

  withPictures(json) {
    const saved = (output) => {
      if (!isLive(output)) return [output];
      const picture = this.byShownId.get(shownIdOf(output));
      return savedOutputs(output, picture);
    };
    const cells = json.cells.map((cell) => {
      if (!cell.outputs) return cell;
      return { ...cell, outputs: cell.outputs.flatMap(saved) };
    });
    return { ...json, cells };
  }

  // The first save waits for nothing, so a student's work is on disk whatever becomes of the pictures.
  async saveWithPictures(save) {
    const savedCount = this.changeCount;
    await save();
    if (this.context.isDisposed) return;
    const isComplete = this.changeCount === savedCount && !this.isTaking && !this.isLoading();
    if (isComplete && !this.wanted({ forSave: true }).length) return;

    this.markDirty();
    await this.takePictures({ forSave: true });
    if (this.context.isDisposed) return;
    await save();
    const left = this.wanted({ forSave: false }); // if the kernel is busy, or the tab is hidden
    if (left.some((picture) => picture.isEdited)) this.markDirty();
  }

  // A save just after the notebook's first plot can come before this file has loaded. Its end is either still to
  // come, or shows in a notebook that has a new widget and yet nothing to save.
  repeatEarlySave() {
    const { context } = this;
    const saveAgain = () => setTimeout(() => context.save().catch(console.warn));
    const onFirstSaveState = (_, state) => {
      context.saveState.disconnect(onFirstSaveState);
      if (state === "completed") saveAgain(); // a save that begins later says "started" first
    };
    if (!context.model.dirty && this.liveIds().length) saveAgain();
    else context.saveState.connect(onFirstSaveState);
  }

  // The outputs of the open notebook

  places() {
    const places = [];
    for (const cell of this.context.model.cells ?? []) {
      for (let index = 0; index < (cell.outputs?.length ?? 0); index++) {
        places.push({ cell, index, output: cell.outputs.get(index) });
      }
    }
    return places;
  }

  // A widget is no longer among these once its cell has been run again.
  liveIds() {
    const outputs = this.places().map(({ output }) => output);
    return outputs.filter(isLive).map(shownIdOf);
  }

  // A notebook that is opened again while its kernel still runs holds pictures of widgets that are alive.
  showLiveAgain(picture) {
    const wasDirty = this.context.model.dirty;
    const places = this.places();
    for (const { cell, index, output } of places) {
      if (shownIdOf(output) !== picture.shown.model_id || isLive(output)) continue;

      // JupyterLab shows a widget only in a trusted cell, and trusts no cell of a file that was only partly run.
      // Trust changes nothing for text and images, so it is safe to give to a cell that has no other output.
      const mimeTypes = places.filter((each) => each.cell === cell).flatMap((each) => Object.keys(each.output.data));
      if (mimeTypes.every((mimeType) => INERT_MIME_TYPES.includes(mimeType))) cell.trusted = true;
      if (!cell.trusted) continue;

      const json = cell.outputs.get(index).toJSON();
      picture.text = json.data["text/plain"];
      picture.png = json.data["image/png"];
      picture.width = json.metadata["image/png"]?.width;
      json.data[WIDGET_MIME_TYPE] = { version_major: 2, version_minor: 0, model_id: picture.shown.model_id };
      cell.outputs.set(index, json);
    }
    this.context.model.dirty = wasDirty;
  }

  // Taking the pictures

  // An output arrives a moment before its copy of this file has loaded.
  isLoading() {
    return this.liveIds().some((id) => !this.byShownId.has(id));
  }

  // The pictures to take. A save also tries again those that failed.
  wanted({ forSave }) {
    const pictures = [...new Set(this.liveIds())].map((id) => this.byShownId.get(id));
    return pictures.filter((picture) => picture?.isOpen && (picture.isOutOfDate || (forSave && !picture.png)));
  }

  // A picture holds the page up for some tenths of a second. So none begins while a hand is on its way to a control.
  watchActivity() {
    const onActivity = () => this.waitForRest();
    this.context.model.contentChanged.connect(onActivity);

    const listeners = new AbortController();
    const options = { capture: true, passive: true, signal: listeners.signal };
    for (const type of ["pointermove", "wheel", "keydown"]) window.addEventListener(type, onActivity, options);
    this.context.disposed.connect(() => listeners.abort());
  }

  waitForRest() {
    clearTimeout(this.restTimer);
    this.restTimer = setTimeout(() => {
      this.restTimer = undefined;
      if (this.context.isDisposed) return;
      const isRunning = this.context.sessionContext.session?.kernel?.status === "busy";
      if (isRunning || document.hidden) this.waitForRest();
      else this.takePictures({ forSave: false });
    }, REST_MS);
  }

  // It never fails, since a save must go on.
  takePictures(options) {
    this.queue = this.queue.then(() => this.takeEach(options)).catch(console.warn);
    return this.queue;
  }

  async takeEach({ forSave }) {
    const deadline = Date.now() + LOADING.timeoutMs;
    while (forSave && this.isLoading() && Date.now() < deadline) {
      await new Promise((resolve) => setTimeout(resolve, LOADING.pollMs));
    }

    for (const picture of this.wanted({ forSave })) {
      if (this.context.isDisposed) return;
      if (!forSave && this.restTimer !== undefined) return; // the student is at work again
      if (document.hidden) return this.waitForRest(); // a browser draws nothing in a hidden tab
      try {
        await this.take(picture);
      } catch (error) {
        console.warn("emgkit could not bring a picture up to date.", error);
        if (error.name === "TimeoutError") return this.waitForRest(); // the others would wait in vain too
      }
    }
  }

  async take(picture) {
    const { text, png } = picture;
    this.isTaking = true;
    try {
      await picture.take();
    } finally {
      this.isTaking = false;
    }
    if (picture.text !== text || picture.png !== png) {
      this.changeCount += 1;
      this.markDirty();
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
