/** What the model shows: the whole, an instruction in motion, or parts being pointed out. */

import { type Box3, Matrix4, Vector3 } from "three";
import { fill, h } from "../viewer/dom";
import type { Mark } from "../viewer/marks";
import { cameraFromWorld, framing, unitsPerPixel, type View } from "../viewer/view";
import { FLIGHT_MS, Viewer } from "../viewer/viewer";
import { explosion } from "./explode";
import { icon } from "./icons";
import type { Warning } from "./manual";
import { Portraits } from "./portraits";
import type { Session } from "./session";
import { Shot } from "./shot";
import { t } from "./words";

const PAUSE_SECONDS = 0.7;
const INSET_PIXELS = 140;
const MOST_PINS = 40;
const WARNING_COLOUR = "#d61f69";

export class Stage {
  readonly element: HTMLElement;
  readonly frame = h("div.frame");
  readonly viewer: Viewer;
  readonly portraits: Portraits;
  private readonly toolbar = h("div.toolbar");
  private readonly slider = h("input", {
    type: "range",
    min: 0,
    max: 1,
    step: 0.01,
  }) as HTMLInputElement;
  private shot: Shot | null = null;
  private shifts: Vector3[] | null = null;

  constructor(private readonly session: Session) {
    this.element = h("section.stage", {}, this.frame, this.toolbar);
    this.viewer = new Viewer(this.frame, session.model);
    this.viewer.canvas.setAttribute("role", "img");
    this.portraits = new Portraits(this.viewer, session.manual.orientation);
    this.slider.addEventListener("input", () => this.slid());
  }

  /** Shows the place where the session stands. */
  show(): void {
    const { session, viewer } = this;
    const { stop, sense, job } = session;
    viewer.animation = null;
    viewer.marks = [];
    this.shot = null;
    if (stop) {
      const bench = session.bench(sense === "on" ? session.done - 1 : session.done);
      this.shot = new Shot(viewer.parts, bench, stop, sense);
      this.play(viewer.canvas.dataset.drawn ? FLIGHT_MS : 0);
    } else {
      const aimed = job.targets.length > 0 && session.mode !== "on";
      viewer.parts.reset(aimed ? "ghost" : "plain");
      if (aimed) for (const part of job.targets) viewer.parts.setLook(part, "active");
      this.explode(session.mode === "off" && !aimed ? 1 : 0);
    }
    const view = this.shot ? this.besideInset(this.shot.view) : this.wholeView();
    if (viewer.canvas.dataset.drawn) viewer.flyTo(view);
    else viewer.steer(view);
    this.label();
  }

  wholeView(): View {
    const axes = this.session.manual.orientation.map((axis) => new Vector3(...axis));
    return this.viewer.overview(undefined, ...axes);
  }

  label(): void {
    const button = (name: "replay" | "fit", onclick: () => void) =>
      h(
        "button.quiet",
        { onclick, title: t(name), "aria-label": t(name) },
        icon(name),
        h("span.wide", {}, t(name)),
      );
    this.viewer.canvas.setAttribute("aria-label", t("model"));
    fill(
      this.toolbar,
      this.shot && button("replay", () => this.show()),
      h("label", {}, t(this.shot ? "motion" : "explode"), this.slider),
      button("fit", () => this.viewer.flyTo(this.fitted(this.viewer.parts.shown()))),
    );
  }

  /** Marks one part out, and ghosts the rest if it might be out of sight. */
  select(part: number, revealed: boolean): void {
    const { parts } = this.viewer;
    if (revealed) this.ghostAll();
    parts.setLook(part, this.shot ? "flagged" : "active");
    this.viewer.redraw();
  }

  /** Pins groups of parts in their places: the instruction's `own`, or suspects. */
  pointOut(groups: number[][], own = false): void {
    const { viewer } = this;
    this.settle();
    const boxes = groups.slice(0, MOST_PINS).map((group) => viewer.parts.bounds(group));
    const hides = (box?: Box3) =>
      !own && boxes.some((other) => box?.containsBox(other) && !box.equals(other));
    this.ghostAll();
    groups.forEach((group, place) => {
      const look = own ? "active" : hides(boxes[place]) ? "ghost" : "flagged";
      for (const part of group) viewer.parts.setLook(part, look);
    });
    viewer.marks = boxes.map((box, place) => pin(box.getCenter(new Vector3()), place + 1, !own));
    const close = own && this.shot?.view;
    viewer.flyTo(this.besideInset(close || this.fitted(viewer.parts.shown())));
  }

