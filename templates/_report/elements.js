// Users' text enters the page only as text nodes and properties, never as markup.

function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

function button(text, onclick, title = text) {
  return element("button", { type: "button", onclick, title }, text);
}

function group(...children) {
  return element("span", { className: "group" }, ...children);
}

// `choose` is given the position of the chosen text.
function picker(label, texts, chosen, choose) {
  const select = element("select", { onchange: () => choose(select.selectedIndex) });
  for (const text of texts) select.append(element("option", {}, text));
  select.selectedIndex = chosen;
  return element("label", {}, `${label} `, select);
}

function rounded(value) {
  if (value === null) return "";
  if (Math.abs(value) < 1e-9) return "0";
  return String(Number(Math.abs(value) < 1 ? value.toPrecision(3) : value.toFixed(3)));
}

// Plotly reads tags and entities in its labels.
function forPlotly(text) {
  return text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
}
