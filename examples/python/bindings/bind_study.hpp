// A Study, compiled once for all engines. Python keeps `make` and passes it to each call, since the
// garbage collector cannot see what this layer holds.
#pragma once

#include <atomic>
#include <cstddef>
#include <filesystem>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <tuple>
#include <utility>
#include <vector>

#include <kinrom/detail/archive_bytes.hpp>
#include <kinrom/io/hdf5.hpp>
#include <kinrom/storage/study_ranks.hpp>

#include "bind_engines.hpp"
#include "threads.hpp"

namespace kinrom::python {

using FlatParameters = std::vector<std::tuple<std::string, double, double, bool>>;
/// As the fields of StudyOptions.
using FlatStudyOptions =
    std::tuple<double, std::size_t, std::size_t, std::optional<double>, std::optional<nb::callable>,
               std::size_t, nb::callable, std::size_t, std::filesystem::path>;
/// This rank, how many there are, and a function from its bytes to those of all.
using FlatRanks = std::tuple<std::size_t, std::size_t, nb::callable>;

inline detail::ParameterBox box_of(const FlatParameters& flat) {
  std::vector<Parameter> parameters;
  for (const auto& [name, min, max, log] : flat) parameters.push_back({name, min, max, log});
  return detail::ParameterBox(std::move(parameters));
}

inline Quantity quantity_of(const nb::callable& function) {
  return
      [own = Callable(function)](const Recorder& run) { return own.call<double>(Recorder(run)); };
}

inline detail::StudyRanks study_ranks(const FlatRanks& flat) {
  using Bytes = detail::StudyRanks::Bytes;
  const auto all_gather = [own = Callable(std::get<2>(flat))](const Bytes& bytes) {
    const Acquired gil;
    std::vector<Bytes> all;
    for (const nb::handle one : own.call<nb::object>(nb::bytes(bytes.data(), bytes.size()))) {
      const auto theirs = nb::cast<nb::bytes>(one);
      const auto* first = static_cast<const std::byte*>(theirs.data());
      all.emplace_back(first, first + theirs.size());
    }
    return all;
  };
  return {std::get<0>(flat), std::get<1>(flat), all_gather};
}

/// A Python exception keeps its type, and gets the place into its message.
inline void rethrow_python_at(const std::string& place) {
  try {
    throw;
  } catch (const nb::python_error& error) {
    const Acquired gil;
    call_python(nb::module_::import_("kinrom._errors").attr("locate"), error.value(), place);
    throw;
  } catch (const std::exception&) {
    detail::rethrow_at(place);
  }
}

class AnyStudy {
 public:
  AnyStudy(const Engine& engine, const FlatParameters& parameters, FlatIntegrator integrator,
           double until)
      : engine_(&engine),
        box_(box_of(parameters)),
        integrator_(std::move(integrator)),
        until_(until) {
    detail::require_positive("dt", std::get<1>(integrator_));
    detail::require_positive("until", until);
  }

  /// Returns work(subject), which runs without the GIL and which Ctrl-C ends.
  template <class Work>
  auto with(const nb::callable& make, const Work& work) const {
    const Callable own(make);
    return interruptible([&](const std::atomic<bool>& stop) {
      const auto problem_at = [&](const Eigen::VectorXd& values) {
        if (stop) throw Stopped{};
        const std::vector<double> list(values.begin(), values.end());
        return engine_->typed(own.call<AnyProblem>(list));
      };
      return work(detail::Subject{box_, problem_at,
                                  engine_->runner(integrator_of(integrator_, &stop), until_),
                                  rethrow_python_at});
    });
  }

  /// Likewise, on the data as they are now. Threads may do so together, and while one trains.
  template <class Work>
  auto reading(const nb::callable& make, const Work& work) const {
    const std::shared_ptr<const detail::StudyData> held = data_;
    return with(make, [&](const detail::Subject& subject) { return work(subject, *held); });
  }

