// The browser's half of picture.py, which joins this file to drawing.js and saving.js.

const TIMEOUT_MS = 20000; // for one picture. A kernel that is running a cell may not answer
const READ_ONLY_MESSAGES = ["library", "snapshot"]; // any other message to a plot changes it

// The picture of one plot or dashboard. `model` is the widget of picture.py, and `shown` the one on show.
class Picture {
  isOutOfDate = true;
  isEdited = true; // out of date by more than a live page's running on
  text; // these three stay undefined until they are known
  png;
  width;

  constructor(model, shown, kernel, onChange) {
    this.model = model;
    this.shown = shown;
    this.kernel = kernel;
    this.watched = new Set();
    this.markChanged = () => {
      this.isOutOfDate = true;
      onChange();
    };
    this.markEdited = () => {
      this.isEdited = true;
      this.markChanged();
    };
    this.watch(shown);
  }

  // False after the widget's `close()`, and after its kernel has been restarted or shut down.
  get isOpen() {
    return Boolean(this.shown.comm) && this.shown.comm_live && !this.kernel.isDisposed;
  }

  // Throws if it does not end in time, and the last picture then stays. If the drawing fails, that
  // picture goes, because it would show other settings than the text does.
  async take() {
    const signal = AbortSignal.timeout(TIMEOUT_MS);
    const { parts, text } = await this.ask({ kind: "parts" }, [], signal);
    const wasEdited = this.isEdited;
    this.isOutOfDate = false;
    this.isEdited = false;

    let png;
    try {
      const options = { signal, onChange: this.markEdited };
      const { bytes, width } = await drawParts(parts, this.model.widget_manager, options);
      ({ png } = await this.ask({ kind: "compress" }, [bytes], signal));
      this.width = width;
    } catch (error) {
      if (signal.aborted || !this.isOpen) {
        this.isOutOfDate = true;
        this.isEdited ||= wasEdited;
        throw new Error("It was not finished.", { cause: error }); // no TimeoutError, so the others are still tried
      }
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
  // A live page's frames and lines of text are no edits, or its notebook would never count as saved.
  watch(widget) {
    if (this.watched.has(widget)) return;
    this.watched.add(widget);
    const isText = widget.get("_model_name") === "HTMLModel";
    widget.on("change", isText ? this.markChanged : this.markEdited);
    widget.get("layout")?.on("change", this.markEdited);
    widget.on("msg:custom", ({ kind }) => {
      if (kind === "patch") this.markEdited();
      else if (!READ_ONLY_MESSAGES.includes(kind)) this.markChanged();
    });

    const watchChildren = () => widget.get("children")?.forEach((child) => this.watch(child));
    widget.on("change:children", watchChildren);
    watchChildren();
  }
}
