// The geometry of each kind of stage. `trace` outlines a place, and `locate` gives where a
// vehicle is at a time, from the places that it passed through, or null if it is out of sight.

// Well spread in [0, 1), and the same for a vehicle in every frame.
function scatter(vehicle, direction) {
  return (0.5 + vehicle * [0.7548776662, 0.569840291][direction]) % 1;
}

function placesAround(route, time) {
  const frame = Math.min(Math.floor(time), route.length - 1);
  return [route[frame], route[Math.min(frame + 1, route.length - 1)], time - frame];
}

function ringStage({ centre: [x, y], radius, width, cells }) {
  const angle = (cell) => (2 * Math.PI * cell) / cells - Math.PI / 2;
  return {
    ticksPerSecond: 12,
    lineWidth: width,
    trace(pen, cell) {
      pen.moveTo(x + radius * Math.cos(angle(cell)), y + radius * Math.sin(angle(cell)));
      // The overlap hides the seams between cells.
      pen.arc(x, y, radius, angle(cell), angle(cell + 1) + 0.004);
    },
    locate(route, time, vehicle) {
      const [from, to, part] = placesAround(route, time);
      const turn = angle(from + ((to - from + cells) % cells) * part + scatter(vehicle, 0));
      const lane = radius + (scatter(vehicle, 1) - 0.5) * (width - 8);
      return [x + lane * Math.cos(turn), y + lane * Math.sin(turn)];
    },
  };
}

function roadStage({ roads, width }) {
  // From steps to corners.
  for (const road of roads) for (let index = 2; index < road.length; index++) road[index] += road[index - 2];
  const corner = (road, index) => [road[2 * index] / 10, road[2 * index + 1] / 10];
  return {
    ticksPerSecond: 3,
    lineWidth: width,
    trace(pen, link) {
      const road = roads[link] ?? [];
      for (let index = 0; 2 * index < road.length; index++) pen[index ? "lineTo" : "moveTo"](...corner(road, index));
    },
    locate(route, time, vehicle) {
      // Each vehicle is some way into its tick, or all would stand on the nodes together.
      const [link, , part] = placesAround(route, time + scatter(vehicle, 0));
      const road = roads[link];
      if (!road) return null;
      const along = Math.min(part, 0.999) * (road.length / 2 - 1);
      const [from, to] = [corner(road, Math.floor(along)), corner(road, Math.floor(along) + 1)];
      return from.map((start, axis) => start + (to[axis] - start) * (along % 1));
    },
  };
}

function boxStage({ corners, size }) {
  return {
    ticksPerSecond: 3,
    lineWidth: 0,
    trace: (pen, place) => pen.rect(corners[place][0] / 10, corners[place][1] / 10, ...size),
    locate(route, time, vehicle) {
      const [from, to, part] = placesAround(route, time);
      const eased = part * part * (3 - 2 * part);
      return size.map((side, axis) => {
        const corner = corners[from][axis] + (corners[to][axis] - corners[from][axis]) * eased;
        return corner / 10 + side * (0.1 + 0.8 * scatter(vehicle, axis));
      });
    },
  };
}
