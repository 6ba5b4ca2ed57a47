-- What the plugin does with no server: detection, highlighting, indentation, comments and matchit.

local t = dofile(vim.fs.dirname(arg[0]) .. '/harness.lua')

local function open(name, lines)
  local path = t.scratch .. '/' .. name
  t.write(path, lines)
  t.edit(path)
  return vim.bo.filetype
end

t.test('schemas are recognised', function()
  t.equal(open('a.exp', { '', 'schema', 'a;' }), 'express')
  t.equal(open('B.EXP', { 'SCHEMA b;' }), 'express')
  t.equal(open('c.exp', { '(*Licence', 'of many lines' }), 'express')
  t.equal(open('d.exp', { '\239\187\191-- with a byte order mark\r' }), 'express')
end)

t.test('Expect scripts are left alone', function()
  t.equal(open('login.exp', { '#!/usr/bin/expect', 'spawn sh' }), 'expect')
  t.equal(open('sql.exp', { 'send "CREATE SCHEMA a;"' }), 'expect')
end)

t.test('an empty file is judged by its name and folder', function()
  t.equal(open('arm.exp', {}), 'express')
  t.equal(open('new.exp', {}), 'expect')
  t.edit(t.library .. '/resources/new/new.exp')
  t.equal(vim.bo.filetype, 'express')
end)

t.test('exchange files are recognised, and SystemTap scripts are left alone', function()
  t.equal(open('a.stp', { 'ISO-10303-21;' }), 'step')
  t.equal(open('B.STP', { '\239\187\191/* exported', 'today */', 'iso-10303-21 ;\r' }), 'step')
  for _, name in ipairs({ 'c.step', 'd.p21', 'E.IFC' }) do
    t.equal(open(name, {}), 'step')
  end
  t.equal(open('trace.stp', { '/* ISO-10303-21; */', 'probe begin { exit() }' }), 'stp')
  t.equal(open('empty.stp', {}), 'stp')
  t.edit(t.library .. '/modules/colony/new.stp')
  t.equal(vim.bo.filetype, 'step')
end)

local function has_colours(groups)
  for text, group in pairs(groups) do
    t.go_to(text)
    t.equal({ text, vim.fn.synIDattr(vim.fn.synID(vim.fn.line('.'), vim.fn.col('.'), 1), 'name') }, { text, group })
  end
end

t.test('an exchange file has colours, also past a line broken inside a string', function()
  open('colours.stp', { 'ISO-10303-21;', 'DATA; /* #9 */', "#1=HIVE('it''s #2", "#3',#4,.FULL.,$,-1.5E3,'',#5);" })
  has_colours({
    DATA = 'stepSection',
    ['#9'] = 'stepComment',
    ['#1'] = 'stepInstance',
    HIVE = 'stepEntity',
    ['#2'] = 'stepString',
    ['#3'] = 'stepString',
    ['#4'] = 'stepReference',
    FULL = 'stepEnumeration',
    E3 = 'stepNumber',
    ['#5'] = 'stepReference',
  })
end)

t.test('= indents as the formatter does, and leaves remarks as they are', function()
  local lines = vim.split([[
SCHEMA s;
USE FROM other
  (a,
   b);
ENTITY e
  SUBTYPE OF (a); -- ENTITY (
  parts : LIST OF
    UNIQUE b;
DERIVE
  text : STRING := 'IF (';
WHERE
  WR1: EXISTS(text) AND (SIZEOF(parts) >
                         0);
END_ENTITY;
function f(x : INTEGER;
           y : INTEGER) : INTEGER;
  local
    z : INTEGER;
  end_local;
  IF x > 0 THEN
    CASE x OF
      1: z := 2;
      2:
        BEGIN
          z := 3;
        END;
    END_CASE;
  ELSE
    IF y > 0 THEN z := 1; END_IF;
  END_IF;
  RETURN (z);
end_function;
END_SCHEMA;]], '\n')
  local remark = { '(*"s.e" (* nested *)', '     IF kept', '*)' }
  open('indent.exp', vim.list_extend(vim.tbl_map(vim.trim, lines), remark))
  vim.cmd('silent normal! gg=G')
  t.equal(t.text(), table.concat(vim.list_extend(lines, remark), '\n'))
end)

t.test('typing indents, also where declarations are indented within the schema', function()
  open('typing.exp', { 'SCHEMA s;', '  TYPE t = REAL;', '  END_TYPE;' })
  vim.cmd('normal! Goentity e;\rx : t;\rend_date : t;\rwhere\rWR1: x > 0;\rend_entity;\rEND_SCHEMA;')
  t.contains(t.text(), '\n  entity e;\n    x : t;\n    end_date : t;\n  where\n    WR1: x > 0;\n  end_entity;\nEND_SCHEMA;')
end)

t.test('highlighting follows nested remarks and strings in any case', function()
  open('colours.exp', {
    [[(*"s.tag" a (* b *) ENTITY <<express:s.link,x>> *) Type t = real; -- (* RULE]],
    [[WHERE WR1: 'it''s (* LOCAL' <> '' and sizeof(set_1) > 1.5E3; SKIP; x := 'open]],
    'end_type;',
  })
  has_colours({
    ['"s.tag"'] = 'expressTag',
    ENTITY = 'expressComment',
    ['s.link'] = 'expressLink',
    Type = 'expressStructure',
    real = 'expressType',
    RULE = 'expressTailComment',
    WHERE = 'expressKeyword',
    WR1 = 'expressLabel',
    LOCAL = 'expressString',
    ['and'] = 'expressOperator',
    sizeof = 'expressBuiltIn',
    set_1 = '',
    E3 = 'expressNumber',
    SKIP = 'expressStatement',
    end_type = 'expressStructure',
  })
end)

t.test('gcc comments a line, and % finds the end of a block', function()
  open('blocks.exp', { 'SCHEMA s;', 'entity e; -- END_ENTITY', 'END_ENTITY;', 'END_SCHEMA;' })
  t.go_to('entity')
  vim.cmd.normal('%')
  t.equal(vim.fn.line('.'), 3)
  vim.cmd.normal('gcc')
  t.equal(vim.fn.getline(3), '-- END_ENTITY;')
end)

t.test('the health check says what is missing', function()
  vim.lsp.config('express', { cmd = { 'no-such-express-lsp' } })
  vim.cmd('silent checkhealth express')
  t.contains(t.text(), 'no-such-express-lsp was not found')
  t.contains(t.text(), "vim.lsp.enable('express')")
end)

t.finish()
