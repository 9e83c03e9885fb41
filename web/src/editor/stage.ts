/** What the model shows: the chosen parts, a question's, a step, a refusal, or a joint in motion. */

import {
  BufferAttribute,
  BufferGeometry,
  DoubleSide,
  Matrix4,
  Mesh,
  MeshBasicMaterial,
  Quaternion,
  Raycaster,
  Vector3,
} from "three";
import { Bench } from "../guide/bench";
import { type Job, unpackJob } from "../guide/manual";
import { Shot } from "../guide/shot";
import { Linkage, placed } from "../simulation/linkage";
import type { Triple } from "../viewer/model";
import type { Look } from "../viewer/parts";
import { cameraFromWorld, framing, unitsPerPixel, type View } from "../viewer/view";
import { Viewer } from "../viewer/viewer";
import type { Editor } from "./editor";
import type { Mechanism, Refusal, Scenes } from "./state";

const FLAG = "#d61f69";
const SQUARE = Math.cos((4 * Math.PI) / 180); // a face that leans less is taken for level
const MOST_PINS = 6;
const SPECK = 0.02; // of the picture: parts that take up less cannot be made out
const SURROUNDINGS = 4; // times their size, round the parts that the view closes in on

export class Stage {
  readonly viewer: Viewer;
  /** The joints' values, by axis. */
  values: number[] = [];
  /** How far the step has got, from 0 with its parts off to 1 with them on. */
  progress = 0;
  private shot: Shot | null = null;
  private job: { of: Scenes; job: Job } | null = null;
  private mechanism: Mechanism | null = null;
  private shown: unknown[] = [];
  private framed = "";
  private sought = "";
  private press: PointerEvent | null = null;

  constructor(
    frame: HTMLElement,
    private readonly editor: Editor,
  ) {
    const viewer = new Viewer(frame, editor.model);
    this.viewer = viewer;
    viewer.canvas.setAttribute("role", "img");
    viewer.canvas.setAttribute("aria-label", "The model. W, A, S and D turn it; + and - zoom.");
    viewer.canvas.addEventListener("pointerdown", (event) => {
      this.press = event;
    });
    viewer.onPick = (part) => this.picked(part);
  }

  /** From the parts towards the eye. */
  get eye(): Triple {
    return new Vector3(0, 0, 1).applyQuaternion(this.viewer.view.turn).toArray();
  }

  /** For the views of the steps, which come after the state that they are of. */
  get waiting(): boolean {
    const { link, state, tab } = this.editor;
    return tab === "steps" && !link.refusal && link.scenes?.revision !== state.revision;
  }

  /** It draws again only if what it shows has changed, and moves only to another subject. */
  show(): void {
    const { editor, viewer, waiting } = this;
    const { link, state, tab, step } = editor;
    const wanted = [state, tab, editor.chosen, editor.question, editor.joint, editor.pickingUp];
    const all = [...wanted, step, link.refusal, link.scenes, link.joints];
    if (all.every((own, place) => own === this.shown[place])) return;
    if (waiting && this.shown.length) return;
    const picture = () => JSON.stringify([viewer.parts.looks, viewer.parts.poses, viewer.marks]);
    const before = picture();
    this.shown = all;
    this.shot = null;
    viewer.marks = [];
    viewer.canvas.style.cursor = editor.pickingUp ? "crosshair" : "";
    if (link.refusal?.parts.length) this.showRefusal(link.refusal);
    else if (tab === "steps" && step && link.scenes && !waiting) this.showStep(link.scenes);
    else this.showWhole();
    if (picture() !== before) viewer.redraw();
  }

  scrub(progress: number): void {
    this.progress = progress;
    if (this.shot) this.viewer.marks = this.shot.show(1 - progress);
    this.viewer.redraw();
  }

  /** As far towards the value as the loops allow. */
  drive(axis: number, goal: number): void {
    if (!this.mechanism) return;
    for (const values of new Linkage(this.mechanism.linkage).driven(this.values, axis, goal))
      this.values = values;
    this.pose();
  }

  rest(): void {
    this.values = this.values.map(() => 0);
    this.pose();
  }

  /** The subject, or with none all that is shown. */
  fit(): void {
    const { subject, viewer } = this;
    viewer.flyTo(subject.length ? this.fitted(subject, 1.8) : this.fitted(viewer.parts.shown()));
  }

  /** The chosen parts, or the first of the like groups that a question is about. */
  private get subject(): number[] {
    const { tab, chosen, state, question } = this.editor;
    if (tab === "questions") return state.questions[question]?.groups[0] ?? [];
    return tab === "parts" ? chosen : [];
  }

