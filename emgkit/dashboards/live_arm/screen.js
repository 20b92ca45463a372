// The browser's half of screen.py: an arm, the scrolling signal and the angle, on one canvas.
// A frame is described in live/frame.py. Positions and sizes are in pixels, and only affect the look.

const HEIGHT = 340;
const MIN_WIDTH = 680; // in a narrower window, the whole picture shrinks
const PROMPT = { x: 4, y: 13 };
const LEGEND = { x: 10, y: HEIGHT - 9, spacing: 112, dotRadius: 5, textOffset: 9 };

const PLOTS = { left: 290, rightMargin: 14, timeLabelY: HEIGHT - 9 };
const SIGNAL_PLOT = { top: 50, bottom: 145 };
const ANGLE_PLOT = { top: 190, bottom: 305 };
const TIME_TICKS = { count: 5, offset: 10 };
const VALUE_TICKS = { count: 4, offset: 5, maxWidth: 40 };
const TITLE_OFFSET = 11;
const AXIS_LABEL = { offset: 54, overhang: 20 };
const ANGLE_LINE_WIDTH = 2.2;
const ANGLE_MARGIN_DEG = 15;
const SIGNAL_MARGIN_SHARE = 0.06; // of the signal's range
const FLAT_SIGNAL_MARGIN_SHARE = 1e-4; // of its value, where it has next to no range

const ELBOW = { x: 48, y: 172, radius: 4, colour: "#ffffff" };
const SHOULDER = { x: 46, y: 56, radius: 21 };
const UPPER_ARM = { topY: 58, width: 27 };
const FOREARM = { toWrist: 88, toHand: 100 };
const FRONT_FOREARM = { width: 19, handRadiusX: 12, handRadiusY: 16 };
const BACK_FOREARM = { width: 27, handRadiusX: 16, handRadiusY: 20 }; // so that it shows around the other
const DIAL = { radius: 126, stepDeg: 5, steps: 30, labelRadius: 141, labelsDeg: [0, 45, 90, 135] };
// As the elbow bends, the biceps moves up and out, widens and shortens: by a pixel for so many degrees.
const BICEPS = { x: 57, y: 112, radiusX: 13, radiusY: 42, colour: "#c9625b" };
const BICEPS_DEG_PER_PIXEL = { move: 25, widen: 22, shorten: 14 };

// Opacities, as the last two digits of a colour.
const GRID_ALPHA = "33";
const DIAL_ALPHA = "55";

const TICK_DIGITS = 9; // drops the rounding error of a product such as 3 * 0.1
const ANSWER_EVERY_MS = 2000; // far more often than the kernel's timeout
const THEME_REPAINTS_MS = [0, 500, 2000]; // a theme's colours arrive some time after its name

// Text, lines and ellipses. `ctx` is the canvas's drawing context.

function drawText(ctx, text, x, y, colour, { align = "left", font = "12px", maxWidth } = {}) {
  ctx.fillStyle = colour;
  ctx.textAlign = align;
  ctx.textBaseline = "middle";
  ctx.font = `${font} helvetica, sans-serif`;
  ctx.fillText(text, x, y, maxWidth);
}

// A point that is not finite breaks the line.
function drawLine(ctx, points, colour, width) {
  ctx.strokeStyle = colour;
  ctx.lineWidth = width;
  ctx.beginPath();
  let joinsPrevious = false;
  for (const [x, y] of points) {
    if (!Number.isFinite(y)) {
      joinsPrevious = false;
    } else if (joinsPrevious) {
      ctx.lineTo(x, y);
    } else {
      ctx.moveTo(x, y);
      joinsPrevious = true;
    }
  }
  ctx.stroke();
}

function drawEllipse(ctx, x, y, radiusX, radiusY, colour, rotation = 0) {
  ctx.fillStyle = colour;
  ctx.beginPath();
  ctx.ellipse(x, y, radiusX, radiusY, rotation, 0, 2 * Math.PI);
  ctx.fill();
}

function drawCircle(ctx, x, y, radius, colour) {
  drawEllipse(ctx, x, y, radius, radius, colour);
}

// The arm. It is seen from the side, with the upper arm hanging. At 0 degrees the forearm hangs too.

function radians(degrees) {
  return (degrees * Math.PI) / 180;
}

function pointFromElbow(angle, distance) {
  return [ELBOW.x + distance * Math.sin(radians(angle)), ELBOW.y + distance * Math.cos(radians(angle))];
}

