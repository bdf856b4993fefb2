// The pointer and the keys on the map, and the start.

const TAP = 6;  // a pointer that moves fewer dots than this has not dragged
const STEP = 60;  // dots, for an arrow key

function screenOf(event) {
  const box = map.getBoundingClientRect();
  return [event.clientX - box.left, event.clientY - box.top];
}
const distance = (a, b) => Math.hypot(...less(a, b));

function follow(event) {
  if (probe.hasCross) redraw();
  Object.assign(probe, { hasCross: false, mouse: event.pointerType === "touch" ? null : screenOf(event) });
  showReadout();
}

const pressed = new Map();
let tapStart = null;
map.addEventListener("pointerdown", (event) => {
  if (event.button) return;
  map.setPointerCapture(event.pointerId);
  pressed.set(event.pointerId, screenOf(event));
  tapStart = pressed.size === 1 ? screenOf(event) : null;
  follow(event);
});
map.addEventListener("pointermove", (event) => {
  const now = screenOf(event), before = pressed.get(event.pointerId);
  if (tapStart && distance(now, tapStart) > TAP) tapStart = null;
  if (before && !tapStart) {
    const other = [...pressed].find(([id]) => id !== event.pointerId)?.[1];
    pan(...less(now, before).map((dots) => dots / pressed.size));
    if (other) {
      const between = now.map((value, axis) => (value + other[axis]) / 2);
      zoom(Math.max(distance(now, other), 1) / Math.max(distance(before, other), 1), between);
    }
    pressed.set(event.pointerId, now);
  }
  follow(event);
});
for (const name of ["pointerup", "pointercancel"]) {
  map.addEventListener(name, (event) => {
    if (tapStart && name === "pointerup") pinAt(toMap(tapStart));
    tapStart = null;
    pressed.delete(event.pointerId);
    showReadout();
  });
}
map.addEventListener("pointerleave", () => {
  probe.mouse = null;
  showReadout();
});
map.addEventListener("wheel", (event) => {
  event.preventDefault();
  const dots = event.deltaY * (event.deltaMode ? 30 : 1);
  zoom(2 ** (-clamped(dots, -300, 300) / 300), screenOf(event));
  follow(event);
}, { passive: false });
map.addEventListener("dblclick", (event) => zoom(2, screenOf(event)));

const KEYS = {
  ArrowLeft: (step) => pan(step, 0),
  ArrowRight: (step) => pan(-step, 0),
  ArrowUp: (step) => pan(0, step),
  ArrowDown: (step) => pan(0, -step),
  "+": () => zoom(2),
  "=": () => zoom(2),
  "-": () => zoom(0.5),
  0: fit,
  Enter: () => pinAt(probedPlace()),
  Escape: () => pinAt(null),
};
map.addEventListener("keydown", (event) => {
  if (!Object.hasOwn(KEYS, event.key) || event.ctrlKey || event.metaKey || event.altKey) return;
  event.preventDefault();
  if (event.key.startsWith("Arrow") || !probe.mouse) probe.hasCross = true;
  KEYS[event.key](event.shiftKey ? view.zoom : STEP);
  showReadout();
});
map.addEventListener("focus", () => {
  probe.hasCross = map.matches(":focus-visible") && !pressed.size;
  redraw();
});
// The cross stays while the reader changes the layer, unless there is a pin to read instead.
map.addEventListener("blur", () => {
  probe.hasCross &&= !probe.pin;
  redraw();
});
for (const [id, key] of [["zoom-in", "+"], ["zoom-out", "-"], ["fit", "0"]]) {
  byId(id).addEventListener("click", () => KEYS[key]());
}

new ResizeObserver(() => {
  if (view.isFitted) fit();
  else if (probe.pin && !probe.hasCross && !isOnScreen(toScreen(probe.pin))) centreOn(probe.pin);
  draw();
  showHint();
}).observe(map);
fit();
update();
byId("status").hidden = true;