  private showWhole(): void {
    const { editor, viewer } = this;
    const { state, tab, link } = editor;
    const asked =
      tab === "questions" ? (state.questions[editor.question]?.groups.flat() ?? []) : null;
    const marked = editor.pickingUp ? [] : (asked ?? editor.chosen);
    const hiding = asked ? true : editor.revealing && tab === "parts";
    viewer.parts.reset(marked.length ? (hiding ? "ghost" : "muted") : "plain");
    this.paint(
      [...state.parts.keys()].filter((part) => state.parts[part].spare),
      "ghost",
    );
    if (tab === "parts" && !marked.length) this.paint(state.touched, "flagged");
    this.paint(marked, "active");
    if (tab === "joints" && link.joints && link.joints.error === undefined)
      this.showJoints(link.joints);
    const [up, front] = state.orientation.map((axis) => new Vector3(...axis));
    const [whole, overview] = [`whole ${state.orientation}`, viewer.overview(undefined, up, front)];
    const sought = hiding && marked.length ? this.subject : [];
    const entering = whole !== this.framed;
    this.frame(whole, overview);
    if (sought.length && (entering || String(sought) !== this.sought))
      this.seek(sought, entering ? overview : viewer.view, overview);
    this.sought = String(sought);
  }

  /** Closes in on parts that are too small to make out in this view, or are outside it. */
  private seek(parts: number[], from: View, overview: View): void {
    const { viewer } = this;
    const { clientWidth: width, clientHeight: height } = viewer.canvas;
    const fromWorld = cameraFromWorld(from.turn);
    const close = framing(viewer.parts.outline(parts, fromWorld), from.turn, from.up, 1);
    const [scale, least, most] = [from, close, overview].map((view) =>
      unitsPerPixel(view, width, height),
    );
    const margin = Math.min(SURROUNDINGS, most / least);
    const { x, y } = close.centre.clone().sub(from.centre).applyMatrix4(fromWorld);
    const outside = Math.max(Math.abs(x) / width, Math.abs(y) / height) > scale / 2;
    if (outside || least < SPECK * scale)
      viewer.flyTo({ ...close, width: margin * close.width, height: margin * close.height });
  }

  private showJoints(mechanism: Mechanism): void {
    const { editor, viewer } = this;
    if (mechanism !== this.mechanism) this.values = mechanism.linkage.axes.map(() => 0);
    this.mechanism = mechanism;
    const { linkOf, joints } = mechanism.linkage;
    const joint = mechanism.joints[editor.joint];
    if (joint && !editor.chosen.length) {
      const { child } = joints[editor.joint];
      const link = linkOf.includes(child) ? child : linkOf[joint.parts[1]];
      viewer.parts.reset("muted");
      this.paint(
        [...linkOf.keys()].filter((part) => linkOf[part] === link),
        "active",
      );
    }
    this.pose();
  }

  private pose(): void {
    const { viewer, mechanism, editor } = this;
    if (!mechanism || editor.tab !== "joints") return;
    const { axes, joints, linkOf, size } = mechanism.linkage;
    const bodies = new Linkage(mechanism.linkage).bodies(this.values);
    for (const [part, link] of linkOf.entries()) viewer.parts.displace(part, bodies[link]);
    const joint = joints[editor.joint];
    viewer.marks = (joint?.axes ?? []).slice(0, 3).map((number) => {
      const centre = placed(axes[number].point, bodies[joint.parent]);
      const way = new Vector3(...axes[number].direction).transformDirection(bodies[joint.parent]);
      const points = [-0.12, 0.2].map((share) => centre.clone().addScaledVector(way, share * size));
      return { kind: "arrow", points };
    });
    viewer.redraw();
  }

  private showStep(scenes: Scenes): void {
    const { editor, viewer } = this;
    const { parts, steps } = editor.state;
    if (this.job?.of !== scenes) this.job = { of: scenes, job: unpackJob(scenes, scenes.job) };
    const { stops } = this.job.job;
    const place = steps.length - 1 - (editor.chosenSteps.at(-1) ?? 0);
    const bench = new Bench(parts.length);
    const remove = [...parts.keys()].filter((part) => parts[part].spare);
    bench.split({ remove, anchor: 0, moves: [], placed: true });
    for (const stop of stops.slice(0, place)) for (const step of stop.splits) bench.split(step);
    const stop = stops[place];
    this.shot = new Shot(viewer.parts, bench, stop, "on");
    const subject = [editor.step?.id, place, stop.up, stop.view.round, stop.view.above];
    this.frame(String(subject), this.shot.view);
    this.progress = 0;
    viewer.marks = this.shot.show(1);
  }

