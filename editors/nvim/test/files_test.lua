-- Each kind of file and of buffer in Neovim, with the server that EXPRESS_LSP_BIN names.

local t = dofile(vim.fs.dirname(arg[0]) .. '/harness.lua')
t.enable_server()

local COLONY, HIVE, ORCHARD = 'modules/colony/arm.exp', 'modules/hive/arm.exp', 'data/orchard.stp'

local function arrives_at(file, opening)
  vim.lsp.buf.definition()
  t.eventually(function()
    t.equal({ t.path(), vim.fn.getline('.'):sub(1, #opening) }, { t.library .. '/' .. file, opening })
  end)
end

local function codes(path)
  return vim.tbl_map(function(d) return d.code end, vim.diagnostic.get(vim.fn.bufadd(path)))
end

t.test('an error stays shown through open, edit and close', function()
  local file = 'modules/wasp/arm.exp'
  local path = t.library .. '/' .. file
  local witness, round = t.library .. '/modules/witness/arm.exp', 0
  -- A wrong, empty list would come after the right one. A later fault elsewhere shows that it has had its turn.
  local function shows(expected)
    round = round + 1
    t.write(witness, { ('SCHEMA Witness_arm; TYPE t = later_%d; END_TYPE; END_SCHEMA;'):format(round) })
    t.eventually(function()
      t.contains(vim.inspect(vim.diagnostic.get(vim.fn.bufadd(witness))), 'later_' .. round)
      t.equal(codes(path), expected)
    end)
  end
  t.open(COLONY, 'SCHEMA')
  t.ask('textDocument/hover')
  t.write(path, { 'SCHEMA Wasp_arm;', 'ENTITY Wasp;', '  sting : Barb;', 'END_ENTITY;', 'END_SCHEMA;' })
  shows({ 'unknown-name' })
  local buffer = t.open(file, 'sting')
  shows({ 'unknown-name' })
  vim.cmd('normal! onest : Paper;')
  shows({ 'unknown-name', 'unknown-name' })
  vim.cmd.bdelete({ buffer, bang = true })
  shows({ 'unknown-name' })
  assert(os.remove(path))
  shows({})
  assert(os.remove(witness))
end)

for _, case in ipairs({
  { file = 'documents/guide.adoc', word = 'Apiary', slip = 'Apairy', target = HIVE, at = 'ENTITY Apiary' },
  { file = 'documents/schemas.yaml', word = 'Hive_arm', slip = 'Hive_ram', target = HIVE, at = 'SCHEMA Hive_arm' },
  {
    file = 'modules/hive/mim_descriptions.xml',
    word = 'capacity',
    slip = 'capacty',
    target = 'modules/hive/mim.exp',
    at = '  capacity',
  },
}) do
  t.test('a name in ' .. vim.fs.basename(case.file) .. ' is navigable and checked', function()
    t.open(case.file, case.word)
    arrives_at(case.target, case.at)
    local buffer = t.open(case.file, case.word)
    t.retype(case.slip)
    t.problem_on(buffer, case.slip)
    t.equal(#vim.lsp.get_clients({ name = 'express' }), 1)
  end)
end

t.test('a rename from a link in a document reaches the schema', function()
  t.open('documents/guide.adoc', 'Apiary')
  vim.lsp.buf.rename('Bee_yard')
  t.eventually(function()
    t.contains(t.text(), '<<express:Hive_arm.Bee_yard,')
  end)
  t.contains(t.text(t.edit(t.library .. '/' .. HIVE)), 'ENTITY Bee_yard;')
end)

t.test('a buffer with no name is checked against the library of the current folder', function()
  local function nameless()
    return vim.tbl_filter(function(buffer)
      return not vim.uv.fs_stat(vim.api.nvim_buf_get_name(buffer))
    end, vim.api.nvim_list_bufs())
  end
  vim.fn.chdir(t.library)
  for _, slip in ipairs({ 'Barb', 'Paper' }) do
    vim.cmd.enew()
    local buffer = vim.api.nvim_get_current_buf()
    local text = 'SCHEMA s; USE FROM Hive_arm; ENTITY e; a : Hive; b : %s; END_ENTITY; END_SCHEMA;'
    vim.fn.setline(1, text:format(slip))
    local buffers = nameless()
    vim.bo.filetype = 'express'
    t.problem_on(buffer, slip)
    t.equal(nameless(), buffers)
  end
  t.equal(#vim.lsp.get_clients({ name = 'express' }), 1)
end)

t.test('an old revision has colours, and is kept from the server', function()
  vim.cmd.enew()
  local old = vim.api.nvim_get_current_buf()
  vim.fn.setline(1, vim.fn.readfile(t.library .. '/' .. HIVE))
  vim.api.nvim_buf_set_name(old, 'fugitive://' .. t.library .. '/.git//0/' .. HIVE)
  vim.cmd('filetype detect')
  t.equal(vim.bo.filetype, 'express')
  t.open(COLONY, 'Hive;')
  arrives_at(HIVE, 'ENTITY Hive')
  t.equal(vim.lsp.get_clients({ bufnr = old, _uninitialized = true }), {})
end)

t.test('an exchange file has hover, hints, definitions and diagnostics', function()
  local buffer = t.open(ORCHARD, '#\\zs1)')
  t.contains(t.ask('textDocument/hover').contents.value, 'Orchard')
  t.eventually(function()
    t.contains(vim.inspect(vim.lsp.inlay_hint.get({ bufnr = buffer })), 'placed_equipment')
  end)
  arrives_at(ORCHARD, '#1=SITE')
  t.go_to('SITE')
  arrives_at('resources/husbandry_schema/husbandry_schema.exp', 'ENTITY site')
  t.open(ORCHARD, '#\\zs1)')
  t.retype('9')
  t.problem_on(buffer, '#9')
end)

t.test('with no schema at hand, an exchange file is navigable and has one quiet notice', function()
  local buffer = t.open('data/foreign.p21', '#\\zs1)')
  arrives_at('data/foreign.p21', '#1=SITE')
  t.eventually(function()
    local notices = vim.diagnostic.get(buffer)
    t.equal(#notices, 1)
    assert(notices[1].severity >= vim.diagnostic.severity.INFO, notices[1].message)
  end)
end)

t.test('a SystemTap script is kept from the server', function()
  local script = t.edit(t.library .. '/data/trace.stp')
  t.open(COLONY, 'SCHEMA')
  t.equal(vim.lsp.get_clients({ bufnr = script, _uninitialized = true }), {})
end)

t.finish()
