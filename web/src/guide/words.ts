/** The page's own words, and the user's choice of language. Instructions come from the manual. */

import type { Text } from "./manual";

const WORDS = {
  overview: ["Overview", "概要"],
  off: ["Take apart", "分解"],
  on: ["Put together", "組立"],
  net: ["Order of work", "作業順序図"],
  print: ["Print", "印刷"],
  theme: ["Light or dark", "明暗の切り替え"],
  otherLanguage: ["日本語", "English"],
  model: [
    "The model. Drag, or press W, A, S and D, to turn it; plus and minus zoom.",
    "モデル。ドラッグまたはW・A・S・Dキーで回転、+と-で拡大縮小します。",
  ],
  explode: ["Explode", "分解図"],
  motion: ["Motion", "動き"],
  replay: ["Play again", "もう一度再生"],
  fit: ["Show all", "全体を表示"],
  before: ["Before you start", "はじめに"],
  wayTo: ["The way to: {0}", "{0}までの手順"],
  partCount: ["{0} part|{0} parts", "部品{0}点"],
  stepCount: ["{0} step|{0} steps", "{0}手順"],
  toolCount: ["{0} tool|{0} tools", "工具{0}点"],
  hint: [
    "Need just one part? Click it on the model, or find it under Parts.",
    "部品を一つだけ外すには、モデル上でクリックするか「部品」から探します。",
  ],
  resume: ["Go on where you left off", "続きから再開"],
  restart: ["Start again, with the product whole", "組み上がった状態からやり直す"],
  gather: ["What you need", "用意するもの"],
  tools: ["Tools", "工具"],
  noTools: ["The model shows no need of a tool.", "工具が必要な箇所は見つかりませんでした。"],
  parts: ["Parts", "部品"],
  steps: ["Steps", "手順"],
  warnings: ["Warnings", "警告"],
  noWarnings: [
    "No parts overlap, and none are locked together.",
    "重なりや分離できない部品はありません。",
  ],
  overlap: ["Overlap", "重なり"],
  locked: ["Stays together", "分離しない"],
  places: ["{0} places", "{0}か所"],
  search: ["Search the parts", "部品を検索"],
  noMatch: ["No part matches.", "該当する部品はありません。"],
  andMore: ["and {0} more", "ほか{0}件"],
  step: ["Step {0} of {1}", "手順 {0} / {1}"],
  earlier: ["{0} earlier steps", "これまでの{0}手順"],
  goTo: ["Go to step number", "手順番号へ移動"],
  back: ["Back", "戻る"],
  done: ["Done", "完了"],
  notYet: ["Help", "困ったとき"],
  more: ["More detail", "詳しく見る"],
  fitting: ["How to line it up", "位置の合わせ方"],
  noFitting: ["It has no faces or holes to line up.", "位置合わせの必要な面や穴はありません。"],
  caution: ["Caution", "注意"],
  stuckParts: ["Will not come off: {0}", "外せない部品：{0}"],
  trouble: ["What is the trouble?", "どうしましたか？"],
  find: ["I can't find it", "部品が見つからない"],
  whichTool: ["Which tool?", "どの工具を使う？"],
  holders: ["It won't move", "動かない"],
  fallen: ["Something else came off", "別の部品が外れた"],
  mistaken: ["I removed the wrong part", "違う部品を外してしまった"],
  seized: ["I can't remove this one", "どうしても外せない"],
  found: [
    "It is pinned on the model, with all else see-through. It measures {0}.",
    "ほかの部品を透かし、モデル上にピンで示しました。寸法は{0}です。",
  ],
  byHand: [
    "No tool is known for this step. Try it by hand.",
    "この手順に工具の指定はありません。手で行います。",
  ],
  "holders?": [
    "These should be off by now, and would hold it. Is one still on?",
    "次の部品が残っていると動きません。まだ付いているものはありますか？",
  ],
  noHolders: [
    "Nothing that should be off by now could hold it. Move it straight along the arrow, rocking it gently: dirt, glue or a tight fit may be the cause.",
    "外し忘れで動かなくなる部品はありません。軽く揺すりながら、矢印の向きにまっすぐ動かしてください。汚れ、接着、きついはめあいが原因かもしれません。",
  ],
  "fallen?": [
    "Which came off? Choose one, or click it on the model.",
    "外れた部品を選ぶか、モデル上でクリックしてください。",
  ],
  "mistaken?": [
    "Which did you remove? Choose one, or click it on the model.",
    "外した部品を選ぶか、モデル上でクリックしてください。",
  ],
  "seized?": ["Which will not come off?", "外せない部品はどれですか？"],
  thisOne: ["It is this one", "この部品です"],
  offline: [
    "If something else comes off or sticks, “kumitate guide” can plan a new way.",
    "別の部品が外れたときや外せないときは、「kumitate guide」で手順を立て直せます。",
  ],
  "came-off": [
    "Noted as off: {0}. The rest is planned again from here.",
    "{0}を外れたものとして、手順を立て直しました。",
  ],
  "still-on": [
    "Noted as still on: {0}. The rest is planned again from here.",
    "{0}が付いたままとして、手順を立て直しました。",
  ],
  stuck: [
    "Noted as stuck: {0}. The rest is planned without moving it.",
    "{0}を外さないものとして、手順を立て直しました。",
  ],
  undo: ["Undo", "元に戻す"],
  stale: [
    "The job was changed elsewhere. This is how it stands now.",
    "別の画面で作業が変更されました。現在の状態を表示しています。",
  ],
  unreachable: [
    "The planner does not answer, so progress is not being saved. Start “kumitate guide” again.",
    "プランナーが応答しないため、進み具合を保存できません。「kumitate guide」を起動し直してください。",
  ],
  planning: ["Planning…", "計画中…"],
  showWay: ["Show the way to it", "この部品までの手順を見る"],
  notInFile: [
    "This file holds only the way to its targets. Plan with no --target for every part.",
    "このファイルには指定した部品までの手順だけが入っています。--targetなしで計画すると全部品の手順が入ります。",
  ],
  fromHere: ["The way from here", "今の状態からの手順"],
  fromWhole: ["From the whole product", "組み上がった状態から"],
  everything: ["Take everything apart", "すべて分解する"],
  cheapest: [
    "No cheaper way exists among the motions considered.",
    "検討した動きの中で、最も手間の少ない手順です。",
  ],
  reached: ["It is out: {0}", "{0}を取り出しました"],
  unreached: ["No way was found to free: {0}", "{0}を取り出す方法は見つかりませんでした"],
  apart: ["It is all apart", "分解が終わりました"],
  asFar: ["That is as far as it comes apart", "分解できるのはここまでです"],
  together: ["It is all together", "組立が終わりました"],
  putBack: ["Put it back together", "元どおりに組み立てる"],
  close: ["Close", "閉じる"],
  netKey: [
    "A step needs every solid arrow into it, and one of each set of dashed arrows. ✓ done, ▶ now.",
    "実線の矢印はすべて、破線の矢印はいずれか一つを先に終えます。✓は完了、▶は現在の手順です。",
  ],
  otherWay: ["the other way", "逆向き"],
  netPart: ["Steps {0} to {1} are shown.", "手順{0}〜{1}を表示しています。"],
  drawing: ["Drawing picture {0} of {1}…", "図を作成中 {0} / {1}…"],
  printNow: ["Print or save as PDF", "印刷またはPDFに保存"],
  broken: [
    "This page needs a current browser with WebGL 2 turned on.",
    "このページの表示には、WebGL 2が有効な新しいブラウザーが必要です。",
  ],
} satisfies Record<string, Text>;

export type Word = keyof typeof WORDS;

/** A browser may refuse storage to a page opened from a file; the choice then lasts one visit. */
export function preference(name: string, value?: string): string | null {
  try {
    if (value) localStorage.setItem(`kumitate-${name}`, value);
    return localStorage.getItem(`kumitate-${name}`);
  } catch {
    return value ?? null;
  }
}

let japanese = (preference("language") ?? navigator.language).startsWith("ja");

export function language(): string {
  return japanese ? "ja" : "en";
}

export function switchLanguage(): void {
  japanese = !japanese;
  preference("language", language());
}

export function said(text: Text): string {
  return text[Number(japanese)];
}

/** Of two forms with a bar between them, the first is for a count of one. */
export function t(word: Word, ...fields: (string | number)[]): string {
  const forms = said(WORDS[word]).split("|");
  const form = fields[0] === 1 ? forms[0] : forms[forms.length - 1];
  return form.replace(/\{(\d)\}/g, (_, place) => String(fields[place]));
}
