import "./style.css";
import "./panel.css";
import "./paper.css";
import { h } from "../viewer/dom";
import { readPage } from "../viewer/model";
import { App } from "./app";
import type { Manual } from "./manual";
import { Session } from "./session";
import { t } from "./words";

async function main(): Promise<void> {
  const { model, data } = await readPage<Manual>();
  const session = new Session(model, data);
  new App(session);
  await session.start();
}

main().catch((error) => {
  document.body.replaceChildren(h("p.broken", { role: "alert" }, t("broken")));
  throw error;
});
