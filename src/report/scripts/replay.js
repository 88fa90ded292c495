// Plays the clips: the vehicles on their stage, and the estimate beside the census.

const LEVELS = 24;

// The colours that the style sheets give to classes, so that the canvas follows the theme.
function readColours(svg) {
  const colourOf = (name) => {
    const probe = addPath(svg, name);
    const colour = getComputedStyle(probe).color;
    probe.remove();
    return colour;
  };
  return {
    ramp: [...Array.from({ length: LEVELS }, (_, level) => `h${level}`), "unused"].map(colourOf),
    ink: colourOf("ink"),
    paper: getComputedStyle(document.body).backgroundColor,
  };
}

function clearedPen(canvas, svg) {
  const width = Math.round(canvas.clientWidth * devicePixelRatio);
  const height = Math.round(canvas.clientHeight * devicePixelRatio);
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  const [pen, box] = [canvas.getContext("2d"), svg.viewBox.baseVal];
  pen.setTransform(width / box.width, 0, 0, height / box.height, 0, 0);
  pen.clearRect(0, 0, box.width, box.height);
  return pen;
}

function drawGround(pen, stage, clip, colours) {
  const paths = colours.ramp.map(() => new Path2D());
  [...clip.levels].forEach((letter, place) => stage.trace(paths[letter.charCodeAt(0) - 97], place));
  // Unused places first, so that the busy ones lie on top.
  for (const level of [LEVELS, ...Array(LEVELS).keys()]) {
    pen.strokeStyle = pen.fillStyle = colours.ramp[level];
    pen.lineWidth = stage.lineWidth;
    if (stage.lineWidth) pen.stroke(paths[level]);
    else pen.fill(paths[level]);
  }
}

function drawVehicles(pen, stage, clip, time, colours) {
  Object.assign(pen, { fillStyle: colours.ink, strokeStyle: colours.paper, lineWidth: 1.3 });
  clip.routes.forEach((route, index) => {
    const at = stage.locate(route, time, index + 1);
    if (!at) return;
    pen.beginPath();
    pen.arc(...at, 1.9, 0, 2 * Math.PI);
    pen.stroke();
    pen.fill();
  });
}

// The learner is in the SVG, above the nodes that other vehicles pass under.
function moveLearner(marker, stage, clip, time) {
  // Between two trips it is on no road, so it waits where it was last seen.
  const shifts = clip.learner.length ? [0, -0.5, -1, 0.5, 1] : [];
  const at = shifts.map((shift) => stage.locate(clip.learner, Math.max(0, time + shift), 0)).find(Boolean);
  marker.setAttribute("d", at ? `M${at[0] - 6.5} ${at[1]}a6.5 6.5 0 1 0 13 0a6.5 6.5 0 1 0-13 0` : "");
}

// Returns a function that shows a clip's census as bars and its estimate as dots.
function sharesChart(chart, { area, first, step, top, names }) {
  const svg = chart.querySelector("svg");
  const [bars, dots] = [addPath(svg, "pale c1"), addPath(svg, "solid c0")];
  const x = (index) => first + step * index;
  const y = (share) => area.bottom - Math.min(share / top, 1) * (area.bottom - area.top);
  const [half, radius] = [Math.min(0.42 * step, 24), Math.max(1.5, Math.min(0.36 * step, 5))];
  let shown;
  const refresh = addHover(chart, {
    count: names.length,
    rowLength: 1,
    find: (at) => Math.max(0, Math.min(names.length - 1, Math.round((at - first) / step))),
    describe: (index) => ({
      x: x(index),
      y: y(shown.census[index]),
      lines: [names[index], `estimate M: ${figureText(shown.estimate[index])}`, `census: ${figureText(shown.census[index])}`],
      outline: `M${x(index)} ${area.top}V${area.bottom}`,
    }),
  });
  return (clip) => {
    shown = clip;
    const bar = (share, index) => `M${x(index) - half} ${area.bottom}V${y(share)}h${2 * half}V${area.bottom}z`;
    const arc = (across) => `a${radius} ${radius} 0 1 0 ${across} 0`;
    const dot = (share, index) => `M${x(index) - radius} ${y(share)}${arc(2 * radius)}${arc(-2 * radius)}`;
    bars.setAttribute("d", clip.census.map(bar).join(""));
    dots.setAttribute("d", clip.estimate.map(dot).join(""));
    refresh();
  };
}

function startReplay(film) {
  const [player, play, slider, speed, moment, ground, vehicles, shares] =
    ["player", "play", "clip", "speed", "moment", "ground", "vehicles", "shares"].map((id) => document.getElementById(id));
  const svg = document.querySelector("#stage svg");
  const stage = { ring: ringStage, roads: roadStage, boxes: boxStage }[film.stage.kind](film.stage);
  const showShares = sharesChart(shares, film.shares);
  const last = film.clips.length - 1;
  const marker = addPath(svg, "solid c0 learner");
  // A clip's census is that of its last tick, so that is the tick for a still picture.
  const end = (clip) => Math.max(0, film.clips[clip].ticks - 1);
  let [index, time, request, colours] = [last, end(last), null, null];
  let startsOver = true;

  function showVehicles() {
    drawVehicles(clearedPen(vehicles, svg), stage, film.clips[index], time, colours);
    moveLearner(marker, stage, film.clips[index], time);
  }

  function showClip() {
    const clip = film.clips[index];
    colours = readColours(svg);
    slider.value = index;
    slider.setAttribute("aria-valuetext", clip.moment);
    moment.textContent = clip.moment;
    drawGround(clearedPen(ground, svg), stage, clip, colours);
    showShares(clip);
    showVehicles();
  }

  function pause() {
    cancelAnimationFrame(request);
    request = null;
    play.textContent = "Play";
  }

  function advance(before, now) {
    request = requestAnimationFrame((next) => advance(now, next));
    // The cap keeps a tab that was hidden from leaping ahead.
    time += (Math.min(now - before, 100) / 1000) * stage.ticksPerSecond * speed.value;
    if (time < end(index)) return showVehicles();
    if (index === last) {
      startsOver = true;
      return pause();
    }
    [index, time] = [index + 1, 0];
    showClip();
  }

  play.addEventListener("click", () => {
    if (request !== null) return pause();
    if (startsOver) [index, startsOver] = [0, false];
    if (time >= end(index)) time = 0;
    play.textContent = "Pause";
    showClip();
    request = requestAnimationFrame((now) => advance(now, now));
  });
  slider.addEventListener("input", () => {
    [index, startsOver] = [Number(slider.value), false];
    time = request === null ? end(index) : 0;
    showClip();
  });
  player.hidden = false;
  showClip();
  new ResizeObserver(showClip).observe(ground);
  matchMedia("(prefers-color-scheme: dark)").addEventListener("change", showClip);
}
