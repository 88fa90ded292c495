// A chart's values, under the pointer or by the arrow keys.

function addPath(svg, classes) {
  const path = document.createElementNS(svg.namespaceURI, "path");
  path.setAttribute("class", classes);
  return svg.appendChild(path);
}

function figureText(value) {
  return value !== 0 && Math.abs(value) < 1e-4 ? value.toExponential(2) : String(value);
}

// A reader numbers a chart's items. It finds the one at a place, and describes each.
function spotReader({ kind, area, spots }) {
  const isColumn = kind === "columns";
  return {
    count: spots.length,
    rowLength: 1,
    find(x, y) {
      const gaps = spots.map(([at]) => Math.hypot(at[0] - x, isColumn ? 0 : at[1] - y));
      const nearest = gaps.reduce((best, gap, index) => (gap < gaps[best] ? index : best), 0);
      return isColumn || gaps[nearest] < 30 ? nearest : -1;
    },
    describe(index) {
      const [[x, y], lines] = spots[index];
      const ring = `M${x - 5} ${y}a5 5 0 1 0 10 0a5 5 0 1 0-10 0`;
      return { x, y, lines, outline: isColumn ? `M${x} ${area.top}V${area.bottom}` : ring };
    },
  };
}

function cellReader({ area, columns, rows, label, values, names }) {
  const width = (area.right - area.left) / columns.length;
  const height = (area.bottom - area.top) / rows.length;
  return {
    count: values.length,
    rowLength: columns.length,
    find(x, y) {
      if (x < area.left || x >= area.right || y < area.top || y >= area.bottom) return -1;
      return Math.floor((y - area.top) / height) * columns.length + Math.floor((x - area.left) / width);
    },
    describe(index) {
      const [column, row] = [index % columns.length, Math.floor(index / columns.length)];
      const [x, y, value] = [area.left + column * width, area.top + row * height, values[index]];
      const reading = value === null ? "none" : (names[value] ?? figureText(value));
      const lines = [`${columns[column]}, ${rows[row]}`, `${label}: ${reading}`];
      return { x, y, lines, outline: `M${x} ${y}h${width}v${height}h${-width}z` };
    },
  };
}

// Returns a function that refreshes the tooltip, for a chart whose values change.
function addHover(chart, reader) {
  const svg = chart.querySelector("svg");
  const cursor = addPath(svg, "cursor");
  const tooltip = chart.appendChild(document.createElement("div"));
  tooltip.className = "tooltip";
  tooltip.setAttribute("role", "status");
  const scale = () => chart.clientWidth / svg.viewBox.baseVal.width;
  let shown = -1;

  function show(index) {
    shown = index < reader.count ? index : -1;
    const item = shown < 0 ? null : reader.describe(shown);
    tooltip.textContent = item ? item.lines.join("\n") : "";
    cursor.setAttribute("d", item ? item.outline : "");
    if (!item) return;
    const [x, y] = [item.x * scale(), item.y * scale()];
    const left = x > chart.clientWidth / 2 ? x - tooltip.offsetWidth - 12 : x + 16;
    // In CSS, so that it stays inside if the window is narrowed while it shows.
    tooltip.style.left = `clamp(0px, ${left}px, 100% - ${tooltip.offsetWidth}px)`;
    tooltip.style.top = `${Math.max(0, y - tooltip.offsetHeight - 8)}px`;
  }

  function point(event) {
    const box = chart.getBoundingClientRect();
    show(reader.find((event.clientX - box.left) / scale(), (event.clientY - box.top) / scale()));
  }

  chart.tabIndex = 0;
  chart.addEventListener("pointermove", point);
  chart.addEventListener("pointerdown", point);
  chart.addEventListener("pointerleave", (event) => event.pointerType === "touch" || show(-1));
  chart.addEventListener("blur", () => show(-1));
  chart.addEventListener("keydown", (event) => {
    const { rowLength, count } = reader;
    const steps = { ArrowRight: 1, ArrowLeft: -1, ArrowDown: rowLength, ArrowUp: -rowLength, Home: -count, End: count };
    if (event.key === "Escape") show(-1);
    if (!(event.key in steps)) return;
    event.preventDefault();
    show(Math.max(0, Math.min(count - 1, shown + steps[event.key])));
  });
  return () => show(shown);
}
