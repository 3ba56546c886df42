// A card with the latest reading of one figure and a line of its past. Pointing at the line reads an earlier value.

function shape(tag, attributes, text = '') {
  const element = document.createElementNS('http://www.w3.org/2000/svg', tag);
  Object.entries(attributes).forEach(([name, value]) => element.setAttribute(name, value));
  element.textContent = text;
  return element;
}

/** The least round number above the value whose half is round too. */
function roundAbove(value) {
  const power = 10 ** Math.floor(Math.log10(value));
  return power * [1, 2, 3, 4, 6, 8, 10].find(step => step * power >= value);
}

class Chart {
  #figure;
  #points = [];
  #pointer = null;
  #value = el('b');
  #note = el('span', 'muted');
  #svg = shape('svg', { role: 'img' });

  /** The figure has a key, a title, a format, a note for a point, and the least value that its axis reaches. */
  constructor(figure, hue) {
    this.#figure = figure;
    this.card = el('div', 'card chart', el('h3', '', figure.title), el('div', 'reading', this.#value, this.#note), this.#svg);
    this.card.id = figure.key;
    styled(this.card, { '--hue': hue });
    this.#svg.setAttribute('aria-label', `${figure.title} over time`);
    this.#svg.addEventListener('pointermove', event => this.#point(event.clientX - this.#svg.getBoundingClientRect().left));
    this.#svg.addEventListener('pointerleave', () => this.#point(null));
    new ResizeObserver(() => this.#draw()).observe(this.card);
  }

  show(points) {
    this.#points = points;
    this.#draw();
  }

  #point(x) {
    this.#pointer = x;
    this.#draw();
  }

  #draw() {
    const { key, format, note, least } = this.#figure;
    const points = this.#points;
    const latest = points.at(-1);
    if (!latest) return;
    const { width, height } = this.#svg.getBoundingClientRect();
    const [left, right, top, bottom] = [46, width - 5, 7, height - 20];
    const span = [30e3, 60e3, 120e3].find(length => length >= latest.time - points[0].time) ?? KEPT_MILLIS;
    const most = roundAbove(Math.max(least, ...points.map(point => point[key] ?? 0)));
    const x = point => right - (right - left) * (latest.time - point.time) / span;
    const y = value => bottom - (bottom - top) * value / most;

    const parts = [0, most / 2, most].flatMap(value => [
      shape('line', { class: 'rule', x1: left, x2: right, y1: y(value), y2: y(value) }),
      shape('text', { x: left - 7, y: y(value) + 4, 'text-anchor': 'end' }, value ? format(value) : '0'),
    ]);
    parts.push(
      shape('text', { x: left, y: height - 3 }, `${millis(span)} ago`),
      shape('text', { x: right, y: height - 3, 'text-anchor': 'end' }, 'now'));

    const runs = [[]];
    points.forEach(point => (point[key] == null ? runs.push([]) : runs.at(-1).push(point)));
    for (const run of runs.filter(each => each.length)) {
      const line = run.map(point => `L${x(point)},${y(point[key])}`).join('');
      parts.push(
        shape('path', { class: 'area', d: `M${x(run[0])},${bottom}${line}V${bottom}Z` }),
        shape('path', { class: 'stroke', d: `M${x(run[0])},${y(run[0][key])}${line}` }));
    }

    const distance = point => Math.abs(x(point) - (this.#pointer ?? right));
    const read = points.reduce((best, point) => (distance(point) < distance(best) ? point : best));
    if (read !== latest) parts.push(shape('line', { class: 'cursor', x1: x(read), x2: x(read), y1: top, y2: bottom }));
    if (read[key] != null) parts.push(shape('circle', { cx: x(read), cy: y(read[key]), r: 4 }));
    this.#svg.replaceChildren(...parts);
    this.#value.textContent = format(read[key]);
    this.#note.textContent = read === latest ? note(read) : `at ${clock(read.time)}`;
  }
}
