-- Writing a new module in Neovim, key by key, with the manual's setup and the server that EXPRESS_LSP_BIN names.

local t = dofile(vim.fs.dirname(arg[0]) .. '/harness.lua')
local nvim = t.typist()

local FOLDER = 'modules/pollination'

--- Takes the first item of the list of completions, which has to be `label`.
local function accept(label)
  nvim.sees([[(vim.fn.complete_info().items[1] or { abbr = '' }).abbr]], label)
  nvim.type(nvim.get('vim.fn.complete_info().selected') == 0 and '<C-Y>' or '<C-N><C-Y>')
end

local function complete(start, label)
  nvim.type(start .. '<C-X><C-O>')
  accept(label)
end

local function has_file(name)
  nvim.sees_path(FOLDER .. '/' .. name)
  nvim.sees([[#vim.lsp.get_clients({ bufnr = 0 })]], '1')
end

local function has_problems(expected)
  t.eventually(function()
    t.equal(nvim.get('vim.tbl_map(function(d) return d.code end, vim.diagnostic.get(nil, { severity = { 1, 2 } }))'), expected)
  end)
end

t.test('a module is written with :Express new, completion and code actions', function()
  nvim.type(':Express new pollination<CR>')
  has_file('arm.exp')
  nvim.type('iENTITY Population;<CR>species : STRING;<CR>')
  complete('kept_in : hiv', 'Hive')
  nvim.sees_text('USE FROM Hive_arm\n  (Hive);')
  nvim.type(';<CR>END_ENTITY;<Esc>')
  nvim.sees_text('ENTITY Population;\n  species : STRING;\n  kept_in : Hive;\nEND_ENTITY;')

  nvim.type(':write<CR>:edit %:h/mim.exp<CR>')
  has_file('mim.exp')
  complete('5Giuse', 'USE FROM')
  -- The next list opens by itself.
  accept('Hive_mim')
  nvim.sees_text('USE FROM Hive_mim;')
  nvim.type('<Esc>oUSE FROM husbandry_schema (accommodation, population);<Esc>:write<CR>:edit %:h/arm.exp<CR>')
  has_problems({ 'unmapped-entity' })

  -- In place of the prompt for a number, which no script can wait for.
  nvim.get([[rawset(vim.ui, 'select', function(items, _, choose)
    choose(vim.iter(items):find(function(item) return item.action.title:find('^Add an entry') end))
  end) and true]])
  nvim.type('gg]dgra')
  has_file('mapping.yaml')
  accept('accommodation.occupant')
  nvim.sees_text('      content: |-\n        population\n        livestock = population\n')
  nvim.sees_text('\n        equipment => beehive\n')
  has_problems({})

  nvim.type('<Esc>:write<CR>:Express coverage<CR>')
  nvim.sees_path('express://')
  nvim.sees_text('100')
  local check = { vim.env.EXPRESS_LSP_BIN, 'check', '--deny-warnings', '--format=json', FOLDER }
  local result = vim.system(check, { cwd = t.library }):wait()
  t.equal({ result.code, result.stdout }, { 0, '' })
end)

t.finish()
