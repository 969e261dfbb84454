// The terms of a KineticSeries that one process keeps in training, each with all its velocity
// modes. Over ranks the harmonics are dealt in turn, longest first. So a series that stops early is
// still shared evenly, a derivative stays on its rank, and rank 0 has the mean.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <vector>

#include <kinrom/detail/eigen.hpp>
#include <kinrom/detail/ieee.hpp>
#include <kinrom/linalg/pack.hpp>
#include <kinrom/model/kinetic_series.hpp>
#include <kinrom/problem/patch.hpp>
#include <kinrom/space/line_exchange.hpp>

namespace kinrom::detail {

/// A process's series has its terms() alone, in their order. Over ranks, what moves values is
/// collective.
class SeriesShare {
 public:
  [[gnu::noinline]] explicit SeriesShare(const Patch& patch)
      : domain_(patch.domain), series_(patch.grid) {
    const Index ranks = domain_.shares().ranks;
    std::vector<std::vector<Index>> dealt(to_size(ranks));
    std::vector<Index> owners(to_size(series_.harmonics().width()), -1);
    Index next = 0;
    for (Index term = 0; term < series_terms(patch.grid); ++term) {
      const Index harmonic = std::max<Index>(series_.place(term), 0) % std::ssize(owners);
      Index& owner = owners[to_size(harmonic)];
      if (owner < 0) owner = next++ % ranks;
      dealt[to_size(owner)].push_back(term);
    }
    for (Index r = 0; r < ranks; ++r) {
      for (const Index term : dealt[to_size(r)]) places_.push_back(series_.place(term));
      first_terms_.push_back(std::ssize(places_));
      first_points_.push_back(domain_.shares().first(r + 1));
    }
    terms_ = dealt[to_size(domain_.rank())];
  }

  const Domain& domain() const { return domain_; }
  KineticSeries& series() { return series_; }
  const std::vector<Index>& terms() const { return terms_; }

  /// How many of terms() come before this one.
  Index count_before(Index term) const {
    return std::ranges::lower_bound(terms_, term) - terms_.begin();
  }

  /// As that of a KineticSeries, from the points of the Domain.
  Vector analyse(const ConstMatrixRef& values, double cut, double noise = positive_infinity()) {
    if (!domain_.is_spread()) return series_.analyse(values, cut, noise);
    const Index modes = values.cols();
    Vector own(std::ssize(terms_) * modes);
    Vector row = zeros(padded(domain_.all_points()));
    Vector terms = zeros(series_.harmonics().size());
    transform_lines(*domain_.ranks(), modes,
                    {first_points_, values.data(), values.outerStride(), 1},
                    {first_terms_, own.data(), 1, modes}, [&](const double* in, double* out) {
                      std::copy_n(in, domain_.all_points(), row.data());
                      series_.harmonics().analyse(row.data(), terms.data());
                      for (const Index place : places_) *out++ = place < 0 ? 0 : terms[place];
                    });

    const double size = domain_.most(own.size() > 0 ? own.lpNorm<Eigen::Infinity>() : 0);
    if (size < 1e-290) return {};
    const Index kept = series_.kept_terms(squares(own, modes, size), cut, noise / size, modes);
    own.conservativeResize(count_before(kept) * modes);
    return own;
  }

  /// The squared norm of each term of the whole series, in this unit.
  Vector squares(const Vector& own, Index modes, double unit) const {
    Vector all = zeros(std::ssize(places_));
    for (Index i = 0; i * modes < own.size(); ++i)
      all[terms_[to_size(i)]] = (own.segment(i * modes, modes) * (1 / unit)).squaredNorm();
    domain_.total(all.data(), all.size());
    return all;
  }

  /// Over ranks: turns [line, own term] into [line, own point], in place.
  void synthesise(Eigen::Map<Matrix>& lines) {
    Vector row = zeros(padded(domain_.all_points()));
    Vector terms = zeros(series_.harmonics().size());
    transform_lines(*domain_.ranks(), lines.rows(), {first_terms_, lines.data(), 1, lines.rows()},
                    {first_points_, lines.data(), 1, lines.rows()},
                    [&](const double* in, double* out) {
                      for (std::size_t i = 0; i < places_.size(); ++i) {
                        if (places_[i] >= 0) terms[places_[i]] = in[i];
                      }
                      series_.harmonics().synthesise(terms.data(), row.data());
                      std::copy_n(row.data(), domain_.all_points(), out);
                    });
  }

  /// The series that has these terms alone, on every rank.
  Vector gather(const Vector& own, Index modes, const std::vector<Index>& wanted) const {
    Vector all = zeros(std::ssize(wanted) * modes);
    for (Index k = 0; k < std::ssize(wanted); ++k) {
      const Index i = count_before(wanted[to_size(k)]);
      if (i * modes < own.size() && terms_[to_size(i)] == wanted[to_size(k)])
        std::copy_n(&own[i * modes], modes, &all[k * modes]);
    }
    domain_.total(all.data(), all.size());
    return all;
  }

 private:
  Domain domain_;
  KineticSeries series_;
  std::vector<Index> terms_;
  std::vector<Index> places_;  ///< in the Harmonics, of each rank's terms in turn
  std::vector<Index> first_terms_{0}, first_points_{0};  ///< of each rank, and the end
};

}  // namespace kinrom::detail
