// How the extension reads the text before the cursor, for Enter and for completions.

import assert from "node:assert/strict";
import { test } from "node:test";
import { indentationOf } from "../src/outdent";
import { endsInReferencePath } from "../src/path-text";

test("typing: a keyword is indented as the line that opened its block", () => {
  const cases: [keyword: string, before: string, indentation: string | undefined][] = [
    ["END_ENTITY", " entity a;\n   x : REAL; -- END_ENTITY;\n WHERE\n   WR1: x >\n        0;", " "],
    ["WHERE", "ENTITY a; END_ENTITY;\n  TYPE t = REAL;", "  "],
    ["END_IF", "  IF a THEN\n    IF b THEN\n      c;\n    END_IF;\n    IF d THEN e; END_IF;", "  "],
    ["ELSE", "  IF a THEN\n    (* if so *)\n    x := 'END_IF;';", "  "],
    ["END", "  CASE a OF\n    1: BEGIN\n      IF b THEN c; END_IF;", "    "],
    ["END_ENTITY", "ENTITY a;\nEND_ENTITY;", undefined],
    ["RETURN", "  IF a THEN", undefined],
  ];
  for (const [keyword, before, indentation] of cases) {
    assert.equal(indentationOf(keyword, before.split("\n").reverse()), indentation, before);
  }
});

test("typing: a reference path in module.xml ends with its element", () => {
  for (const inside of ["<refpath>", '<refpath a="b">\na -&gt; b', "<refpath_extend>a", "<refpath><![CDATA[a <= b"]) {
    assert.ok(endsInReferencePath(`<aa>${inside}`, true), inside);
  }
  for (const outside of ["", "<refpath", "<refpath/>", "<refpath>a</refpath>", "<refpath><![CDATA[a]]></refpath>"]) {
    assert.ok(!endsInReferencePath(`<aa>${outside}`, true), outside);
  }
});

test("typing: a reference path in mapping.yaml ends with its block", () => {
  const path = "- refpath:\r\n    content: |-\r\n      a <= b\r\n\r\n";
  for (const inside of ["      ", "      {b.c", "      (b\r\n        c"]) {
    assert.ok(endsInReferencePath(path + inside, false), inside);
  }
  for (const outside of ["", "    ", "  aimelt:\r\n    content: a", "- entity: a"]) {
    assert.ok(!endsInReferencePath(path + outside, false), outside);
  }
  assert.ok(!endsInReferencePath("- note: |\n    a\n  entity: b", false));
});
