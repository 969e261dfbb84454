// The library's large functions that all engines share. Only the first unit compiles them.
#pragma once

#include <kinrom/storage/stored.hpp>
#include <kinrom/study/atlas.hpp>

/// With `extern` it declares them, and with no argument it defines them.
// NOLINTBEGIN(bugprone-macro-parentheses): the argument is a keyword
#define KINROM_SHARED_FUNCTIONS(storage)                                \
  namespace kinrom::detail {                                            \
  storage template decltype(make_atlas<>) make_atlas<>;                 \
  storage template decltype(field_modes<>) field_modes<>;               \
  storage template decltype(read_model<>) read_model<>;                 \
  storage template decltype(read_training_data<>) read_training_data<>; \
  storage template decltype(read_chart<>) read_chart<>;                 \
  storage template decltype(store_chart<>) store_chart<>;               \
  storage template void store<>(Archive&, const ModelHandle&);          \
  storage template void store<>(Archive&, const TrainingData&);         \
  storage template ModelHandle NestedModel::cut<>(const Cut&) const;    \
  }
// NOLINTEND(bugprone-macro-parentheses)

KINROM_SHARED_FUNCTIONS(extern)
