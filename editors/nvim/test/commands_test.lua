-- :Express, lenses and a library with old problems in Neovim, with the server that EXPRESS_LSP_BIN names.

local t = dofile(vim.fs.dirname(arg[0]) .. '/harness.lua')

local COLONY, MAPPING, HIVE = 'modules/colony/arm.exp', 'modules/colony/mapping.yaml', 'modules/hive/arm.exp'
local FAULTY_FILES = 30

for number = 1, FAULTY_FILES do
  local text = 'SCHEMA old_%d_schema; TYPE t = missing; END_TYPE; END_SCHEMA;'
  t.write(('%s/resources/old/old_%d_schema.exp'):format(t.library, number), { text:format(number) })
end
local OLD_IMPORTER = 'resources/old/old_1_schema.exp'
t.write(t.library .. '/' .. OLD_IMPORTER, {
  'SCHEMA old_1_schema; REFERENCE FROM Inspection_arm (Inspection);',
  'TYPE t = missing; END_TYPE; TYPE u = SELECT (Inspection); END_TYPE; END_SCHEMA;',
})
for _, arguments in ipairs({ { 'init' }, { 'add', '.' }, { 'commit', '--message=first' } }) do
  local git = { 'git', '-c', 'user.name=test', '-c', 'user.email=test@example.org', '-c', 'commit.gpgsign=false' }
  t.equal(vim.system(vim.list_extend(git, arguments), { cwd = t.library }):wait().code, 0)
end
t.enable_server()

local notices = {}
function vim.notify(message)
  table.insert(notices, message)
end

local function is_told(part)
  t.eventually(function()
    t.contains(table.concat(notices, '\n'), part)
  end)
  notices = {}
end

--- Runs a command, reads the page that it opens, and closes that.
local function page_of(command)
  vim.cmd('Express ' .. command)
  t.eventually(function()
    t.contains(t.path(), 'express://')
  end)
  local text = t.text()
  t.equal(vim.bo.modifiable, false)
  vim.cmd.normal('q')
  return text
end

