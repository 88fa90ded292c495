// Brings the page to life. Every chart is already drawn without this.

// From the page itself, so that it works when the report has been sent on alone.
function saveAsSvg(panel) {
  const svg = panel.querySelector("svg").cloneNode(true);
  const style = document.createElementNS(svg.namespaceURI, "style");
  style.textContent = document.getElementById("chart-style").textContent;
  svg.prepend(style);
  svg.querySelector(".cursor")?.remove();
  const file = new Blob([new XMLSerializer().serializeToString(svg)], { type: "image/svg+xml" });
  const link = document.createElement("a");
  link.href = URL.createObjectURL(file);
  link.download = `${panel.dataset.name}.svg`;
  link.click();
}

for (const panel of document.querySelectorAll(".panel")) {
  const hover = JSON.parse(panel.querySelector("script").textContent);
  if (hover) addHover(panel.querySelector(".chart"), (hover.kind === "cells" ? cellReader : spotReader)(hover));
  const save = panel.querySelector(".save");
  save.hidden = false;
  save.addEventListener("click", () => saveAsSvg(panel));
}

const filmElement = document.getElementById("film");
if (filmElement) startReplay(JSON.parse(filmElement.textContent));
const dayElement = document.getElementById("day");
if (dayElement) startClock(dayElement);
