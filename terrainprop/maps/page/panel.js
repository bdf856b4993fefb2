// The panel: the layer and its legend, the threshold, and looking a place up.

function keyOf(background, name) {
  const swatch = element("span", "swatch");
  swatch.style.background = background;
  return element("div", "", swatch, name);
}

const GREY = `rgb(${Array(3).fill(data.levelGrey)})`;
const tinted = (colour) => `rgb(${colour.map((level) => 255 + choice.opacity * (level - 255))})`;
const spaced = (texts) => element("div", "ticks", ...texts.map((text) => element("span", "", text)));

function scaleOf(layer) {
  if (layer.categories) {
    const keys = Object.entries(layer.categories).map(([value, name]) =>
      keyOf(tinted(colourOf(layer, value)), name));
    return [element("div", "keys", ...keys)];
  }
  const ramp = element("div", "ramp"), span = layer.high - layer.low;
  ramp.style.background = `linear-gradient(to right, ${layer.colours.map(tinted)})`;
  const ticks = [0, 1, 2, 3, 4].map((n) => `${Number((layer.low + (n * span) / 4).toFixed(layer.digits + 1))}`);
  return [ramp, spaced(ticks), spaced(layer.ends)];
}

function showLegend() {
  const { layer, criterion } = choice, keys = [];
  if (criterion && layer.followsThreshold) {
    const limit = `${criterion.isLoss ? "over" : "under"} ${choice.thresholds[criterion.name]}`;
    keys.push(keyOf(GREY, `not covered: ${limit} ${criterion.units}`));
  } else if (layer.needsSignal && hasSignal.includes(0)) {
    keys.push(keyOf(GREY, "no value"));
  }
  for (const flag of hatchedFlags()) {
    const [ground, prefix] = flag.is_signal ? ["#fff", ""] : [GREY, "no signal: "];
    keys.push(keyOf(`${ground} url(${flag.tile.toDataURL()})`, prefix + flag.cause));
  }
  byId("legend").replaceChildren(...scaleOf(layer), element("div", "keys", ...keys));
}

function showCovered() {
  const [covered, total] = judgeCoverage(), km2 = (covered * data.pixel_m ** 2) / 1e6;
  const area = km2 < 0.1 ? `${Math.round(km2 * 1e6).toLocaleString("en")} m²`
    : `${km2.toFixed(km2 < 10 ? 2 : 1)} km²`;
  byId("covered").textContent = `${area} (${((100 * covered) / Math.max(total, 1)).toFixed(1)} %)`;
}

// After any change to `choice`.
function update() {
  if (choice.criterion) showCovered();
  showLegend();
  paint();
  draw();
  showHint();
}
const refresh = oncePerFrame(update);

function onInput(id, change) {
  for (const event of ["input", "change"]) {
    byId(id).addEventListener(event, () => { change(byId(id)); refresh(); });
  }
}

function useCriterion(name) {
  const layer = (choice.criterion = layerNamed(name)), threshold = choice.thresholds[name];
  let low = threshold, high = threshold;
  for (let i = 0; i < size; i++) {
    const value = valueAt(layer, i);
    if (!hasSignal[i] || !Number.isFinite(value)) continue;
    low = Math.min(low, value);
    high = Math.max(high, value);
  }
  Object.assign(byId("threshold"), { min: Math.floor(low), max: Math.ceil(high), value: threshold });
  byId("criterion").value = name;
  byId("threshold-number").value = threshold;
  byId("threshold-units").textContent = layer.units;
}

function setUpThreshold() {
  byId("criterion").append(...Object.keys(data.criteria).map(layerNamed).map((layer) =>
    new Option(`${layer.title} ${layer.isLoss ? "≤" : "≥"}`, layer.name)));
  onInput("criterion", (select) => useCriterion(select.value));
  for (const [id, other] of [["threshold", "threshold-number"], ["threshold-number", "threshold"]]) {
    onInput(id, ({ valueAsNumber: value }) => {
      if (!Number.isNaN(value)) byId(other).value = choice.thresholds[choice.criterion.name] = value;
    });
  }
  useCriterion(data.criterion);
  byId("coverage").hidden = false;
}

// Pin the place that a text names, or say why there is none.
function find(text) {
  const wanted = text.trim().toLowerCase(), angles = readCoordinates(text);
  if (!wanted) return pinAt(null);
  const named = gazetteer.find(({ name }) => name.toLowerCase() === wanted)
    ?? (angles ? null : gazetteer.find(({ name }) => name.toLowerCase().includes(wanted)));
  const place = named?.place ?? (angles && placeAt(...angles));
  if (!place || pixelAt(place) === null) {
    const example = coordinatesOf([data.columns / 2, data.rows / 2]);
    const fault = named || angles ? "That is outside the map." : "That is no position, nor a site's name.";
    byId("found").textContent = `${fault} Give the latitude first, as in ${example}.`;
    return;
  }
  Object.assign(probe, { mouse: null, hasCross: false });
  byId("readout").focus();  // a phone then puts its keyboard away
  named?.onFound?.();
  pinAt(place);
  centreOn(place);
}

async function copyPlace() {
  byId("place").value = coordinatesOf(probe.pin);
  byId("place").select();
  try {
    await navigator.clipboard.writeText(byId("place").value);
    byId("found").textContent = "Copied.";
  } catch {
    byId("found").textContent = "Selected: copy it from the box.";
  }
}

const panel = byId("panel");
function showHint() {
  byId("more").hidden = panel.scrollTop + panel.clientHeight > panel.scrollHeight - 24;
}

for (const [id, lines] of Object.entries(data.texts)) {
  byId(id).append(...lines.map((line) => element("p", "", line)));
}
byId("layer").append(...data.layers.map((layer) => new Option(layer.label, layer.name)));
byId("layer").value = choice.layer.name;
byId("opacity").value = choice.opacity;
byId("flags").hidden = !data.flags.length;
if (choice.criterion) setUpThreshold();
onInput("layer", (select) => { choice.layer = layerNamed(select.value); });
onInput("opacity", (slider) => { choice.opacity = slider.valueAsNumber; });
onInput("hatch", (box) => { choice.isHatched = box.checked; });
byId("finder").addEventListener("submit", (event) => {
  event.preventDefault();
  find(byId("place").value);
});
byId("copy").addEventListener("click", copyPlace);
byId("more").addEventListener("click", () => panel.scrollBy(0, 0.8 * panel.clientHeight));
panel.addEventListener("scroll", showHint);
