// Archives whose checksum would be right but whose contents are not. Each is refused or is safe to
// use, which the sanitizers check.
#include <kinrom/storage/stored.hpp>

#include <kinrom/detail/archive_bytes.hpp>

#include "atlas_cases.hpp"
#include "stored_cases.hpp"
#include "support.hpp"

namespace io_test {
namespace {

using kinrom::detail::Archive;
using kinrom::detail::Stored;

template <class Object>
Archive archive_of(const Object& object) {
  Archive archive;
  Stored<Object>::store(archive, object, true);
  return kinrom::detail::from_bytes(to_bytes(archive));
}

/// With no `entry`, `name` is left out.
Archive replaced(const Archive& archive, const std::string& name,
                 const std::optional<Archive::Entry>& entry) {
  Archive result("changed");
  for (const auto& [other, kept] : archive.entries()) {
    if (other != name) result.set(other, kept);
  }
  if (entry) result.set(name, *entry);
  return result;
}

Archive::Array filled(Archive::Array array, double value) {
  array.storage = std::vector<double>(kinrom::detail::element_count(array.shape).value(), value);
  return array;
}

std::vector<std::optional<Archive::Entry>> wrong_versions(const Archive::Entry& entry) {
  if (const auto* count = std::get_if<std::uint64_t>(&entry)) {
    return {std::nullopt, *count + 1, *count - 1, std::uint64_t{0}, std::uint64_t{1} << 19U};
  }
  if (std::holds_alternative<double>(entry)) return {std::nullopt, -1.0, 0.0, 1e300};
  std::vector<std::optional<Archive::Entry>> versions{std::nullopt, std::string("other")};
  if (const auto* array = std::get_if<Archive::Array>(&entry)) {
    versions.emplace_back(filled(*array, 0));
    for (std::size_t axis = 0; axis < array->shape.size(); ++axis) {
      for (const std::size_t extent : {std::size_t{0}, array->shape[axis] + 1}) {
        Archive::Array other = *array;
        other.shape[axis] = extent;
        versions.emplace_back(filled(other, 1));
      }
    }
  }
  return versions;
}

/// For each entry whose name is `wanted`.
template <class Object, class Use>
void check_wrong_entries(const Object& object, const Use& use,
                         bool (*wanted)(const std::string&) = nullptr) {
  const Archive whole = archive_of(object);
  for (const auto& [name, entry] : whole.entries()) {
    if (wanted != nullptr && !wanted(name)) continue;
    const std::string& changed = name;
    CAPTURE(changed);
    for (const auto& version : wrong_versions(entry)) {
      std::optional<Object> read;
      try {
        read = Stored<Object>::read(replaced(whole, name, version));
        use(*read);
      } catch (const kinrom::FileError&) {
        CHECK_FALSE(read.has_value());
      } catch (const std::exception&) {
        CHECK(read.has_value());  // values can be absurd, and then it is their use that fails
      }
    }
    const auto* array = std::get_if<Archive::Array>(&entry);
    if (std::holds_alternative<double>(entry) || (array != nullptr && !array->values().empty())) {
      const auto nan = array != nullptr ? Archive::Entry(filled(*array, NAN)) : double(NAN);
      check_file_error("changed", name.substr(name.starts_with("models/") ? 9 : 0),
                       [&] { Stored<Object>::read(replaced(whole, changed, nan)); });
    }
  }
}

TEST_CASE("no wrong entry makes a solver or a trainer unsafe") {
  const auto go_on = [](auto& solver) {
    solver.step();
    solver.coefficients(0);
  };
  Trainer<2> trainer(beam_training);
  Fom<2> fom(beams(), {.dt = 0.25});
  WaveRom rom(wave(), gauss_step, wave_model());
  fom.advance_to(0.5, trainer);
  rom.advance_to(0.5);
  check_wrong_entries(fom, go_on);
  check_wrong_entries(rom, go_on);
  fom.step();
  check_wrong_entries(trainer, [&](Trainer<2>& read) {
    read(fom);
    read.model();
  });
}

TEST_CASE("no wrong entry makes an atlas unsafe") {
  const auto use = [](const kinrom::Atlas<2>& atlas) {
    for (const auto& problem : {scanned_beams(1), scanned_beams(1.2, 0.3)})
      Rom<2>(problem, small_step, atlas.model_for(problem)).step();
    CHECK(atlas.estimated_error() >= 0);
    for (const std::size_t i : atlas.chosen()) CHECK(i < atlas.estimated_errors().size());
  };
  check_wrong_entries(beam_atlas(), use, [](const std::string& name) {
    return !name.starts_with("models/") || name.starts_with("models/1/grid") ||
           name.starts_with("models/1/species/0/outlet") || name.ends_with("/modes");
  });
  const auto problem = scanned_beams(1, 0.3);
  check_wrong_entries(
      beam_atlas().model_for(problem),
      [&](const ReducedModel<2>& model) { Rom<2>(problem, small_step, model).extrapolations(); },
      [](const std::string& name) { return name.starts_with("beyond/") || name == "norm"; });

  const auto refused = [&](const char* name, const Archive::Entry& entry, const char* cause) {
    const Archive changed = replaced(archive_of(beam_atlas()), name, entry);
    check_file_error("changed", cause, [&] { Stored<kinrom::Atlas<2>>::read(changed); });
  };
  refused("model_count", std::uint64_t{1}, "'candidates/model' holds 1");
  refused("chosen", filled({{1}, {"run"}, {}}, 3), "whole numbers from 0 to 2");
  refused("candidates/error", filled({{3}, {"candidate"}, {}}, -1), "must be >= 0");
  refused("candidates/0/shape/wave", filled({{3, 30}, {"a", "b"}, {}}, 1e300), "above 1");
  refused("models/1/stencil", std::string("Fourier"), "models/1: its stencil is Fourier");
}

TEST_CASE("entries that contradict each other are refused, with the cause") {
  const Archive whole = archive_of(Rom<2>(beams(), small_step, beam_model()));
  const auto refused = [&](const char* name, const Archive::Entry& entry, const char* cause) {
    check_file_error("changed", cause, [&] { Stored<Rom<2>>::read(replaced(whole, name, entry)); });
  };
  refused("grid/points", UINT64_MAX, "grid.points = 18446744073709551615");
  refused("plasma/1/basis/modes", std::uint64_t{9}, "must be 8, as in the model");
  refused("state/0/window", std::uint64_t{3}, "'state/0/window' = 3");
  refused("clock/time", 1.0, "does not agree with the count of steps");
  refused("dt", 0.0, "dt = 0");
  refused("tolerance", 2.0, "tolerance = 2");
  refused("species/0/rank", filled({{3}, {"window"}, {}}, 0.5), "whole numbers");
  refused("species/0/rank", filled({{3}, {"window"}, {}}, 9000), "must be (3, 9000, 9000)");
}

TEST_CASE("a longer history than this version keeps is cut to its newest steps") {
  Fom<2> solver(beams(), small_step);
  solver.advance_to(1.5);
  Archive archive = archive_of(solver);
  for (const char* name : {"history/0/coefficients", "history/1/coefficients"}) {
    auto array = std::get<Archive::Array>(archive.entries().at(name));
    REQUIRE(array.shape[0] == kinrom::detail::Extrapolator::depth);
    auto& values = std::get<std::vector<double>>(array.storage);
    values.resize(2 * values.size(), 7);
    array.shape[0] *= 2;
    archive = replaced(archive, name, array);
  }
  auto restarted = Stored<Fom<2>>::read(archive);
  solver.advance_to(2);
  restarted.advance_to(2);
  check_same_run(restarted, solver);
}

}  // namespace
}  // namespace io_test
