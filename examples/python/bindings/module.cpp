// kinrom._core, the compiled layer. It takes plain tuples and flat arrays; src/kinrom has the
// names, the defaults and the documentation.
#include <exception>
#include <stdexcept>

#include "bind_convergence.hpp"
#include "bind_diagnostics.hpp"
#include "bind_engines.hpp"
#include "bind_files.hpp"
#include "bind_models.hpp"
#include "bind_problems.hpp"
#include "bind_solvers.hpp"
#include "bind_study.hpp"

namespace kinrom::python {
namespace {

/// A message may quote a path, or a damaged file, that is not UTF-8.
nb::object decoded(const char* text) { return nb::steal(PyUnicode_DecodeFSDefault(text)); }

/// `maker` is a class or a function of kinrom._errors.
template <class... Details>
void raise(const char* maker, const std::exception& error, const Details&... details) {
  const nb::object made =
      nb::module_::import_("kinrom._errors").attr(maker)(decoded(error.what()), details...);
  PyErr_SetObject(made.type().ptr(), made.ptr());
}

/// nanobind translates the rest, std::invalid_argument to ValueError among them.
void translate(const std::exception_ptr& thrown, void* /*payload*/) {
  try {
    std::rethrow_exception(thrown);
  } catch (const ConvergenceError& error) {
    raise("ConvergenceError", error);
  } catch (const FileError& error) {
    raise("file_error", error, decoded(error.path.c_str()), error.error_number);
  } catch (const std::out_of_range& error) {
    raise("RangeError", error);
  } catch (const Stopped&) {
    PyErr_SetNone(PyExc_KeyboardInterrupt);
  }
}

}  // namespace
}  // namespace kinrom::python

NB_MODULE(_core, module) {  // NOLINT: the macro's own names and parameters
  using namespace kinrom::python;
  nb::set_leak_warnings(false);  // what a daemon thread holds lives to the end
  Py_AtExit(wait_for_runs_left_behind);
  kinrom::set_warning_handler(Warnings::add);
  nb::register_exception_translator(translate);
  module.attr("version") = kinrom::detail::text(KINROM_VERSION_MAJOR, ".", KINROM_VERSION_MINOR,
                                                ".", KINROM_VERSION_PATCH);
  bind_files(module);
  bind_problems(module);
  bind_diagnostics(module);
  bind_models(module);
  bind_trainers(module);
  bind_solvers(module);
  bind_engines(module);
  bind_convergence(module);
  bind_study(module);
}
