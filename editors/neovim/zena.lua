-- Runs `zenac lsp` for .zena files. Copy this file to ~/.config/nvim/plugin/.

local config = { name = 'zenac', cmd = { 'zenac', 'lsp' }, root_dir = vim.fn.getcwd() }
local client

vim.api.nvim_create_autocmd({ 'BufRead', 'BufNewFile' }, {
  pattern = '*.zena',
  callback = function()
    vim.bo.filetype, vim.bo.commentstring, vim.bo.shiftwidth = 'zena', '// %s', 2
    if vim.lsp.start then
      vim.lsp.start(config)
    else -- Neovim 0.7
      client = client or vim.lsp.start_client(config)
      vim.lsp.buf_attach_client(0, client)
    end
  end,
})