function drawDial(ctx, colours) {
  const arc = [];
  for (let step = 0; step <= DIAL.steps; step++) arc.push(pointFromElbow(DIAL.stepDeg * step, DIAL.radius));
  drawLine(ctx, arc, colours.muted + DIAL_ALPHA, 1);

  for (const angle of DIAL.labelsDeg) {
    const [x, y] = pointFromElbow(angle, DIAL.labelRadius);
    drawText(ctx, `${angle}°`, x, y, colours.text, { align: "center", font: "11px" });
  }
}

function drawUpperArm(ctx, angle, colour) {
  const moved = angle / BICEPS_DEG_PER_PIXEL.move;
  const radiusX = BICEPS.radiusX + angle / BICEPS_DEG_PER_PIXEL.widen;
  const radiusY = BICEPS.radiusY - angle / BICEPS_DEG_PER_PIXEL.shorten;
  drawEllipse(ctx, BICEPS.x + moved, BICEPS.y - moved, radiusX, radiusY, BICEPS.colour);

  drawLine(ctx, [[SHOULDER.x, UPPER_ARM.topY], [ELBOW.x, ELBOW.y]], colour, UPPER_ARM.width);
  drawCircle(ctx, SHOULDER.x, SHOULDER.y, SHOULDER.radius, colour);
}

function drawForearm(ctx, angle, colour, shape) {
  drawLine(ctx, [[ELBOW.x, ELBOW.y], pointFromElbow(angle, FOREARM.toWrist)], colour, shape.width);
  const [x, y] = pointFromElbow(angle, FOREARM.toHand);
  drawEllipse(ctx, x, y, shape.handRadiusX, shape.handRadiusY, colour, radians(-angle));
}

// Each forearm is { name, angle }. The last is in front, and the biceps follows it. With none, the arm rests,
// except in a gap: there a resting arm would pass for an estimate of 0 degrees.
function drawArm(ctx, forearms, inGap, colours) {
  const front = forearms.at(-1);
  drawDial(ctx, colours);
  if (!front && inGap) return;
  drawUpperArm(ctx, front?.angle ?? 0, colours.muted);
  if (!front) drawForearm(ctx, 0, colours.muted, FRONT_FOREARM);
  for (const forearm of forearms) {
    const shape = forearm === front ? FRONT_FOREARM : BACK_FOREARM;
    drawForearm(ctx, forearm.angle, colours[forearm.name], shape);
  }
  drawCircle(ctx, ELBOW.x, ELBOW.y, ELBOW.radius, ELBOW.colour);
}

function drawLegend(ctx, forearms, colours) {
  forearms.forEach((forearm, index) => {
    const x = LEGEND.x + LEGEND.spacing * index;
    drawCircle(ctx, x, LEGEND.y, LEGEND.dotRadius, colours[forearm.name]);
    drawText(ctx, forearmLabel(forearm), x + LEGEND.textOffset, LEGEND.y, colours.text, { font: "13px" });
  });
}

function forearmLabel({ name, angle }) {
  return `${name} ${Math.round(angle)}°`;
}

// The latest angle of the target and of the estimate, where they have one.
function forearmsOf({ info, target, estimate }) {
  const forearms = [
    { name: info.target, angle: target.values.at(-1) },
    { name: "estimate", angle: estimate.values.at(-1) },
  ];
  return forearms.filter(({ angle }) => Number.isFinite(angle));
}

// The plots. A plot is its edges on the canvas (left, right, top, bottom), the times that it shows (nowS, endS,
// shownS), and its range of values (low, high).

function xOf(plot, timeS) {
  return plot.right + ((timeS - plot.endS) / plot.shownS) * (plot.right - plot.left);
}

function yOf(plot, value) {
  return plot.bottom - ((value - plot.low) / (plot.high - plot.low)) * (plot.bottom - plot.top);
}

// About `count` round values between the two.
function ticks(low, high, count) {
  const roughStep = (high - low) / count;
  const power = 10 ** Math.floor(Math.log10(roughStep));
  const step = power * [1, 2, 5, 10].find((multiple) => multiple * power >= roughStep);
  const first = Math.ceil(low / step);
  const length = Math.floor(high / step) - first + 1;
  return Array.from({ length }, (_, index) => Number(((first + index) * step).toPrecision(TICK_DIGITS)));
}