  showWarning({ groups, points, locked }: Warning, number: number): void {
    const { viewer } = this;
    this.shot = null;
    viewer.animation = null;
    viewer.parts.reset("ghost");
    this.slider.value = "0";
    for (const group of groups) {
      // Of two that overlap, the smaller is marked, and the larger is solid unless it would hide it.
      const size = (part: number) => viewer.parts.box(part).getSize(new Vector3()).length();
      const [small, large] = group.toSorted((a, b) => size(a) - size(b));
      if (!locked && !viewer.parts.box(large).containsBox(viewer.parts.box(small))) {
        viewer.parts.setLook(large, "muted");
      }
      for (const part of locked ? group : [small]) viewer.parts.setLook(part, "flagged");
    }
    const places = locked
      ? groups.map((group) => viewer.parts.bounds(group).getCenter(new Vector3()))
      : points.map((point) => new Vector3(...point));
    viewer.marks = places.slice(0, MOST_PINS).map((place) => pin(place, number, true));
    viewer.flyTo(this.fitted(groups.flat(), 1.5));
    this.label();
  }

  /** It ends with the parts off their seats, where the picture says most. */
  private play(delay: number): void {
    const { viewer, shot } = this;
    if (!shot) return;
    const [start, round] = [performance.now() + delay, shot.motion.seconds + 2 * PAUSE_SECONDS];
    const rounds = viewer.still || !shot.motion.seconds ? 0 : viewer.painter.slow ? 1 : 3;
    viewer.animation = (now) => {
      const seconds = Math.max(0, now - start) / 1000;
      const playing = seconds < rounds * round;
      const share = Math.min(
        Math.max(((seconds % round) - PAUSE_SECONDS) / shot.motion.seconds, 0),
        1,
      );
      this.scrub(playing ? share : Number(shot.sense === "off"));
      return playing;
    };
    viewer.animation(performance.now());
  }

  private scrub(share: number): void {
    this.slider.value = String(share);
    this.viewer.marks = this.shot?.show(this.shot.sense === "on" ? 1 - share : share) ?? [];
  }

  /** Stops with the instruction's parts at home. */
  private settle(): void {
    this.viewer.animation = null;
    this.scrub(Number(this.shot?.sense === "on"));
  }

  private slid(): void {
    const { viewer } = this;
    viewer.animation = null;
    if (this.shot) this.scrub(Number(this.slider.value));
    else {
      viewer.marks = [];
      this.explode(Number(this.slider.value));
      viewer.steer(this.fitted(viewer.parts.shown()));
    }
    viewer.redraw();
  }

  private explode(share: number): void {
    const { parts } = this.viewer;
    this.slider.value = String(share);
    if (share) this.shifts ??= explosion(parts, this.session.plan);
    this.shifts?.forEach((shift, part) => {
      parts.displace(part, new Matrix4().setPosition(shift.clone().multiplyScalar(share)));
    });
  }

  private ghostAll(): void {
    const { parts } = this.viewer;
    for (const part of parts.shown()) parts.setLook(part, "ghost");
  }

  /** The picture of the part alone gets a strip of its own. */
  private besideInset(view: View): View {
    const { clientWidth, clientHeight } = this.frame;
    const strip = clientWidth < 4 * INSET_PIXELS ? INSET_PIXELS / 3 : INSET_PIXELS;
    const scale = unitsPerPixel(view, clientWidth - strip, clientHeight);
    const shift = new Vector3((-scale * strip) / 2, 0, 0).applyQuaternion(view.turn);
    return { ...view, centre: shift.add(view.centre), width: scale * clientWidth };
  }

  private fitted(some: number[], margin?: number) {
    const { turn, up } = this.viewer.view;
    return framing(this.viewer.parts.outline(some, cameraFromWorld(turn)), turn, up, margin);
  }
}

function pin(point: Vector3, number: number, warning: boolean): Mark {
  return {
    kind: "pin",
    points: [point],
    text: String(number),
    colour: warning ? WARNING_COLOUR : undefined,
  };
}
