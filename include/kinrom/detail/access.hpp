// The door through which the library's own parts (training, files, MPI) reach inside its classes.
#pragma once

#include <utility>

namespace kinrom::detail {

struct Access {
  /// What a public class holds. One that a move can empty says so.
  template <class Object>
  static auto& inside(Object& object) {
    if constexpr (requires { object.require_contents(); }) object.require_contents();
    return object.inside_;
  }

  /// A public class around such contents.
  template <class Object, class Inside>
  static Object wrap(Inside&& inside) {
    return Object(Access{}, std::forward<Inside>(inside));
  }
};

}  // namespace kinrom::detail
