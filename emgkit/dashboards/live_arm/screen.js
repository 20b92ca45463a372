// The browser's half of screen.py: an arm, the scrolling signal and the angle, on one canvas.
const HEIGHT = 340, LEAST_WIDTH = 680, ANSWER_MS = 2000;

function ticks(low, high, count) {
  const rough = (high - low) / count, power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((n) => n * power >= rough);
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, n) => +((first + n) * step).toPrecision(9));
}

function write(pen, text, x, y, colour, { align = "left", font = "12px", room } = {}) {
  Object.assign(pen, { fillStyle: colour, textAlign: align, textBaseline: "middle", font: `${font} helvetica, sans-serif` });
  pen.fillText(text, x, y, room);
  return pen.measureText(text).width;
}

// A point that is not finite breaks the line.
function stroke(pen, points, colour, width) {
  Object.assign(pen, { strokeStyle: colour, lineWidth: width });
  pen.beginPath();
  let down = false;
  for (const [x, y] of points) {
    if (Number.isFinite(y)) pen[down ? "lineTo" : "moveTo"](x, y);
    down = Number.isFinite(y);
  }
  pen.stroke();
}

// Draws a plot's title, grid and axes, and returns a function that draws a curve in it.
function axes(pen, box, facts, [low, high], title, label, ink, muted) {
  const span = facts.shown_s, end = Math.max(facts.now_s, span);
  const x = (t) => box.right + ((t - end) / span) * (box.right - box.left);
  const y = (value) => box.bottom - ((value - low) / (high - low)) * (box.bottom - box.top);
  for (const t of ticks(end - span, end, 5)) {
    stroke(pen, [[x(t), box.top], [x(t), box.bottom]], `${muted}33`, 1);
    write(pen, t, x(t), box.bottom + 10, ink, { align: "center", font: "11px" });
  }
  for (const value of ticks(low, high, 4)) {
    stroke(pen, [[box.left, y(value)], [box.right, y(value)]], `${muted}33`, 1);
    write(pen, String(value).replace("-", "−"), box.left - 5, y(value), ink, { align: "right", font: "11px", room: 40 });
  }
  write(pen, title, box.left, box.top - 11, ink, { font: "bold 12px", room: box.right - box.left });
  pen.save();
  pen.translate(box.left - 54, (box.top + box.bottom) / 2);
  pen.rotate(-Math.PI / 2);
  write(pen, label, 0, 0, ink, { align: "center", room: box.bottom - box.top + 20 });
  pen.restore();
  return (times, values, colour, width) => {
    pen.save();
    pen.beginPath();
    pen.rect(box.left, box.top, box.right - box.left, box.bottom - box.top);
    pen.clip();
    stroke(pen, Array.from(values, (value, n) => [x(facts.now_s + times[n]), y(value)]), colour, width);
    pen.restore();
  };
}

function disc(pen, x, y, across, along, colour, turn = 0) {
  pen.fillStyle = colour;
  pen.beginPath();
  pen.ellipse(x, y, across, along, turn, 0, 2 * Math.PI);
  pen.fill();
}

// Seen from the side, with the upper arm hanging. At 0 degrees the forearm hangs too.
function arm(pen, x, top, forearms, ink, muted) {
  const elbow = top + 122, length = 100, bent = forearms.at(-1)?.angle ?? 0;
  const along = (angle, reach) => [x + reach * Math.sin((angle * Math.PI) / 180), elbow + reach * Math.cos((angle * Math.PI) / 180)];
  stroke(pen, Array.from({ length: 31 }, (_, n) => along(5 * n, length + 26)), `${muted}55`, 1);
  for (const angle of [0, 45, 90, 135]) write(pen, `${angle}°`, ...along(angle, length + 41), ink, { align: "center", font: "11px" });
  disc(pen, x + 9 + bent / 25, top + 62 - bent / 25, 13 + bent / 22, 42 - bent / 14, "#c9625b");
  stroke(pen, [[x - 2, top + 8], [x, elbow]], muted, 27);
  disc(pen, x - 2, top + 6, 21, 21, muted);
  for (const { angle, colour, behind } of forearms.length ? forearms : [{ angle: 0, colour: muted }]) {
    stroke(pen, [[x, elbow], along(angle, length - 12)], colour, behind ? 27 : 19);
    disc(pen, ...along(angle, length), behind ? 16 : 12, behind ? 20 : 16, colour, (-angle * Math.PI) / 180);
  }
  disc(pen, x, elbow, 4, 4, "#ffffff");
}

