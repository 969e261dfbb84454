// A study over several processes. Each makes the same choices and the same models, and they share
// out the full runs, which travel as archives. It needs one collective call, and so no MPI.
#pragma once

#include <algorithm>
#include <cstddef>
#include <exception>
#include <functional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <kinrom/detail/archive_bytes.hpp>
#include <kinrom/storage/study_runs.hpp>
#include <kinrom/study/range_search.hpp>
#include <kinrom/study/study_answers.hpp>

namespace kinrom::detail {

inline void store_failure(Archive& archive, const std::string& folder, const Failure& failure) {
  archive.set_count(folder + "/kind", failure.kind);
  archive.set_text(folder + "/message", failure.message);
}

[[noreturn]] inline void throw_stored_failure(const Archive& archive, const std::string& folder) {
  const Failure failure{Failure::Kind(archive.count(folder + "/kind", 0, Failure::other)),
                        archive.string(folder + "/message")};
  std::rethrow_exception(failure.exception());
}

struct StudyRanks {
  using Bytes = std::vector<std::byte>;

  std::size_t rank;
  std::size_t size;
  std::function<std::vector<Bytes>(const Bytes&)> all_gather;

  /// This rank's part of a list.
  Indices share_of(const Indices& all) const {
    Indices own;
    for (std::size_t k = rank; k < all.size(); k += size) own.push_back(all[k]);
    return own;
  }

  /// What fill() has written on each rank. If it throws on any, this does on all.
  std::vector<Archive> exchange(const std::function<void(Archive&)>& fill) const {
    Bytes own;
    std::exception_ptr thrown;
    try {
      Archive archive;
      fill(archive);
      own = to_bytes(archive);
    } catch (...) {
      thrown = std::current_exception();
      Archive archive;
      store_failure(archive, "failure", Failure::of(thrown).at(text("rank ", rank)));
      own = to_bytes(archive);
    }
    std::vector<Bytes> messages = all_gather(std::exchange(own, {}));
    if (thrown) std::rethrow_exception(thrown);
    std::vector<Archive> all;
    for (Bytes& message : messages) {
      all.push_back(from_bytes(std::exchange(message, {})));
      if (all.back().contains("failure")) throw_stored_failure(all.back(), "failure");
    }
    return all;
  }

  /// Refuses ranks on which fill() writes different things.
  void require_same(std::string_view what, const std::function<void(Archive&)>& fill) const {
    const std::vector<Archive> all = exchange(fill);
    for (std::size_t r = 1; r < all.size(); ++r) {
      if (all[r].entries() != all[0].entries())
        refuse("rank ", r, " has other ", what, " than rank 0, but they must agree");
    }
  }
};

/// `ranks` and `data` must outlive the hooks.
inline TrainingHooks hooks_over(const StudyRanks& ranks, const Subject& subject, StudyData& data,
                                const StudyOptions& options) {
  ranks.require_same("parameters, runs or options", [&](Archive& archive) {
    std::vector<double> all{
        options.target_error,         double(options.expected_queries), double(options.max_runs),
        options.quantity ? 1.0 : 0.0, double(data.plan.done().size()),  subject.runner->until()};
    for (const Parameter& range : subject.box.parameters())
      all.insert(all.end(), {range.min, range.max});
    transfer_list(archive, "settings", all);
  });
  TrainingHooks hooks;
  hooks.anywhere = [&ranks](const std::function<bool()>& work) {
    const auto all = ranks.exchange([&](Archive& own) { own.set_count("holds", work() ? 1 : 0); });
    return std::ranges::any_of(all, [](const Archive& one) { return one.count("holds") == 1; });
  };
  hooks.share = [&ranks, &data](const Indices& picks, const TrainingHooks::Run& run) {
    const std::vector<Archive> all = ranks.exchange([&](Archive& archive) {
      const Indices own = ranks.share_of(picks);
      run(own);
      for (const std::size_t i : own) store_study_run(archive, data, i);
    });
    ranks.exchange([&](Archive& /*nothing*/) {
      for (const Archive& archive : all) read_study_runs(archive, data);
    });
  };
  return hooks;
}

/// Each rank answers its share of the points, and gets all the answers.
inline Answers answer_over(const StudyRanks& ranks, const Subject& subject, const StudyData& data,
                           const xt::xtensor<double, 2>& points, const SweepOptions& options) {
  std::vector<Vector> rows;
  ranks.require_same("points", [&](Archive& archive) {
    rows = subject.box.rows_of(points);
    store_vectors(archive, "points", {"point", "parameter"}, rows);
  });
  const std::vector<Archive> all = ranks.exchange([&](Archive& archive) {
    const Indices own = ranks.share_of(all_up_to(rows.size()));
    const Answers found = Queries(subject, data, picked(rows, own), options).answer();
    for (std::size_t k = 0; k < own.size(); ++k) {
      const Outcome<Recorder>& outcome = found.outcomes[k];
      archive.set_count(item("routes", own[k]), std::size_t(found.routes[k]));
      if (outcome.ok()) {
        store_history(archive, item("runs", own[k]), outcome.value());
      } else {
        store_failure(archive, item("failures", own[k]), Failure::of(Access::inside(outcome)));
      }
    }
  });
  Answers answers;
  for (std::size_t i = 0; i < rows.size(); ++i) {
    const Archive& archive = all[i % ranks.size];
    answers.routes.push_back(Route(archive.count(item("routes", i))));
    answers.outcomes.emplace_back(Access{}, [&] {
      if (archive.contains(item("failures", i))) throw_stored_failure(archive, item("failures", i));
      return read_history(archive, item("runs", i));
    });
  }
  return answers;
}

}  // namespace kinrom::detail
