// The layers' values, and where a pixel lies on the earth.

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
const signal = layerNamed(data.signal), flag = layerNamed("flag");

function valueOf(layer, code) {
  if (code === NO_VALUE) return NaN;
  if (code === BELOW) return -Infinity;
  return code === ABOVE ? Infinity : layer.zero + code * layer.step;
}

function textOf(layer, pixel) {
  const value = pixel === null ? NaN : valueOf(layer, layer.codes[pixel]);
  if (Number.isNaN(value)) return "–";
  if (layer.names.length) return layer.names[value];
  if (!Number.isFinite(value)) return `${value < 0 ? "-" : ""}∞ ${layer.units}`;
  const digits = value.toFixed(layer.digits);
  return `${Number(digits) ? digits : digits.replace("-", "")} ${layer.units}`.trim();
}

function colourOf(layer, value) {
  const count = layer.colours.length;
  if (layer.names.length) return layer.colours[value % count];
  const row = Math.floor(((value - layer.low) / (layer.high - layer.low)) * count);
  return layer.colours[Math.min(Math.max(row, 0), count - 1)];
}

// For each code of the signal, whether it meets the threshold.
function meeting(threshold) {
  return new Uint8Array(ABOVE + 1).map((_, code) => {
    const value = valueOf(signal, code);
    return signal.isLoss ? value <= threshold : value >= threshold;
  });
}

function degreesAt(column, row) {
  const last = data.normals.length - 1;
  const u = (column / data.columns) * last, v = (row / data.rows) * last;
  const j = Math.min(Math.floor(u), last - 1), i = Math.min(Math.floor(v), last - 1);
  const mix = (a, b, share) => a.map((value, axis) => value + (b[axis] - value) * share);
  const along = (knots) => mix(knots[j], knots[j + 1], u - j);
  const [x, y, z] = mix(along(data.normals[i]), along(data.normals[i + 1]), v - i);
  return [Math.atan2(z, Math.hypot(x, y)), Math.atan2(y, x)].map((a) => (a * 180) / Math.PI);
}
