// What a view shows, on four sheets that are redrawn apart: ground, gates, states and focus.

const SHEETS = ["ground", "gates", "states", "focus"];
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

/**
 * `state` is shared by all views:
 *   hiddenLayers, longRange, ancillas, missing: the toggles;
 *   film, at, progress: the slider, and how far the frame's moves have come, from 0 to 1;
 *   focus, followed: the lit qubit and the state whose trail is shown, or -1.
 * Each method named after a sheet draws it, and returns false if that leaves it empty.
 */
class Scene {
  constructor(geometry, state) {
    Object.assign(this, { geometry, state, graph: geometry.graph, isChip: geometry.view.kind === "chip" });
  }

  get qubitCount() {
    return this.state.ancillas ? this.geometry.x.length : this.graph.codeQubits;
  }

  radius(scale) {
    return clamp(this.geometry.radius * scale, 0.9, this.isChip ? Math.max(13, 0.08 * scale) : 26);
  }

  /** Whether the toggles leave this coupler on. Long-range ones are off only while they do nothing. */
  shows(coupler) {
    const { state, graph, geometry } = this;
    return !state.hiddenLayers.has(geometry.layer(coupler)) && (state.ancillas || graph.bundleOf[coupler].term);
  }

  coupler(pen, coupler, width) {
    if (!this.shows(coupler)) return;
    pen.line(this.geometry.route(coupler), layerColour(this.graph, this.geometry.layer(coupler)), width);
  }

  /** A function that draws a qubit, or another mark in its place. */
  qubits(pen, radius) {
    const { graph, geometry, qubitCount } = this;
    const mark = pen.marker(radius);
    return (qubit, ring) => {
      if (qubit >= qubitCount) return;
      mark(ring ?? graph.roles[qubit], geometry.x[qubit], geometry.y[qubit], !ring && graph.shortLabel(qubit));
    };
  }

  ground(pen) {
    const { graph, geometry, state } = this;
    const { scale } = pen.camera;
    const { kind, size } = geometry.view;
    if (kind === "torus") pen.frame(-0.5, 0.5 - size[1], ...size);
    const width = this.isChip ? clamp(scale / 50, 0.4, 3) : clamp(scale / 13, 0.6, 3);
    for (let coupler = 0; coupler < graph.bundleOf.length; coupler++) {
      const isLong = geometry.isLongRange(coupler);
      if (isLong && !state.longRange) continue;
      const isFaint = !this.isChip && (isLong || !graph.bundleOf[coupler].term);
      this.coupler(pen, coupler, isFaint ? Math.min(width / 2.5, 1) : width);
    }
    const lacking = state.missing ? [...graph.missing].filter((coupler) => this.shows(coupler)) : [];
    const heavy = lacking.length > 50 ? width : Math.max(2 * width, 3);
    for (const coupler of lacking) pen.line(geometry.route(coupler), colour("missing"), heavy, [2, 1]);
    const draw = this.qubits(pen, this.radius(scale));
    for (let qubit = 0; qubit < this.qubitCount; qubit++) draw(qubit);
    return true;
  }

  gates(pen) {
    const { film, at } = this.state;
    if (!film) return false;
    const { scale } = pen.camera;
    const radius = this.radius(scale);
    const width = this.isChip ? clamp(scale / 22, 0.7, 4) : clamp(scale / 8, 1, 5);
    const pairs = film.targets(at, "pair").filter((arrow) => this.shows(arrow >> 1));
    for (const arrow of [...pairs, ...film.targets(at, "move")]) {
      this.coupler(pen, arrow >> 1, this.geometry.isLongRange(arrow >> 1) ? Math.max(width / 3, 0.6) : width);
    }
    const ring = this.qubits(pen, 1.6 * radius);
    const singles = ["reset", "measure", "single"].flatMap((kind) => {
      const qubits = film.targets(at, kind);
      for (const qubit of qubits) ring(qubit, kind);
      return film.hasMoves ? [] : qubits;
    });
    const draw = this.qubits(pen, radius);
    const ends = pairs.filter((arrow) => this.geometry.route(arrow >> 1));
    for (const qubit of singles) draw(qubit);
    for (const arrow of ends) [this.graph.tail(arrow), this.graph.head(arrow)].forEach((qubit) => draw(qubit));
    return true;
  }

