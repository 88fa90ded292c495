// Plays a day with queues: it colours the map's links anew for each moment on the clock.

function startClock(figure) {
  const MILLISECONDS_A_DAY = 9000;
  const film = JSON.parse(figure.querySelector("script").textContent);
  const [slider, button, clock] = ["clip", "play", "clock"].map((id) => document.getElementById(id));
  const svg = figure.querySelector("svg");
  const still = [...svg.querySelectorAll(".road, .solid.unused, .solid[class*=' h']")];
  // One path for each colour, the longest queues on top, and all below the nodes.
  const layers = film.colours.map((colour) => {
    const path = document.createElementNS(svg.namespaceURI, "path");
    path.setAttribute("class", `${film.road} ${colour}`);
    svg.insertBefore(path, still[0]);
    return path;
  });
  still.forEach((path) => path.remove());

  function show() {
    const { time, levels } = film.frames[slider.value];
    const courses = layers.map(() => []);
    film.courses.forEach((course, link) => courses[levels.charCodeAt(link) - 97].push(course));
    layers.forEach((path, level) => path.setAttribute("d", courses[level].join("")));
    clock.textContent = time;
    slider.setAttribute("aria-valuetext", time);
  }

  let timer = null;
  function pause() {
    timer = clearInterval(timer);
    button.textContent = "Play";
  }
  function play() {
    button.textContent = "Pause";
    timer = setInterval(() => {
      slider.value = (Number(slider.value) + 1) % film.frames.length;
      show();
    }, Math.min(400, Math.max(60, MILLISECONDS_A_DAY / film.frames.length)));
  }
  button.addEventListener("click", () => (timer ? pause() : play()));
  slider.addEventListener("input", () => {
    pause();
    show();
  });
  figure.querySelector(".controls").hidden = false;
  show();
}
