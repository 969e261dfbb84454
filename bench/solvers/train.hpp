// The offline stage of a study: its full-order runs, the POD of their snapshots, and the model.
#pragma once

#include <cstddef>
#include <optional>

#include <kinrom/rom.hpp>
#include <kinrom/training/trainer.hpp>

#include "support/studies.hpp"

namespace bench {

/// Counts the snapshots, and the seconds spent on them and on the model.
template <std::size_t N>
kinrom::ReducedModel<N> train(const Study<N>& study, const kinrom::TrainingOptions& options,
                              benchmark::UserCounters& counters) {
  kinrom::Trainer<N> trainer(options);
  const auto observe = [&](const kinrom::Fom<N>& fom) {
    counters["pod_seconds"] += seconds([&] { trainer(fom); });
    counters["snapshots"] += 1;
  };
  for (const double parameter : study.training) {
    kinrom::Fom<N> fom(study.problem(parameter), midpoint);
    fom.advance_to(study.training_time, kinrom::every(study.stride, observe));
  }
  std::optional<kinrom::ReducedModel<N>> model;
  counters["model_seconds"] = seconds([&] { model = trainer.model(); });
  return *model;
}

}  // namespace bench