function drawGrid(ctx, plot, colours) {
  const gridColour = colours.muted + GRID_ALPHA;
  for (const timeS of ticks(plot.endS - plot.shownS, plot.endS, TIME_TICKS.count)) {
    const x = xOf(plot, timeS);
    drawLine(ctx, [[x, plot.top], [x, plot.bottom]], gridColour, 1);
    drawText(ctx, timeS, x, plot.bottom + TIME_TICKS.offset, colours.text, { align: "center", font: "11px" });
  }

  const style = { align: "right", font: "11px", maxWidth: VALUE_TICKS.maxWidth };
  for (const value of ticks(plot.low, plot.high, VALUE_TICKS.count)) {
    const y = yOf(plot, value);
    drawLine(ctx, [[plot.left, y], [plot.right, y]], gridColour, 1);
    drawText(ctx, String(value).replace("-", "−"), plot.left - VALUE_TICKS.offset, y, colours.text, style);
  }
}

function drawAxes(ctx, plot, title, label, colours) {
  drawGrid(ctx, plot, colours);
  const titleStyle = { font: "bold 12px", maxWidth: plot.right - plot.left };
  drawText(ctx, title, plot.left, plot.top - TITLE_OFFSET, colours.text, titleStyle);

  ctx.save();
  ctx.translate(plot.left - AXIS_LABEL.offset, (plot.top + plot.bottom) / 2);
  ctx.rotate(-Math.PI / 2);
  const maxWidth = plot.bottom - plot.top + AXIS_LABEL.overhang;
  drawText(ctx, label, 0, 0, colours.text, { align: "center", maxWidth });
  ctx.restore();
}

function drawCurve(ctx, plot, { timesS, values }, colour, width) {
  const points = Array.from(values, (value, index) => [xOf(plot, plot.nowS + timesS[index]), yOf(plot, value)]);
  ctx.save();
  ctx.beginPath();
  ctx.rect(plot.left, plot.top, plot.right - plot.left, plot.bottom - plot.top);
  ctx.clip();
  drawLine(ctx, points, colour, width);
  ctx.restore();
}

function signalRange(values) {
  const known = values.filter(Number.isFinite);
  const lowest = known.length ? Math.min(...known) : 0;
  const highest = known.length ? Math.max(...known) : 0;
  let margin = Math.max(SIGNAL_MARGIN_SHARE * (highest - lowest), FLAT_SIGNAL_MARGIN_SHARE * Math.abs(highest));
  if (!margin) margin = 1; // there is no signal, or it is all zero
  return { low: lowest - margin, high: highest + margin };
}

function drawPlots(ctx, width, { info, signal, estimate, target }, colours) {
  const shared = {
    left: PLOTS.left,
    right: width - PLOTS.rightMargin,
    nowS: info.now_s,
    shownS: info.shown_s,
    endS: Math.max(info.now_s, info.shown_s), // the plots fill from the left before they scroll
  };

  const signalPlot = { ...shared, ...SIGNAL_PLOT, ...signalRange(signal.values) };
  const unit = info.unit === "uV" ? "µV" : info.unit;
  drawAxes(ctx, signalPlot, info.signal, `EMG (${unit})`, colours);
  drawCurve(ctx, signalPlot, signal, colours.muted, 1);

  const [lowDeg, highDeg] = info.range_deg;
  const angleRange = { low: lowDeg - ANGLE_MARGIN_DEG, high: highDeg + ANGLE_MARGIN_DEG };
  const anglePlot = { ...shared, ...ANGLE_PLOT, ...angleRange };
  drawAxes(ctx, anglePlot, `${info.method} (${info.origin})`, "Angle (°)", colours);
  drawCurve(ctx, anglePlot, target, colours[info.target], ANGLE_LINE_WIDTH);
  drawCurve(ctx, anglePlot, estimate, colours.estimate, ANGLE_LINE_WIDTH);

  const middle = (shared.left + shared.right) / 2;
  drawText(ctx, "Time (s)", middle, PLOTS.timeLabelY, colours.text, { align: "center" });
}

// The whole picture

// Fit the canvas to the page and to the screen's pixels, and clear it. Returns the width to draw in.
function prepareCanvas(canvas, ctx) {
  const width = Math.max(canvas.clientWidth, MIN_WIDTH);
  const shrink = canvas.clientWidth / width || 1; // a hidden canvas has no width
  canvas.style.height = `${HEIGHT * shrink}px`;

  const scale = devicePixelRatio * shrink;
  const pixelWidth = Math.round(width * scale);
  const pixelHeight = Math.round(HEIGHT * scale);
  if (canvas.width !== pixelWidth || canvas.height !== pixelHeight) {
    canvas.width = pixelWidth;
    canvas.height = pixelHeight;
  }
  ctx.setTransform(scale, 0, 0, scale, 0, 0);
  ctx.clearRect(0, 0, width, HEIGHT);
  return width;
}

