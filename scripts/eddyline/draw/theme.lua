-- The colours of figures and of the window.
---@class eddyline.Theme
---@field paper eddyline.Color Behind a figure.
---@field ink eddyline.Color Text.
---@field faint eddyline.Color Secondary text, and axes.
---@field wall eddyline.Color The far sides of the box.
---@field rule eddyline.Color Grid lines.
---@field edge eddyline.Color The box's edges.
---@field solid eddyline.Color Masked cells.
---@field series eddyline.Color[] Of curves, in turn.
---@field panel eddyline.Color Behind the window's bars.
---@field control eddyline.Color
---@field hover eddyline.Color
---@field card eddyline.Color Behind menus.
---@field accent eddyline.Color
---@field alarm eddyline.Color

---@type table<string, eddyline.Theme>
return {
  light = {
    paper = "#ffffff", ink = "#1f2430", faint = "#596273", wall = "#f6f7f9", rule = "#e3e6eb", edge = "#c4c9d2",
    solid = "#c9ccd3", series = { "#2f6fdb", "#c2255c", "#0c8f6b", "#e07b00", "#7a4fd6", "#1596b5" },
    panel = "#f5f6f8", control = "#e7e9ee", hover = "#dce0e7", card = "#ffffff", accent = "#2f6fdb", alarm = "#c22545",
  },
  dark = {
    paper = "#12151b", ink = "#e6e9ef", faint = "#9aa3b3", wall = "#181c24", rule = "#252b36", edge = "#3d4555",
    solid = "#59606e", series = { "#6ea3ff", "#ff7aa2", "#3ccf9f", "#ffb04a", "#b495ff", "#55cfea" },
    panel = "#1a1e26", control = "#272d39", hover = "#333a49", card = "#222732", accent = "#5b96f7", alarm = "#ff7a8c",
  },
}