  /// Likewise, on a copy, which then replaces them even if work() has thrown.
  template <class Work>
  void changing(const nb::callable& make, const Work& work) {
    const Claim claim(this);
    const auto copy = std::make_shared<detail::StudyData>(*data_);
    try {
      with(make, [&](const detail::Subject& subject) { work(subject, *copy); });
    } catch (...) {
      data_ = copy;
      throw;
    }
    data_ = copy;
  }

  const Engine& engine() const { return *engine_; }
  const detail::ParameterBox& box() const { return box_; }
  const detail::StudyData& data() const { return *data_; }

  detail::Archive identity(const detail::Subject& subject) const {
    detail::Archive archive;
    const auto& [species, basis, stencil] = engine_->policies;
    archive.set_count("species_count", species);
    archive.set_text("basis", basis);
    archive.set_text("stencil", stencil);
    detail::StoredIntegrator<AnyIntegrator>::store(archive, integrator_of(integrator_));
    detail::store_subject(archive, subject);
    return archive;
  }

 private:
  const Engine* engine_;
  detail::ParameterBox box_;
  FlatIntegrator integrator_;
  double until_;
  std::shared_ptr<const detail::StudyData> data_ = std::make_shared<detail::StudyData>();
};

inline void train_any(AnyStudy& self, const nb::callable& make, const FlatStudyOptions& flat,
                      const std::optional<std::filesystem::path>& checkpoint,
                      const std::optional<FlatRanks>& flat_ranks) {
  const auto& [target, queries, runs, seconds, quantity, threads, progress, memory, folder] = flat;
  const auto report = [own = Callable(progress)](auto... figures) { own.call(figures...); };
  const StudyOptions options{
      target,  queries, runs,   seconds, quantity ? quantity_of(*quantity) : nullptr,
      threads, report,  memory, folder};
  const auto ranks = flat_ranks ? std::optional(study_ranks(*flat_ranks)) : std::nullopt;
  self.changing(make, [&](const detail::Subject& subject, detail::StudyData& data) {
    const auto hooks = ranks ? hooks_over(*ranks, subject, data, options) : detail::TrainingHooks{};
    if (!checkpoint) return train_study(subject, data, options, hooks);
    detail::StudyCheckpoint(*checkpoint, subject, self.identity(subject))
        .train(data, options, hooks, !ranks || ranks->rank == 0);
  });
}

/// A study that has been read, but has no `make` yet.
struct StoredStudy {
  detail::Archive archive;
  std::optional<std::filesystem::path> path{};

