import "./style.css";
import "./lists.css";
import { h } from "../viewer/dom";
import { readPage } from "../viewer/model";
import { start } from "./app";
import { Editor } from "./editor";
import type { Opening } from "./state";

readPage<Opening>()
  .then(({ model, data }) => start(new Editor(model, data)))
  .catch((error) => {
    const excuse = "The editor needs a current browser with WebGL 2 turned on.";
    document.body.replaceChildren(h("p.broken", { role: "alert" }, excuse));
    throw error;
  });
