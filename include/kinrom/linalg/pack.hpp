// A pack of doubles as wide as the target's vector registers. It is the compilers' own vector type,
// so a kernel written on it vectorises on any instruction set, at -O2 and without -ffast-math.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstring>
#include <limits>
#include <utility>

#include <kinrom/detail/eigen.hpp>

namespace kinrom::detail {

#if defined(__AVX512F__)
inline constexpr Index lanes = 8;
#elif defined(__AVX__)
inline constexpr Index lanes = 4;
#else
inline constexpr Index lanes = 2;
#endif

using Pack = double __attribute__((vector_size(lanes * sizeof(double))));

/// Rows are filled up with zeros to whole cache lines, which are whole packs on every target.
constexpr Index padded(Index n) { return (n + 7) / 8 * 8; }
constexpr Index whole_packs(Index n) { return (n + lanes - 1) / lanes * lanes; }

[[gnu::always_inline]] inline Pack load(const double* from) {
  Pack pack;
  std::memcpy(&pack, from, sizeof pack);
  return pack;
}

/// For a pack that is used several times. It is volatile, or GCC reads it anew for each use, and
/// the loads hold up the sums.
[[gnu::always_inline]] inline Pack load_once(const double* from) {
  using Unaligned [[gnu::aligned(alignof(double))]] = Pack;
  return *reinterpret_cast<const volatile Unaligned*>(from);
}

[[gnu::always_inline]] inline void store(double* to, Pack pack) {
  // Unlike memcpy, a store of doubles cannot alias the pointers and sizes that a loop holds.
  using Unaligned [[gnu::aligned(alignof(double))]] = Pack;
  *reinterpret_cast<Unaligned*>(to) = pack;
}

[[gnu::always_inline]] inline Pack larger(Pack a, Pack b) { return a > b ? a : b; }

[[gnu::always_inline]] inline Pack magnitude(Pack a) {
  using Bits = decltype(a > Pack{});
  return Pack(Bits(a) & std::numeric_limits<std::int64_t>::max());  // all but the sign
}

/// These lanes of the pair (a, b). GCC has Clang's builtin only from version 12.
template <Index... Lanes>
[[gnu::always_inline]] inline Pack pick(Pack a, Pack b) {
#if defined(__clang__)
  return __builtin_shufflevector(a, b, Lanes...);
#else
  return __builtin_shuffle(a, b, decltype(a > b){Lanes...});
#endif
}

/// The pack that starts Offset lanes into the pair (a, b).
template <Index Offset>
[[gnu::always_inline]] inline Pack slide(Pack a, Pack b) {
#if defined(__AVX512F__)
  return pick<Offset, Offset + 1, Offset + 2, Offset + 3, Offset + 4, Offset + 5, Offset + 6,
              Offset + 7>(a, b);
#elif defined(__AVX__)
  return pick<Offset, Offset + 1, Offset + 2, Offset + 3>(a, b);
#else
  return pick<Offset, Offset + 1>(a, b);
#endif
}

/// Exchanges the blocks of Size lanes that lie off the diagonal of the pair (a, b).
template <Index Size, Index... Lanes>
[[gnu::always_inline]] inline void interleave(Pack& a, Pack& b,
                                              std::integer_sequence<Index, Lanes...> /*each*/) {
  const Pack low = pick<((Lanes & Size) != 0 ? Lanes - Size + lanes : Lanes)...>(a, b);
  b = pick<((Lanes & Size) != 0 ? Lanes + lanes : Lanes + Size)...>(a, b);
  a = low;
}

/// Lane j of pack i becomes lane i of pack j.
template <Index Size = 1>
[[gnu::always_inline]] inline void transpose(std::array<Pack, lanes>& block) {
#pragma GCC unroll 8
  for (Index i = 0; i < lanes; ++i) {
    if ((i & Size) == 0)
      interleave<Size>(block[i], block[i | Size], std::make_integer_sequence<Index, lanes>());
  }
  if constexpr (2 * Size < lanes) transpose<2 * Size>(block);
}

/// The transpose of the packs at row(0) ... row(lanes - 1).
template <class Row>
[[gnu::always_inline]] inline std::array<Pack, lanes> transposed(const Row& row) {
  std::array<Pack, lanes> block;
#pragma GCC unroll 8
  for (Index i = 0; i < lanes; ++i) block[i] = load(row(i));
  transpose(block);
  return block;
}

/// Folds the lanes into one, as a tree.
template <class Combine>
[[gnu::always_inline]] inline double fold(Pack pack, Combine combine) {
  if constexpr (lanes >= 8) pack = combine(pack, slide<lanes / 2>(pack, pack));
  if constexpr (lanes >= 4) pack = combine(pack, slide<2>(pack, pack));
  return combine(pack, slide<1>(pack, pack))[0];
}

inline double sum(Pack pack) {
  return fold(pack, [](Pack a, Pack b) { return a + b; });
}

/// Lane i is the sum of the lanes of block[i]. It uses the block up.
template <Index Size = 1>
[[gnu::always_inline]] inline Pack sum_each(Pack* block) {
#pragma GCC unroll 4
  for (Index i = 0; i < lanes; i += 2 * Size) {
    interleave<Size>(block[i], block[i + Size], std::make_integer_sequence<Index, lanes>());
    block[i] += block[i + Size];
  }
  if constexpr (2 * Size < lanes) return sum_each<2 * Size>(block);
  return block[0];
}

inline double largest(Pack pack) {
  return fold(pack, [](Pack a, Pack b) { return larger(a, b); });
}

/// sum x_j y_j over two padded rows.
inline double dot(const double* x, const double* y, Index size) {
  Pack total{};
  for (Index j = 0; j < size; j += lanes) total += load(x + j) * load(y + j);
  return sum(total);
}

/// For rows so short that a call of memmove would take longer.
[[gnu::always_inline]] inline void copy_packs(const double* from, Index size, double* to) {
  for (Index j = 0; j < size; j += lanes) store(to + j, load(from + j));
}

/// y += factor x over two padded rows.
inline void add_multiple(double* y, double factor, const double* x, Index size) {
  for (Index j = 0; j < size; j += lanes) store(y + j, load(y + j) + factor * load(x + j));
}

/// max |x_j| over a padded row.
inline double largest_magnitude(const double* x, Index size) {
  Pack most{};
  for (Index j = 0; j < size; j += lanes) most = larger(most, magnitude(load(x + j)));
  return largest(most);
}

/// max |x_j - y_j| over two padded rows.
inline double largest_difference(const double* x, const double* y, Index size) {
  Pack most{};
  for (Index j = 0; j < size; j += lanes) most = larger(most, magnitude(load(x + j) - load(y + j)));
  return largest(most);
}

}  // namespace kinrom::detail