  /** The data states, each with the colour and name of the qubit on which it started. */
  states(pen) {
    const { film, at, progress } = this.state;
    if (!film?.hasMoves) return false;
    const { graph, geometry } = this;
    const mark = pen.marker(1.15 * this.radius(pen.camera.scale));
    const arriving = new Map(progress < 1 ? film.targets(at, "move").map((arrow) => [graph.head(arrow), arrow]) : []);
    film.statesAfter(at).forEach((state, qubit) => {
      if (state < 0) return;
      const [x, y] = arriving.has(qubit) ? this.along(arriving.get(qubit)) : [geometry.x[qubit], geometry.y[qubit]];
      mark(graph.roles[state], x, y, graph.shortLabel(state));
    });
    return true;
  }

  /** Where a state on its way along this arrow is. Over a coupler that the view lacks, it jumps. */
  along(arrow) {
    const { graph, geometry, state } = this;
    const route = geometry.route(arrow >> 1);
    if (route) return route.at(arrow & 1 ? 1 - state.progress : state.progress);
    const qubit = state.progress < 0.5 ? graph.tail(arrow) : graph.head(arrow);
    return [geometry.x[qubit], geometry.y[qubit]];
  }

  focus(pen) {
    const { graph, geometry, state } = this;
    if (state.focus < 0) return false;
    const { scale } = pen.camera;
    const radius = Math.max(this.radius(scale), 4.5);
    const width = clamp(scale / 7, 2.5, 4.5);
    const arrows = graph.arrowsFrom[state.focus].filter((arrow) => this.shows(arrow >> 1) && geometry.route(arrow >> 1));
    const trail = state.followed < 0 ? [] : state.film.trail(state.followed, state.at);
    for (const arrow of trail) pen.line(geometry.route(arrow >> 1), colour("trail"), width + 6);
    if (!trail.length) for (const arrow of arrows) pen.line(geometry.route(arrow >> 1), "white", width + 3);
    for (const arrow of arrows) {
      const lacking = state.missing && graph.missing.has(arrow >> 1);
      if (lacking) pen.line(geometry.route(arrow >> 1), colour("missing"), width, [2, 1]);
      else this.coupler(pen, arrow >> 1, width);
    }
    this.qubits(pen, 1.5 * radius + 3)(state.focus, "measure");
    const draw = this.qubits(pen, radius);
    for (const qubit of [state.focus, ...arrows.map((arrow) => graph.head(arrow))]) draw(qubit);
    for (const arrow of arrows) {
      const route = geometry.route(arrow >> 1);
      const { term } = graph.bundleOf[arrow >> 1];
      if (!term || route.length * scale < 2 * radius + 34) continue;
      pen.tag(pretty(term), ...route.at(0.5), layerColour(graph, geometry.layer(arrow >> 1)));
    }
    if (state.followed >= 0) this.followed(pen, trail.at(-1), radius);
    return true;
  }

  followed(pen, lastArrow, radius) {
    const { graph, geometry } = this;
    const { film, at, followed } = this.state;
    const qubit = film.statesAfter(at).indexOf(followed);
    const isMoving = at > 0 && film.statesAfter(at - 1)[qubit] !== followed;
    const [x, y] = isMoving ? this.along(lastArrow) : [geometry.x[qubit], geometry.y[qubit]];
    pen.marker(1.5 * radius + 3)("measure", x, y);
    pen.marker(1.15 * radius)(graph.roles[followed], x, y, graph.shortLabel(followed));
  }
}
