-- Why a rule is violated, and the value of an expression, with the server that EXPRESS_LSP_BIN names.

local t = dofile(vim.fs.dirname(arg[0]) .. '/harness.lua')
t.enable_server()

local DATA = 'data/orchard.stp'

local function sees_page(part)
  t.eventually(function()
    t.contains(vim.api.nvim_buf_get_name(0), 'express://')
    t.contains(t.text(0), part)
  end)
end

local function follow(text)
  t.go_to(text)
  vim.api.nvim_feedkeys(vim.keycode('<CR>'), 'x', false)
end

t.test('the code action on a violation shows what decided it, with links', function()
  local buffer = t.open(DATA, '#3=')
  vim.fn.append('.', "#4=EQUIPMENT_ASSEMBLY(#2,(#2));")
  t.go_to('#4=')
  t.eventually(function()
    t.contains(vim.inspect(vim.diagnostic.get(buffer)), 'equipment_assembly.WR1')
  end)
  vim.lsp.buf.code_action({ apply = true })
  sees_page('`equipment_assembly.WR1` is violated by #4')
  local page = vim.api.nvim_get_current_win()
  follow('#2 (equipment)')
  t.contains(vim.fn.getline('.'), '#2=EQUIPMENT')
  vim.api.nvim_set_current_win(page)
  vim.cmd('1')
  follow('husbandry_schema.exp')
  t.contains(vim.fn.getline('.'), 'WR1')
end)

t.test(':Express eval shows a value, or marks an error', function()
  t.open(DATA, '#3=')
  vim.cmd([[Express eval [#1\site.name + '  ', SIZEOF(site)] ]])
  sees_page("= ['Orchard  ', 1]")
  vim.cmd('Express eval #1.nmae')
  sees_page('^^^^ error')
end)

t.finish()
