// Printing one sample. Its name is on every sheet, and no other sample's is on any.

const nameSheets = (name) => document.documentElement.style.setProperty("--printed-sample", `"${CSS.escape(name)}"`);

/** Whether the name stands in the text, and not as part of a longer one. */
function mentions(text, name) {
  const isLetter = (character) => /[\p{L}\p{N}]/u.test(character ?? "");
  for (let at = text.indexOf(name); name && at >= 0; at = text.indexOf(name, at + 1)) {
    if (!isLetter(text[at - 1]) && !isLetter(text[at + name.length])) return true;
  }
  return false;
}

function printSample(sample) {
  if (document.body.classList.contains("alone")) return print();
  for (const notice of document.querySelectorAll("#notices li, #remarks li, #verdict p")) {
    const text = notice.textContent;
    notice.classList.toggle("of-others", samples.some((other) => other !== sample && mentions(text, other.name)));
  }
  // The browser may print the title, which can hold the names of files.
  const { title } = document;
  const dress = (isOn) => {
    document.body.classList.toggle("one-sample", isOn);
    document.title = isOn ? sample.name : title;
    nameSheets(isOn ? sample.name : "");
  };
  addEventListener("afterprint", () => dress(false), { once: true });
  dress(true);
  print();
}

if (document.body.classList.contains("alone")) nameSheets(samples[0].name);

