-- What the sample library's examples show in Neovim, with the server that EXPRESS_LSP_BIN names.

local t = dofile(vim.fs.dirname(arg[0]) .. '/harness.lua')
t.enable_server()

local MAPPING, EXAMPLE = 'modules/colony/mapping.yaml', 'modules/colony/examples/hived_and_swarming.stp'

local function has_lens(part)
  t.eventually(function()
    t.contains(t.lenses(), part)
  end)
end

t.test("editing a rule updates its lens and the examples' problems, with no save", function()
  local example = t.open(EXAMPLE, 'DATA')
  t.open('modules/hive/mim.exp', 'capacity > \\zs0')
  has_lens('pass, 1 fails')
  t.retype('10')
  t.eventually(function()
    t.contains(vim.inspect(vim.diagnostic.get(example)), 'rule-violated')
    assert(t.lenses():find('pass, %d+ fail$'), t.lenses())
  end)
end)

t.test("editing an example updates a rule's lens, also in a buffer that has been edited", function()
  t.open('modules/hive/mim.exp', 'capacity > \\zs0')
  t.retype('1000')
  has_lens('0 instances pass')
  t.open('modules/hive/examples/orchard.stp', '=FRAME_BOX(')
  vim.cmd([[normal! O#900=FRAME_BOX('B9','brood box',2000);]])
  t.open('modules/hive/mim.exp', 'capacity > ')
  has_lens('1 instance passes')
end)

t.test('a lens on a mapping entry counts what the examples give, and leads there', function()
  t.open(MAPPING, 'entity: Queen')
  has_lens('1 object in the examples')
  vim.cmd('Express lens')
  t.eventually(function()
    t.contains(vim.fn.getline('.'), '=ANIMAL(')
  end)
end)

t.test('hover says how many instances reach a step, and which ARM object an instance is', function()
  t.open(MAPPING, 'shelter')
  t.contains(t.ask('textDocument/hover').contents.value, 'In the examples, 1 instance')
  t.open(EXAMPLE, '#10=')
  assert(t.ask('textDocument/hover').contents.value:find('In the ARM: `?Colony'))
end)

t.finish()
