// The Engine of one species count, basis and stencil. To define a variable of it is to offer it.
#pragma once

#include <algorithm>
#include <array>
#include <memory>
#include <utility>

#include "engine.hpp"
#include "solver_of.hpp"

namespace kinrom::python {

template <std::size_t N, class Basis, class Stencil>
class AtlasOf final : public AnyAtlas {
 public:
  using Own = Atlas<N, Basis, Stencil>;

  AtlasOf(const Engine& engine, const Own& own) : AnyAtlas(engine), own_(own) {}

  std::string_view kind() const override { return detail::Stored<Own>::kind; }
  void store(detail::Archive& archive, std::optional<bool> modes) const override {
    detail::Stored<Own>::store(archive, own_, modes);
  }
  const detail::AtlasData& data() const override { return *detail::Access::inside(own_); }
  AnyModel model_for(const AnyProblem& problem) const override {
    return erased_model(engine(), own_.model_for(typed_problem<N, Basis>(problem)));
  }

 private:
  Own own_;
};

template <std::size_t N, class Basis, class Stencil>
class TrainerOf final : public AnyTrainer {
 public:
  using Own = Trainer<N, Basis, Stencil>;

  TrainerOf(const Engine& engine, Own own) : AnyTrainer(engine), own_(std::move(own)) {}

  std::string_view kind() const override { return detail::Stored<Own>::kind; }
  void store(detail::Archive& archive, std::optional<bool> modes) const override {
    detail::Stored<Own>::store(archive, own_, modes);
  }
  TrainingOptions options() const override { return own_.options(); }

  void take(const AnySolver& solver) override {
    engine().require_own(solver);
    own_(dynamic_cast<const SolverOf<N, Basis, Stencil, FullOrder>&>(solver).solver);
  }

  void add(const AnyProblem& problem, const std::vector<double>& times,
           std::vector<xt::xtensor<double, 3>> coefficients) override {
    detail::require_count("the number of arrays of coefficients", coefficients.size(), N, N);
    std::array<xt::xtensor<double, 3>, N> each;
    std::ranges::move(coefficients, each.begin());
    own_.add(typed_problem<N, Basis>(problem), times, each);
  }

  void merge(const AnyTrainer& other) override {
    engine().require_own(other);
    own_.merge(static_cast<const TrainerOf&>(other).own_);
  }

  AnyModel model(const PodOptions& truncation) const override {
    return erased_model(engine(), own_.model(truncation));
  }

 private:
  Own own_;
};

template <std::size_t N, class Basis, class Stencil>
class EngineOf final : public Engine {
  using Model = ReducedModel<N, Basis, Stencil>;
  using Full = SolverOf<N, Basis, Stencil, FullOrder>;
  using Reduced = SolverOf<N, Basis, Stencil, Pod>;
  using OwnAtlas = AtlasOf<N, Basis, Stencil>;
  using OwnTrainer = TrainerOf<N, Basis, Stencil>;

 public:
  EngineOf() : Engine({N, std::string(Basis::name), std::string(Stencil::name)}) {}

  std::unique_ptr<AnySolver> solver(const AnyProblem& problem, const AnyIntegrator& integrator,
                                    const AnyModel* model) const override {
    const Problem<N, Basis> own = typed_problem<N, Basis>(problem);
    if (!model)
      return std::make_unique<Full>(*this, [&] { return typename Full::Own(own, integrator); });
    return std::make_unique<Reduced>(*this, [&] {
      return typename Reduced::Own(own, integrator, typed_model<N, Basis, Stencil>(*this, *model));
    });
  }

  std::unique_ptr<AnyTrainer> trainer(const TrainingOptions& options) const override {
    return std::make_unique<OwnTrainer>(*this, typename OwnTrainer::Own(options));
  }

  AnyModel train(const std::vector<AnyProblem>& problems, const AnyIntegrator& integrator,
                 double until, const TrainingOptions& training,
                 const RunOptions& options) const override {
    return erased_model(*this, kinrom::train<Stencil>(typed_problems<N, Basis>(problems),
                                                      integrator, until, training, options));
  }

  std::unique_ptr<AnyAtlas> train_atlas(const std::vector<AnyProblem>& candidates,
                                        const AnyIntegrator& integrator, double until,
                                        const AtlasOptions& options) const override {
    return std::make_unique<OwnAtlas>(
        *this, kinrom::train_atlas<Stencil>(typed_problems<N, Basis>(candidates), integrator, until,
                                            options));
  }

  detail::Case typed(const AnyProblem& problem) const override {
    return detail::erased(typed_problem<N, Basis>(problem));
  }

  std::shared_ptr<const detail::Runner> runner(const AnyIntegrator& integrator,
                                               double until) const override {
    return std::make_shared<detail::RunnerOf<N, Basis, Stencil, AnyIntegrator>>(integrator, until);
  }

  std::unique_ptr<AnyAtlas> atlas(detail::AtlasData data) const override {
    return std::make_unique<OwnAtlas>(
        *this, detail::Access::wrap<typename OwnAtlas::Own>(std::move(data)));
  }

  xt::xtensor<double, 2> phase_space(const AnyBasis& basis,
                                     const xt::xtensor<double, 2>& coefficients,
                                     const Eigen::VectorXd& v, std::size_t axis) const override {
    return kinrom::phase_space(typed_basis<Basis>(basis), coefficients, v, axis);
  }

  void store(detail::Archive& archive, const AnyModel& model,
             std::optional<bool> modes) const override {
    detail::Stored<Model>::store(archive, typed_model<N, Basis, Stencil>(*this, model), modes);
  }

  std::unique_ptr<Saveable> read(std::string_view kind,
                                 const detail::Archive& archive) const override {
    if (kind == "fom")
      return std::make_unique<Full>(*this, [&] { return read_own<Full>(archive); });
    if (kind == "rom")
      return std::make_unique<Reduced>(*this, [&] { return read_own<Reduced>(archive); });
    if (kind == "atlas") return std::make_unique<OwnAtlas>(*this, read_own<OwnAtlas>(archive));
    if (kind == "trainer")
      return std::make_unique<OwnTrainer>(*this, read_own<OwnTrainer>(archive));
    return std::make_unique<AnyModel>(erased_model(*this, detail::Stored<Model>::read(archive)));
  }

 private:
  template <class Wrapper>
  static typename Wrapper::Own read_own(const detail::Archive& archive) {
    return detail::Stored<typename Wrapper::Own>::read(archive);
  }
};

}  // namespace kinrom::python
