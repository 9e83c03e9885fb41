/** The job on paper: a title page of parts and tools, and then one picture for each step. */

import { fill, h } from "../viewer/dom";
import type { Sheet } from "../viewer/painter";
import { tally, targetNames, wordsOf } from "./card";
import { icon } from "./icons";
import { consumables, gathered, toolList } from "./lists";
import type { Session } from "./session";
import { Shot } from "./shot";
import type { Stage } from "./stage";
import { said, t } from "./words";

const STEP: Sheet = { width: 600, height: 440, ratio: 1.6, dark: false };
const COVER: Sheet = { width: 900, height: 420, ratio: 2, dark: false };

export async function openPrintView(session: Session, stage: Stage): Promise<void> {
  if (document.querySelector(".paper")) return;
  const { viewer, portraits } = stage;
  const { sense, order } = session;
  const pictures: [HTMLImageElement, (canvas: HTMLCanvasElement) => void][] = [];
  const picture = (draw: (canvas: HTMLCanvasElement) => void) => {
    const image = h("img", { alt: "" }) as HTMLImageElement;
    pictures.push([image, draw]);
    return image;
  };

  const cover = picture((canvas) => {
    viewer.parts.reset();
    viewer.picture(canvas, stage.wholeView(), COVER);
  });
  const tiles = gathered(session).map((kind) =>
    h(
      "div.tile",
      {},
      h("b.times", {}, `×${kind.length}`),
      picture((canvas) => portraits.draw(canvas, [kind[0]], 72)),
      h("span", {}, session.label(kind[0])),
    ),
  );
  const steps = order.map((stop, place) => {
    const heading = said(stop.opening[sense].heading);
    const image = picture((canvas) => {
      const before = session.job.stops.indexOf(stop);
      const shot = new Shot(viewer.parts, session.bench(before), stop, sense);
      viewer.picture(canvas, shot.view, STEP, shot.show(1));
    });
    const number = h("b.number", {}, String(place + 1));
    return h("li", {}, number, image, heading && h("h3", {}, heading), ...wordsOf(stop, sense));
  });

  const status = h("span", { role: "status" });
  const send = h(
    "button.primary",
    { disabled: true, onclick: () => print() },
    icon("print"),
    t("printNow"),
  );
  const onclick = () => {
    view.remove();
    document.querySelector(".app")?.removeAttribute("inert");
    stage.show();
  };
  const close = h("button", { onclick }, icon("back"), t("back"));
  const aim = session.job.targets.length > 0 && ` · ${t("wayTo", targetNames(session))}`;
  const view = h(
    "div.paper",
    {},
    h("nav", {}, close, status, send),
    h(
      "article",
      {},
      h("p.eyebrow", {}, t(sense), aim),
      h("h1", {}, session.model.name),
      h("p.soft", {}, tally(session)),
      h("figure", {}, cover),
      h("h2", {}, t("tools")),
      toolList(session),
      ...consumables(session, "h2"),
      h("h2", {}, t("parts")),
      h("div.tiles", {}, ...tiles),
      h("ol.plates", {}, ...steps),
    ),
  );
  document.querySelector(".app")?.setAttribute("inert", "");
  document.body.append(view);
  close.focus();
  viewer.animation = null;

  const canvas = document.createElement("canvas");
  for (const [place, [image, draw]] of pictures.entries()) {
    fill(status, t("drawing", place + 1, pictures.length));
    await new Promise((resolve) => setTimeout(resolve));
    if (!view.isConnected) return;
    draw(canvas);
    image.src = canvas.toDataURL();
  }
  fill(status);
  send.removeAttribute("disabled");
}
