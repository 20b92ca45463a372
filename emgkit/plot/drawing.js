// Draws the parts of picture.py on one canvas, one above the other. Sizes are in pixels, and were found by trial.
// A picture is always dark on white, so that it reads the same in both themes and on paper.

const WIDTH = 980; // about that of a notebook in a window of 1366 x 768
const MARGIN = 8;
const PART_GAP = 5;
const MAX_SCALE = 1.5; // of the picture's pixels to the page's. More would only be lost in compression

const FONT = "13px helvetica, arial, sans-serif";
const BOLD_FONT = `bold ${FONT}`;
const LINE_HEIGHT = 19;
const PADDING = 8; // on each side of the text of a control, a message or a table's cell
const CONTROL = { height: 24, gap: 6 };
const MESSAGE_BAR_WIDTH = 4;

const COLOURS = { background: "#ffffff", text: "#212121", label: "#555555", shade: "#eeeeee", rule: "#cccccc" };
const MESSAGE_COLOURS = { warning: "#d9a400", success: "#009e73", error: "#d5382a" }; // as in base.css
const HEADING_NOTE = "A picture. Run the cell to use the controls.";

// Each `layOut` function returns { height, draw }. `draw(ctx)` draws the part with its top left corner at 0, 0.

const measuringContext = document.createElement("canvas").getContext("2d");

function textWidth(text, font = FONT) {
  measuringContext.font = font;
  return measuringContext.measureText(text).width;
}

// `y` is the middle of the line. Text that is wider than `maxWidth` is squeezed.
function writeText(ctx, text, x, y, { font = FONT, colour = COLOURS.text, maxWidth = WIDTH - x } = {}) {
  ctx.font = font;
  ctx.fillStyle = colour;
  ctx.textBaseline = "middle";
  ctx.fillText(text, x, y, maxWidth);
}

function fillBox(ctx, x, y, width, height, colour) {
  ctx.fillStyle = colour;
  ctx.fillRect(x, y, width, height);
}

function wrap(text, width) {
  const lines = [];
  for (const paragraph of text.split("\n")) {
    let line = "";
    for (const word of paragraph.split(" ")) {
      const longer = line ? `${line} ${word}` : word;
      if (line && textWidth(longer) > width) {
        lines.push(line);
        line = word;
      } else {
        line = longer;
      }
    }
    lines.push(line);
  }
  return lines;
}

function layOutHeading(name) {
  function draw(ctx) {
    writeText(ctx, name, 0, LINE_HEIGHT / 2, { font: BOLD_FONT });
    writeText(ctx, HEADING_NOTE, WIDTH - textWidth(HEADING_NOTE), LINE_HEIGHT / 2, { colour: COLOURS.label });
  }
  return { height: LINE_HEIGHT, draw };
}

// A message has a bar of `barColour` on its left.
function layOutText(text, barColour) {
  const left = barColour ? MESSAGE_BAR_WIDTH + PADDING : 0;
  const lines = wrap(text, WIDTH - left);
  const height = LINE_HEIGHT * lines.length;

  function draw(ctx) {
    if (barColour) fillBox(ctx, 0, 0, MESSAGE_BAR_WIDTH, height, barColour);
    lines.forEach((line, index) => writeText(ctx, line, left, LINE_HEIGHT * (index + 0.5)));
  }
  return { height, draw };
}

// Each control is a shaded box with its label and its value. The row wraps.
function layOutControls(controls) {
  const boxes = [];
  let x = 0;
  let y = 0;
  for (const [label, value] of controls) {
    const valueOffset = PADDING + textWidth(label) + PADDING;
    const width = Math.min(WIDTH, Math.ceil(valueOffset + textWidth(value, BOLD_FONT) + PADDING));
    if (x + width > WIDTH) {
      x = 0;
      y += CONTROL.height + PART_GAP;
    }
    boxes.push({ label, value, x, y, width, valueOffset });
    x += width + CONTROL.gap;
  }

  function draw(ctx) {
    for (const box of boxes) {
      const middle = box.y + CONTROL.height / 2;
      fillBox(ctx, box.x, box.y, box.width, CONTROL.height, COLOURS.shade);
      writeText(ctx, box.label, box.x + PADDING, middle, { colour: COLOURS.label });
      writeText(ctx, box.value, box.x + box.valueOffset, middle, { font: BOLD_FONT });
    }
  }
  return { height: y + CONTROL.height, draw };
}

