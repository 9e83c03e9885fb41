/** The assembly and the data that guide/pages/page.py embeds. */

export type Triple = [number, number, number];

export interface Shape {
  positions: Float32Array;
  triangles: Uint32Array;
}

export interface Part {
  id: string;
  name: string;
  path: string[];
  /** A place in `Model.shapes`; repeated parts share one. Null for a part with no shape. */
  shape: number | null;
  /** sRGB, 0 to 1. */
  colour: Triple | null;
  /** World from part: three rows of four. */
  pose: number[];
}

export interface Model {
  name: string;
  planar: boolean;
  shapes: Shape[];
  parts: Part[];
}

interface PackedShape {
  vertices: number;
  triangles: number;
  low: Triple;
  step: Triple;
}

export async function readPage<Data>(): Promise<{ model: Model; data: Data }> {
  const [text, points, corners] = await Promise.all(["data", "points", "corners"].map(inflated));
  const { model, data } = JSON.parse(new TextDecoder().decode(text));
  return { model: { ...model, shapes: unpacked(model.shapes, points, corners) }, data };
}

async function inflated(name: string): Promise<Uint8Array> {
  const text = atob(document.getElementById(`embedded-${name}`)?.textContent ?? "");
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  return new Uint8Array(await new Response(stream).arrayBuffer());
}

/** Undoes `_packed` in guide/pages/meshes.py: running sums of numbers stored a byte plane at a time. */
function summed(bytes: Uint8Array, width: number): Uint32Array {
  const values = new Uint32Array(bytes.length / width);
  const mask = width === 2 ? 0xffff : -1;
  for (let i = 0, sum = 0; i < values.length; i++) {
    for (let b = 0; b < width; b++) sum = (sum + (bytes[b * values.length + i] << (8 * b))) & mask;
    values[i] = sum;
  }
  return values;
}

function unpacked(shapes: PackedShape[], points: Uint8Array, corners: Uint8Array): Shape[] {
  const grid = summed(points, 2);
  const indices = summed(corners, 4);
  let vertex = 0;
  let corner = 0;
  return shapes.map(({ vertices, triangles, low, step }) => {
    const positions = new Float32Array(3 * vertices);
    for (let axis = 0; axis < 3; axis++) {
      const start = (axis * grid.length) / 3 + vertex;
      for (let i = 0; i < vertices; i++) {
        positions[3 * i + axis] = low[axis] + grid[start + i] * step[axis];
      }
    }
    vertex += vertices;
    corner += 3 * triangles;
    return { positions, triangles: indices.subarray(corner - 3 * triangles, corner) };
  });
}
