// Painting the map, and moving about on it.

const map = byId("map");
// The place in the middle of the screen, and the screen's dots for one pixel.
const view = { column: 0, row: 0, zoom: 1, isFitted: true };
const MOST_ZOOM = 64;

// Each is called with the pen whenever the map is drawn, in this order, over the raster.
const overlays = [];

const newCanvas = (width, height) =>
  Object.assign(document.createElement("canvas"), { width, height });

// A canvas of opaque or clear dots: `fill` is given their RGBA bytes.
function filled(canvas, fill) {
  const image = new ImageData(canvas.width, canvas.height);
  fill(image.data);
  canvas.getContext("2d").putImageData(image, 0, 0);
  return canvas;
}

const picture = newCanvas(data.columns, data.rows), scratch = newCanvas(1, 1);
for (const flag of data.flags) {
  flag.mask = filled(newCanvas(data.columns, data.rows), (bytes) => {
    for (let i = 0; i < size; i++) if (valueAt(flagLayer, i) === flag.value) bytes[4 * i + 3] = 255;
  });
  flag.tile = filled(newCanvas(flag.tile.length, flag.tile.length), (bytes) =>
    flag.tile.flat().forEach((mark, i) => {
      if (mark < 2) bytes.set([255 * mark, 255 * mark, 255 * mark, 255], 4 * i);
    }),
  );
}
// The layer of flags shows them by colour.
const hatchedFlags = () => (choice.isHatched && choice.layer !== flagLayer ? data.flags : []);

function paint() {
  const { layer, opacity } = choice, palette = new Float32Array(3 * (ABOVE + 1));
  for (let code = BELOW; code <= ABOVE; code++) {
    const colour = colourOf(layer, valueOf(layer, code));
    for (let c = 0; colour && c < 3; c++) palette[3 * code + c] = 1 + opacity * (colour[c] / 255 - 1);
  }
  const { codes } = layer, mask = maskOf(layer), level = data.levelGrey;
  filled(picture, (bytes) => {
    for (let i = 0; i < size; i++) {
      const code = codes[i], grey = shade[i];
      if (code === NO_VALUE || (mask && !mask[i])) {
        bytes[4 * i] = bytes[4 * i + 1] = bytes[4 * i + 2] = grey;
      } else {
        // Level ground leaves a colour as the legend has it.
        const light = grey + Math.min(opacity / data.opacity, 1) * (255 + 0.8 * (grey - level) - grey);
        for (let c = 0; c < 3; c++) bytes[4 * i + c] = palette[3 * code + c] * light;
      }
      bytes[4 * i + 3] = 255;
    }
  });
}

const middle = () => [map.clientWidth / 2, map.clientHeight / 2];
const toScreen = ([column, row]) => [
  map.clientWidth / 2 + (column - view.column) * view.zoom,
  map.clientHeight / 2 + (row - view.row) * view.zoom,
];
const toMap = ([x, y]) => [
  view.column + (x - map.clientWidth / 2) / view.zoom,
  view.row + (y - map.clientHeight / 2) / view.zoom,
];
const isOnScreen = ([x, y]) => x >= 0 && x <= map.clientWidth && y >= 0 && y <= map.clientHeight;

// Clear a canvas to the size of the screen, and lay an image of the whole map on it.
function lay(canvas, image) {
  canvas.width = Math.max(Math.round(map.clientWidth * devicePixelRatio), 1);
  canvas.height = Math.max(Math.round(map.clientHeight * devicePixelRatio), 1);
  const pen = canvas.getContext("2d");
  pen.scale(devicePixelRatio, devicePixelRatio);
  pen.imageSmoothingEnabled = view.zoom * devicePixelRatio < 1.5;
  pen.drawImage(image, ...toScreen([0, 0]), data.columns * view.zoom, data.rows * view.zoom);
  return pen;
}

overlays.push(function drawHatching(pen) {
  const screen = [0, 0, map.clientWidth, map.clientHeight];
  for (const flag of hatchedFlags()) {
    const stencil = lay(scratch, flag.mask);
    stencil.globalCompositeOperation = "source-in";
    stencil.fillStyle = stencil.createPattern(flag.tile, "repeat");
    stencil.fillRect(...screen);
    pen.drawImage(scratch, ...screen);
  }
});

overlays.push(function drawScaleBar() {
  const most_m = (140 / view.zoom) * data.pixel_m, decade = 10 ** Math.floor(Math.log10(most_m));
  const length_m = decade * ([5, 2].find((n) => n * decade <= most_m) ?? 1);
  byId("scale-bar").style.width = `${(length_m / data.pixel_m) * view.zoom}px`;
  byId("scale-bar").textContent = length_m < 1000 ? `${length_m} m` : `${length_m / 1000} km`;
});

function draw() {
  const pen = lay(map, picture);
  for (const overlay of overlays) overlay(pen);
}

// Many events may come within one frame.
function oncePerFrame(action) {
  let isDue = false;
  return () => {
    if (!isDue) requestAnimationFrame(() => { isDue = false; action(); });
    isDue = true;
  };
}
const redraw = oncePerFrame(draw);

const fittingZoom = () =>
  0.96 * Math.min(map.clientWidth / data.columns, map.clientHeight / data.rows) || 1;

function fit() {
  const [column, row] = [data.columns / 2, data.rows / 2];
  Object.assign(view, { column, row, zoom: fittingZoom(), isFitted: true });
  redraw();
}

function centreOn([column, row]) {
  view.column = clamped(column, 0, data.columns);
  view.row = clamped(row, 0, data.rows);
  view.isFitted = false;
  redraw();
}

const pan = (right, down) => centreOn([view.column - right / view.zoom, view.row - down / view.zoom]);

function zoom(factor, about = middle()) {
  const held = toMap(about), fitting = fittingZoom();
  view.zoom = clamped(view.zoom * factor, fitting / 2, Math.max(MOST_ZOOM, 2 * fitting));
  pan(...less(about, toScreen(held)));
}
