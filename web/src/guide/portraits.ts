/** Small pictures of parts on their own, in their CAD colours, drawn once they come into sight. */

import { Vector3 } from "three";
import { h } from "../viewer/dom";
import type { Triple } from "../viewer/model";
import type { Viewer } from "../viewer/viewer";
import type { Stop } from "./manual";

const SLICE_MS = 25;

export class Portraits {
  private readonly waiting = new Map<Element, () => void>();
  private readonly queue: (() => void)[] = [];
  private readonly observer = new IntersectionObserver((entries) => this.seen(entries));

  constructor(
    private readonly viewer: Viewer,
    private readonly resting: Triple[],
  ) {}

  /** With a stop, the parts lie as they do in it. */
  of(parts: number[], size: number, stop?: Stop): HTMLCanvasElement {
    const canvas = h("canvas.portrait", {
      width: size,
      height: size,
      "aria-hidden": "true",
    }) as HTMLCanvasElement;
    this.waiting.set(canvas, () => canvas.isConnected && this.draw(canvas, parts, size, stop));
    this.observer.observe(canvas);
    return canvas;
  }

  /** It leaves the viewer's parts changed. */
  draw(canvas: HTMLCanvasElement, parts: number[], size: number, stop?: Stop): void {
    const { viewer } = this;
    viewer.parts.reset("hidden");
    for (const part of parts) viewer.parts.setLook(part, "plain");
    const axes = (stop ? [stop.up, stop.front] : this.resting).map((axis) => new Vector3(...axis));
    viewer.picture(canvas, viewer.overview(parts, ...axes), {
      width: size,
      height: size,
      ratio: 2,
      dark: false,
    });
  }

  private seen(entries: IntersectionObserverEntry[]): void {
    const idle = !this.queue.length;
    for (const { target, isIntersecting } of entries) {
      const job = this.waiting.get(target);
      if (job && isIntersecting) this.queue.push(job);
      if (isIntersecting) this.forget(target);
    }
    for (const canvas of this.waiting.keys()) if (!canvas.isConnected) this.forget(canvas);
    if (idle && this.queue.length) setTimeout(() => this.work());
  }

  private forget(canvas: Element): void {
    this.waiting.delete(canvas);
    this.observer.unobserve(canvas);
  }

  private work(): void {
    // The first view of the model comes before any of these.
    const end = performance.now() + SLICE_MS;
    if (this.viewer.canvas.dataset.drawn)
      this.viewer.parts.borrowed(() => {
        do this.queue.shift()?.();
        while (this.queue.length && performance.now() < end);
      });
    if (this.queue.length) setTimeout(() => this.work());
  }
}