// The first row is the header. A table that is too wide is squeezed.
function layOutTable(rows) {
  const columnWidths = [];
  for (const row of rows) {
    row.forEach((cell, column) => {
      columnWidths[column] = Math.max(columnWidths[column] ?? 0, textWidth(cell, BOLD_FONT) + 2 * PADDING);
    });
  }
  const tableWidth = columnWidths.reduce((sum, width) => sum + width, 0);

  function draw(ctx) {
    ctx.scale(Math.min(1, WIDTH / tableWidth), 1);
    rows.forEach((row, index) => {
      const font = index === 0 ? BOLD_FONT : FONT;
      let right = 0;
      row.forEach((cell, column) => {
        right += columnWidths[column];
        const x = right - PADDING - textWidth(cell, font);
        writeText(ctx, cell, x, LINE_HEIGHT * (index + 0.5), { font, maxWidth: tableWidth });
      });
      fillBox(ctx, 0, LINE_HEIGHT * (index + 1) - 1, tableWidth, 1, COLOURS.rule);
    });
  }
  return { height: LINE_HEIGHT * rows.length, draw };
}

// A plot or the live screen paints itself, in an element that lies off the screen. So its cell need not be in sight.
// It answers the event by setting `canvas` to a promise (see `initialize` in bridge.js and in screen.js).
async function layOutDrawing(widget, { signal, onChange }) {
  const el = document.createElement("div");
  el.style.cssText = `position: fixed; top: 0; left: ${-2 * WIDTH}px; width: ${WIDTH}px`;
  el.style.setProperty("--jp-ui-font-color1", COLOURS.text);
  el.inert = true;
  document.body.append(el);
  try {
    const request = { el, signal, onChange };
    widget.trigger("emgkit:paint", request);
    const canvas = await unlessAborted(request.canvas, signal);
    if (!canvas?.height) throw new Error("A plot was not painted.");
    const height = Math.round((WIDTH * canvas.height) / canvas.width);
    return { height, draw: (ctx) => ctx.drawImage(canvas, 0, 0, WIDTH, height) };
  } finally {
    el.remove();
  }
}

function unlessAborted(promise, signal) {
  signal.throwIfAborted();
  const aborted = new Promise((_, reject) => signal.addEventListener("abort", () => reject(signal.reason)));
  return Promise.race([promise, aborted]);
}

async function layOutPart({ kind, text, content }, widgetManager, options) {
  if (kind === "drawing") return layOutDrawing(await widgetManager.get_model(content), options);
  if (kind === "controls") return layOutControls(content);
  if (kind === "table") return layOutTable(content);
  if (kind === "heading") return layOutHeading(text);
  return layOutText(text, MESSAGE_COLOURS[kind]);
}

// Returns the bytes of a PNG, and its width on a page. Of the `options`, `signal` aborts the drawing, and a plot
// calls `onChange` after a change that the kernel does not hear of.
async function drawParts(parts, widgetManager, options) {
  const blocks = [];
  for (const part of parts) blocks.push(await layOutPart(part, widgetManager, options));

  const width = WIDTH + 2 * MARGIN;
  const height = blocks.reduce((sum, block) => sum + block.height + PART_GAP, 2 * MARGIN - PART_GAP);
  const scale = Math.min(Math.max(devicePixelRatio, 1), MAX_SCALE);
  const canvas = document.createElement("canvas");
  canvas.width = Math.round(scale * width);
  canvas.height = Math.round(scale * height);

  const ctx = canvas.getContext("2d");
  ctx.imageSmoothingQuality = "high";
  fillBox(ctx, 0, 0, canvas.width, canvas.height, COLOURS.background);
  let top = MARGIN;
  for (const block of blocks) {
    ctx.setTransform(scale, 0, 0, scale, Math.round(scale * MARGIN), Math.round(scale * top));
    block.draw(ctx);
    top += block.height + PART_GAP;
  }

  const png = await new Promise((resolve) => canvas.toBlob(resolve, "image/png"));
  return { bytes: await png.arrayBuffer(), width };
}
