// Saving a figure as a file, with its title, its legend and its caption.

const SAVED = { margin: 10, leastWidth: 640, pixelsToAUnit: 3, mostPixels: 16000, fonts: "Helvetica, Arial, sans-serif" };

function widthOf(text, font) {
  const pen = (widthOf.pen ??= document.createElement("canvas").getContext("2d"));
  pen.font = `${font} ${SAVED.fonts}`;
  return pen.measureText(text).width;
}

function wrapped(text, font, width) {
  const lines = [];
  for (const word of text.split(/\s+/).filter(Boolean)) {
    if (lines.length > 0 && widthOf(`${lines.at(-1)} ${word}`, font) < width) lines.push(`${lines.pop()} ${word}`);
    else lines.push(word);
  }
  return lines;
}

/** `legend` holds pairs of a colour and a name, where the drawing has no legend of its own. */
function wholeFigure(drawing, { title, caption, legend = [] }) {
  const { margin } = SAVED;
  const size = drawing.viewBox.baseVal;
  const [width, parts] = [Math.max(size.width, SAVED.leastWidth), []];
  let y = margin;
  for (const line of wrapped(title, "bold 17px", width)) {
    parts.push(label({ x: margin, y: (y += 22) - 5, "font-size": 17, "font-weight": "bold", fill: "#1f2933" }, line));
  }
  const copy = fill(drawing.cloneNode(true), { x: margin, y: y + 4, width: size.width, height: size.height }, []);
  copy.querySelectorAll(".chosen-mark").forEach((mark) => mark.remove());
  y += size.height + 12;
  let x = Infinity;
  for (const [colour, name] of legend) {
    const room = 29 + widthOf(name, "12px");
    if (x + room > width) [x, y] = [margin, y + 18];
    parts.push(svg("rect", { x, y: y - 14, width: 10, height: 10, fill: colour }));
    parts.push(label({ x: x + 15, y: y - 5, "font-size": 12, fill: "#1f2933" }, name));
    x += room;
  }
  for (const line of wrapped(caption, "12px", width)) parts.push(label({ x: margin, y: (y += 16) - 2, "font-size": 12 }, line));
  const whole = { width: Math.ceil(width + 2 * margin), height: Math.ceil(y + margin) };
  const ground = svg("rect", { ...whole, fill: "white" });
  return svg("svg", { ...whole, viewBox: `0 0 ${whole.width} ${whole.height}`, "font-family": SAVED.fonts }, ground, copy, parts);
}

/** XML has no way to write most control characters. */
const asText = (figure) => new XMLSerializer().serializeToString(figure).replace(/[\x00-\x1f\ufffe\uffff]/g, " ");

async function asPng(figure) {
  const image = new Image();
  image.src = `data:image/svg+xml,${encodeURIComponent(asText(figure))}`;
  await image.decode();
  const scale = Math.min(SAVED.pixelsToAUnit, SAVED.mostPixels / Math.max(image.width, image.height));
  const canvas = html("canvas", { width: Math.ceil(scale * image.width), height: Math.ceil(scale * image.height) });
  canvas.getContext("2d").drawImage(image, 0, 0, canvas.width, canvas.height);
  return new Promise((done) => canvas.toBlob(done));
}

async function save(drawing, about, format) {
  const figure = wholeFigure(drawing, about);
  const content = format === "png" ? await asPng(figure) : new Blob([asText(figure)], { type: "image/svg+xml" });
  const href = URL.createObjectURL(content);
  html("a", { href, download: `${about.name.replace(/[^\p{L}\p{N}._-]+/gu, "_")}.${format}` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}

function saveButtons(drawing, about, what) {
  const button = (format) => html("button", { click: () => save(drawing, about, format) }, format.toUpperCase());
  return html("p", { class: "save" }, `Save ${what} as`, button("svg"), button("png"));
}

/** `about` has the figure's name, title and caption, and perhaps a legend. */
const savable = (drawing, about) => html("figure", {}, drawing, saveButtons(drawing, about, "this figure"));

for (const figure of document.querySelectorAll("figure[data-name]")) {
  const what = figure.classList.contains("unshown") ? `the figure “${figure.dataset.title}”` : "this figure";
  figure.append(saveButtons(figure.firstElementChild, { ...figure.dataset }, what));
}

