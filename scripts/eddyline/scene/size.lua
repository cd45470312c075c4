-- The size of a scene's pictures, in pixels, as an option.
---@type eddyline.Declaration
return { "size", type = "numbers", length = 2, min = 1, max = 16384, default = { 1280, 800 } }
