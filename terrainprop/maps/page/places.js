// Places. One is [column, row] from the map's north-west corner, in pixels and their fractions.

const clamped = (value, low, high) => Math.min(Math.max(value, low), high);
const dot = (a, b) => a.reduce((sum, value, axis) => sum + value * b[axis], 0);
const less = (a, b) => a.map((value, axis) => value - b[axis]);

// Null outside the map.
function pixelAt([column, row]) {
  const isInside = column >= 0 && column < data.columns && row >= 0 && row < data.rows;
  return isInside ? Math.floor(row) * data.columns + Math.floor(column) : null;
}

// The unit vertical, interpolated between the knots.
function normalAt([column, row]) {
  const last = data.normals.length - 1;
  const u = (column / data.columns) * last, v = (row / data.rows) * last;
  const j = clamped(Math.floor(u), 0, last - 1), i = clamped(Math.floor(v), 0, last - 1);
  const mix = (a, b, share) => a.map((value, axis) => value + (b[axis] - value) * share);
  const along = (knots) => mix(knots[j], knots[j + 1], u - j);
  const normal = mix(along(data.normals[i]), along(data.normals[i + 1]), v - i);
  return normal.map((value) => value / Math.hypot(...normal));
}

function coordinatesOf(place) {
  const [x, y, z] = normalAt(place), angles = [Math.atan2(z, Math.hypot(x, y)), Math.atan2(y, x)];
  return angles.map((angle) => ((angle * 180) / Math.PI).toFixed(5)).join(", ");
}

// The inverse of `normalAt`, by steps along the map's axes, which are nearly at right angles on
// the earth. Null outside the map.
function placeAt(latitude, longitude) {
  const [lat, lon] = [latitude, longitude].map((angle) => (angle * Math.PI) / 180);
  const wanted = [Math.cos(lat) * Math.cos(lon), Math.cos(lat) * Math.sin(lon), Math.sin(lat)];
  let [column, row] = [data.columns / 2, data.rows / 2];
  if (dot(wanted, normalAt([column, row])) < 0.5) return null;
  for (let step = 0; step < 8; step++) {
    const here = normalAt([column, row]), gap = less(wanted, here);
    const east = less(normalAt([column + 1, row]), here), south = less(normalAt([column, row + 1]), here);
    column += dot(gap, east) / dot(east, east);
    row += dot(gap, south) / dot(south, south);
  }
  return pixelAt([column, row]) === null ? null : [column, row];
}

// [latitude, longitude] from decimal degrees, or from degrees, minutes and seconds, with signs or
// with letters before or after each. Null if the text is neither.
function readCoordinates(text) {
  text = text.toUpperCase().replaceAll("−", "-").trim();
  // Commas are decimal marks if something else parts the two angles.
  if (!text.includes(".") && /\d,\d.*[\s;NSEW].*\d/.test(text)) text = text.replace(/(\d),(\d)/g, "$1.$2");
  if (/[^-+\d.,;\s°º'’′"”″NSEW()[\]]/.test(text)) return null;
  const tokens = text.match(/[-+]?\d*\.?\d+|[NSEW]/g) ?? [];
  const isLetter = (token) => /[NSEW]/.test(token), letters = tokens.filter(isLetter);
  let cut = tokens.length / 2;
  if (letters.length) cut = isLetter(tokens[0]) ? tokens.findLastIndex(isLetter) : tokens.findIndex(isLetter) + 1;
  if (!Number.isInteger(cut)) return null;
  const angles = [tokens.slice(0, cut), tokens.slice(cut)].map((own) => {
    const parts = own.filter((token) => !isLetter(token));
    const areParts = parts.slice(1).every((part, n) => /^\d/.test(part) && part < 60 && parts[n] % 1 === 0);
    if (!parts.length || parts.length > 3 || !areParts) return NaN;
    const sign = own.some((token) => /^[-SW]/.test(token)) ? -1 : 1;
    return sign * parts.reduce((sum, part, n) => sum + Math.abs(part) / 60 ** n, 0);
  });
  if (/^[EW][NS]$/.test(letters.join(""))) angles.reverse();
  else if (!/^([NS][EW])?$/.test(letters.join(""))) return null;
  return Math.abs(angles[0]) <= 90 && Math.abs(angles[1]) <= 360 ? angles : null;
}

// Whatever can be looked up by its name, as {name, place}. Each overlay adds its own.
const gazetteer = [];