function draw(canvas, facts, [signalAt, signal, estimateAt, estimate, otherAt, other], colours) {
  // In a narrow window, the whole picture shrinks.
  const width = Math.max(canvas.clientWidth, LEAST_WIDTH), shrink = canvas.clientWidth / width || 1;
  canvas.style.height = `${HEIGHT * shrink}px`;
  const scale = devicePixelRatio * shrink, pen = canvas.getContext("2d");
  const ink = getComputedStyle(canvas).color, { muted } = colours;
  const size = [Math.round(width * scale), Math.round(HEIGHT * scale)];
  if (canvas.width !== size[0] || canvas.height !== size[1]) [canvas.width, canvas.height] = size;
  pen.setTransform(scale, 0, 0, scale, 0, 0);
  pen.clearRect(0, 0, width, HEIGHT);
  Object.assign(pen, { lineCap: "round", lineJoin: "round" });
  write(pen, facts.prompt, 4, 13, ink, { font: "bold 16px", room: width - 8 });

  const forearms = [[facts.other, other.at(-1)], ["estimate", estimate.at(-1)]]
    .filter(([, angle]) => Number.isFinite(angle))
    .map(([name, angle], n, all) => ({ name, angle, colour: colours[name], behind: n < all.length - 1 }));
  arm(pen, 48, 50, forearms, ink, muted);
  forearms.forEach(({ name, angle, colour }, n) => {
    disc(pen, 10 + 112 * n, HEIGHT - 9, 5, 5, colour);
    write(pen, `${name} ${Math.round(angle) || 0}°`, 19 + 112 * n, HEIGHT - 9, ink, { font: "13px" });
  });

  pen.lineJoin = "bevel";
  const sides = { left: 290, right: width - 14 }, known = signal.filter(Number.isFinite);
  const [least, most] = known.length ? [Math.min(...known), Math.max(...known)] : [0, 0];
  const pad = Math.max(0.06 * (most - least), 1e-4 * Math.abs(most)) || 1, [low, high] = facts.range_deg;
  const label = `EMG (${facts.unit.replace(/^uV$/, "µV")})`;
  axes(pen, { ...sides, top: 50, bottom: 145 }, facts, [least - pad, most + pad], facts.signal, label, ink, muted)(signalAt, signal, muted, 1);
  const title = `${facts.method} (${facts.origin})`;
  const curve = axes(pen, { ...sides, top: 190, bottom: 305 }, facts, [low - 15, high + 15], title, "Angle (°)", ink, muted);
  curve(otherAt, other, colours[facts.other], 2.2);
  curve(estimateAt, estimate, colours.estimate, 2.2);
  write(pen, "Time (s)", (sides.left + sides.right) / 2, HEIGHT - 9, ink, { align: "center" });
  return Object.fromEntries(forearms.map(({ name, angle }) => [name, angle]));
}

function render({ model, el }) {
  const view = Math.random().toString(36).slice(2), canvas = document.createElement("canvas");
  canvas.style.cssText = `display: block; width: 100%; height: ${HEIGHT}px; color: var(--jp-ui-font-color1)`;
  canvas.setAttribute("role", "img");
  el.classList.add("emgkit-plot", "emgkit-screen");
  el.append(canvas);
  let frame, request, answered = 0;

  // Frames that come faster than the page can paint replace each other.
  function paint() {
    request ??= requestAnimationFrame(() => {
      request = undefined;
      if (!frame) return;
      const [facts, curves] = frame, angles = draw(canvas, facts, curves, model.get("colours"));
      const arms = Object.entries(angles).map(([name, angle]) => `${name} ${Math.round(angle)}°`);
      canvas.setAttribute("aria-label", [facts.prompt, facts.signal, facts.method, ...arms].filter(Boolean).join(". "));
      el.dataset.drawn = "true";
      el.dispatchEvent(new CustomEvent("emgkit-paint", { bubbles: true, detail: { ...facts, angles } }));
    });
  }
  function receive(facts, buffers) {
    frame = [facts, buffers.map((b) => new Float32Array(b.buffer.slice(b.byteOffset, b.byteOffset + b.byteLength)))];
    paint();
    if (facts.answer || Date.now() > answered + ANSWER_MS) {
      answered = Date.now();
      model.send({ kind: "seen", view });
    }
  }
  const resized = new ResizeObserver(paint), theme = new MutationObserver(() => [0, 500, 2000].forEach((ms) => setTimeout(paint, ms)));
  resized.observe(el);
  theme.observe(document.body, { attributeFilter: ["data-jp-theme-name"] });
  model.on("msg:custom", receive);
  model.send({ kind: "hello", view });
  return () => {
    resized.disconnect();
    theme.disconnect();
    model.off("msg:custom", receive);
    try {
      model.send({ kind: "closed", view });
    } catch {
      // The kernel closed the widget itself, and so has nothing to be told.
    }
  };
}

export default { render };