  auto settings() const {
    FlatParameters parameters;
    for (const auto& [name, min, max, log] : detail::read_parameters(archive))
      parameters.emplace_back(name, min, max, log);
    const AnyIntegrator own = detail::StoredIntegrator<AnyIntegrator>::read(archive);
    return std::tuple(parameters, FlatIntegrator(own.name, own.dt, own.tolerance, own.stages),
                      archive.number("until"), archive.string("stencil"));
  }
};

inline void bind_study_files(nb::module_& module, nb::class_<AnyStudy>& study) {
  using detail::Archive, detail::StudyCheckpoint, detail::StudyData, detail::Subject;
  nb::class_<StoredStudy>(module, "StoredStudy")
      .def_static("of_file",
                  [](const std::filesystem::path& path) {
                    const Released released;
                    return StoredStudy{detail::read_hdf5(path, StudyCheckpoint::kind), path};
                  })
      .def_static("of_bytes",
                  [](const nb::bytes& bytes) {
                    const std::span all(static_cast<const std::byte*>(bytes.data()), bytes.size());
                    return StoredStudy{detail::from_bytes(all, "pickle")};
                  })
      .def("settings", &StoredStudy::settings);
  const auto writing = [](const AnyStudy& self, const nb::callable& make, const auto& write) {
    return self.reading(make, [&](const Subject& subject, const StudyData& data) {
      Archive archive = self.identity(subject);
      store_study_data(archive, data);
      return write(archive);
    });
  };
  study
      .def("save",
           [=](const AnyStudy& self, const nb::callable& make, const std::filesystem::path& path) {
             writing(self, make,
                     [&](const Archive& all) { write_hdf5(all, path, StudyCheckpoint::kind); });
           })
      .def("to_bytes",
           [=](const AnyStudy& self, const nb::callable& make) {
             const auto bytes = writing(self, make, detail::to_bytes);
             return nb::bytes(bytes.data(), bytes.size());
           })
      .def("restore", [](AnyStudy& self, const nb::callable& make, const StoredStudy& stored) {
        self.changing(make, [&](const Subject& subject, StudyData& data) {
          data = stored.path ? StudyCheckpoint(*stored.path, subject, self.identity(subject))
                                   .read(stored.archive)
                             : read_study_data(stored.archive, subject);
        });
      });
}

inline auto flatten(const StudyReport& report) {
  const auto list = [](const Eigen::VectorXd& v) { return std::vector(v.begin(), v.end()); };
  std::vector<std::tuple<std::vector<double>, double, double>> tests;
  std::vector<std::pair<std::vector<double>, std::string>> failures;
  tests.reserve(report.tests.size());
  failures.reserve(report.failures.size());
  for (const auto& [point, predicted, measured] : report.tests)
    tests.emplace_back(list(point), predicted, measured);
  for (const auto& [point, message] : report.failures) failures.emplace_back(list(point), message);
  return std::tuple(report.outcome, report.pays, report.relative_cost, report.full_share,
                    list(report.importance), tests, failures);
}

inline void bind_study(nb::module_& module) {
  using detail::Queries, detail::StudyData, detail::Subject;
  using Self = const AnyStudy&;
  using Make = const nb::callable&;
  const auto rows = [](Self self, const Input<2>& points) {
    return self.box().rows_of(to_tensor<2>(points));
  };
  module.def("validate_parameters", [](const FlatParameters& flat) { box_of(flat); });
  nb::class_<AnyStudy> study(module, "Study");
  study.def(nb::init<const Engine&, const FlatParameters&, FlatIntegrator, double>())
      .def("train", train_any, nb::arg(), nb::arg(), nb::arg().none(), nb::arg().none())
      .def("runs", [](Self self) { return self.data().plan.done().size(); })
      .def("estimated_error", [](Self self) { return self.data().served.error; })
      .def("converged", [](Self self) { return self.data().served.converged(); })
      .def("report", [](Self self) { return flatten(report_of(self.box(), self.data())); })

      .def("atlas",
           [](Self self, Make make) {
             return self.engine().atlas(self.reading(make, detail::atlas_of));
           })
      .def(
          "answer",
          [=](Self self, Make make, const Input<2>& points, bool full, std::size_t threads,
              const std::optional<nb::callable>& progress) {
            const auto list = rows(self, points);
            const SweepOptions options{threads,
                                       progress ? progress_of<std::size_t>(*progress) : nullptr};
            Answers all = self.reading(make, [&](const Subject& subject, const StudyData& data) {
              return Queries(subject, data, list, options).answer(full);
            });
            std::vector<int> routes;
            routes.reserve(all.routes.size());
            for (const Route route : all.routes) routes.push_back(int(route));
            return std::pair(std::move(all.outcomes), routes);
          },
          nb::arg(), nb::arg(), nb::arg(), nb::arg(), nb::arg().none())
      .def("estimated_errors",
           [=](Self self, Make make, const Input<2>& points, std::size_t threads) {
             const auto list = rows(self, points);
             return to_numpy(self.reading(make, [&](const Subject& subject, const StudyData& data) {
               return Queries(subject, data, list, {threads}).estimate();
             }));
           })
      .def("mean", [=](Self self, Make make, const nb::callable& function, const Input<2>& points,
                       std::size_t full_runs, std::size_t threads) {
        const auto list = rows(self, points);
        const Quantity quantity = quantity_of(function);
        const Estimate mean =
            self.reading(make, [&](const Subject& subject, const StudyData& data) {
              return study_mean(subject, data, quantity, list, full_runs, threads);
            });
        return std::pair(mean.value, mean.standard_error);
      });
  bind_study_files(module, study);
}

}  // namespace kinrom::python
