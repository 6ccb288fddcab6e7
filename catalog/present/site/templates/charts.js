// Draw each chart from the specification that follows it, in the page's own colours.
const text = getComputedStyle(document.body).color;
const faint = "#8A8F9840";
const config = {
  view: { stroke: faint },
  axis: { labelColor: text, titleColor: text, gridColor: faint, titleFontWeight: "normal" },
  legend: { labelColor: text, titleColor: text },
};

for (const place of document.querySelectorAll(".chart")) {
  const spec = JSON.parse(place.nextElementSibling.textContent);
  // A legend's rows follow from the chart's width, so its height is known only once it is drawn.
  vegaEmbed(place, spec, { config, actions: false, renderer: "svg" }).then(({ view }) =>
    view.resize().runAsync(),
  );
}