local function lists(count)
  t.eventually(function()
    t.equal(#vim.fn.getqflist(), count)
  end)
end

t.test("the library's old problems open no buffers, and are one command away", function()
  local buffer = t.open(HIVE, 'Hive_equipment')
  t.eventually(function()
    t.equal(vim.tbl_values(require('express.client').status)[1].hidden, FAULTY_FILES)
  end)
  t.equal(vim.api.nvim_list_bufs(), { buffer })
  vim.cmd('Express problems')
  is_told(FAULTY_FILES .. ' older')
  lists(0)
  vim.cmd('Express problems all')
  lists(FAULTY_FILES)
  vim.cmd('Express problems new')
  lists(0)
end)

t.test('what an edit breaks in a closed file is shown', function()
  t.open(HIVE, 'ENTITY \\zsHoney_super')
  t.retype('Honey_box')
  t.eventually(function()
    local importer = vim.fn.bufadd(t.library .. '/modules/honey_harvest/arm.exp')
    t.contains(vim.inspect(vim.diagnostic.get(importer)), 'Honey_super')
  end)
end)

t.test('the long form, the coverage and a description open as pages', function()
  t.open(COLONY, 'Colony;')
  t.contains(page_of('long-form'), 'ENTITY Apiary')
  t.contains(page_of('coverage'), 'Colony_arm')
  t.contains(page_of('coverage all'), 'Honey_harvest_arm')
  t.contains(page_of('description'), 'lives as one, usually in a Hive.')
end)

t.test('compare shows unsaved changes, and explains an unknown revision', function()
  t.open(COLONY, 'year_of_emergence')
  t.retype('year_hatched')
  t.contains(page_of('compare'), 'year_hatched')
  vim.cmd('Express compare no-such-tag')
  is_told('no-such-tag')
end)

t.test('explain takes the problem at the cursor, or a code', function()
  local buffer = t.open(COLONY, 'Hive_arm')
  t.retype('Hive_ram')
  t.problem_on(buffer, 'Hive_ram')
  t.contains(page_of('explain'), 'unknown-schema')
  t.contains(page_of('explain false-link'), 'false-link')
  vim.cmd('Express explain false-lnik')
  is_told('false-lnik')
end)

t.test('a wrong command is explained, and Tab completes the right ones', function()
  vim.cmd('Express longform')
  is_told('long-form')
  vim.cmd('Express long-form')
  is_told('needs a schema or a mapping')
  vim.cmd('Express problems some')
  is_told('takes all, new')
  t.equal(vim.fn.getcompletion('Express co', 'cmdline'), { 'compare', 'coverage' })
  t.equal(vim.fn.getcompletion('Express diagram ', 'cmdline'), { 'schema', 'around', 'path' })
end)

t.test('a diagram goes to the viewer', function()
  local drawing
  function vim.ui.open(path)
    drawing = table.concat(vim.fn.readfile(path), '\n')
  end
  for _, case in ipairs({
    { file = HIVE, at = 'SCHEMA', view = '', box = 'Brood_box' },
    { file = COLONY, at = 'SCHEMA', view = 'schema', box = 'Hive_arm' },
    { file = MAPPING, at = 'accommodation.shelter', view = 'path', box = 'beehive' },
  }) do
    drawing = ''
    t.open(case.file, case.at)
    vim.cmd('Express diagram ' .. case.view)
    t.eventually(function()
      t.contains(drawing, case.box .. '<')
    end)
  end
end)

t.test('a document goes to the browser, with the edits that are not saved', function()
  local page = ''
  function vim.ui.open(path)
    page = table.concat(vim.fn.readfile(path), '\n')
  end
  t.open(HIVE, 'queen lays')
  vim.cmd('normal! ciwmother bee')
  vim.cmd('Express document')
  t.eventually(function()
    t.contains(page, 'in which the mother bee lays')
  end)
  t.contains(page, '<span class="number">5.1.1</span>')
  t.contains(page, '<style>')
  vim.cmd('undo')
end)

t.test('a lens says what an entity maps to, and leads there', function()
  t.open(COLONY, 'ENTITY Queen')
  t.eventually(function()
    t.equal(t.lenses(), 'maps to animal')
  end)
  vim.cmd('Express lens')
  t.eventually(function()
    t.equal(vim.fn.getline('.'), '- entity: Queen')
  end)
end)

t.test('imports and fix tidy the schema', function()
  t.open(COLONY, 'Hive);')
  vim.cmd('normal! iHive, Hive, Apiary, ')
  vim.cmd('Express fix')
  t.eventually(function()
    t.contains(t.text(), '  (Hive, Apiary);')
  end)
  vim.cmd('Express imports')
  t.eventually(function()
    assert(t.text():find('%(Apiary,%s+Hive%);'), t.text())
  end)
end)

t.test('a hover has no links', function()
  t.open(COLONY, 'Hive;')
  local hover = t.ask('textDocument/hover').contents.value
  t.contains(hover, 'Hive_equipment')
  assert(not hover:find('](', 1, true), hover)
end)

t.test('a file that a rename loads shows its old problem once it is in a window', function()
  local witness = t.open('modules/inspection/arm.exp', 'ENTITY \\zsInspection\\>')
  vim.lsp.buf.rename('Visit')
  local importer = vim.fn.bufadd(t.library .. '/' .. OLD_IMPORTER)
  t.eventually(function()
    t.contains(t.text(importer), '(Visit)')
    t.equal(#vim.lsp.get_clients({ bufnr = importer }), 1)
  end)
  -- A later fault elsewhere shows that the importer has had its turn.
  t.go_to('END_SCHEMA')
  vim.cmd('normal! OTYPE w = later; END_TYPE;')
  t.problem_on(witness, 'later')
  t.equal(vim.diagnostic.get(importer), {})
  vim.cmd.split()
  vim.cmd.buffer(importer)
  t.problem_on(importer, 'missing')
end)

t.finish()
