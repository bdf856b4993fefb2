// The masts, and their names.

const LINE = 15, GAP = 9, WIDEST_NAME = 200, MOST_NAMES = 4;

function shortened(pen, name) {
  const letters = [...name];
  for (let half = Math.min(letters.length >> 1, 30); half > 1; half--) {
    if (pen.measureText(name).width <= WIDEST_NAME) break;
    name = `${letters.slice(0, half - 1).join("")}…${letters.slice(1 - half).join("")}`;
  }
  return name;
}

// Write lines beside a mark, on the first side that is clear of the boxes in `taken`, and within
// the screen. If no side is clear they wait for a closer view.
function drawLabel(pen, lines, [x, y]) {
  Object.assign(pen, { font: "13px system-ui, sans-serif", textAlign: "center", textBaseline: "middle" });
  Object.assign(pen, { strokeStyle: "#fff", fillStyle: "#000", lineWidth: 3, lineJoin: "round" });
  lines = lines.map((line) => shortened(pen, line));
  const wide = Math.max(...lines.map((line) => pen.measureText(line).width)) / 2 + 2;
  const high = (LINE * lines.length) / 2;
  const box = [[0, 1], [0, -1], [1, 0], [-1, 0]]
    .map(([right, down]) => ({
      x: clamped(x + right * (wide + GAP), wide, map.clientWidth - wide),
      y: clamped(y + down * (high + GAP), high, map.clientHeight - high),
      wide,
      high,
    }))
    .find((own) => taken.every((other) =>
      Math.abs(own.x - other.x) >= wide + other.wide || Math.abs(own.y - other.y) >= high + other.high));
  if (!box) return;
  taken.push(box);
  lines.forEach((line, n) => {
    const at = [box.x, box.y - high + LINE * (n + 0.5)];
    pen.strokeText(line, ...at);
    pen.fillText(line, ...at);
  });
}

// The marks and the names that are on the screen.
let taken = [];

overlays.push(function drawMasts(pen) {
  const visible = data.masts
    .map((mast) => [mast, toScreen([mast.column, mast.row])])
    .filter(([, at]) => isOnScreen(at));
  for (const [{ sites, fill = "#fff" }, [x, y]] of visible) {
    const mark = new Path2D(`M${x} ${y - 8}l7 12h-14z`);
    const fillStyle = serverLayer && sites.length === 1 ? `rgb(${colourOf(serverLayer, sites[0])})` : fill;
    Object.assign(pen, { fillStyle, strokeStyle: "#000", lineWidth: 1.5, lineJoin: "round" });
    pen.fill(mark);
    pen.stroke(mark);
  }
  taken = visible.map(([, [x, y]]) => ({ x, y, wide: 6, high: 6 }));
  for (const [{ names }, at] of visible) {
    const more = names.length - MOST_NAMES;
    drawLabel(pen, more > 1 ? [...names.slice(0, MOST_NAMES), `and ${more} more`] : names, at);
  }
});

for (const { names, column, row } of data.masts) {
  gazetteer.push(...names.map((name) => ({ name, place: [column, row] })));
}
