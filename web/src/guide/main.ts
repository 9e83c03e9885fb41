import "./style.css";
import "./panel.css";
import "./paper.css";
import { h } from "../viewer/dom";
import { readPage } from "../viewer/model";
import { App } from "./app";
import type { Manual } from "./manual";
import { Session } from "./session";
import { learn } from "./words";

async function main(): Promise<void> {
  const { model, data } = await readPage<Manual>();
  learn(data);
  const session = new Session(model, data);
  new App(session);
  await session.start();
}

main().catch((error) => {
  // The page's words may be what could not be read.
  const excuse = "This page needs a current browser with WebGL 2 turned on.";
  document.body.replaceChildren(h("p.broken", { role: "alert" }, excuse));
  throw error;
});
