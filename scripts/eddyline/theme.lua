-- The colours of figures and of the window.
---@class eddyline.Theme
---@field paper eddyline.Color Behind a figure.
---@field ink eddyline.Color Text.
---@field faint eddyline.Color Secondary text, and axes.
---@field wall eddyline.Color The far sides of the box.
---@field rule eddyline.Color Grid lines.
---@field edge eddyline.Color The box's edges.
---@field solid eddyline.Color Masked cells.

---@type table<string, eddyline.Theme>
return {
  light = {
    paper = "#ffffff", ink = "#1f2430", faint = "#596273", wall = "#f6f7f9", rule = "#e3e6eb", edge = "#c4c9d2",
    solid = "#c9ccd3",
  },
  dark = {
    paper = "#12151b", ink = "#e6e9ef", faint = "#9aa3b3", wall = "#181c24", rule = "#252b36", edge = "#3d4555",
    solid = "#59606e",
  },
}
