// A job's report, in a frame that is as tall as it is.

import { element } from "./dom.js";
import { namer } from "./messages.js";

/** The report is fetched rather than linked to, since a link cannot carry the key. */
export function reportFrame(html, form) {
  const frame = element("iframe", { title: "Report" });
  frame.setAttribute("sandbox", "allow-same-origin allow-modals"); // no script; modals, to print
  frame.srcdoc = html;
  frame.addEventListener("load", () => {
    const { body } = frame.contentDocument;
    body.classList.add("framed");
    nameOptions(body, form);
    const fit = () => (frame.height = Math.ceil(body.getBoundingClientRect().height));
    new ResizeObserver(() => requestAnimationFrame(fit)).observe(body);
    fit();
  });
  return frame;
}

/** Its advice is followed on the page, so it gets the names of the page's fields. */
function nameOptions(body, form) {
  for (const passage of body.querySelectorAll("p, li")) {
    const name = namer(form);
    for (const code of passage.querySelectorAll("code")) code.replaceWith(name(code.textContent));
  }
}
