// What a kick and a decay d do to the coordinates of a reduced species: sum_k pushes_k B_k + d N.
#pragma once

#include <kinrom/detail/eigen.hpp>
#include <kinrom/linalg/matrix_vector.hpp>
#include <kinrom/linalg/pack.hpp>
#include <kinrom/model/model_data.hpp>

namespace kinrom::detail {

/// Its columns are `height` apart, in whole packs. Returns its largest sum of magnitudes in a row.
inline double form_kick_matrix(const Operators& operators, const Vector& pushes, double decay,
                               Index height, double* matrix) {
  const Index rank = operators.collisions.cols();
  const Index stored = operators.collisions.rows();
  for (Index i = 0; i < stored * rank; i += lanes)
    store(matrix + i, decay * load(operators.collisions.data() + i));
  add_product(operators.acceleration.data(), stored * rank, pushes.size(), pushes.data(), matrix);
  for (Index j = 1; j < rank && height < stored; ++j)
    copy_packs(matrix + j * stored, height, matrix + j * height);
  Pack most{};
  for (Index i = 0; i < height; i += lanes) {
    Pack total{};
    for (Index j = 0; j < rank; ++j) total += magnitude(load(matrix + j * height + i));
    most = larger(total, most);
  }
  return largest(most);
}

}  // namespace kinrom::detail
