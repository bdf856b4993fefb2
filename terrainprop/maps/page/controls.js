// The panel, the pointer and the keys. Text enters the page only as text nodes.

function element(tag, className, ...children) {
  const made = Object.assign(document.createElement(tag), { className });
  made.append(...children);
  return made;
}

function keyOf(background, name) {
  const swatch = element("span", "swatch");
  swatch.style.background = background;
  return element("div", "", swatch, name);
}

const shownLayer = () => data.layers[byId("layer").selectedIndex];
// What describes the ground or the method is shown everywhere.
const ALWAYS_WHOLE = ["ground_height_m", "line_of_sight", "flag", "error_db"];

function showLegend(layer, opacity) {
  const css = (colour) => `rgb(${tinted(colour, opacity)})`;
  if (layer.names.length) {
    const keys = layer.names.map((name, value) => keyOf(css(colourOf(layer, value)), name));
    return byId("legend").replaceChildren(...keys);
  }
  const ramp = element("div", "ramp");
  ramp.style.background = `linear-gradient(to right, ${layer.colours.map(css)})`;
  const ticks = [0, 0.25, 0.5, 0.75, 1].map((share) =>
    element("span", "", `${Number((layer.low + share * (layer.high - layer.low)).toFixed(3))}`),
  );
  byId("legend").replaceChildren(ramp, element("div", "ticks", ...ticks));
}

const counts = new Uint32Array(ABOVE + 1);
signal?.codes.forEach((code) => counts[code]++);

function showCovered(met) {
  const count = counts.reduce((sum, pixels, code) => sum + pixels * met[code], 0);
  const area = (count * data.pixel_m ** 2) / 1e6, digits = area < 10 ? 2 : 1;
  const share = (100 * count) / Math.max(size - counts[NO_VALUE], 1);
  byId("covered").textContent = `${area.toFixed(digits)} km² (${share.toFixed(1)} %)`;
}

let threshold = data.threshold;

function update() {
  const layer = shownLayer(), opacity = byId("opacity").valueAsNumber;
  const met = signal && meeting(threshold);
  if (met) showCovered(met);
  showLegend(layer, opacity);
  paint(layer, opacity, ALWAYS_WHOLE.includes(layer.name) ? null : met);
  draw();
}
const refresh = oncePerFrame(update);

function setUpThreshold() {
  const slider = byId("threshold"), number = byId("threshold-number");
  const values = [...counts.keys()].filter((code) => counts[code])
    .map((code) => valueOf(signal, code)).filter(Number.isFinite);
  const low = Math.floor(values[0] ?? 0), high = Math.ceil(values.at(-1) ?? 0);
  threshold ??= signal.isLoss ? high : low;
  slider.min = Math.min(low, Math.floor(threshold));
  slider.max = Math.max(high, Math.ceil(threshold));
  slider.value = number.value = threshold;
  byId("threshold-name").textContent = `${signal.title} at ${signal.isLoss ? "most" : "least"}`;
  byId("threshold-units").textContent = signal.units;
  for (const [input, other] of [[slider, number], [number, slider]]) {
    input.addEventListener("input", () => {
      if (Number.isNaN(input.valueAsNumber)) return;
      other.value = threshold = input.valueAsNumber;
      refresh();
    });
  }
  byId("coverage").hidden = false;
}

const cells = data.layers.map((layer) => {
  const cell = element("td", "", "–");
  cell.dataset.layer = layer.name;
  byId("values").append(element("tr", "", element("td", "", layer.title), cell));
  return cell;
});

function point(x, y) {
  const [column, row] = toMap(x, y), tip = byId("tip");
  const isInside = column >= 0 && column < data.columns && row >= 0 && row < data.rows;
  const pixel = isInside ? Math.floor(row) * data.columns + Math.floor(column) : null;
  data.layers.forEach((layer, n) => { cells[n].textContent = textOf(layer, pixel); });
  byId("position").textContent = isInside
    ? `Lat, lon: ${degreesAt(column, row).map((angle) => angle.toFixed(5)).join(", ")}`
    : "Outside the map.";
  tip.textContent = textOf(shownLayer(), pixel);
  tip.hidden = !isInside || shownLayer().codes[pixel] === NO_VALUE;
  tip.style.left = `${clamped(x + 14, 0, map.clientWidth - tip.offsetWidth)}px`;
  tip.style.top = `${y > 40 ? y - 32 : y + 18}px`;
}

function placeOf(event) {
  const box = map.getBoundingClientRect();
  return [event.clientX - box.left, event.clientY - box.top];
}

const pressed = new Map();
map.addEventListener("pointerdown", (event) => {
  if (event.button) return;
  map.setPointerCapture(event.pointerId);
  pressed.set(event.pointerId, placeOf(event));
  point(...placeOf(event));
});
map.addEventListener("pointermove", (event) => {
  const now = placeOf(event), before = pressed.get(event.pointerId);
  if (before) {
    const other = [...pressed].find(([id]) => id !== event.pointerId)?.[1];
    const gap = ([x, y]) => Math.max(Math.hypot(x - other[0], y - other[1]), 1);
    pan((now[0] - before[0]) / pressed.size, (now[1] - before[1]) / pressed.size);
    if (other) zoom(gap(now) / gap(before), (now[0] + other[0]) / 2, (now[1] + other[1]) / 2);
    pressed.set(event.pointerId, now);
  }
  point(...now);
});
for (const name of ["pointerup", "pointercancel"]) {
  map.addEventListener(name, (event) => pressed.delete(event.pointerId));
}
map.addEventListener("pointerleave", (event) => {
  if (event.pointerType === "mouse") byId("tip").hidden = true;
});
map.addEventListener("wheel", (event) => {
  event.preventDefault();
  const dots = event.deltaY * (event.deltaMode ? 30 : 1);
  zoom(2 ** (-clamped(dots, -300, 300) / 300), ...placeOf(event));
  point(...placeOf(event));
}, { passive: false });
map.addEventListener("dblclick", (event) => zoom(2, ...placeOf(event)));

const KEYS = {
  ArrowLeft: () => pan(60, 0),
  ArrowRight: () => pan(-60, 0),
  ArrowUp: () => pan(0, 60),
  ArrowDown: () => pan(0, -60),
  "+": () => zoom(2),
  "=": () => zoom(2),
  "-": () => zoom(0.5),
  0: fit,
};
function press(key) {
  byId("tip").hidden = true;
  KEYS[key]();
}
map.addEventListener("keydown", (event) => {
  if (!(event.key in KEYS) || event.ctrlKey || event.metaKey || event.altKey) return;
  event.preventDefault();
  press(event.key);
});
for (const [id, key] of [["zoom-in", "+"], ["zoom-out", "-"], ["fit", "0"]]) {
  byId(id).addEventListener("click", () => press(key));
}

for (const [id, lines] of Object.entries(data.texts)) {
  byId(id).append(...lines.map((line) => element("p", "", line)));
}
byId("layer").append(...data.layers.map((layer) => new Option(layer.label, layer.name)));
byId("layer").value = data.shown;
byId("opacity").value = data.opacity;
byId("flags").append(...data.doubts.map((d) => keyOf(`#fff url(${d.tile.toDataURL()})`, d.name)));
byId("flags").hidden = !data.doubts.length;
if (signal) setUpThreshold();
for (const id of ["layer", "opacity", "hatch"]) byId(id).addEventListener("input", refresh);
byId("layer").addEventListener("change", refresh);
new ResizeObserver(() => (isFitted ? fit() : redraw())).observe(map);
fit();
update();
byId("status").hidden = true;
