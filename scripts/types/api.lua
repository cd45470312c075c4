---@meta _
-- What the language server cannot work out from the source of the `eddyline` module.

-- The server lets any object pass for `number[]`, and any list for an object. Overloads that must tell a list from an
-- array therefore take these two types.

---A list of coordinates.
---@class eddyline.Position
---@field [integer] number

---An array with a row for each position, or lines.
---@alias eddyline.Positions userdata

---@class eddyline.Lines: userdata
---@operator len: integer

---@class eddyline.measure
---@field add fun(name: string, compute: eddyline.Measure) Defines a measure of lines that formulas can name.

---@class eddyline.kind
---@field add fun(name: string, definition: eddyline.KindDefinition) Defines a kind of object for `graph`.

---@class eddyline.attribute
---@field add fun(name: string, definition: eddyline.AttributeDefinition) Defines an attribute for `graph`.

---@class eddyline
---@field measure eddyline.measure
---@field kind eddyline.kind
---@field attribute eddyline.attribute
