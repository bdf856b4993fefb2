// A network's links and points, over the hill shading.

const { sites, points, grades } = data.network;
const REACH = 18;  // dots, within which a place is read as the nearest mark
const DOT = points.length > 200 ? 3 : 5, MOST_NAMED = 60;

let selected = null;  // a point, or a site
choice.opacity = 0;

function drawLink(pen, point, { site, grade }, lineWidth) {
  pen.setLineDash(grades[grade].isServed ? [] : [5, 4]);
  Object.assign(pen, { strokeStyle: grades[grade].colour, lineWidth });
  pen.stroke(new Path2D(`M${toScreen(sites[site].place)}L${toScreen(point.place)}`));
  pen.setLineDash([]);
}

function drawPoint(pen, point) {
  const [x, y] = toScreen(point.place), { colour, isServed } = grades[point.links[0].grade];
  const mark = new Path2D(isServed ? "" : `M${x - DOT} ${y - DOT}l${2 * DOT} ${2 * DOT}m0 ${-2 * DOT}l${-2 * DOT} ${2 * DOT}`);
  if (isServed) mark.arc(x, y, DOT, 0, 2 * Math.PI);
  Object.assign(pen, { strokeStyle: "#fff", fillStyle: colour, lineWidth: isServed ? 2 : 4 }).stroke(mark);
  if (isServed) pen.fill(mark);
  else Object.assign(pen, { strokeStyle: colour, lineWidth: 2 }).stroke(mark);
}

overlays.unshift(function drawNetwork(pen) {
  pen.fillStyle = `rgb(255 255 255 / ${data.network.veil})`;
  pen.fillRect(0, 0, map.clientWidth, map.clientHeight);
  pen.globalAlpha = selected ? 0.25 : DOT < 5 ? 0.45 : 1;
  for (const point of points) {
    for (const link of point.links.filter(({ isDrawn }) => isDrawn)) drawLink(pen, point, link, DOT / 3);
  }
  pen.globalAlpha = 1;
  for (const point of points) {
    const own = point.links.filter((link) => point === selected || (link.isDrawn && sites[link.site] === selected));
    for (const link of own) drawLink(pen, point, link, point === selected ? 2.5 : DOT / 3);
  }
  for (const point of points) drawPoint(pen, point);
});

overlays.push(function drawNames(pen) {
  const visible = points.map((point) => [point, toScreen(point.place)]).filter(([, at]) => isOnScreen(at));
  if (visible.length > MOST_NAMED) return;
  taken.push(...visible.map(([, [x, y]]) => ({ x, y, wide: DOT, high: DOT })));
  for (const [{ name }, at] of visible) drawLabel(pen, [name], at);
});

const pointList = Object.assign(element("select", "", new Option("none", "")), { id: "point" });
const details = Object.assign(element("div", ""), { id: "links" });
const isUnserved = (point) => !grades[point.links[0].grade].isServed;

// Of marks at one place, that which the list or the box names.
let preferred = null;

function nearestMark(place) {
  let nearest = null, least = REACH / view.zoom;
  for (const mark of place ? [preferred, ...points, ...sites] : []) {
    const gap = mark ? Math.hypot(...less(mark.place, place)) : Infinity;
    if (gap < least) [nearest, least] = [mark, gap];
  }
  return nearest;
}

function tableOf({ links }) {
  const row = (tag, cells) => element("tr", "", ...cells.map((cell) => element(tag, "", cell)));
  const rows = links.map((link) => row("td", [sites[link.site].label, ...link.cells]));
  return element("table", "", row("th", ["Site", ...data.network.headings]), ...rows);
}

readPlace = (place) => {
  const mark = nearestMark(place);
  if (mark !== selected) {
    selected = mark;
    pointList.value = points.includes(mark) ? points.indexOf(mark) : "";
    const words = mark ? [element("p", "", element("strong", "", mark.name), `: ${mark.verdict}`)] : [];
    details.replaceChildren(...words, ...(mark?.links ? [tableOf(mark)] : []));
    redraw();
    showHint();
  }
  return mark ? `${mark.name}: ${mark.brief}` : "";
};

function select(mark) {
  preferred = mark;
  Object.assign(probe, { mouse: null, hasCross: false });
  pinAt(mark?.place ?? null);
  if (mark && !isOnScreen(toScreen(mark.place))) centreOn(mark.place);
}

for (const [label, wanted] of [["Not served", true], [data.network.servedLabel, false]]) {
  const options = points.flatMap((point, n) => (isUnserved(point) === wanted ? [new Option(point.name, n)] : []));
  if (options.length) pointList.append(Object.assign(element("optgroup", "", ...options), { label }));
}
pointList.addEventListener("change", () => select(points[pointList.value]));
for (const point of points) gazetteer.push({ ...point, onFound: () => { preferred = point; } });

const networkKey = Object.assign(element("section", ""), { id: "network-key" });
networkKey.append(element("div", "keys", ...data.network.keys.map(({ sign, colour, label }) => {
  const mark = element("span", "sign", sign);
  mark.style.color = colour;
  return element("div", "", mark, label);
})));
byId("key").after(networkKey);
byId("key").hidden = byId("opacity").parentElement.hidden = true;
byId("readout").prepend(element("label", "", "Point ", pointList), details);
byId("place").placeholder = "Lat, lon, or a name";