function drawFrame(canvas, frame, forearms, palette) {
  const ctx = canvas.getContext("2d");
  const width = prepareCanvas(canvas, ctx);
  const colours = { ...palette, text: getComputedStyle(canvas).color };
  const promptStyle = { font: "bold 16px", maxWidth: width - 2 * PROMPT.x };

  ctx.lineCap = "round";
  ctx.lineJoin = "round";
  drawText(ctx, frame.info.prompt, PROMPT.x, PROMPT.y, colours.text, promptStyle);
  drawArm(ctx, forearms, Number.isNaN(frame.estimate.values.at(-1)), colours);
  drawLegend(ctx, forearms, colours);

  ctx.lineJoin = "bevel";
  drawPlots(ctx, width, frame, colours);
}

// Tell screen readers, and the tests, what has been drawn.
function announce(el, canvas, info, forearms) {
  const sentences = [info.prompt, info.signal, info.method, ...forearms.map(forearmLabel)];
  canvas.setAttribute("aria-label", sentences.filter((sentence) => sentence).join(". "));

  const angles = Object.fromEntries(forearms.map(({ name, angle }) => [name, angle]));
  el.dataset.drawn = "true";
  el.dispatchEvent(new CustomEvent("emgkit-paint", { bubbles: true, detail: { ...info, angles } }));
}

// The widget

function decodeFrame(info, buffers) {
  // They are copied, since a Float32Array must start at a multiple of four bytes.
  const arrays = buffers.map(
    ({ buffer, byteOffset, byteLength }) => new Float32Array(buffer.slice(byteOffset, byteOffset + byteLength)),
  );
  const [signalTimes, signalValues, estimateTimes, estimateValues, targetTimes, targetValues] = arrays;
  return {
    info,
    signal: { timesS: signalTimes, values: signalValues },
    estimate: { timesS: estimateTimes, values: estimateValues },
    target: { timesS: targetTimes, values: targetValues },
  };
}

function addCanvas(el) {
  const canvas = document.createElement("canvas");
  canvas.style.cssText = `display: block; width: 100%; height: ${HEIGHT}px; color: var(--jp-ui-font-color1)`;
  canvas.setAttribute("role", "img");
  el.append(canvas);
  return canvas;
}

// A canvas in `el` with the last frame on it, for the picture in a saved notebook.
async function paintStill(model, el) {
  const frame = await new Promise((resolve) => {
    function receive(info, buffers) {
      if (info.kind !== "snapshot") return;
      model.off("msg:custom", receive);
      resolve(decodeFrame(info, buffers));
    }
    model.on("msg:custom", receive);
    model.send({ kind: "snapshot" });
  });
  const canvas = addCanvas(el);
  drawFrame(canvas, frame, forearmsOf(frame), model.get("colours"));
  return canvas;
}

// The event comes from plot/drawing.js.
function initialize({ model }) {
  model.on("emgkit:paint", (request) => {
    request.canvas = paintStill(model, request.el);
  });
}

function render({ model, el }) {
  const canvas = addCanvas(el);
  el.classList.add("emgkit-plot", "emgkit-screen");

  const view = Math.random().toString(36).slice(2); // an id, since one widget can be shown in several places
  let frame;
  let paintRequested = false;
  let answeredAt = 0;

  function paint() {
    paintRequested = false;
    if (!frame) return;
    const forearms = forearmsOf(frame);
    drawFrame(canvas, frame, forearms, model.get("colours"));
    announce(el, canvas, frame.info, forearms);
  }

  // Frames that come faster than the page can paint replace each other.
  function requestPaint() {
    if (paintRequested) return;
    paintRequested = true;
    requestAnimationFrame(paint);
  }

  function onFrame(info, buffers) {
    if (info.kind === "snapshot") return; // it is for a picture
    frame = decodeFrame(info, buffers);
    requestPaint();
    if (info.answer || Date.now() > answeredAt + ANSWER_EVERY_MS) {
      answeredAt = Date.now();
      model.send({ kind: "seen", view });
    }
  }

  function onThemeChange() {
    for (const delayMs of THEME_REPAINTS_MS) setTimeout(requestPaint, delayMs);
  }

  const resizeObserver = new ResizeObserver(requestPaint);
  resizeObserver.observe(el);
  const themeObserver = new MutationObserver(onThemeChange);
  themeObserver.observe(document.body, { attributeFilter: ["data-jp-theme-name"] });
  model.on("msg:custom", onFrame);
  model.send({ kind: "hello", view });

  return () => {
    resizeObserver.disconnect();
    themeObserver.disconnect();
    model.off("msg:custom", onFrame);
    try {
      model.send({ kind: "closed", view });
    } catch {
      // The kernel closed the widget itself, and so has nothing to be told.
    }
  };
}

export default { initialize, render };
