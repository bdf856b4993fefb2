// Painting the map, and moving about on it.

const map = byId("map");
// The pixel in the middle of the screen, and the screen's dots for one pixel.
const view = { column: 0, row: 0, zoom: 1 };
const MOST_ZOOM = 64;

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
for (const doubt of data.doubts) {
  doubt.mask = filled(newCanvas(data.columns, data.rows), (bytes) => {
    for (let i = 0; i < size; i++) {
      if (Math.min(valueOf(flag, flag.codes[i]), 2) === doubt.level) bytes[4 * i + 3] = 255;
    }
  });
  doubt.tile = filled(newCanvas(doubt.tile.length, doubt.tile.length), (bytes) =>
    doubt.tile.flat().forEach((mark, i) => {
      if (mark < 2) bytes.set([255 * mark, 255 * mark, 255 * mark, 255], 4 * i);
    }),
  );
}

const tinted = (colour, opacity) => colour.map((level) => 255 + opacity * (level - 255));

// `met` tells which codes of the signal to colour; without it all are.
function paint(layer, opacity, met) {
  const palette = new Float32Array(3 * (ABOVE + 1));
  for (let code = BELOW; code <= ABOVE; code++) {
    const colour = colourOf(layer, valueOf(layer, code));
    for (let c = 0; colour && c < 3; c++) palette[3 * code + c] = 1 + opacity * (colour[c] / 255 - 1);
  }
  const { codes } = layer, signals = signal?.codes, level = data.levelGrey;
  filled(picture, (bytes) => {
    for (let i = 0; i < size; i++) {
      const code = codes[i], grey = shade[i];
      if (code === NO_VALUE || (met && !met[signals[i]])) {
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

const toScreen = (column, row) => [
  map.clientWidth / 2 + (column - view.column) * view.zoom,
  map.clientHeight / 2 + (row - view.row) * view.zoom,
];
const toMap = (x, y) => [
  view.column + (x - map.clientWidth / 2) / view.zoom,
  view.row + (y - map.clientHeight / 2) / view.zoom,
];

// Clear a canvas to the size of the screen, and lay an image of the whole map on it.
function lay(canvas, image) {
  canvas.width = Math.max(Math.round(map.clientWidth * devicePixelRatio), 1);
  canvas.height = Math.max(Math.round(map.clientHeight * devicePixelRatio), 1);
  const pen = canvas.getContext("2d");
  pen.scale(devicePixelRatio, devicePixelRatio);
  pen.imageSmoothingEnabled = view.zoom * devicePixelRatio < 1.5;
  pen.drawImage(image, ...toScreen(0, 0), data.columns * view.zoom, data.rows * view.zoom);
  return pen;
}

function drawSite(pen, site, number) {
  const [x, y] = toScreen(site.column, site.row), servers = layerNamed("best_server");
  const mark = new Path2D(`M${x} ${y - 8}l7 12h-14z`);
  pen.fillStyle = servers ? `rgb(${colourOf(servers, number)})` : "#fff";
  pen.fill(mark);
  Object.assign(pen, { strokeStyle: "#000", lineWidth: 1.5, lineJoin: "round" });
  pen.stroke(mark);
  Object.assign(pen, { font: "13px system-ui, sans-serif", textAlign: "center" });
  Object.assign(pen, { strokeStyle: "#fff", fillStyle: "#000", lineWidth: 3 });
  pen.strokeText(site.name, x, y + 19);
  pen.fillText(site.name, x, y + 19);
}

function drawScaleBar() {
  const most_m = (140 / view.zoom) * data.pixel_m, decade = 10 ** Math.floor(Math.log10(most_m));
  const length_m = decade * ([5, 2].find((n) => n * decade <= most_m) ?? 1);
  byId("scale-bar").style.width = `${(length_m / data.pixel_m) * view.zoom}px`;
  byId("scale-bar").textContent = length_m < 1000 ? `${length_m} m` : `${length_m / 1000} km`;
}

function draw() {
  const pen = lay(map, picture), screen = [0, 0, map.clientWidth, map.clientHeight];
  for (const doubt of byId("hatch").checked ? data.doubts : []) {
    const stencil = lay(scratch, doubt.mask);
    stencil.globalCompositeOperation = "source-in";
    stencil.fillStyle = stencil.createPattern(doubt.tile, "repeat");
    stencil.fillRect(...screen);
    pen.drawImage(scratch, ...screen);
  }
  data.sites.forEach((site, number) => drawSite(pen, site, number));
  drawScaleBar();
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

const clamped = (value, low, high) => Math.min(Math.max(value, low), high);
const fittingZoom = () =>
  0.96 * Math.min(map.clientWidth / data.columns, map.clientHeight / data.rows) || 1;
let isFitted = true;

function fit() {
  Object.assign(view, { column: data.columns / 2, row: data.rows / 2, zoom: fittingZoom() });
  isFitted = true;
  redraw();
}

function pan(right, down) {
  view.column = clamped(view.column - right / view.zoom, 0, data.columns);
  view.row = clamped(view.row - down / view.zoom, 0, data.rows);
  isFitted = false;
  redraw();
}

function zoom(factor, x = map.clientWidth / 2, y = map.clientHeight / 2) {
  const held = toMap(x, y), fitting = fittingZoom();
  view.zoom = clamped(view.zoom * factor, fitting / 2, Math.max(MOST_ZOOM, 2 * fitting));
  const [movedX, movedY] = toScreen(...held);
  pan(x - movedX, y - movedY);
}
