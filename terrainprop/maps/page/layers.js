// The layers' values, and which pixels are covered.

const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const size = data.rows * data.columns;
const NO_VALUE = 0, BELOW = 1, ABOVE = 65535;

async function unpacked(text) {
  const binary = atob(text), bytes = new Uint8Array(binary.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = binary.charCodeAt(i);
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  return new Uint8Array(await new Response(stream).arrayBuffer());
}

async function decode(layer) {
  const planes = await unpacked(layer.codes), codes = new Uint16Array(size);
  for (let i = 0, code = 0; i < size; i++) {
    codes[i] = code = (code + planes[i] + 256 * planes[size + i]) & 0xffff;
  }
  layer.codes = codes;
}

if (!window.DecompressionStream) {
  byId("status").textContent = "This browser is too old for the map: it cannot decompress.";
}
const [shade] = await Promise.all([unpacked(data.shade), ...data.layers.map(decode)]);
const layerNamed = (name) => data.layers.find((layer) => layer.name === name);
const flagLayer = layerNamed("flag"), serverLayer = layerNamed("best_server");

function valueOf(layer, code) {
  if (code === NO_VALUE) return NaN;
  if (code === BELOW) return -Infinity;
  return code === ABOVE ? Infinity : layer.zero + code * layer.step;
}
const valueAt = (layer, pixel) => valueOf(layer, layer.codes[pixel]);

function colourOf(layer, value) {
  const count = layer.colours.length;
  if (layer.categories) return layer.colours[value % count];
  const row = Math.floor(((value - layer.low) / (layer.high - layer.low)) * count);
  return layer.colours[Math.min(Math.max(row, 0), count - 1)];
}

// The meaning of a pixel's flag; undefined if it is not flagged.
const flagsByValue = new Map(data.flags.map((flag) => [flag.value, flag]));
const flagAt = (pixel) => flagLayer && flagsByValue.get(valueAt(flagLayer, pixel));
const hasSignal = new Uint8Array(size).map((_, pixel) => flagAt(pixel)?.is_signal ?? true);

// What the reader has chosen. `criterion` is the layer that the threshold applies to, if any.
const choice = {
  layer: layerNamed(data.shown),
  opacity: data.opacity,
  isHatched: true,
  criterion: layerNamed(data.criterion),
  thresholds: { ...data.criteria },
};

const isCovered = hasSignal.slice();

// Update `isCovered`. Return how many pixels are covered, and how many have a value.
function judgeCoverage() {
  const { codes, isLoss, name } = choice.criterion, threshold = choice.thresholds[name];
  const meets = new Uint8Array(ABOVE + 1).map((_, code) => {
    const value = valueOf(choice.criterion, code);
    return isLoss ? value <= threshold : value >= threshold;
  });
  let covered = 0, total = 0;
  for (let i = 0; i < size; i++) {
    covered += isCovered[i] = meets[codes[i]] & hasSignal[i];
    total += codes[i] !== NO_VALUE;
  }
  return [covered, total];
}

// The pixels in which a layer has colour; null for all that have a value.
const maskOf = (layer) => (layer.followsThreshold ? isCovered : layer.needsSignal ? hasSignal : null);
