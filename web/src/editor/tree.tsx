/** The parts, as the CAD file nests them. */

import { useMemo, useState } from "preact/hooks";
import { focusSoon, Icon } from "./controls";
import type { Editor } from "./editor";
import { Rows } from "./rows";
import { counted, type State } from "./state";

const ROW = 30;
const OPEN_UP_TO = 300; // parts; of more, the subassemblies start closed

interface Node {
  key: string;
  name: string;
  /** All that are below it. */
  parts: number[];
  children: Node[];
  parent: Node | null;
  level: number;
  place: number;
}

function treeOf({ parts }: State, search: string): Node {
  const root: Node = {
    key: "",
    name: "",
    parts: [],
    children: [],
    parent: null,
    level: 0,
    place: 0,
  };
  const branches = new Map<string, Node>();
  const words = search.toLowerCase().split(/\s+/);
  const add = (parent: Node, key: string, name: string): Node => {
    const node = {
      key,
      name,
      parts: [],
      children: [],
      parent,
      level: parent.level + 1,
      place: parent.children.length,
    };
    parent.children.push(node);
    return node;
  };
  parts.forEach((own, part) => {
    const text = [own.name, own.drawnAs, own.label, own.role, own.size, ...own.branch].join(" ");
    if (search && !words.every((word) => text.toLowerCase().includes(word))) return;
    let node = root;
    for (const name of own.branch) {
      const key = `${node.key}/${name}`;
      node = branches.get(key) ?? add(node, key, name);
      branches.set(key, node);
      node.parts.push(part);
    }
    add(node, String(part), own.name).parts.push(part);
  });
  return root;
}

export function Tree({ editor }: { editor: Editor }) {
  const { state, chosen } = editor;
  const [search, setSearch] = useState("");
  const [toggled, setToggled] = useState(new Map<string, boolean>());
  const [focus, setFocus] = useState<{ key: string; of: number[] } | null>(null);
  const root = useMemo(() => treeOf(state, search), [state, search]);
  const among = new Set(chosen);
  // A part that was chosen on the model is brought into sight.
  const sought = focus?.of === chosen ? undefined : chosen.at(-1);
  const isOpen = (node: Node) =>
    Boolean(search) ||
    (sought !== undefined && node.parts.includes(sought) && !isChosen(node)) ||
    (toggled.get(node.key) ?? state.parts.length <= OPEN_UP_TO);
  const isChosen = (node: Node) => node.parts.every((part) => among.has(part));
  const below = (node: Node): Node[] =>
    node.children.flatMap((own) => [
      own,
      ...(own.children.length && isOpen(own) ? below(own) : []),
    ]);
  const rows = below(root);
  const isLeaf = (node: Node) => !node.children.length || !isOpen(node);
  const found =
    sought === undefined
      ? rows.findIndex((node) => node.key === focus?.key)
      : rows.findIndex((node) => isLeaf(node) && node.parts.includes(sought));
  const active = Math.max(found, 0);

  const toggle = (node: Node) => {
    setToggled(new Map(toggled).set(node.key, !isOpen(node)));
    setFocus({ key: node.key, of: chosen });
  };
  const choose = (places: number[], place: number) => {
    const picked = new Set(places.map((own) => rows[own]));
    // A row that is let go takes its parts out of the branches above it too.
    const dropped = new Set(
      isChosen(rows[place]) && !picked.has(rows[place]) ? rows[place].parts : [],
    );
    const parts = new Set([...picked].flatMap((node) => node.parts));
    const listed = new Set(
      rows.flatMap((node) => (isLeaf(node) && isChosen(node) ? node.parts : [])),
    );
    // What the search hides stays chosen while more is added.
    const unlisted = adding.current ? chosen.filter((part) => !listed.has(part)) : [];
    const all = [...new Set([...unlisted, ...chosen.filter((part) => parts.has(part)), ...parts])];
    const kept = all.filter((part) => !dropped.has(part));
    const opened = rows.filter((node) => node.children.length && isOpen(node) && !search);
    setToggled(new Map([...toggled, ...opened.map((node) => [node.key, true] as const)]));
    setFocus({ key: rows[place].key, of: kept });
    editor.choose(kept);
  };
  const adding = useMemo(() => ({ current: false }), []);
  const noteKeys = (event: MouseEvent | KeyboardEvent) => {
    adding.current = event.ctrlKey || event.metaKey || ("key" in event && event.key === " ");
  };
  const onKey = (event: KeyboardEvent) => {
    const node = rows[active];
    const open = node.children.length > 0 && isOpen(node);
    if (event.key === "Enter" || event.key === "F2") {
      if (!isChosen(node)) choose([active], active);
      focusSoon("#part-title");
    } else if (event.key === "ArrowRight") {
      if (open) choose([active + 1], active + 1);
      else if (node.children.length) toggle(node);
    } else if (event.key === "ArrowLeft") {
      const parent = node.parent ? rows.indexOf(node.parent) : -1;
      if (open) toggle(node);
      else if (parent >= 0) choose([parent], parent);
    } else return false;
    return true;
  };
  const badge = (node: Node) => {
    const [first] = node.parts;
    const [own, unit] = [state.parts[first], editor.unitOf(first)];
    if (node.children.length)
      return unit?.parts.length === node.parts.length ? "one item" : String(node.parts.length);
    if (own.spare) return "spare";
    return unit ? "in an item" : own.role === "part" ? "" : `${own.size} ${own.role}`.trim();
  };

  return (
    <>
      <div class="search">
        <input
          type="search"
          id="search"
          aria-label="Search the parts"
          placeholder={`Search ${counted(state.parts.length, "part")}`}
          value={search}
          onInput={(event) => setSearch(event.currentTarget.value.trimStart())}
          onKeyDown={(event) => {
            if (!rows.length || (event.key !== "Enter" && event.key !== "ArrowDown")) return;
            const leaves = [...rows.keys()].filter((place) => isLeaf(rows[place]));
            adding.current = false;
            choose(event.key === "Enter" ? leaves : leaves.slice(0, 1), leaves[0]);
            focusSoon('[role=tree] [tabindex="0"]');
            event.preventDefault();
          }}
        />
      </div>
      {rows.length ? (
        <Rows
          attributes={{
            role: "tree",
            "aria-label": "Parts",
            onClickCapture: noteKeys,
            onKeyDownCapture: noteKeys,
          }}
          heights={rows.map(() => ROW)}
          active={active}
          chosen={[...rows.keys()].filter((place) => isChosen(rows[place]))}
          choose={choose}
          onKey={onKey}
          row={(place) => {
            const node = rows[place];
            const branch = node.children.length > 0;
            const own = branch ? null : state.parts[node.parts[0]];
            const onClick = (event: Event) => {
              event.stopPropagation();
              toggle(node);
            };
            return [
              {
                role: "treeitem",
                class: branch ? "node branch" : "node",
                "aria-level": node.level,
                "aria-posinset": node.place + 1,
                "aria-setsize": node.parent?.children.length,
                "aria-expanded": branch ? isOpen(node) : undefined,
                style: { paddingLeft: `${Math.min(node.level, 8) * 14 - 8}px` },
              },
              <>
                <span class="twisty" aria-hidden="true" {...(branch && { onClick })}>
                  {branch ? <Icon name="next" /> : own?.edited && <i />}
                </span>
                <span class="words" title={node.name}>
                  {node.name}
                </span>
                <span class="tag" aria-hidden="true" data-tag={badge(node)} />
              </>,
            ];
          }}
        />
      ) : (
        <p class="empty">No part matches.</p>
      )}
    </>
  );
}