  /** The parts wait outside, on the way that is most nearly open. */
  private showRefusal({ parts, blockers, present, way }: Refusal): void {
    const { viewer } = this;
    viewer.parts.reset("hidden");
    this.paint(present, "ghost");
    this.paint(parts, "active");
    this.paint(blockers, "flagged");
    const centre = (some: number[]) => viewer.parts.bounds(some).getCenter(new Vector3());
    if (way && blockers.length) {
      const out = new Vector3(...way);
      const along = cameraFromWorld(new Quaternion().setFromUnitVectors(new Vector3(0, 0, 1), out));
      const [own, other] = [parts, blockers].map((some) => viewer.parts.outline(some, along));
      const gap = 0.3 * other.getSize(new Vector3()).length();
      const [home, length] = [centre(parts), Math.max(other.max.z - own.min.z, 0) + gap];
      const shift = new Matrix4().setPosition(out.clone().multiplyScalar(length));
      for (const part of parts) viewer.parts.displace(part, shift);
      const nose = centre(parts).addScaledVector(out, (own.min.z - own.max.z) / 2);
      const points = [nose, nose.clone().addScaledVector(out, -0.9 * gap)];
      viewer.marks.push({ kind: "trail", points: [nose, home] }, { kind: "arrow", points });
    }
    for (const [first] of this.editor.things(blockers).slice(0, MOST_PINS))
      viewer.marks.push({ kind: "pin", points: [centre([first])], text: "✕", colour: FLAG });
    this.framed = "";
    viewer.flyTo(this.fitted([...parts, ...blockers], 1.7));
  }

  private paint(parts: number[], look: Look): void {
    for (const part of parts) this.viewer.parts.setLook(part, look);
  }

  private frame(subject: string, view: View): void {
    const { viewer } = this;
    if (subject !== this.framed) viewer[viewer.canvas.dataset.drawn ? "flyTo" : "steer"](view);
    this.framed = subject;
  }

  private fitted(some: number[], margin?: number): View {
    const { turn, up } = this.viewer.view;
    return framing(this.viewer.parts.outline(some, cameraFromWorld(turn)), turn, up, margin);
  }

  private picked(part: number | null): void {
    const { editor, press } = this;
    if (editor.pickingUp) {
      const up = part === null ? null : this.normalAt(part);
      if (!up) return;
      editor.set({ pickingUp: false });
      editor.send({ kind: "up", up });
      return;
    }
    if (editor.tab === "steps") {
      const place = editor.state.steps.findIndex((step) => step.subjects.includes(part ?? -1));
      if (place >= 0) editor.chooseSteps([place]);
      return;
    }
    const thing = part === null ? [] : (editor.unitOf(part)?.parts ?? [part]);
    const adding = press && (press.ctrlKey || press.metaKey || press.shiftKey);
    const others = editor.chosen.filter((own) => !thing.includes(own));
    const toggled = others.length < editor.chosen.length ? others : [...others, ...thing];
    if (editor.tab === "questions" && part !== null) editor.tab = "parts";
    editor.choose(adding ? toggled : thing, false);
  }

  /** Of the face that was clicked, towards the eye. */
  private normalAt(part: number): Triple | null {
    const { viewer, press } = this;
    const { shape } = this.editor.model.parts[part];
    if (shape === null || !press) return null;
    const { positions, triangles } = this.editor.model.shapes[shape];
    const geometry = new BufferGeometry().setAttribute(
      "position",
      new BufferAttribute(positions, 3),
    );
    const mesh = new Mesh(
      geometry.setIndex(new BufferAttribute(triangles, 1)),
      new MeshBasicMaterial({ side: DoubleSide }),
    );
    mesh.matrixWorld.copy(viewer.parts.poses[part]);
    const { clientWidth: width, clientHeight: height } = viewer.canvas;
    const across = new Vector3(press.offsetX - width / 2, height / 2 - press.offsetY, 0);
    across.multiplyScalar(unitsPerPixel(viewer.view, width, height));
    const [eye, box] = [new Vector3(...this.eye), viewer.parts.box(part)];
    const start = across.applyQuaternion(viewer.view.turn).add(viewer.view.centre);
    start.addScaledVector(eye, box.distanceToPoint(start) + box.getSize(new Vector3()).length());
    const face = new Raycaster(start, eye.clone().negate()).intersectObject(mesh)[0]?.face;
    if (!face) return null;
    const normal = face.normal.transformDirection(mesh.matrixWorld);
    const own = normal.multiplyScalar(Math.sign(normal.dot(eye))).toArray();
    return own.some((n) => Math.abs(n) > SQUARE) ? (own.map(Math.round) as Triple) : own;
  }
}
