// The values at one place: under the mouse, under the keyboard's cross, or else at the pin.
// Text enters the page only as text nodes.

function element(tag, className, ...children) {
  const made = Object.assign(document.createElement(tag), { className });
  made.append(...children);
  return made;
}

// `mouse` is on the screen, and `pin` is a place.
const probe = { mouse: null, hasCross: false, pin: null };

function probedPlace() {
  if (probe.hasCross) return toMap(middle());
  return probe.mouse ? toMap(probe.mouse) : probe.pin;
}

const isInArea = (pixel) => pixel !== null && data.layers.some((layer) => layer.codes[pixel] !== NO_VALUE);

function textOf(layer, pixel) {
  if (!isInArea(pixel)) return "–";
  if (layer === serverLayer && !isCovered[pixel]) return "none";
  const value = valueAt(layer, pixel), isBound = layer.needsSignal && !hasSignal[pixel];
  if (Number.isNaN(value) || (isBound && layer.name === "difference_db")) return "–";
  if (layer.categories) return layer.categories[value] ?? `${value}`;
  if (!Number.isFinite(value)) return `${value < 0 ? "-" : ""}∞ ${layer.units}`;
  const digits = value.toFixed(layer.digits), bound = isBound ? (layer.isLoss ? "≥ " : "≤ ") : "";
  return `${bound}${Number(digits) ? digits : digits.replace("-", "")} ${layer.units}`.trim();
}

function verdictOn(pixel) {
  if (!isInArea(pixel)) return [];
  const flag = flagAt(pixel), words = [];
  if (choice.criterion) words.push(element("strong", "", isCovered[pixel] ? "Covered. " : "Not covered. "));
  if (flag) words.push(`${flag.cause[0].toUpperCase()}${flag.cause.slice(1)}. ${flag.advice}`);
  return words;
}

// The verdict gives the flag in full.
const cells = data.layers.filter((layer) => layer !== flagLayer).map((layer) => {
  const cell = element("dd", "");
  cell.dataset.layer = layer.name;
  byId("values").append(element("div", "", element("dt", "", layer.title), cell));
  return [layer, cell];
});

// Give the words of the tip, or none. An overlay may put its own reader here.
let readPlace = (place, pixel) => {
  if (!isInArea(pixel)) return "";
  const value = textOf(choice.layer, pixel), flag = choice.layer !== flagLayer && flagAt(pixel);
  return [value !== "–" && value, flag?.cause].filter(Boolean).join(", ") || "no value";
};

function showTip(place, words) {
  const tip = byId("tip"), [x, y] = place ? toScreen(place) : [-1, -1];
  tip.hidden = !(words && isOnScreen([x, y]));
  if (tip.hidden) return;
  tip.textContent = words;
  tip.style.left = "0";  // so that it is measured with room to spare
  tip.style.left = `${clamped(x + 14, 0, map.clientWidth - tip.offsetWidth)}px`;
  tip.style.top = `${y > tip.offsetHeight + 14 ? y - tip.offsetHeight - 12 : y + 18}px`;
}

const INVITATION = byId("position").textContent;

function showReadout() {
  const place = probedPlace(), pixel = place && pixelAt(place);
  let position = place ? "Outside the map." : INVITATION;
  if (pixel !== null) position = `Lat, lon: ${coordinatesOf(place)}`;
  byId("position").textContent = position;
  byId("verdict").replaceChildren(...verdictOn(pixel));
  for (const [layer, cell] of cells) cell.textContent = textOf(layer, pixel);
  showTip(place, readPlace(place, pixel));
}

// Null removes the pin.
function pinAt(place) {
  probe.pin = place && pixelAt(place) !== null ? place : null;
  byId("place").value = probe.pin ? coordinatesOf(place) : "";
  byId("copy").disabled = !probe.pin;
  byId("found").textContent = "";
  showReadout();
  // At the next frame, since Firefox first scrolls to the box whose text has changed.
  if (probe.pin) requestAnimationFrame(() => byId("readout").scrollIntoView({ block: "nearest" }));
  redraw();
}

overlays.push(function drawProbe(pen) {
  const paths = [];
  if (probe.pin) paths.push(`M${toScreen(probe.pin)}m-6 0a6 6 0 1 0 12 0a6 6 0 1 0-12 0`);
  if (probe.hasCross) paths.push(`M${middle()}m-14 0h10m8 0h10m-14-14v10m0 8v10`);
  for (const [strokeStyle, lineWidth] of [["#fff", 5], ["#b00020", 2]]) {
    Object.assign(pen, { strokeStyle, lineWidth }).stroke(new Path2D(paths.join("")));
  }
  showReadout();
});
