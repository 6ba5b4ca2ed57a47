-- A module author's session in Neovim, with the server that EXPRESS_LSP_BIN names.

local t = dofile(vim.fs.dirname(arg[0]) .. '/harness.lua')

t.enable_server()

local COLONY, MAPPING, HIVE = 'modules/colony/arm.exp', 'modules/colony/mapping.yaml', 'modules/hive/arm.exp'

local open, retype, no_problems, problem_on = t.open, t.retype, t.no_problems, t.problem_on

local function arrives_at(file, line)
  t.eventually(function()
    t.equal({ t.path(), vim.fn.getline('.'), vim.fn.col('.') }, { t.library .. '/' .. file, line, 8 })
  end)
end

t.test('a broken USE FROM is a problem, and a quick fix mends it', function()
  local buffer = open(COLONY, 'Hive_arm')
  local sound = t.text()
  retype('Hive_ram')
  t.equal(problem_on(buffer, 'Hive_ram').code, 'unknown-schema')
  vim.lsp.buf.code_action({
    apply = true,
    filter = function(action)
      return action.title:find('Hive_arm') ~= nil
    end,
  })
  no_problems(buffer)
  t.equal(t.text(), sound)
end)

t.test('hover shows the definition and the description', function()
  open(COLONY, 'Hive;')
  vim.cmd.normal('K')
  t.eventually(function()
    local hover = t.text(vim.api.nvim_win_get_buf(vim.b.lsp_floating_preview))
    t.contains(hover, 'ENTITY Hive')
    t.contains(hover, 'in which bees can live')
  end)
end)

t.test('definition leads into another module, past text that is not ASCII', function()
  open(COLONY, 'Hive;')
  vim.cmd('normal! i(* пчёлы и ульи 🐝🐝 *) ')
  t.go_to('Hive;')
  vim.lsp.buf.definition()
  arrives_at(HIVE, 'ENTITY Hive')
end)

t.test('completion offers the items of the imported schema', function()
  open(COLONY, '(Hive);')
  t.equal(vim.bo.omnifunc, 'v:lua.vim.lsp.omnifunc')
  vim.cmd('normal! f)i, Api')
  t.go_to('Api\\zs)')
  local result = t.ask('textDocument/completion')
  local labels = vim.tbl_map(function(item) return item.label end, result.items or result)
  assert(vim.list_contains(labels, 'Apiary') and not vim.list_contains(labels, 'Queen'), vim.inspect(labels))
end)

t.test('formatting lays out a schema', function()
  open(COLONY, 'ENTITY Queen')
  vim.cmd('normal! iENTITY   Drone;age:INTEGER;END_ENTITY;')
  vim.lsp.buf.format({ timeout_ms = 60000 })
  t.contains(t.text(), 'ENTITY Drone;\n  age : INTEGER;\nEND_ENTITY;\n\nENTITY Queen;')
end)

t.test('a broken reference path is marked in mapping.yaml, which stays YAML', function()
  local buffer = open(MAPPING, 'beehive')
  t.equal(vim.bo.filetype, 'yaml')
  retype('population')
  t.equal(problem_on(buffer, 'population').lnum + 1, vim.fn.line('.'))
  vim.cmd('silent undo')
  no_problems(buffer)
end)

t.test('module.xml is served by the same server', function()
  open('modules/hive/module.xml', 'beehive')
  t.equal(vim.bo.filetype, 'xml')
  vim.lsp.buf.definition()
  arrives_at('modules/hive/mim.exp', 'ENTITY beehive')
  t.equal(#vim.lsp.get_clients({ name = 'express' }), 1)
end)

t.test('other XML and YAML files are left alone', function()
  local others = {}
  for path, line in pairs({ [t.scratch .. '/java/module.xml'] = '<module/>', [t.library .. '/ci.yaml'] = 'ae: 1' }) do
    t.write(path, { line })
    table.insert(others, t.edit(path))
  end
  -- Buffers attach in order, so once this one has, the others have had their turn.
  open(COLONY, 'SCHEMA')
  for _, buffer in ipairs(others) do
    t.equal(vim.lsp.get_clients({ bufnr = buffer, _uninitialized = true }), {})
  end
end)

t.test('an unsaved edit of a schema marks its mapping', function()
  local mapping = open(MAPPING, 'ae')
  open(COLONY, 'year_of_emergence')
  retype('year_hatched')
  problem_on(mapping, 'year_of_emergence')
end)

t.test('a file changed or deleted on disk is noticed', function()
  local path = t.library .. '/' .. HIVE
  local sound = vim.fn.readfile(path)
  local buffer = open(COLONY, 'SCHEMA')
  local function marked(code_is_wanted)
    t.eventually(function()
      assert(vim.iter(vim.diagnostic.get(buffer)):any(code_is_wanted), vim.inspect(vim.diagnostic.get(buffer)))
    end)
  end
  t.write(path, { 'SCHEMA Hive_arm;', 'END_SCHEMA;' })
  marked(function(d) return d.lnum == 5 and d.severity == vim.diagnostic.severity.ERROR end)
  assert(os.remove(path))
  marked(function(d) return d.code == 'unknown-schema' end)
  t.write(path, sound)
  no_problems(buffer)
end)

t.test('rename reaches other modules and mappings', function()
  open(COLONY, 'Hive;')
  vim.lsp.buf.rename('Skep')
  t.eventually(function()
    t.contains(t.text(), 'housed_in : OPTIONAL Skep;')
  end)
  for file, text in pairs({
    [HIVE] = 'ENTITY Skep\n',
    [MAPPING] = 'assertion_to: Skep\n',
    ['modules/hive/module.xml'] = '<ae entity="Skep">',
  }) do
    t.contains(t.text(t.edit(t.library .. '/' .. file)), text)
  end
end)

t.test('a rename says which strings keep the old name', function()
  open(COLONY, 'END_SCHEMA')
  vim.cmd([[normal! OFUNCTION kind : STRING; RETURN ('QUEEN'); END_FUNCTION;]])
  local line = vim.fn.line('.')
  t.go_to('ENTITY \\zsQueen')
  vim.lsp.buf.rename('Mother')
  t.eventually(function()
    t.contains(t.text(), 'ENTITY Mother')
    t.contains(vim.fn.execute('messages'), 'still spells `Queen`')
    t.contains(vim.fn.execute('messages'), 'colony/arm.exp:' .. line)
  end)
end)

t.test('the health check finds the server', function()
  vim.cmd('silent checkhealth express')
  t.contains(t.text(), 'OK express-lsp ')
  t.contains(t.slashed(t.text()), 'Running in ' .. t.library)
end)

t.finish()
