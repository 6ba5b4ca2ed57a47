-- The manual's keys for completion in Neovim, typed one by one, with the server that EXPRESS_LSP_BIN names.

local t = dofile(vim.fs.dirname(arg[0]) .. '/harness.lua')
local nvim = t.typist()

local function open(file, text)
  nvim.type(('<Esc>:edit! %s<CR>gg/%s<CR>'):format(file, text))
  nvim.sees_path(file)
  nvim.sees([[#vim.lsp.get_clients({ bufnr = 0 })]], '1')
end

--- Completes `start`, whose only match is `word`.
local function complete(start, word)
  nvim.type(start .. '<C-X><C-O>')
  nvim.sees([[vim.fn.getline('.')]], word)
  nvim.type('<C-Y>')
end

t.test("the manual's keys complete a name that has one match, and add its import", function()
  open('modules/colony/arm.exp', 'year_of_emergence :')
  complete('ox : Honey_sup', 'Honey_super')
  nvim.type(';<Esc>')
  nvim.sees_text('\n  x : Honey_super;\n')
  nvim.sees_text('(Hive,\n   Honey_super);')
end)

t.test("the manual's keys complete a step of a path that has one match", function()
  open('modules/colony/mapping.yaml', 'accommodation.shelter')
  complete('oequipment => beeh', 'beehive')
  nvim.type(' -- done<Esc>')
  nvim.sees_text(' equipment => beehive -- done\n')
end)

t.test('END_ENTITY from the list is outdented', function()
  open('modules/colony/arm.exp', 'END_SCHEMA')
  complete('OENTITY Drone;<CR>age : INTEGER;<CR>EN', 'END_ENTITY')
  nvim.type('<CR>-- done<Esc>')
  nvim.sees_text('ENTITY Drone;\n  age : INTEGER;\nEND_ENTITY;\n-- done\n')
end)

t.finish()
