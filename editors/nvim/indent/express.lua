-- Indentation for EXPRESS buffers.

if vim.b.did_indent then
  return
end
vim.b.did_indent = true

vim.bo.indentexpr = "v:lua.require'express.indent'.of_line(v:lnum)"
vim.bo.indentkeys = '!^F,o,O,0=~END_,0=~END;,0=~ELSE,0=~DERIVE,0=~INVERSE,0=~UNIQUE,0=~WHERE,;'
vim.bo.autoindent = true

vim.b.undo_indent = 'setlocal indentexpr< indentkeys< autoindent<'
