---@meta _
-- The methods of arrays that eddyline's array.lua makes in loops, and does not declare one by one.

---@class eddyline.Array: userdata
---@operator len: integer
local Array = {}

---1 where an element is less than or equal to the other's, else 0.
---@param other eddyline.Operand
---@return eddyline.Array
function Array:le(other) end

---1 where an element is greater than the other's, else 0.
---@param other eddyline.Operand
---@return eddyline.Array
function Array:gt(other) end

---1 where an element is greater than or equal to the other's, else 0.
---@param other eddyline.Operand
---@return eddyline.Array
function Array:ge(other) end

---1 where an element equals the other's, else 0.
---@param other eddyline.Operand
---@return eddyline.Array
function Array:eq(other) end

---1 where an element differs from the other's, else 0.
---@param other eddyline.Operand
---@return eddyline.Array
function Array:ne(other) end

---The square root of each element.
---@return eddyline.Array
function Array:sqrt() end

---e to the power of each element.
---@return eddyline.Array
function Array:exp() end

---The natural logarithm of each element.
---@return eddyline.Array
function Array:log() end

---The sine of each element, which is in radians.
---@return eddyline.Array
function Array:sin() end

---The cosine of each element, which is in radians.
---@return eddyline.Array
function Array:cos() end

---Each element, rounded down.
---@return eddyline.Array
function Array:floor() end

---1 where an element is neither infinite nor NaN, else 0.
---@return eddyline.Array
function Array:isfinite() end
