// Numbers as people read them, and elements whose text is never parsed as markup.

const NOTHING = '–';
const plain = new Intl.NumberFormat('en', { maximumFractionDigits: 0 });
const brief = new Intl.NumberFormat('en', { notation: 'compact', maximumSignificantDigits: 3 });
const orNothing = format => value => (value == null ? NOTHING : format(value));

const count = orNothing(value => (value < 1e6 ? plain : brief).format(value));
const short = orNothing(value => brief.format(value));
const percent = orNothing(value => `${Number((value * 100).toFixed(1))}%`);
const clock = time => new Date(time).toLocaleTimeString('en-GB');
const counted = (number, one, many = `${one}s`) => `${count(number)} ${number === 1 ? one : many}`;

function scaled(value, units) {
  const [size, unit] = units.findLast(([size]) => value >= size) ?? units[0];
  const number = value / size;
  return `${number >= 100 ? Math.round(number) : Number(number.toPrecision(3))} ${unit}`;
}

const bytes = orNothing(value => scaled(value, [[1, 'B'], [2 ** 10, 'KiB'], [2 ** 20, 'MiB'], [2 ** 30, 'GiB']]));
const millis = orNothing(value => scaled(value, [[0.001, 'µs'], [1, 'ms'], [1000, 's'], [60e3, 'min'], [3600e3, 'h']]));

const byId = id => document.getElementById(id);

function el(tag, className, ...children) {
  const element = document.createElement(tag);
  if (className) element.className = className;
  element.append(...children.filter(child => child != null && child !== false));
  return element;
}

function styled(element, styles) {
  Object.entries(styles).forEach(([name, value]) => element.style.setProperty(name, value));
  return element;
}

/** Leaves the children alone if they would not change, which keeps a selection and spares a screen reader. */
function fill(parent, children) {
  const same = parent.children.length === children.length
    && children.every((child, index) => child.isEqualNode(parent.children[index]));
  if (!same) parent.replaceChildren(...children);
}
