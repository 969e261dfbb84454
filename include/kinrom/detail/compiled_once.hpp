// The mark of a large function that is the same for all policies.
#pragma once

namespace kinrom::detail {

/// `template <class = CompiledOnce>` stands in place of `inline`. An inline function is compiled in
/// each unit that calls it, with all that it calls. A template can be declared `extern`, and so be
/// compiled in one unit of a program that has many, as the Python module does.
struct CompiledOnce;

}  // namespace kinrom::detail
