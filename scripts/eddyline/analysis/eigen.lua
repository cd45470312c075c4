-- Eigenvalues and eigenvectors: of a small matrix in each row of an array, or of one symmetric matrix.
local array = require "eddyline.base.array"
local errors = require "eddyline.base.errors"
local native = require "eddyline.native"
local options = require "eddyline.base.options"
local value = require "eddyline.base.value"

local LARGEST_DENSE = 512
local SIZE_OF_WIDTH = { [4] = 2, [9] = 3 }
local symmetric_options = { { "symmetrize", type = "boolean", default = false } }

---A row for each matrix, which is NaN if the matrix is not finite. Eigenvalues are in rising order of their real
---parts, and then of their imaginary parts. Each eigenvector has length 1, and its largest component is real and
---positive.
---@class eddyline.Eigenpairs
---@field values eddyline.Array The eigenvalues, or their real parts.
---@field vectors eddyline.Array The eigenvectors, or their real parts, one after the other.
---@field imaginary_values? eddyline.Array From `general`: the imaginary parts of the eigenvalues.
---@field imaginary_vectors? eddyline.Array From `general`: the imaginary parts of the eigenvectors.

local eigen = {}

---@param given any
---@param where string
---@return eddyline.Array
local function as_array(given, where)
  if type(given) == "table" then return array(given) end
  if value.type(given) ~= "eddyline.Array" then
    errors.raise("%s: an array or a list of rows is needed, not %s", where, value.show(given))
  end
  return given
end

---@param given any
---@param where string
---@return eddyline.Array matrices
---@return integer size
local function small_matrices(given, where)
  local matrices = as_array(given, where)
  local _, width = matrices:shape()
  if not SIZE_OF_WIDTH[width] then
    errors.raise("%s: each row must be a whole matrix, of 4 or 9 numbers, not %d", where, width)
  end
  return matrices, SIZE_OF_WIDTH[width]
end

---Solves the eigenproblem of each row, a 2 x 2 or 3 x 3 matrix whose eigenvalues may be complex. A matrix with
---too few independent eigenvectors, such as that of a simple shear, repeats one.
---@param matrices eddyline.Array|number[][] Rows of 4 or 9 numbers, as from `field:jacobian`.
---@return eddyline.Eigenpairs
function eigen.general(matrices)
  local values, vectors, imaginary_values, imaginary_vectors =
    native.math.eigen_general(small_matrices(matrices, "eigen.general"))
  return {
    values = values, vectors = vectors, imaginary_values = imaginary_values, imaginary_vectors = imaginary_vectors,
  }
end

---Solves the eigenproblem of each row, a symmetric 2 x 2 or 3 x 3 matrix. Its eigenvectors are orthogonal.
---@param matrices eddyline.Array|number[][] Rows of 4 or 9 numbers.
---@param opts? { symmetrize?: boolean } Takes the symmetric part of each matrix, which for a Jacobian is the rate of
---strain. Otherwise a matrix that is not symmetric is an error.
---@return eddyline.Eigenpairs
function eigen.symmetric(matrices, opts)
  opts = options.check(symmetric_options, opts, "eigen.symmetric")
  local rows, size = small_matrices(matrices, "eigen.symmetric")
  local values, vectors = native.math.eigen_symmetric(rows, size, opts.symmetrize)
  return { values = values, vectors = vectors }
end

---Solves the eigenproblem of one symmetric matrix of up to 512 rows, such as a covariance matrix. The result has a
---row for each eigenvalue, in rising order, and for its eigenvector.
---@param matrix eddyline.Array|number[][]
---@param opts? { symmetrize?: boolean } As for `symmetric`.
---@return { values: eddyline.Array, vectors: eddyline.Array }
function eigen.dense(matrix, opts)
  opts = options.check(symmetric_options, opts, "eigen.dense")
  local square = as_array(matrix, "eigen.dense")
  local size, width = square:shape()
  if size ~= width or size > LARGEST_DENSE then
    errors.raise("eigen.dense: a square matrix of up to %d rows is needed, not %d x %d", LARGEST_DENSE, size, width)
  end
  if square:summary().count < size * size then errors.raise("eigen.dense: the matrix holds NaN or an infinity") end
  local values, vectors = native.math.eigen_symmetric(square:reshape(size * size), size, opts.symmetrize)
  return { values = values:reshape(1), vectors = vectors:reshape(size) }
end

return eigen
