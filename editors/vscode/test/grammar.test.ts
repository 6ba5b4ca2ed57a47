// Runs the TextMate grammars in the engine that VS Code uses.

import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import * as oniguruma from "vscode-oniguruma";
import * as textmate from "vscode-textmate";
import manifest from "../package.json";

const MARKDOWN = "text.html.markdown";
const registry = new textmate.Registry({
  onigLib: oniguruma.loadWASM(fs.readFileSync(require.resolve("vscode-oniguruma/release/onig.wasm"))).then(() => ({
    createOnigScanner: (patterns) => new oniguruma.OnigScanner(patterns),
    createOnigString: (text) => new oniguruma.OnigString(text),
  })),
  loadGrammar(scopeName) {
    const file = manifest.contributes.grammars.find((grammar) => grammar.scopeName === scopeName)?.path;
    const json = file
      ? fs.readFileSync(path.join(__dirname, "..", file), "utf8")
      : JSON.stringify({ scopeName, patterns: [] });
    return Promise.resolve(textmate.parseRawGrammar(json, "grammar.json"));
  },
  getInjections: (scopeName) =>
    manifest.contributes.grammars
      .filter(({ injectTo }) => injectTo?.includes(scopeName))
      .map((grammar) => grammar.scopeName),
});

/** The innermost scope of the token that holds all of the last `fragment` in `text`; "" if the text is plain. */
async function scopeOf(text: string, fragment: string, language = "source.express"): Promise<string> {
  const grammar = await registry.loadGrammar(language);
  assert.ok(grammar);
  let state = textmate.INITIAL;
  let scope: string | undefined;
  for (const line of text.split("\n")) {
    const { tokens, ruleStack } = grammar.tokenizeLine(line, state);
    state = ruleStack;
    const start = line.lastIndexOf(fragment);
    if (start < 0) continue;
    scope = tokens
      .find((token) => token.startIndex <= start && start + fragment.length <= token.endIndex)
      ?.scopes.at(-1);
  }
  assert.ok(scope !== undefined, `${fragment} is not within one token`);
  return scope === language ? "" : scope.replace(/\.(express|step)$/, "");
}

const cases: Record<string, [text: string, expected: Record<string, string>]> = {
  "keywords in any case": ["Entity a; end_ENTITY;", { Entity: "storage.type", end_ENTITY: "storage.type" }],
  "declared names": [
    "SCHEMA s1; ENTITY e1; TYPE t1 = REAL; FUNCTION f1; RULE r1 FOR (x);",
    {
      s1: "entity.name.namespace",
      e1: "entity.name.type",
      t1: "entity.name.type",
      f1: "entity.name.function",
      r1: "entity.name.function",
    },
  ],
  imports: [
    "use from Hive_arm (Hive AS h);",
    { use: "keyword.control.import", Hive_arm: "entity.name.namespace", AS: "keyword.control.import" },
  ],
  "keywords inside names": ["entity_type end_point set_1 a2", { entity_type: "", end_point: "", set_1: "", a2: "" }],
  "a name after GENERIC_ENTITY": [
    "EXTENSIBLE GENERIC_ENTITY SELECT",
    { GENERIC_ENTITY: "support.type", SELECT: "support.type" },
  ],
  "nested remarks": ["(* a (* b\n*) ENTITY *) TYPE", { ENTITY: "comment.block", TYPE: "storage.type" }],
  "an opening that looks closed": ["(*) ENTITY *) TYPE", { ENTITY: "comment.block", TYPE: "storage.type" }],
  "a remark opened in a tail remark": [
    "-- (* ENTITY\nTYPE",
    { ENTITY: "comment.line.double-dash", TYPE: "storage.type" },
  ],
  "quotes and dashes in a remark": ["(* it's -- *) TYPE", { TYPE: "storage.type" }],
  "remarks in a string": ["'(* -- ENTITY' TYPE", { ENTITY: "string.quoted.single", TYPE: "storage.type" }],
  "tags and links": [
    '(*"s.e.wr:WR1" see <<express:s.other,x>> *)\n--"s.t" text',
    { '"s.e.wr:WR1"': "entity.name.tag", "s.other": "markup.underline.link", '"s.t"': "entity.name.tag" },
  ],
  "a doubled quote": [
    "'it''s ENTITY' TYPE",
    { "''": "constant.character.escape", ENTITY: "string.quoted.single", TYPE: "storage.type" },
  ],
  "an empty string": ["x = '' AND y", { AND: "keyword.operator.wordlike" }],
  "an unclosed string": ["x := 'abc\nEND_IF;", { END_IF: "keyword.control" }],
  literals: [
    '1.5E-3 2. %0101 "000000E9" ? unknown',
    {
      "1.5E-3": "constant.numeric",
      "2.": "constant.numeric",
      "%0101": "constant.numeric.binary",
      '"000000E9"': "string.quoted.double",
      "?": "constant.language",
      unknown: "constant.language",
    },
  ],
  "a domain rule": [
    "WR1: sizeof(QUERY(x <* SELF\\a.b | x :<>: y)) = 0;",
    {
      WR1: "entity.name.label",
      sizeof: "support.function",
      "<*": "keyword.operator",
      SELF: "variable.language",
      ":<>:": "keyword.operator",
    },
  ],
};

for (const [name, [text, expected]] of Object.entries(cases)) {
  test(`grammar: ${name}`, async () => {
    for (const [fragment, scope] of Object.entries(expected))
      assert.equal(await scopeOf(text, fragment), scope, fragment);
  });
}

test("grammar: an exchange file, with a line broken inside a string and a string left open", async () => {
  const text = "DATA; /* #9 */\n#1=HIVE('it''s #2\n#3',#4,.FULL.,$,-1.5E3,'','\\S\\'',#5,'open\n#6=SKEP();";
  for (const [fragment, scope] of Object.entries({
    DATA: "keyword.control",
    "#9": "comment.block",
    "#1": "entity.name.function.instance",
    HIVE: "entity.name.type",
    "#2": "string.quoted.single",
    "#3": "string.quoted.single",
    "#4": "variable.other",
    ".FULL.": "variable.other.enummember",
    $: "constant.language",
    "-1.5E3": "constant.numeric",
    "#5": "variable.other",
    SKEP: "entity.name.type",
  })) {
    assert.equal(await scopeOf(text, fragment, "source.step"), scope, fragment);
  }
});

test("grammar: a Markdown fence holds EXPRESS, and an unclosed remark stays inside", async () => {
  const text = "TYPE\n```EXPRESS\nENTITY a;\n(* open\n```\nRULE\n```expression\nLOCAL\n```";
  assert.equal(await scopeOf(text, "ENTITY", MARKDOWN), "storage.type");
  for (const outside of ["TYPE", "RULE", "LOCAL"]) assert.equal(await scopeOf(text, outside, MARKDOWN), "", outside);
});
