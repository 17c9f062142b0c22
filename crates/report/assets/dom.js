// Building the page. Strings only ever become text nodes, so a name cannot become markup.

const byId = (id) => document.getElementById(id);

function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") node.addEventListener(name, value);
    else if (name === "style") Object.assign(node.style, value);
    else if (value !== null) node.setAttribute(name, value);
  }
  node.append(...children.flat(2).filter((child) => child !== null));
  return node;
}

const html = (tag, attributes, ...children) => fill(document.createElement(tag), attributes, children);
const svg = (tag, attributes, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

const swatch = (colour) => html("span", { class: "swatch", style: { background: colour } });

const whole = (number) => Math.round(number).toLocaleString("en");
const counted = (number, noun) => `${whole(number)} ${noun}${number === 1 ? "" : "s"}`;
const capitalised = (text) => text.charAt(0).toUpperCase() + text.slice(1);
/** A half goes up, whichever side of it the binary fraction fell. */
const inSteps = (fraction, steps) => Math.round(fraction * steps + 1e-7);
const tenths = (fraction) => (inSteps(fraction, 1000) / 10).toFixed(1);
const percentage = (fraction) => (fraction < 0.0005 ? "<0.1" : tenths(fraction));
const roundShare = (fraction) => (fraction < 0.005 ? "under 1 %" : `${inSteps(fraction, 100)} %`);
const intervalOf = (low, high) => (high < 0.0005 ? "<0.1 %" : `${tenths(low)} to ${tenths(high)} %`);
const listed = (parts) => new Intl.ListFormat("en-GB").format(parts);
const range = (count) => Array.from({ length: count }, (_, index) => index);

const label = (attributes, content) => svg("text", { "font-size": 11, fill: "#616e7c", ...attributes }, content);

/** Round values from zero up to `top`, in at most about `steps` steps. */
function ticksUpTo(top, steps) {
  const unit = 10 ** Math.floor(Math.log10(top / steps));
  const step = unit * [1, 2, 5, 10].find((multiple) => multiple * unit * 1.0001 >= top / steps);
  return range(Math.floor(top / step + 1e-9) + 1).map((index) => Number((index * step).toPrecision(6)));
}

